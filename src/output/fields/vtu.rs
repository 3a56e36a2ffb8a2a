//! VTK's XML formats: a grid or a surface as `.vtu`, and a series of grids as `.pvd`.

use super::derived::NodalArray;
use super::vtk_cell::{PrismOrder, vtk_type};
use crate::mesh::Cells;
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use bytemuck::Pod;
use std::io::{self, Write};

/// How the files of `export` and a run's surface start, by which they can be told from the user's.
pub const SIGNATURE: &str = "<?xml version=\"1.0\"?>\n<!-- Written by euler-mpi export -->\n";
pub const SURFACE_SIGNATURE: &str = "<?xml version=\"1.0\"?>\n<!-- Walls written by euler-mpi -->\n";
/// VTK's types for faces of two, three and four corners.
const FACE_TYPES: [u8; 3] = [3, 5, 9];
const BYTE_ORDER: &str = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };

#[derive(Default)]
struct VtuCells {
    connectivity: Vec<i64>,
    offsets: Vec<i64>,
    types: Vec<u8>,
    /// Empty but for a surface.
    walls: Vec<i32>,
}

impl VtuCells {
    fn push(&mut self, vtk_type: u8, corners: impl Iterator<Item = i64>) {
        self.connectivity.extend(corners);
        self.offsets.push(self.connectivity.len() as i64);
        self.types.push(vtk_type);
    }
}

pub fn write_grid(
    file: &mut impl Write,
    points: &[[f64; 3]],
    cells: &Cells,
    order: PrismOrder,
    fields: &[NodalArray],
) -> io::Result<()> {
    let mut listed = VtuCells::default();
    for (kind, corners) in cells.iter() {
        listed.push(
            vtk_type(kind),
            order.arrange(kind, corners).map(i64::from).into_iter().take(kind.corners()),
        );
    }
    start(file, SIGNATURE, "UnstructuredGrid")?;
    write_piece(file, points, &listed, fields)
}

/// Each face has the index of its wall, and the file's field data gives that index for each of the `names`.
pub fn write_surface<'a>(
    file: &mut impl Write,
    points: &[[f64; 3]],
    faces: impl Iterator<Item = (usize, &'a [usize])>,
    names: impl Iterator<Item = &'a str>,
    fields: &[NodalArray],
) -> io::Result<()> {
    let mut listed = VtuCells::default();
    for (wall, corners) in faces {
        listed.push(FACE_TYPES[corners.len() - 2], corners.iter().map(|&point| point as i64));
        listed.walls.push(wall as i32);
    }
    start(file, SURFACE_SIGNATURE, "UnstructuredGrid")?;
    writeln!(file, "<FieldData>")?;
    for (wall, name) in names.map(escaped).enumerate() {
        let attributes = r#"type="Int32" NumberOfTuples="1" format="ascii""#;
        writeln!(file, r#"<DataArray Name="{name}" {attributes}>{wall}</DataArray>"#)?;
    }
    writeln!(file, "</FieldData>")?;
    write_piece(file, points, &listed, fields)
}

fn write_piece(
    file: &mut impl Write,
    points: &[[f64; 3]],
    cells: &VtuCells,
    fields: &[NodalArray],
) -> io::Result<()> {
    writeln!(file, r#"<Piece NumberOfPoints="{}" NumberOfCells="{}">"#, points.len(), cells.types.len())?;
    writeln!(file, "<Points>")?;
    write_array(file, "Float64", "Points", 3, points.as_flattened())?;
    writeln!(file, "</Points>\n<Cells>")?;
    write_array(file, "Int64", "connectivity", 1, &cells.connectivity)?;
    write_array(file, "Int64", "offsets", 1, &cells.offsets)?;
    write_array(file, "UInt8", "types", 1, &cells.types)?;
    writeln!(file, "</Cells>")?;
    if !cells.walls.is_empty() {
        writeln!(file, "<CellData>")?;
        write_array(file, "Int32", "wall", 1, &cells.walls)?;
        writeln!(file, "</CellData>")?;
    }
    writeln!(file, "<PointData>")?;
    for field in fields {
        write_array(file, "Float64", &field.name, field.width, &field.values)?;
    }
    writeln!(file, "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// Each grid is a time, and a path from the series' folder.
pub fn write_series(file: &mut impl Write, grids: &[(f64, String)]) -> io::Result<()> {
    start(file, SIGNATURE, "Collection")?;
    for (time, name) in grids {
        writeln!(file, r#"<DataSet timestep="{time:?}" file="{}"/>"#, escaped(name))?;
    }
    writeln!(file, "</Collection>\n</VTKFile>")
}

fn start(file: &mut impl Write, signature: &str, kind: &str) -> io::Result<()> {
    write!(file, "{signature}")?;
    writeln!(
        file,
        r#"<VTKFile type="{kind}" version="1.0" byte_order="{BYTE_ORDER}" header_type="UInt64">"#
    )?;
    writeln!(file, "<{kind}>")
}

/// Base64 keeps the file well-formed XML, which raw appended data would not.
fn write_array<T: Pod>(
    file: &mut impl Write,
    kind: &str,
    name: &str,
    width: usize,
    values: &[T],
) -> io::Result<()> {
    // Given a width of 1, meshio would make a column of a scalar field.
    let components = if width == 1 { String::new() } else { format!(r#" NumberOfComponents="{width}""#) };
    write!(file, r#"<DataArray type="{kind}" Name="{}"{components} format="binary">"#, escaped(name))?;
    let mut encoder = EncoderWriter::new(file, &STANDARD);
    encoder.write_all(&(size_of_val(values) as u64).to_ne_bytes())?;
    encoder.write_all(bytemuck::cast_slice(values))?;
    writeln!(encoder.finish()?, "</DataArray>")
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let text =
        text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
