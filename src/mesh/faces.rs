//! Matches the sides of cells, to find the boundary and to check that the mesh is conforming.

use super::{CellKind, Cells, limits};

const NO_POINT: u32 = u32::MAX;

/// The points of a face in an order that depends on neither its first corner nor its direction.
/// The lowest point comes first.
pub type FaceKey = [u32; 4];

/// The key of a face, and the winding direction of `points`.
pub fn face_key(points: &[u32]) -> (FaceKey, bool) {
    let ordered = |a: u32, b: u32, c: u32, opposite: u32| ([a, b.min(c), b.max(c), opposite], b < c);
    match *points {
        [a, b] => ([a.min(b), a.max(b), NO_POINT, NO_POINT], a < b),
        [a, b, c] if a < b.min(c) => ordered(a, b, c, NO_POINT),
        [a, b, c] if b < c => ordered(b, c, a, NO_POINT),
        [a, b, c] => ordered(c, a, b, NO_POINT),
        _ => {
            let lowest = (0..4).min_by_key(|&corner| points[corner]).unwrap_or(0);
            let after = |steps: usize| points[(lowest + steps) % 4];
            ordered(after(0), after(1), after(3), after(2))
        }
    }
}

/// The side of a cell that has no neighbour.
pub struct OuterFace {
    pub key: FaceKey,
    pub cell: u32,
    pub side: u32,
}

/// Cells that do not fit together at a face.
#[derive(Debug)]
pub enum ConformityError {
    /// Both cells lie on the same side of the face that they share.
    Folded([u32; 2]),
    /// More than two cells share a face.
    NonManifold([u32; 3]),
}

/// A side of a cell, stored in the bucket of its lowest point. It is packed because the sides are the
/// largest array needed to read a mesh.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct PackedSide {
    other_points: [u32; 3],
    cell_and_direction: u32,
}

const _: () = assert!(limits::CELLS <= 1 << 31 && limits::POINTS < NO_POINT as usize);

impl PackedSide {
    fn new(other_points: [u32; 3], cell: usize, direction: bool) -> Self {
        PackedSide { other_points, cell_and_direction: (cell as u32) << 1 | u32::from(direction) }
    }

    fn cell(self) -> u32 {
        self.cell_and_direction >> 1
    }

    fn direction(self) -> u32 {
        self.cell_and_direction & 1
    }
}

/// The boundary of positively oriented cells, sorted by key.
pub fn outer_faces(cells: &Cells, point_count: usize) -> Result<Vec<OuterFace>, ConformityError> {
    // A counting sort by lowest point leaves only a handful of sides to compare at each point.
    let mut next = vec![0; point_count + 1];
    for_each_side(cells, |lowest, _| next[lowest + 1] += 1);
    for point in 0..point_count {
        next[point + 1] += next[point];
    }
    let mut sides = vec![PackedSide::default(); next[point_count]];
    for_each_side(cells, |lowest, side| {
        sides[next[lowest]] = side;
        next[lowest] += 1;
    });

    let mut outer = Vec::new();
    let mut start = 0;
    for (lowest, &end) in (0..).zip(&next[..point_count]) {
        let bucket = &mut sides[start..end];
        start = end;
        bucket.sort_unstable();
        for face in bucket.chunk_by(|a, b| a.other_points == b.other_points) {
            match *face {
                [only] => {
                    let [b, c, d] = only.other_points;
                    let (key, cell) = ([lowest, b, c, d], only.cell());
                    let side = side_keys(cells.get(cell as usize)).position(|(found, _)| found == key);
                    outer.push(OuterFace { key, cell, side: side.expect("the side is its cell's") as u32 });
                }
                [a, b] if a.direction() == b.direction() => {
                    return Err(ConformityError::Folded([a.cell(), b.cell()]));
                }
                [a, b, c, ..] => return Err(ConformityError::NonManifold([a.cell(), b.cell(), c.cell()])),
                _ => {}
            }
        }
    }
    Ok(outer)
}

/// The [`face_key`] of each side of a cell.
fn side_keys((kind, points): (CellKind, &[u32])) -> impl Iterator<Item = (FaceKey, bool)> {
    kind.faces().iter().map(|corners| {
        let mut face = [NO_POINT; 4];
        face.iter_mut().zip(*corners).for_each(|(point, &corner)| *point = points[corner]);
        face_key(&face[..corners.len()])
    })
}

fn for_each_side(cells: &Cells, mut visit: impl FnMut(usize, PackedSide)) {
    for (index, cell) in cells.iter().enumerate() {
        for ([lowest, other_points @ ..], direction) in side_keys(cell) {
            visit(lowest as usize, PackedSide::new(other_points, index, direction));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_side_of_the_last_cell_of_the_largest_mesh_keeps_its_numbers() {
        for direction in [false, true] {
            let side = PackedSide::new([0; 3], limits::CELLS - 1, direction);
            assert_eq!((side.cell() as usize, side.direction()), (limits::CELLS - 1, direction.into()));
        }
    }
}
