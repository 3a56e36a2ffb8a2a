//! Collapses an edge onto one of its ends. A vertex of the boundary goes only along its own patch or curve.

use super::elements::{Element, Elements, VertexPair};
use super::mesh::{Freedom, Piece, Worst, worse};
use crate::tuning::remeshing::{ENOUGH_QUALITY, LONGEST_MERGED};

/// What a collapse must achieve.
#[derive(Clone, Copy, PartialEq)]
pub enum CollapseAim {
    /// It may cost some quality, but must make no long edge.
    Coarsen,
    Improve,
}

impl<const D: usize> Piece<'_, D> {
    /// Onto the end that leaves the better cells.
    pub(super) fn collapse(&mut self, [a, b]: VertexPair, aim: CollapseAim) -> bool {
        let plans = [[a, b], [b, a]].into_iter().filter_map(|edge| self.plan_collapse(edge, aim));
        let Some((edges, _)) = plans.max_by(|a, b| a.1[0].min(a.1[1]).total_cmp(&b.1[0].min(b.1[1]))) else {
            return false;
        };
        for &edge in &edges {
            self.all_elements().into_iter().for_each(|elements| elements.merge(edge));
        }
        edges.iter().for_each(|&[_, to]| self.refresh(to, true));
        true
    }

    /// The images of an edge that can be collapsed onto its second end, and the worst that they would leave.
    fn plan_collapse(&self, edge: VertexPair, aim: CollapseAim) -> Option<(Vec<VertexPair>, Worst)> {
        let freedom = Some(self.freedom(edge[0])).filter(|&freedom| freedom > Freedom::Corner)?;
        (self.freedom_on(edge) == freedom).then_some(())?;
        let edges: Vec<VertexPair> = self.edge_images(edge).into_iter().map(|(edge, _)| edge).collect();
        (edges.len() == self.images(edge[0]).count()).then_some(())?;

        let before = edges.iter().map(|&[from, _]| self.worst_at(from)).fold([1.0; 2], worse);
        let mut floor = worse(before, ENOUGH_QUALITY[D - 2]).map(|quality| 0.999 * quality);
        if aim == CollapseAim::Improve {
            floor[0] = 1.05 * before[0];
        }
        let mut after = [1.0; 2];
        for &edge in &edges {
            // Near the axis of a sector, one cell can have several images.
            let with_images =
                |old: Element| edges.iter().fold(old, |old, &[from, to]| old.replacing(from, to));
            let is_lost = |new: &Element| edges.iter().any(|&[from, to]| new.has(from) && new.has(to));
            let [cells, sides] = [&self.cells, &self.sides]
                .map(|elements| elements.merged(edge).filter(|new| !is_lost(new)).map(with_images));
            after = worse(after, self.worst_above(floor, cells, sides)?);
            let is_valid = freedom == Freedom::Inside
                || (self.freedom_on(edge) == freedom
                    && [&self.cells, &self.sides, &self.segments]
                        .iter()
                        .all(|all| keeps_topology(all, edge)));
            (is_valid && (aim == CollapseAim::Improve || self.keeps_edges_short(edge))).then_some(())?;
        }
        Some((edges, after))
    }

    fn keeps_edges_short(&self, [from, to]: VertexPair) -> bool {
        let mut others = Vec::with_capacity(32);
        self.cells.neighbours(from, &mut others);
        let longest =
            |vertex: u32| others.iter().map(|&other| self.length([vertex, other])).fold(0.0, f64::max);
        let reached = longest(to);
        reached <= LONGEST_MERGED || reached <= longest(from)
    }
}

/// Whether the ends of an edge have no common neighbour but those in the elements on it. Two edges would
/// otherwise become one, and pinch the mesh. Inside, positive volumes rule that out.
fn keeps_topology(elements: &Elements, [from, to]: VertexPair) -> bool {
    let mut others = Vec::new();
    elements.neighbours(from, &mut others);
    let is_pinched = |&other: &u32| {
        elements.on([to, other]).next().is_some()
            && elements.slots_with([from, to, other, other]).next().is_none()
    };
    !others.iter().any(is_pinched)
}
