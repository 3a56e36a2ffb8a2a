//! What a case asks of the mesh file that it names.

use super::limits;

#[derive(Clone, Debug)]
pub struct MeshRequest {
    /// The numbers that a geometry takes from Gmsh's command line.
    pub parameters: Vec<(String, f64)>,
    /// The boundaries that have a condition.
    pub conditions: Vec<String>,
    /// Those that no gas crosses. One that lies inside the domain gets two sides.
    pub walls: Vec<String>,
    /// The groups that gas crosses. Their two sides are joined.
    pub interior: Vec<String>,
    /// The most that a compressed file may unpack to.
    pub max_bytes: u64,
}

impl Default for MeshRequest {
    fn default() -> Self {
        let [conditions, walls, interior] = Default::default();
        MeshRequest { parameters: Vec::new(), conditions, walls, interior, max_bytes: limits::FILE_BYTES }
    }
}
