//! The largest input that is accepted. Sizes are those of the mesh as read, which one rank holds
//! whole, at least to convert it; refinement goes beyond them.

pub const POINTS: usize = 1_100_000_000;
pub const CELLS: usize = 1_000_000_000;
/// Entries of a file, which lists faces and repeated cells too.
pub const ELEMENTS: usize = 2 * CELLS;
/// Facets of a geometry. Each rank of an adaptation holds about 600 bytes for each.
pub const FACETS: usize = 2_000_000;
/// Points of a 2D geometry's outlines.
pub const OUTLINE_POINTS: usize = 20_000;
/// Named parts of a geometry.
pub const COMPONENTS: usize = 2000;
/// Levels of uniform refinement. One more would turn a single square into over 4·10⁹ cells.
pub const REFINEMENTS: u32 = 15;
/// The most bytes of a file, and of what it unpacks to.
pub const FILE_BYTES: u64 = 256 << 30;
/// The most bytes that one array may unpack to, unless its file is larger.
pub const ARRAY_BYTES: u64 = 16 << 30;
/// The most bytes of a file that only names boundaries, when it is read ahead of its mesh.
pub const SIDE_FILE_BYTES: u64 = 64 << 20;
/// How many times its file's size an array may unpack to. Deflate packs no tighter.
pub const PACKING: u64 = 1100;
/// Keeps volumes, and products of them, far from overflow.
pub const COORDINATE: f64 = 1e30;
/// Physical groups that share one Gmsh entity.
pub const GROUPS_PER_ENTITY: usize = 100;
pub const NAME_BYTES: usize = 256;

pub fn describe_excess() -> String {
    format!(
        "the mesh is past the limit of {CELLS} cells and {POINTS} nodes; use a coarser one and set `mesh.refine`"
    )
}
