//! Recognises a cell from its sides.

use super::CellKind;

/// The kind of cell that `sides` enclose, with its corners in that kind's order, in either orientation.
/// `None` for any other polygon or polyhedron.
pub fn cell_of_sides<T: Copy + PartialEq>(sides: &[&[T]]) -> Option<(CellKind, Vec<T>)> {
    let count = |corners: usize| sides.iter().filter(|side| side.len() == corners).count();
    let (kind, base_corners) = match (sides.len(), count(2), count(3), count(4)) {
        (3, 3, ..) => (CellKind::Triangle, 2),
        (4, 4, ..) => (CellKind::Quadrilateral, 2),
        (4, _, 4, _) => (CellKind::Tetrahedron, 3),
        (5, _, 4, 1) => (CellKind::Pyramid, 4),
        (5, _, 2, 3) => (CellKind::Prism, 3),
        (6, _, _, 6) => (CellKind::Hexahedron, 4),
        _ => return None,
    };
    let base = *sides.iter().find(|side| side.len() == base_corners)?;
    let above = |corner: T| {
        let mut edges = sides.iter().flat_map(|side| side.iter().zip(side.iter().cycle().skip(1)));
        edges.find_map(|(&a, &b)| {
            [(a, b), (b, a)].into_iter().find(|(from, to)| *from == corner && !base.contains(to))
        })
    };
    let mut corners = base.to_vec();
    for &corner in &base[..kind.corners() - base_corners] {
        corners.push(above(corner)?.1);
    }
    if kind == CellKind::Quadrilateral {
        corners.swap(2, 3);
    }
    let is_listed = |face: &&[usize]| {
        sides.iter().any(|side| side.len() == face.len() && face.iter().all(|&k| side.contains(&corners[k])))
    };
    kind.faces().iter().all(is_listed).then_some((kind, corners))
}

/// Drops each corner of a face that repeats the one before it.
pub fn drop_repeats<T: PartialEq>(corners: &mut Vec<T>) {
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
}
