//! Geometry files: surfaces of facets, outlines, and the units of CAD models, which only Gmsh can read.

mod cad;
mod load;
mod obj;
mod outlines;
mod raw_facets;
mod step_names;
mod stl;
mod tri;

pub use cad::{CadFormat, CadModel, facets_of_faces};
#[cfg(test)]
pub use load::parse;
pub use load::{GeometryFile, is_geometry, read};
pub use outlines::Stretch;
pub use raw_facets::RawFacets;
pub use step_names::{StepSolid, solids_of};
