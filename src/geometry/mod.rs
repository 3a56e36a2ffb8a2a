//! From a geometry to a first mesh of the gas, and to the true surface of its walls. Independent of the physics and of
//! MPI.
//!
//! Every geometry in 3D becomes facets. Those are mended, and a smooth surface is fitted to them. The gas is cut out
//! of the far field, and Gmsh fills it with cells. The remesher of adaptation then grades those, on that surface.

mod cad;
mod conditioning;
mod facets;
mod first_mesh;
mod flaw;
mod gas_region;
mod gmsh_run;
mod loops;
mod mend;
mod meshing;
mod model;
mod names;
mod octree;
mod outline;
mod request;
mod seeds;
mod sizes;
mod solid;
#[cfg(test)]
mod tests;
mod volume;
mod walls;

pub use first_mesh::{FirstMesh, mesh, surface_of};
pub use flaw::{Flaw, Sketch, rounded};
pub use gmsh_run::MeshingLimits;
pub use model::Model;
pub use request::{AXIS, FAR_FIELD, GeometryRequest, SYMMETRY};
