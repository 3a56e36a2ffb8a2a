//! Gmsh's element types, complete and incomplete, up to fifth order.

use crate::mesh::CellKind::{Hexahedron, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::ElementShape;

/// The shape and the number of nodes, of which the corners come first.
pub type ElementType = (ElementShape, usize);

/// For each shape, its type numbers with their node counts.
#[rustfmt::skip]
const TYPES: [(ElementShape, &[(i32, usize)]); 8] = [
    (ElementShape::Cell(Triangle), &[(2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21)]),
    (ElementShape::Cell(Quadrilateral), &[(3, 4), (16, 8), (10, 9), (39, 12), (36, 16), (40, 16), (41, 20), (37, 25), (38, 36)]),
    (ElementShape::Cell(Tetrahedron), &[(4, 4), (11, 10), (137, 16), (29, 20), (32, 22), (33, 28), (30, 35), (31, 56)]),
    (ElementShape::Cell(Hexahedron), &[(5, 8), (17, 20), (12, 27), (99, 32), (100, 44), (101, 56), (92, 64), (93, 125), (94, 216)]),
    (ElementShape::Cell(Prism), &[(6, 6), (18, 15), (13, 18), (111, 24), (112, 33), (90, 40), (113, 42), (91, 75), (106, 126)]),
    (ElementShape::Cell(Pyramid), &[(7, 5), (19, 13), (14, 14), (125, 21), (126, 29), (118, 30), (127, 37), (119, 55), (120, 91)]),
    (ElementShape::Line, &[(1, 2), (8, 3), (26, 4), (27, 5), (28, 6)]),
    (ElementShape::Point, &[(15, 1)]),
];

pub fn element_type(number: i32, offset: usize) -> MeshResult<ElementType> {
    let found = TYPES
        .iter()
        .find_map(|&(shape, types)| Some((shape, types.iter().find(|known| known.0 == number)?.1)));
    found.ok_or_else(|| {
        let text = format!(
            "element type {number} is not supported; save first-order triangles, quadrilaterals, tetrahedra, \
             hexahedra, prisms or pyramids"
        );
        MeshError::at(offset, text)
    })
}
