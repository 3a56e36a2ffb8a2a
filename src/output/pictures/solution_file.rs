//! Reads a run's `solution.vtkhdf`, and validates its contents.

use crate::error::{Error, Result};
use crate::mesh::{AnyMesh, BoundaryFace, CellKind, Cells, Mesh, limits, outer_faces};
use crate::output::folder::SOLUTION;
use crate::output::vtkhdf::vtk_type;
use crate::simulation::Fields;
use hdf5::{File, H5Type};
use std::path::Path;

pub fn read_solution(directory: &Path) -> Result<(AnyMesh, Fields)> {
    let path = directory.join(SOLUTION);
    if !path.is_file() {
        return Err(Error::Input(format!(
            "there is no {}: name the output folder of a run that has ended",
            path.display()
        )));
    }
    read(&path).map_err(|reason| {
        Error::Input(format!(
            "{} is not a solution that euler-mpi can plot ({reason}): run the case again to write one",
            path.display()
        ))
    })
}

fn read(path: &Path) -> hdf5::Result<(AnyMesh, Fields)> {
    let file = File::open(path).map_err(|_| "it does not open as HDF5")?;
    let coordinates: Vec<f64> = array(&file, "Points")?;
    let (points, []) = coordinates.as_chunks::<3>() else { return Err("its points are not triples".into()) };
    if !coordinates.iter().all(|x| x.abs() < 1e100) {
        return Err("a point is not finite".into());
    }
    let field = |name: &str, width: usize| -> hdf5::Result<Vec<f64>> {
        let values: Vec<f64> = array(&file, &format!("PointData/{name}"))?;
        if values.len() == width * points.len() {
            Ok(values)
        } else {
            Err(format!("{name} does not fit its points").into())
        }
    };
    let fields = Fields {
        density: field("density", 1)?,
        velocity: field("velocity", 3)?.as_chunks().0.to_vec(),
        pressure: field("pressure", 1)?,
        mach: field("mach", 1)?,
        detector: field("detector", 1)?,
    };
    let cells = read_cells(&file, points.len())?;
    let mesh = match cells.iter().filter(|(kind, _)| kind.dimension() == 2).count() {
        0 if cells.len() == 0 => return Err("it has no cells".into()),
        0 => AnyMesh::Solid(with_boundary(points.to_vec(), cells)?),
        flat if flat == cells.len() => {
            AnyMesh::Plane(with_boundary(points.iter().map(|&[x, y, _]| [x, y]).collect(), cells)?)
        }
        _ => return Err("it mixes 2D and 3D cells".into()),
    };
    Ok((mesh, fields))
}

fn array<T: H5Type>(file: &File, name: &str) -> hdf5::Result<Vec<T>> {
    // Leaves room for a file that was compressed after the run.
    const MAX_VALUES_PER_BYTE: u64 = 8;
    let dataset = file.dataset(&format!("VTKHDF/{name}")).map_err(|_| format!("it has no /VTKHDF/{name}"))?;
    let count = dataset.shape().iter().fold(1_u64, |count, &length| count.saturating_mul(length as u64));
    if count / MAX_VALUES_PER_BYTE > file.size() {
        return Err(format!("{name} claims more values than the file holds").into());
    }
    dataset.read_raw().map_err(|_| format!("{name} cannot be read as numbers").into())
}

fn read_cells(file: &File, points: usize) -> hdf5::Result<Cells> {
    let (types, offsets): (Vec<u8>, Vec<usize>) = (array(file, "Types")?, array(file, "Offsets")?);
    let connectivity: Vec<u32> = array(file, "Connectivity")?;
    if offsets.len() != types.len() + 1 || connectivity.iter().any(|&point| point as usize >= points) {
        return Err("its cells do not fit its points".into());
    }
    if types.len() > limits::CELLS {
        return Err(format!("it has over {} cells", limits::CELLS).into());
    }
    let mut cells = Cells::default();
    for (&code, ends) in types.iter().zip(offsets.windows(2)) {
        let kind = CellKind::ALL.into_iter().find(|&kind| vtk_type(kind) == code);
        let kind = kind.ok_or_else(|| format!("it has cells of VTK type {code}"))?;
        let corners = connectivity.get(ends[0]..ends[1]).filter(|corners| corners.len() == kind.corners());
        cells.push(kind, corners.ok_or("a cell has the wrong number of corners")?);
    }
    Ok(cells)
}

/// The mesh, with its whole boundary under one blank name.
fn with_boundary<const D: usize>(points: Vec<[f64; D]>, cells: Cells) -> hdf5::Result<Mesh<D>> {
    let outer = outer_faces(&cells, points.len()).map_err(|_| "its cells do not fit together")?;
    let faces =
        outer.iter().map(|face| BoundaryFace { cell: face.cell, side: face.side, boundary: 0 }).collect();
    Ok(Mesh { points, cells, faces, boundary_names: vec![String::new()] })
}
