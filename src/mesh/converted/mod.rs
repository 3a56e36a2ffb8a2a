//! The format that `euler-mpi convert` writes, of which each rank can read a slice. docs/meshes.md describes it.
//!
//! Only a valid mesh is written. Checksums show that it is still that mesh, so no reader has to see all of it.

mod header;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use header::{EXTENSION, Header, is_converted};
pub use reader::{ConvertedFile, MeshSlice, parse};
pub use writer::write;
