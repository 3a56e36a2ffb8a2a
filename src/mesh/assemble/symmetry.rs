//! The orders in which the corners of one cell can be listed.

use crate::mesh::CellKind;
use std::sync::LazyLock;

/// Reverses a cell's orientation.
pub fn mirror(kind: CellKind, corners: &mut [u32]) {
    let swaps: &[(usize, usize)] = match kind {
        CellKind::Triangle | CellKind::Tetrahedron => &[(1, 2)],
        CellKind::Quadrilateral | CellKind::Pyramid => &[(1, 3)],
        CellKind::Hexahedron => &[(1, 3), (5, 7)],
        CellKind::Prism => &[(1, 2), (4, 5)],
    };
    for &(a, b) in swaps {
        corners.swap(a, b);
    }
}

/// Reorders the corners by the rotation that comes first lexicographically. This keeps the orientation.
pub fn rotate_to_canonical_order(kind: CellKind, corners: &mut [u32]) {
    static ROTATIONS: LazyLock<[Vec<Vec<usize>>; 6]> = LazyLock::new(|| CellKind::ALL.map(rotations));
    let mut listed = [0; 8];
    listed[..corners.len()].copy_from_slice(corners);
    // Two corners fix a rotation.
    let best = ROTATIONS[kind as usize].iter().min_by_key(|order| (listed[order[0]], listed[order[1]]));
    for (corner, &from) in corners.iter_mut().zip(best.into_iter().flatten()) {
        *corner = listed[from];
    }
}

/// The rotation group of a cell, as permutations of its corners.
fn rotations(kind: CellKind) -> Vec<Vec<usize>> {
    let generators: &[&[usize]] = match kind {
        CellKind::Triangle => &[&[1, 2, 0]],
        CellKind::Quadrilateral => &[&[1, 2, 3, 0]],
        CellKind::Tetrahedron => &[&[1, 2, 0, 3], &[1, 0, 3, 2]],
        CellKind::Hexahedron => &[&[1, 2, 3, 0, 5, 6, 7, 4], &[3, 2, 6, 7, 0, 1, 5, 4]],
        CellKind::Prism => &[&[1, 2, 0, 4, 5, 3], &[3, 5, 4, 0, 2, 1]],
        CellKind::Pyramid => &[&[1, 2, 3, 0, 4]],
    };
    let mut group: Vec<Vec<usize>> = vec![(0..kind.corners()).collect()];
    let mut visited = 0;
    while visited < group.len() {
        for generator in generators {
            let product = generator.iter().map(|&corner| group[visited][corner]).collect();
            if !group.contains(&product) {
                group.push(product);
            }
        }
        visited += 1;
    }
    group
}
