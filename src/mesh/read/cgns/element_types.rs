//! CGNS's element types, up to fourth order.

use crate::mesh::CellKind::{Hexahedron, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use crate::mesh::raw::ElementShape::{self, Cell};

/// Each element is preceded by its own type.
pub const MIXED: i64 = 20;
pub const POLYGONS: i64 = 22;
/// Each element lists its faces.
pub const POLYHEDRA: i64 = 23;

/// For each shape, its type numbers with their node counts.
#[rustfmt::skip]
const TYPES: [(ElementShape, &[(i64, usize)]); 8] = [
    (Cell(Triangle), &[(5, 3), (6, 6), (25, 9), (26, 10), (41, 12), (42, 15)]),
    (Cell(Quadrilateral), &[(7, 4), (8, 8), (9, 9), (27, 12), (28, 16), (43, 16), (44, 25)]),
    (Cell(Tetrahedron), &[(10, 4), (11, 10), (29, 16), (30, 20), (45, 22), (46, 34), (47, 35)]),
    (Cell(Hexahedron), &[(17, 8), (18, 20), (19, 27), (37, 32), (38, 56), (39, 64), (54, 44), (55, 98), (56, 125)]),
    (Cell(Prism), &[(14, 6), (15, 15), (16, 18), (34, 24), (35, 38), (36, 40), (51, 33), (52, 66), (53, 75)]),
    (Cell(Pyramid), &[(12, 5), (21, 13), (13, 14), (31, 21), (32, 29), (33, 30), (48, 29), (49, 50), (50, 55)]),
    (ElementShape::Line, &[(3, 2), (4, 3), (24, 4), (40, 5)]),
    (ElementShape::Point, &[(2, 1)]),
];

/// The shape and the number of nodes, of which the corners come first.
pub fn shape_of(number: i64) -> Option<(ElementShape, usize)> {
    TYPES.iter().find_map(|&(shape, types)| Some((shape, types.iter().find(|known| known.0 == number)?.1)))
}

/// Version 3.0 alone had the 13-node pyramid in the middle of the list.
pub fn from_version_3_0(number: i64) -> i64 {
    match number {
        13 => 21,
        14..=21 => number - 1,
        _ => number,
    }
}
