//! A run's `solution.vtkhdf` as a mesh and fields that can be drawn.

use crate::error::{Error, Result};
use crate::mesh::{AnyMesh, BoundaryFace, Cells, Mesh, outer_faces};
use crate::output::fields::derived::NodalArray;
use crate::output::folder::SOLUTION;
use crate::output::storage::stored_grid::StoredGrid;
use crate::simulation::Fields;
use std::path::Path;

pub struct StoredSolution {
    pub fields: Fields,
    /// Every point array of the file.
    pub arrays: Vec<NodalArray>,
}

pub fn read_solution(directory: &Path) -> Result<(AnyMesh, StoredSolution)> {
    let path = directory.join(SOLUTION);
    if !path.is_file() {
        return Err(Error::Input(format!(
            "there is no {}: name the output folder of a run that has ended",
            path.display()
        )));
    }
    read_state(&path)
}

/// Reads a solution or a snapshot.
pub fn read_state(path: &Path) -> Result<(AnyMesh, StoredSolution)> {
    read(path).map_err(|reason| {
        Error::Input(format!(
            "{} is not a solution that euler-mpi can plot ({reason}): run the case again to write one",
            path.display()
        ))
    })
}

fn read(path: &Path) -> hdf5::Result<(AnyMesh, StoredSolution)> {
    let grid = StoredGrid::open(path)?;
    let fields = Fields {
        density: grid.field("density", 1)?,
        velocity: grid.field("velocity", 3)?.as_chunks().0.to_vec(),
        pressure: grid.field("pressure", 1)?,
        mach: grid.field("mach", 1)?,
        detector: grid.field("detector", 1)?,
        temperature: None,
    };
    let arrays = grid.fields()?;
    let StoredGrid { points, cells, .. } = grid;
    let mesh = match cells.iter().filter(|(kind, _)| kind.dimension() == 2).count() {
        0 => AnyMesh::Solid(with_boundary(points, cells)?),
        flat if flat == cells.len() => {
            AnyMesh::Plane(with_boundary(points.iter().map(|&[x, y, _]| [x, y]).collect(), cells)?)
        }
        _ => return Err("it mixes 2D and 3D cells".into()),
    };
    Ok((mesh, StoredSolution { fields, arrays }))
}

/// The mesh, with its whole boundary under one blank name.
fn with_boundary<const D: usize>(points: Vec<[f64; D]>, cells: Cells) -> hdf5::Result<Mesh<D>> {
    let outer = outer_faces(&cells, points.len()).map_err(|_| "its cells do not fit together")?;
    let faces =
        outer.iter().map(|face| BoundaryFace { cell: face.cell, side: face.side, boundary: 0 }).collect();
    Ok(Mesh { points, cells, faces, boundary_names: vec![String::new()] })
}
