//! Meshes: cell types, file readers, the box generator, validation and refinement. Independent of the
//! physics and of MPI.

mod assemble;
mod axis;
mod boxes;
mod cell;
pub mod converted;
mod error;
mod faces;
pub mod limits;
mod moving;
mod outline;
mod polytope;
mod provenance;
mod raw;
mod read;
mod refine;
mod request;
mod search;
mod simplices;
#[cfg(test)]
mod tests;

pub use assemble::disjoint_sets::DisjointSets;
pub use assemble::jacobian::jacobians;
pub use axis::{lowest_cell_heights, snap_to_axis};
pub use boxes::{BoxSize, make_box};
pub use cell::{CellKind, Cells};
pub use faces::outer_faces;
pub use moving::{check_moved_cells, move_points, read_points};
pub use outline::MeshOutline;
pub use provenance::Provenance;
pub use read::{
    ADAPTED_SIGNATURE, GeoScript, IgnoredParameter, hash_file, load, provenance_of, read, scale_record,
    source_files, surface,
};

use crate::numbers::in_space;
#[cfg(test)]
pub use refine::samples;
pub use refine::{Parents, Refined, find_inverted, refine};
pub use request::MeshRequest;
pub use search::KdTree;
#[cfg(test)]
pub use simplices::split_into_simplices;
pub use simplices::{SPLIT_DIRECTIONS, simplex_kind, split_by_height, split_cell};
use std::array::from_fn;

/// A conforming mesh of positively oriented linear elements, with no unused point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh<const D: usize> {
    pub points: Vec<[f64; D]>,
    pub cells: Cells,
    /// Every face of the domain's boundary, once.
    pub faces: Vec<BoundaryFace>,
    pub boundary_names: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct BoundaryFace {
    pub cell: u32,
    /// Index into [`CellKind::faces`].
    pub side: u32,
    /// Index into [`Mesh::boundary_names`].
    pub boundary: u32,
}

/// A mesh whose dimension is known only once it is read.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyMesh {
    Plane(Mesh<2>),
    Solid(Mesh<3>),
}

/// A mesh read from a file, with warnings for the user.
#[derive(Clone, Debug, PartialEq)]
pub struct LoadedMesh {
    pub mesh: AnyMesh,
    pub warnings: Vec<String>,
}

impl<const D: usize> Mesh<D> {
    /// The lower and upper corners of the smallest box around the mesh.
    pub fn bounds(&self) -> ([f64; D], [f64; D]) {
        bounds(&self.points)
    }

    /// A point in space. In 2D it lies in the plane z = 0.
    pub fn position(&self, point: u32) -> [f64; 3] {
        in_space(&self.points[point as usize])
    }

    /// The boundary faces of a cell. The faces must be sorted by cell.
    pub fn faces_of(&self, cell: u32) -> impl Iterator<Item = BoundaryFace> {
        let onwards = &self.faces[self.faces.partition_point(|face| face.cell < cell)..];
        onwards.iter().copied().take_while(move |face| face.cell == cell)
    }

    /// The points of a boundary face, ordered to give an outward normal.
    pub fn face_points(&self, face: BoundaryFace) -> impl ExactSizeIterator<Item = u32> + Clone {
        let (kind, points) = self.cells.get(face.cell as usize);
        kind.faces()[face.side as usize].iter().map(move |&corner| points[corner])
    }
}

fn centroid<const D: usize>(points: &[[f64; D]], corners: &[u32]) -> [f64; D] {
    from_fn(|axis| corners.iter().map(|&k| points[k as usize][axis]).sum::<f64>() / corners.len() as f64)
}

fn bounds<const D: usize>(points: &[[f64; D]]) -> ([f64; D], [f64; D]) {
    points.iter().fold(([f64::INFINITY; D], [f64::NEG_INFINITY; D]), |(lower, upper), point| {
        (from_fn(|axis| lower[axis].min(point[axis])), from_fn(|axis| upper[axis].max(point[axis])))
    })
}

impl AnyMesh {
    pub fn scaled(mut self, factor: f64) -> AnyMesh {
        let coordinates = match &mut self {
            AnyMesh::Plane(mesh) => mesh.points.as_flattened_mut(),
            AnyMesh::Solid(mesh) => mesh.points.as_flattened_mut(),
        };
        coordinates.iter_mut().for_each(|x| *x *= factor);
        self
    }
}
