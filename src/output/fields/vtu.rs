//! VTK's XML formats: a grid as `.vtu`, and a series of them as `.pvd`.

use super::derived::NodalArray;
use super::vtk_cell::{PrismOrder, vtk_type};
use crate::mesh::Cells;
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use bytemuck::Pod;
use std::io::{self, Write};

/// How every file starts, by which it can be told from one of the user's.
pub const SIGNATURE: &str = "<?xml version=\"1.0\"?>\n<!-- Written by euler-mpi export -->\n";
const BYTE_ORDER: &str = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };

pub fn write_grid(
    file: &mut impl Write,
    points: &[[f64; 3]],
    cells: &Cells,
    order: PrismOrder,
    fields: &[NodalArray],
) -> io::Result<()> {
    let (mut connectivity, mut offsets, mut types) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, corners) in cells.iter() {
        connectivity.extend_from_slice(&order.arrange(kind, corners).map(i64::from)[..kind.corners()]);
        offsets.push(connectivity.len() as i64);
        types.push(vtk_type(kind));
    }
    start(file, "UnstructuredGrid")?;
    writeln!(file, r#"<Piece NumberOfPoints="{}" NumberOfCells="{}">"#, points.len(), cells.len())?;
    writeln!(file, "<Points>")?;
    write_array(file, "Float64", "Points", 3, points.as_flattened())?;
    writeln!(file, "</Points>\n<Cells>")?;
    write_array(file, "Int64", "connectivity", 1, &connectivity)?;
    write_array(file, "Int64", "offsets", 1, &offsets)?;
    write_array(file, "UInt8", "types", 1, &types)?;
    writeln!(file, "</Cells>\n<PointData>")?;
    for field in fields {
        write_array(file, "Float64", &field.name, field.width, &field.values)?;
    }
    writeln!(file, "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// Each grid is a time, and a path from the series' folder.
pub fn write_series(file: &mut impl Write, grids: &[(f64, String)]) -> io::Result<()> {
    start(file, "Collection")?;
    for (time, name) in grids {
        writeln!(file, r#"<DataSet timestep="{time:?}" file="{}"/>"#, escaped(name))?;
    }
    writeln!(file, "</Collection>\n</VTKFile>")
}

fn start(file: &mut impl Write, kind: &str) -> io::Result<()> {
    write!(file, "{SIGNATURE}")?;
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
