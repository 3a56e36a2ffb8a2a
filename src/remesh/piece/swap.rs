//! Swaps an edge: fills the hull of the cells on it again, from one vertex of that hull.

use super::elements::{Element, VertexPair, fan_of};
use super::mesh::{Freedom, Piece, least_quality, worse};
use crate::tuning::remeshing::{ENOUGH_QUALITY, LEAST_GAIN};

/// With more cells on an edge, no fan is better.
const LARGEST_SHELL: usize = 7;

impl<const D: usize> Piece<'_, D> {
    /// Only if the worst element gains.
    pub(super) fn swap(&mut self, edge: VertexPair) -> bool {
        let swaps = match self.freedom_on(edge) {
            Freedom::Inside => self.inner_apex(edge).map(|apex| vec![(edge, apex)]),
            Freedom::Patch if D == 3 => self.surface_swaps(edge),
            _ => None,
        };
        for &(edge, apex) in swaps.iter().flatten() {
            let hull: Vec<u32> = self.cells.on(edge).flat_map(|cell| cell.corners).collect();
            self.all_elements().into_iter().for_each(|elements| elements.fan(edge, apex));
            self.refresh(apex, false);
            hull.into_iter().for_each(|vertex| self.changed_at[vertex as usize] = self.clock);
        }
        swaps.is_some()
    }

    /// The vertex whose fan is best.
    fn inner_apex(&self, edge: VertexPair) -> Option<u32> {
        let (mut shell, mut count) = ([Element::new([0; 4], 0); LARGEST_SHELL], 0);
        for cell in self.cells.on(edge) {
            *shell.get_mut(count)? = *cell;
            count += 1;
        }
        let shell = &shell[..count];
        let (mut best, mut floor) = (None, LEAST_GAIN * least_quality(shell.iter()));
        for (index, cell) in shell.iter().enumerate() {
            let is_new = |&&corner: &&u32| {
                !edge.contains(&corner) && !shell[..index].iter().any(|old| old.has(corner))
            };
            for &apex in cell.corners[..=D].iter().filter(is_new) {
                let cells = fan_of(shell.iter(), edge, apex);
                if let Some([worst, _]) = self.worst_above([floor, 0.0], cells, std::iter::empty()) {
                    (best, floor) = (Some(apex), worst);
                }
                // So few cells have only one fan.
                if count <= D {
                    return best;
                }
            }
        }
        best
    }

    /// Each image of an edge between two sides, with its apex.
    fn surface_swaps(&self, edge: VertexPair) -> Option<Vec<(VertexPair, u32)>> {
        let edges: Vec<VertexPair> = self.edge_images(edge).into_iter().map(|(edge, _)| edge).collect();
        if let [edge, image] = edges[..] {
            self.cells.on(edge).all(|cell| !(cell.has(image[0]) && cell.has(image[1]))).then_some(())?;
        }
        let of_edge =
            |&edge: &VertexPair| [least_quality(self.cells.on(edge)), least_quality(self.sides.on(edge))];
        let before = edges.iter().map(of_edge).fold([1.0; 2], worse);
        let worst = LEAST_GAIN * before[0].min(before[1]);
        let floor = worse(before, ENOUGH_QUALITY[D - 2]).map(|quality| quality.max(worst));
        let swap = |edge: VertexPair| {
            let mut tips =
                self.sides.on(edge).flat_map(|side| &side.corners[..3]).filter(|k| !edge.contains(k));
            let (Some(&first), Some(&second), None) = (tips.next(), tips.next(), tips.next()) else {
                return None;
            };
            // A lone cell on the edge has the new edge already, and the swap peels that cell off.
            let holders = if self.cells.on(edge).count() == 1 { &self.sides } else { &self.cells };
            (self.freedom_on(edge) == Freedom::Patch && holders.on([first, second]).next().is_none())
                .then_some(())?;
            // Another piece may have that edge, or cells at a held tip's other images.
            (self.freedom(first).max(self.freedom(second)) > Freedom::Held).then_some(())?;
            let rated = |apex: u32| {
                Some((
                    self.worst_above(floor, self.cells.fanned(edge, apex), self.sides.fanned(edge, apex))?,
                    apex,
                ))
            };
            let best =
                [first, second].into_iter().filter_map(rated).max_by(|a, b| a.0[0].total_cmp(&b.0[0]))?;
            Some((edge, best.1))
        };
        edges.into_iter().map(swap).collect()
    }
}
