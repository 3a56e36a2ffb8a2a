//! The sizes of the meshes, and when to stop.

use super::cycle::{Cycle, SizeRequest};
use crate::tuning::adaptation::*;
use crate::tuning::remeshing::NODES_PER_COMPLEXITY;

pub struct Schedule {
    pub dimension: usize,
    /// `adapt.nodes`.
    pub most_nodes: u64,
}

impl Schedule {
    /// Whether the mesh of `present` should be the last.
    pub fn is_finished(&self, earlier: &[Cycle], present: &Cycle) -> bool {
        let is_full = |cycle: &&Cycle| cycle.request.budget == self.most_nodes;
        let count = std::iter::once(present).chain(earlier.iter().rev()).take_while(is_full).count();
        let has_settled =
            present.has_converged && earlier.last().is_some_and(|last| present.change_from(last) < SETTLED);
        let is_filled = present.nodes as f64 >= LEAST_FILL * self.most_nodes as f64;
        let [least, most] = FULL_SIZE_CYCLES[self.dimension - 2];
        count >= most || (count >= least && has_settled && is_filled)
    }

    /// The budgets grow by one factor, up to `most_nodes`.
    pub fn next(&self, present: &Cycle) -> SizeRequest {
        let growth = GROWTH[self.dimension - 2];
        let is_first = present.request.budget == 0;
        let floor = match is_first {
            true => present.nodes.min((self.most_nodes as f64 / growth.powi(2)) as u64).saturating_sub(1),
            false => present.request.budget,
        };
        let budgets = (0..).map(|steps| (self.most_nodes as f64 / growth.powi(steps)) as u64);
        let budget =
            budgets.take_while(|&budget| budget > floor.max(LEAST_BUDGET)).last().unwrap_or(self.most_nodes);
        let nodes_per_complexity = match is_first {
            true => NODES_PER_COMPLEXITY[self.dimension - 2],
            false => present.nodes as f64 / present.request.complexity,
        };
        SizeRequest { budget, complexity: FILL * budget as f64 / nodes_per_complexity }
    }

    /// A smaller request, if a mesh of `nodes` is too large.
    pub fn corrected(&self, request: SizeRequest, nodes: u64) -> Option<SizeRequest> {
        // The nodes that grading adds do not fall in proportion.
        let factor = (FILL * self.most_nodes as f64 / nodes as f64).powf(OVERCORRECTION);
        (nodes > self.most_nodes)
            .then_some(SizeRequest { complexity: factor * request.complexity, ..request })
    }
}
