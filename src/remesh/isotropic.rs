//! Remeshes a whole mesh on one rank, to sizes that are the same in every direction.

use super::adaptive_mesh::AdaptiveMesh;
use super::donor::Donor;
use super::passes::Remesher;
use super::shape::TrueSurface;
use super::simplex::Point;
use super::tensor::IDENTITY;
use crate::mesh::converted::MeshSlice;
use crate::mesh::{Mesh, MeshOutline};
use crate::numbers::{each, in_space};
use crate::parallel::World;

/// The sizes are interpolated on the mesh, so each round sees them better.
const ROUNDS: usize = 2;

/// The mesh must have only simplices. Its walls stay on the `surface`. The error says why there is no new mesh.
pub fn remesh_to_sizes<const D: usize>(
    mesh: Mesh<D>,
    surface: &TrueSurface,
    size_at: &dyn Fn(&Point) -> f64,
    is_stopped: &dyn Fn() -> bool,
) -> Result<Mesh<D>, String> {
    let outline = MeshOutline::of(&mesh, false);
    let mut adaptive =
        AdaptiveMesh::distribute(World::SERIAL, (MeshSlice::whole(mesh), &outline), &[], Some(surface))
            .map_err(|error| error.to_string())?;
    for _ in 0..ROUNDS {
        let part = adaptive.part::<D>();
        let sizes = Vec::from_iter(part.mesh.points.iter().map(|point| size_at(&in_space(point)).ln()));
        let logarithm =
            |size: &f64| each!(k => if k < 3 * (D - 1) { -2.0 * IDENTITY[k] * size } else { 0.0 });
        let (background, logarithms) = (&Donor::of_part(&part), &Vec::from_iter(sizes.iter().map(logarithm)));
        adaptive.mesh = Remesher::<D> { shape: &adaptive.shape, background, logarithms, is_stopped }
            .remesh(&adaptive.mesh)?
            .0;
    }
    Ok(adaptive.part().mesh)
}
