//! Uniform refinement, which halves every edge.

mod children;
#[cfg(test)]
pub mod samples;
mod size;
#[cfg(test)]
mod tests;

use super::assemble::jacobian::{Orientation, orientation};
use super::{BoundaryFace, CellKind, Cells, Mesh, centroid};
use children::{CornerSet, OPPOSITE_EDGES, Subdivision, corner_set};
pub use size::EntityCounts;

/// A mesh refined once, with the parents of its points and cells.
///
/// Fine points are sorted by their lowest parent, and fine cells by their parent. Their order and
/// coordinates depend only on the *relative* order of the coarse ones, so a subset of a mesh refines to
/// a subset of the refined mesh, bit for bit.
pub struct Refined<const D: usize> {
    pub mesh: Mesh<D>,
    pub parents: Vec<Parents>,
    /// Where each coarse cell's children start, and then their total.
    pub first_children: Vec<u32>,
}

/// The coarse points whose centroid a fine point is.
#[derive(Clone, Copy)]
pub struct Parents {
    cell: u32,
    corner_set: CornerSet,
}

impl Parents {
    pub fn points(self, coarse: &Cells) -> impl Iterator<Item = u32> + Clone {
        let corners = coarse.get(self.cell as usize).1.iter().enumerate();
        corners.filter(move |(corner, _)| self.corner_set >> corner & 1 == 1).map(|(_, &point)| point)
    }

    fn sorted<'a>(self, coarse: &Cells, buffer: &'a mut [u32; 8]) -> &'a [u32] {
        let points = &mut buffer[..self.corner_set.count_ones() as usize];
        points.iter_mut().zip(self.points(coarse)).for_each(|(slot, point)| *slot = point);
        points.sort_unstable();
        points
    }

    /// A key for the fine point that is the same in every cell that shares it. The lowest parent comes
    /// first.
    fn key(self, coarse: &Cells) -> [u32; 4] {
        match *self.sorted(coarse, &mut [0; 8]) {
            [a] => [a, a, a, a],
            [a, b] => [a, b, b, b],
            [a, b, c, d] => [a, b, c, d],
            ref hexahedron => [hexahedron[0], u32::MAX, self.cell, 0],
        }
    }
}

/// Splits each cell in 2^D, or a pyramid in six pyramids and four tetrahedra.
pub fn refine<const D: usize>(coarse: &Mesh<D>) -> Refined<D> {
    let splits = CellKind::ALL.map(|kind| [0, 1, 2].map(|diagonal| Subdivision::new(kind, diagonal)));
    let split_of = |cell: u32| {
        let (kind, corners) = coarse.cells.get(cell as usize);
        let diagonal = if kind == CellKind::Tetrahedron { shortest_diagonal(coarse, corners) } else { 0 };
        &splits[kind as usize][diagonal]
    };
    let coarse_cells = 0..coarse.cells.len() as u32;

    let corner_sets = coarse_cells.clone().flat_map(|cell| {
        split_of(cell).corner_sets.iter().map(move |&corner_set| Parents { cell, corner_set })
    });
    let mut keyed: Vec<_> = corner_sets.map(|parents| (parents.key(&coarse.cells), parents)).collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);
    keyed.dedup_by_key(|&mut (key, _)| key);
    let (keys, parents): (Vec<[u32; 4]>, Vec<Parents>) = keyed.into_iter().unzip();
    // In sorted order, each coarse point starts the run of fine points whose lowest parent it is.
    let kept: Vec<usize> =
        (0..keys.len()).filter(|&point| keys[point][0] == keys[point][1]).chain([keys.len()]).collect();
    let find = |key: [u32; 4]| {
        let (start, end) = (kept[key[0] as usize], kept[key[0] as usize + 1]);
        (start + keys[start..end].partition_point(|&other| other < key)) as u32
    };

    let mut cells = Cells::default();
    let mut first_children = vec![0];
    let mut point_at = [0; 1 << CornerSet::BITS];
    for cell in coarse_cells {
        let split = split_of(cell);
        for &corner_set in &split.corner_sets {
            point_at[corner_set as usize] = find(Parents { cell, corner_set }.key(&coarse.cells));
        }
        for child in &split.children {
            cells.push(child.kind, child.corners.iter().map(|&corner_set| point_at[corner_set as usize]));
        }
        first_children.push(cells.len() as u32);
    }

    let mut faces = Vec::new();
    for &BoundaryFace { cell, side, boundary } in &coarse.faces {
        let side = corner_set(coarse.cells.get(cell as usize).0.faces()[side as usize]);
        faces.extend(split_of(cell).sides_within(side).map(|(child, side)| BoundaryFace {
            cell: first_children[cell as usize] + child as u32,
            side: side as u32,
            boundary,
        }));
    }
    faces.sort_unstable_by_key(|face| (face.cell, face.side));

    let position = |parents: &Parents| centroid(&coarse.points, parents.sorted(&coarse.cells, &mut [0; 8]));
    let points = parents.iter().map(position).collect();
    let mesh = Mesh { points, cells, faces, boundary_names: coarse.boundary_names.clone() };
    Refined { mesh, parents, first_children }
}

/// The position of the first inverted cell. A slightly concave cell is valid, but refining it can
/// invert the child at the corner where its Jacobian is negative.
pub fn find_inverted<const D: usize>(mesh: &Mesh<D>) -> Option<[f64; D]> {
    let mut curved = mesh.cells.iter().filter(|(_, corners)| corners.len() > D + 1);
    let inverted =
        curved.find(|&(kind, corners)| orientation(kind, corners, &mesh.points) != Orientation::Positive);
    inverted.map(|(_, corners)| mesh.points[corners[0] as usize])
}

/// The shortest diagonal of a tetrahedron's inner octahedron. Cutting along another would degrade the
/// shape of the tetrahedra at every level.
fn shortest_diagonal<const D: usize>(mesh: &Mesh<D>, corners: &[u32]) -> usize {
    let lengths = OPPOSITE_EDGES.map(|order| {
        let [a, b, c, d] = order.map(|corner| mesh.points[corners[corner] as usize]);
        (0..D).map(|k| ((a[k] - c[k]) + (b[k] - d[k])).powi(2)).sum::<f64>()
    });
    (1..3).fold(0, |best, other| if lengths[other] < lengths[best] { other } else { best })
}
