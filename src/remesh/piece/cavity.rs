//! Makes room for a new vertex of a wall that bulges through the cells on its edge.
//!
//! The cavity grows until the vertex sees all of its hull, and the vertices inside it are dropped.

use super::elements::{Element, Elements, VertexList, VertexPair};
use super::mesh::{Freedom, Piece};
use crate::remesh::simplex_mesh::NO_TAG;
use crate::tuning::remeshing::{FLAT_QUALITY, LARGEST_CAVITY};

/// The slots of the cells and of the sides that a new vertex replaces, and the elements that take their place.
#[derive(Default)]
pub struct Cavity {
    pub old: [Vec<u32>; 2],
    new: [Vec<Element>; 2],
}

impl<const D: usize> Piece<'_, D> {
    /// `None` if the cavity would take a held side, a curve or a corner.
    pub(super) fn cavity(&self, edge: VertexPair, apex: u32) -> Option<Cavity> {
        let on_edge =
            |elements: &Elements| Vec::from_iter(elements.slots_with([edge[0], edge[1], edge[1], edge[1]]));
        let (mut cells, mut sides) = (on_edge(&self.cells), on_edge(&self.sides));
        while cells.len() < LARGEST_CAVITY {
            let mut new_cells = self.cells.star(&cells, apex);
            new_cells.retain(|&(face, _)| !self.sides.slots_with(face).any(|side| sides.contains(&side)));
            let new_sides = self.sides.star(&sides, apex);
            let before = cells.len() + sides.len();
            for &(face, _) in new_cells.iter().filter(|(_, cell)| self.cell_quality(cell) <= FLAT_QUALITY) {
                match self.sides.slots_with(face).next() {
                    Some(side) => self.add_side(side, &mut sides)?,
                    None if self.cells.slots_with(face).count() < 2 => return None,
                    None => add_new(&mut cells, self.cells.slots_with(face)),
                }
            }
            for &(face, _) in new_sides.iter().filter(|(_, side)| self.side_quality(side) <= FLAT_QUALITY) {
                for side in self.sides.slots_with(face) {
                    self.add_side(side, &mut sides)?;
                    add_new(&mut cells, self.cells.slots_with(self.sides.get(side).corners));
                }
                (self.sides.slots_with(face).count() == 2).then_some(())?;
            }
            if cells.len() + sides.len() == before {
                let new =
                    [new_cells, new_sides].map(|star| star.into_iter().map(|(_, element)| element).collect());
                return Some(Cavity { old: [cells, sides], new })
                    .filter(|cavity| self.keeps_features(cavity, edge));
            }
        }
        None
    }

    /// A cavity spreads only over the patches that it began on, and not over a periodic one.
    fn add_side(&self, slot: u32, sides: &mut Vec<u32>) -> Option<()> {
        let side = self.sides.get(slot);
        let is_allowed =
            sides.iter().any(|&other| self.sides.get(other).tag == side.tag) && self.crossing(side).is_none();
        (sides.contains(&slot) || (D == 3 && is_allowed)).then(|| add_new(sides, std::iter::once(slot)))
    }

    /// Whether each curve but the `edge` stays, and each vertex that is not free on its patch.
    fn keeps_features(
        &self,
        Cavity { old: [_, sides], new: [_, new_sides] }: &Cavity,
        edge: VertexPair,
    ) -> bool {
        let stays = |[a, b]: VertexPair| new_sides.iter().any(|side| side.has(a) && side.has(b));
        sides.iter().map(|&slot| self.sides.get(slot).corners).all(|corners: VertexList| {
            (0..D).map(|k| [corners[k], corners[(k + 1) % D]]).all(|[a, b]| {
                let is_curve =
                    self.segments.tag_of([a, b, b, b]) != NO_TAG && !(edge.contains(&a) && edge.contains(&b));
                (self.freedom(a) >= Freedom::Patch || stays([a, a])) && (!is_curve || stays([a, b]))
            })
        })
    }

    pub(super) fn fill(&mut self, Cavity { old, new }: Cavity) {
        for ((elements, old), new) in [&mut self.cells, &mut self.sides].into_iter().zip(old).zip(new) {
            for slot in old {
                elements.remove(slot);
            }
            new.into_iter().for_each(|element| elements.insert(element));
        }
    }
}

fn add_new(members: &mut Vec<u32>, slots: impl Iterator<Item = u32>) {
    for slot in slots {
        if !members.contains(&slot) {
            members.push(slot);
        }
    }
}
