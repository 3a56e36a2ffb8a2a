//! What a mesh's file says about the meaning of its coordinates.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    /// Whether the mesh is an OpenFOAM wedge, which stands for a body of revolution.
    pub is_wedge: bool,
    /// Whether an adaptation wrote the mesh.
    pub is_adapted: bool,
    /// The `mesh.scale` of the adaptation that wrote the mesh. Release 30b476f did not record it.
    pub scale: Option<f64>,
}
