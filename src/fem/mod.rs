//! The finite element operators of a mesh: cᵢⱼ, mᵢⱼ, normals and detector rays. Knows nothing of physics or PETSc.

mod agglomeration;
mod aggregate_graph;
mod assembly;
mod cell_matrices;
mod diagonals;
mod edge_stencil;
mod element;
mod gather;
mod geometry;
mod incidence;
mod isoparametric;
mod line_rule;
mod location;
mod ordering;
mod pairing;
mod patches;
mod projection;
mod rays;
mod sensitivity;
mod subdomain;
mod subdomain_map;

pub use aggregate_graph::AggregateGraph;
pub use assembly::{Assembly, CellPair, Formulation, cell_pairs};
pub use element::{MOST_CORNERS, Quadrature};
pub use geometry::{Geometry, RADIAL, Revolution};
pub use line_rule::line_rule;
pub use location::{LocatedPoints, PointStencil};
pub use ordering::StreamOrder;
pub use patches::{FacePiece, Patch, face_corners};
pub use projection::project;
pub use rays::Ray;
pub use sensitivity::{AssemblySensitivity, free_slopes};
pub use subdomain_map::SubdomainMap;

#[cfg(test)]
pub mod tests;
