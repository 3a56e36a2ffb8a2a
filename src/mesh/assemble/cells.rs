//! Turns a file's elements into valid cells, in an order that does not depend on the file's.

use super::format::format_centroid;
use super::jacobian::{Orientation, orientation};
use super::numbering::NodeNumbering;
use super::symmetry;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::polytope::{cell_of_sides, drop_repeats};
use crate::mesh::raw::{ElementShape, RawElements};
use crate::mesh::{CellKind, Cells, centroid};

#[derive(Default)]
pub struct OrientedCells {
    pub cells: Cells,
    /// For each cell, the index of the element that it comes from.
    pub origins: Vec<u32>,
    /// Pairs of points that are one corner of a collapsed cell. They must be merged, and the cells built again.
    pub coincident: Vec<[u32; 2]>,
}

impl OrientedCells {
    /// Adds to `points` the centres of the cells that it splits.
    pub fn new<const D: usize>(
        elements: &RawElements,
        numbering: &NodeNumbering,
        points: &mut Vec<[f64; D]>,
    ) -> MeshResult<Self> {
        let (mut listed, mut corners) = (OrientedCells::default(), Vec::new());
        for (origin, (element, tags)) in (0..).zip(elements.iter()) {
            let ElementShape::Cell(kind) = element.shape else { continue };
            numbering.points_of(element, tags, &mut corners)?;
            let mut added = listed.add(kind, &mut corners, origin, points);
            if added == Err(Orientation::Collapsed) {
                listed.unify_coincident(&mut corners, points);
                if let Some(parts) = uncollapsed(kind, &corners, points) {
                    let add = |(kind, mut part): (_, Vec<u32>)| listed.add(kind, &mut part, origin, points);
                    added = parts.into_iter().try_for_each(add);
                }
            }
            if let Err(flaw) = added {
                let (tag, name, place) = (element.tag, kind.name(), format_centroid(points, &corners));
                let (nodes, problem) =
                    (Vec::from_iter(tags.iter().map(u64::to_string)).join(", "), describe(flaw, D));
                let text = format!(
                    "element {tag}, the {name} at {place} with nodes {nodes}, is {problem}. Mesh that region again, or \
                     smooth it"
                );
                return Err(MeshError::at(element.offset, text));
            }
        }
        Ok(listed.sorted_and_distinct())
    }

    /// Orients a cell, and rotates it to its canonical corner order.
    fn add<const D: usize>(
        &mut self,
        kind: CellKind,
        corners: &mut [u32],
        origin: u32,
        points: &[[f64; D]],
    ) -> Result<(), Orientation> {
        match orientation(kind, corners, points) {
            Orientation::Positive => {}
            Orientation::Negative => symmetry::mirror(kind, corners),
            flaw => return Err(flaw),
        }
        symmetry::rotate_to_canonical_order(kind, corners);
        self.cells.push(kind, &*corners);
        self.origins.push(origin);
        Ok(())
    }

    fn unify_coincident<const D: usize>(&mut self, corners: &mut [u32], points: &[[f64; D]]) {
        for k in 1..corners.len() {
            let is_twin = |&other: &u32| points[other as usize] == points[corners[k] as usize];
            if let Some(twin) = corners[..k].iter().copied().find(is_twin).filter(|&twin| twin != corners[k])
            {
                self.coincident.push([twin, corners[k]]);
                corners[k] = twin;
            }
        }
    }

    /// MSH 2.2 lists a cell once for each of its groups.
    fn sorted_and_distinct(self) -> Self {
        let cell = |&(_, index): &(u64, u32)| self.cells.get(index as usize);
        // The first two points nearly always decide the comparison, which avoids a lookup of the cell.
        let lead = |points: &[u32]| u64::from(points[0]) << 32 | u64::from(points[1]);
        let mut order: Vec<_> = self.cells.iter().map(|(_, points)| lead(points)).zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| cell(a).cmp(&cell(b))));
        order.dedup_by(|a, b| a.0 == b.0 && cell(a) == cell(b));
        let mut cells = Cells::default();
        for (kind, points) in order.iter().map(cell) {
            cells.push(kind, points);
        }
        let origins = order.iter().map(|&(_, index)| self.origins[index as usize]).collect();
        OrientedCells { cells, origins, coincident: self.coincident }
    }
}

/// The cells that fill one with repeated corners: a simpler kind, or else a cone from its centre to each side.
fn uncollapsed<const D: usize>(
    kind: CellKind,
    corners: &[u32],
    points: &mut Vec<[f64; D]>,
) -> Option<Vec<(CellKind, Vec<u32>)>> {
    let mut sides: Vec<Vec<u32>> =
        kind.faces().iter().map(|face| face.iter().map(|&k| corners[k]).collect()).collect();
    sides.iter_mut().for_each(drop_repeats);
    sides.retain(|side| side.len() >= D);
    if let Some(cell) = cell_of_sides(&Vec::from_iter(sides.iter().map(Vec::as_slice))) {
        return Some(vec![cell]);
    }
    if sides.len() < 5 {
        return None;
    }
    points.push(centroid(points, corners));
    let cone = |side: Vec<u32>| {
        let kind = if side.len() == 3 { CellKind::Tetrahedron } else { CellKind::Pyramid };
        (kind, [side, vec![points.len() as u32 - 1]].concat())
    };
    Some(sides.into_iter().map(cone).collect())
}

fn describe(flaw: Orientation, dimension: usize) -> &'static str {
    match flaw {
        Orientation::Collapsed => "degenerate: its corners coincide, and leave no valid cell",
        Orientation::Flat if dimension == 2 => "flat: it has no area",
        Orientation::Flat => "flat: it has no volume",
        _ => "tangled: part of it is inside out",
    }
}
