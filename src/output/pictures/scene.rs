//! What the choice of a view depends on: a rank's mesh, its walls and the flow.

use crate::mesh::{BoundaryFace, Mesh};
use crate::parallel::World;

pub struct PictureScene<'a, const D: usize> {
    pub world: World,
    pub mesh: &'a Mesh<D>,
    pub owns_cell: &'a [bool],
    /// For each boundary.
    pub is_wall: &'a [bool],
    /// At the points of the mesh, as is the pressure.
    pub velocity: &'a [[f64; 3]],
    pub pressure: &'a [f64],
}

impl<const D: usize> PictureScene<'_, D> {
    /// The boundary faces of the owned cells.
    pub fn faces(&self) -> impl Iterator<Item = BoundaryFace> {
        self.mesh.faces.iter().copied().filter(|face| self.owns_cell[face.cell as usize])
    }

    /// Those on the boundaries that are `chosen`.
    pub fn faces_on(&self, chosen: &[bool]) -> impl Iterator<Item = BoundaryFace> {
        self.faces().filter(|face| chosen[face.boundary as usize])
    }

    pub fn corners(&self, face: BoundaryFace) -> impl Iterator<Item = [f64; 3]> {
        self.mesh.face_points(face).map(|point| self.mesh.position(point))
    }

    /// The mean over a face's corners of a value at each point.
    pub fn mean(&self, face: BoundaryFace, value: impl Fn(usize) -> f64) -> f64 {
        let points = self.mesh.face_points(face);
        points.clone().map(|point| value(point as usize)).sum::<f64>() / points.len() as f64
    }
}
