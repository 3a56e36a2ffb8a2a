//! Anisotropic remeshing in parallel, and the transfer of fields between meshes. Independent of the physics.
//!
//! Points have three coordinates here, of which the last is 0 in 2D.

mod adaptive_mesh;
mod boundary_metric;
mod box_tree;
mod donor;
mod goal;
mod gradation;
mod hessian;
mod isotropic;
mod layout;
mod metric;
mod passes;
mod periods;
mod piece;
mod shape;
pub mod simplex;
mod simplex_mesh;
mod tables;
mod tensor;
mod wall_fit;
mod wall_points;

pub use adaptive_mesh::AdaptiveMesh;
pub use box_tree::BoxTree;
pub use donor::Donor;
pub use goal::GoalError;
pub use isotropic::remesh_to_sizes;
pub use metric::{MetricField, MetricSources};
pub use passes::Remesher;
pub use shape::{BezierElement, FacetLabel, FittedSurface, TrueSurface};
pub use simplex::{Point, sides_of};
pub use simplex_mesh::NO_TAG;
pub use tables::{CELLS, POINTS, TABLES};
