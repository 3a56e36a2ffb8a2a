//! The figures of a mesh that every rank may hold, however large it is.

use super::Mesh;
use super::refine::EntityCounts;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeshOutline {
    /// The least and the greatest coordinate along each axis.
    pub extents: Vec<[f64; 2]>,
    pub boundary_names: Vec<String>,
    pub boundary_faces: Vec<u64>,
    pub points: u64,
    pub cells: u64,
    /// Counting the edges is slow, so a mesh that will not be refined has none.
    entities: Option<EntityCounts>,
}

impl MeshOutline {
    pub fn of<const D: usize>(mesh: &Mesh<D>, may_be_refined: bool) -> Self {
        let ((lower, upper), mut boundary_faces) = (mesh.bounds(), vec![0; mesh.boundary_names.len()]);
        mesh.faces.iter().for_each(|face| boundary_faces[face.boundary as usize] += 1);
        MeshOutline {
            extents: (0..D).map(|axis| [lower[axis], upper[axis]]).collect(),
            boundary_names: mesh.boundary_names.clone(),
            boundary_faces,
            points: mesh.points.len() as u64,
            cells: mesh.cells.len() as u64,
            entities: may_be_refined.then(|| EntityCounts::of(mesh)),
        }
    }

    pub fn dimension(&self) -> usize {
        self.extents.len()
    }

    /// The points and cells after `levels` refinements.
    pub fn refined_size(&self, levels: u32) -> (u64, u64) {
        match self.entities.filter(|_| levels > 0) {
            Some(entities) => entities.refined_size(self.dimension(), levels),
            None => (self.points, self.cells),
        }
    }
}
