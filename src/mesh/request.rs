//! What a case asks of the mesh file that it names.

use super::limits;
use crate::child::Interrupt;

#[derive(Clone, Debug)]
pub struct MeshRequest {
    /// The numbers that a geometry takes from Gmsh's command line.
    pub parameters: Vec<(String, f64)>,
    /// The boundaries that have a condition.
    pub conditions: Vec<String>,
    /// The boundaries that no gas crosses. One that lies inside the domain gets two sides.
    pub walls: Vec<String>,
    /// The groups that gas crosses. Their two sides are joined.
    pub interior: Vec<String>,
    /// The largest unpacked file that the memory can take.
    pub max_bytes: u64,
    /// Ends Gmsh.
    pub interrupt: Interrupt,
}

impl Default for MeshRequest {
    fn default() -> Self {
        let (parameters, [conditions, walls, interior], interrupt) = Default::default();
        MeshRequest { parameters, conditions, walls, interior, max_bytes: limits::FILE_BYTES, interrupt }
    }
}
