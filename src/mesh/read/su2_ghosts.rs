//! Removes the layer of ghost cells that old versions of SU2 add beyond a periodic side.

use crate::mesh::raw::{ElementShape, RawElement, RawMesh};
use crate::numbers::distinct;
use std::collections::BTreeSet;

/// The `received` points are those of one periodic side, and those of the layer beyond the other.
pub fn remove(raw_mesh: &mut RawMesh, dimension: usize, received: BTreeSet<u64>) {
    let (mut ghosts, [faces, cells, ..]) = (received, &mut raw_mesh.elements[dimension - 1..]) else {
        return;
    };
    let has_own_point =
        faces.iter().filter(|(_, corners)| !corners.iter().all(|point| ghosts.contains(point)));
    let other_markers = BTreeSet::from_iter(has_own_point.map(|(face, _)| face.entity_tag));
    for (_, corners) in faces.iter().filter(|(face, _)| !other_markers.contains(&face.entity_tag)) {
        corners.iter().for_each(|point| _ = ghosts.remove(point));
    }
    for elements in [&mut *faces, &mut *cells] {
        elements.retain(|_, corners| !corners.iter().any(|point| ghosts.contains(point)));
    }
    // In a hollow of the side, a ghost cell has no point of its own. It lies against a face that a true cell has too.
    let marked = BTreeSet::from_iter(faces.iter().map(|(_, corners)| distinct(corners.iter().copied())));
    let on_markers = BTreeSet::from_iter(marked.iter().flatten());
    let may_be_ghost = |corners: &[u64]| corners.iter().all(|point| on_markers.contains(point));
    let true_cells = cells.iter().filter(|(_, corners)| !may_be_ghost(corners));
    let true_sides = true_cells.flat_map(|(cell, corners)| sides(cell, corners));
    let taken = BTreeSet::from_iter(true_sides.filter(|side| marked.contains(side)));
    cells.retain(|cell, corners| {
        !(may_be_ghost(corners) && sides(cell, corners).iter().any(|side| taken.contains(side)))
    });
}

/// The sorted points of each side of a cell.
fn sides(cell: &RawElement, corners: &[u64]) -> Vec<Vec<u64>> {
    let ElementShape::Cell(kind) = cell.shape else { return Vec::new() };
    kind.faces().iter().map(|face| distinct(face.iter().map(|&corner| corners[corner]))).collect()
}
