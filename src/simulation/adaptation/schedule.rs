//! The sizes of the meshes, and when to stop.

use super::cycle::{Cycle, SizeRequest};
use crate::case::AdaptSettings;
use crate::tuning::adaptation::*;
use crate::tuning::remeshing::NODES_PER_COMPLEXITY;

pub struct Schedule {
    pub dimension: usize,
    /// `adapt.nodes`, or what fits in memory.
    pub most_nodes: u64,
    pub tolerance: Option<f64>,
    has_goal: bool,
}

impl Schedule {
    /// `capacity` is the most nodes that the machines can take.
    pub fn new(settings: &AdaptSettings, dimension: usize, capacity: u64) -> Schedule {
        let most_nodes = settings.nodes.unwrap_or((MEMORY_SHARE * capacity as f64) as u64);
        Schedule { dimension, most_nodes, tolerance: settings.tolerance, has_goal: settings.goal.is_some() }
    }

    /// Whether the mesh of `present` should be the last.
    pub fn is_finished(&self, earlier: &[Cycle], present: &Cycle) -> bool {
        self.is_within_tolerance(earlier, present)
            || self.has_stagnated(earlier, present)
            || self.has_used_its_nodes(earlier, present)
    }

    /// The estimate needs earlier meshes to compare with.
    pub fn is_within_tolerance(&self, earlier: &[Cycle], present: &Cycle) -> bool {
        let is_within = |(error, tolerance): (f64, f64)| error <= tolerance;
        earlier.len() >= LEAST_CYCLES && present.error_estimate().zip(self.tolerance).is_some_and(is_within)
    }

    /// Whether more nodes have ceased to bring the error nearer to the tolerance.
    pub fn has_stagnated(&self, earlier: &[Cycle], present: &Cycle) -> bool {
        let is_coarse = |cycle: &Cycle| STAGNANT_GROWTH * cycle.nodes as f64 <= present.nodes as f64;
        let least = |of_coarse: bool| {
            let cycles = earlier.iter().chain([present]).filter(|cycle| is_coarse(cycle) == of_coarse);
            cycles.filter_map(Cycle::error_estimate).fold(f64::INFINITY, f64::min)
        };
        self.tolerance.is_some()
            && earlier.iter().any(is_coarse)
            && least(false) >= STAGNANT_FALL * least(true)
    }

    fn has_used_its_nodes(&self, earlier: &[Cycle], present: &Cycle) -> bool {
        let is_full = |cycle: &&Cycle| cycle.request.budget == self.most_nodes;
        let count = std::iter::once(present).chain(earlier.iter().rev()).take_while(is_full).count();
        let is_filled = present.nodes as f64 >= LEAST_FILL * self.most_nodes as f64;
        let [enough, most] = [ENOUGH_CYCLES, FULL_SIZE_CYCLES].map(|counts| counts[self.dimension - 2]);
        // A goal's metric finds the edges and corners sooner.
        let least = if self.has_goal { 1 } else { 2 };
        count >= most || (count >= least && present.has_converged && is_filled && earlier.len() >= enough)
    }

    pub fn next(&self, earlier: &[Cycle], present: &Cycle) -> SizeRequest {
        let budget = self
            .tolerance
            .map_or_else(|| self.next_step(present), |goal| self.budget_for(goal, earlier.last(), present));
        let nodes_per_complexity = match present.request.budget {
            0 => NODES_PER_COMPLEXITY[self.dimension - 2],
            _ => present.nodes as f64 / present.request.complexity,
        };
        SizeRequest { budget, complexity: FILL * budget as f64 / nodes_per_complexity }
    }

    /// The budgets grow by one factor up to `most_nodes`, from no fewer than the user's mesh has.
    fn next_step(&self, present: &Cycle) -> u64 {
        let floor = if present.request.budget == 0 { present.nodes } else { present.request.budget };
        let budgets = (0..).map(|steps| (self.most_nodes as f64 / GROWTH.powi(steps)) as u64);
        budgets.take_while(|&budget| budget > floor.max(LEAST_BUDGET)).last().unwrap_or(self.most_nodes)
    }

    /// The factor on the nodes that makes a second-order error `excess` times smaller.
    pub fn growth_for(&self, excess: f64) -> f64 {
        excess.powf(0.5 * self.dimension as f64)
    }

    /// The nodes on which a second-order error would meet the tolerance, as far as one cycle may go.
    fn budget_for(&self, tolerance: f64, last: Option<&Cycle>, present: &Cycle) -> u64 {
        // A mesh that did not converge says nothing against its size.
        let unknown = if present.has_converged { f64::INFINITY } else { 1.0 };
        let excess = present.error_estimate().map_or(unknown, |error| error / tolerance);
        // The same nodes do far more once they are in the right places.
        let is_closing_in = last.is_none_or(|last| {
            let second_order = (present.nodes as f64 / last.nodes as f64).powf(2.0 / self.dimension as f64);
            last.goal
                .zip(present.goal)
                .is_some_and(|(old, new)| old.gross > CLOSING_IN * second_order * new.gross)
        });
        let most = if is_closing_in { LEAST_GROWTH } else { GROWTH };
        let growth = self.growth_for(excess).clamp(LEAST_GROWTH, most);
        ((growth * present.nodes as f64 / FILL) as u64).max(LEAST_BUDGET).min(self.most_nodes)
    }

    /// Another request, if a mesh of `nodes` is too large, or on the first trial far from its budget.
    pub fn corrected(&self, request: SizeRequest, nodes: u64, is_first_trial: bool) -> Option<SizeRequest> {
        let ratio = FILL * request.budget as f64 / nodes as f64;
        // The edges that still fit stay, so the nodes do not change in proportion.
        (nodes > self.most_nodes || (is_first_trial && ratio.max(ratio.recip()) > MOST_MISS))
            .then_some(SizeRequest { complexity: ratio.powf(OVERCORRECTION) * request.complexity, ..request })
    }
}
