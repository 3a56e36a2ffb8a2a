//! Mesh files, and Gmsh geometries.

mod block;
mod cgns;
mod compression;
mod encoding;
mod exodus;
mod face_list;
mod files;
mod fluent;
mod format;
mod fortran;
mod geo;
mod geo_script;
mod gmsh;
mod hdf_filters;
mod load;
mod medit;
mod openfoam;
mod plot3d;
mod provenance;
mod scanner;
mod sources;
mod su2;
mod su2_ghosts;
pub mod surface;
mod ugrid;
mod values;

pub use geo_script::{GeoScript, IgnoredParameter};
pub use load::{load, read};
pub use provenance::{ADAPTED_SIGNATURE, provenance_of, scale_record};
pub use sources::{hash_file, source_files};
