//! How each kind of cell splits.

use crate::mesh::CellKind;
use crate::numbers::distinct;

/// A set of a cell's corners, one bit each, standing for their centroid: a corner itself, or the
/// middle of an edge, of a quadrilateral or of a hexahedron.
pub type CornerSet = u8;

pub fn corner_set(corners: &[usize]) -> CornerSet {
    corners.iter().fold(0, |corner_set, corner| corner_set | 1 << corner)
}

pub struct ChildCell {
    pub kind: CellKind,
    pub corners: Vec<CornerSet>,
}

/// One way to split a cell into positively oriented children.
pub struct Subdivision {
    pub children: Vec<ChildCell>,
    /// The children's corners, once each.
    pub corner_sets: Vec<CornerSet>,
}

/// A tetrahedron's inner octahedron is cut along the line that joins the middles of two opposite
/// edges. These are the three choices, as even permutations of the corners.
pub const OPPOSITE_EDGES: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]];

impl Subdivision {
    /// `diagonal` indexes [`OPPOSITE_EDGES`], and matters only to a tetrahedron.
    pub fn new(kind: CellKind, diagonal: usize) -> Subdivision {
        let corners = 0..kind.corners();
        let at_corner = |i| ChildCell { kind, corners: corners.clone().map(|j| span(kind, i, j)).collect() };
        let children: Vec<ChildCell> =
            corners.clone().map(at_corner).chain(inner_children(kind, diagonal)).collect();
        let corner_sets = distinct(children.iter().flat_map(|child| child.corners.clone()));
        Subdivision { children, corner_sets }
    }

    /// The children, and their sides, that make up the parent's side with these corners.
    pub fn sides_within(&self, side: CornerSet) -> impl Iterator<Item = (usize, usize)> {
        self.children.iter().enumerate().filter_map(move |(index, child)| {
            let within = |face: &&[usize]| face.iter().all(|&corner| child.corners[corner] & !side == 0);
            Some((index, child.kind.faces().iter().position(within)?))
        })
    }
}

/// The smallest corner, edge, face or cell that holds both corners.
fn span(kind: CellKind, i: usize, j: usize) -> CornerSet {
    let cell = CornerSet::MAX >> (8 - kind.corners());
    let shared = kind.faces().iter().filter(|face| face.contains(&i) && face.contains(&j));
    shared.fold(cell, |span, face| span & corner_set(face))
}

/// The children that remain after a half-size copy of the cell is cut from each corner.
fn inner_children(kind: CellKind, diagonal: usize) -> Vec<ChildCell> {
    let middle = |&[i, j]: &[usize; 2]| span(kind, i, j);
    let child = |kind, pairs: &[[usize; 2]]| ChildCell { kind, corners: pairs.iter().map(middle).collect() };
    match kind {
        CellKind::Quadrilateral | CellKind::Hexahedron => Vec::new(),
        CellKind::Triangle => vec![child(kind, &[[0, 1], [1, 2], [2, 0]])],
        CellKind::Prism => vec![
            child(kind, &[[0, 1], [1, 2], [2, 0], [0, 4], [1, 5], [2, 3]]),
            child(kind, &[[0, 4], [1, 5], [2, 3], [3, 4], [4, 5], [5, 3]]),
        ],
        CellKind::Tetrahedron => {
            let [a, b, c, d] = OPPOSITE_EDGES[diagonal];
            let ring = [[a, c], [a, d], [b, d], [b, c]];
            (0..4).map(|k| child(kind, &[[a, b], [c, d], ring[k], ring[(k + 1) % 4]])).collect()
        }
        CellKind::Pyramid => {
            let base = [0, 2];
            let wedge = |i, j| child(CellKind::Tetrahedron, &[[i, j], base, [i, 4], [j, 4]]);
            let inverted = child(kind, &[[0, 4], [3, 4], [2, 4], [1, 4], base]);
            (0..4).map(|i| wedge(i, (i + 1) % 4)).chain([inverted]).collect()
        }
    }
}
