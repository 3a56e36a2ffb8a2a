//! The coarse levels of the preconditioner.

use super::approximate::ApproximateJacobian;
use crate::fem::AggregateGraph;
use crate::scheme::evaluation::Evaluation;
use crate::sparse::{CoarseLevel, SchwarzIlu, Transposition};
use crate::tuning::multigrid::{COARSEST_NODES, PLANE_FILL};
use crate::tuning::sequencing::LEAST_COARSENING;

/// From the finest to the coarsest. Collective.
fn coarse_levels<const D: usize, const M: usize>(evaluation: &Evaluation<D, M>) -> Vec<CoarseLevel<M>> {
    let (mut graph, mut levels) = (AggregateGraph::of(evaluation.geometry()), Vec::new());
    let (world, fill) =
        (graph.halo.world(), if D == 2 { PLANE_FILL } else { evaluation.fill_levels(true)[0] });
    let count = |graph: &AggregateGraph<D>| world.sum(graph.halo.owned() as u64);
    while count(&graph) > COARSEST_NODES.0.max(COARSEST_NODES.1 * world.size() as u64) {
        let (coarse, parents) = graph.coarsened();
        if LEAST_COARSENING * count(&coarse) > count(&graph) {
            break;
        }
        let order = |halo: &_| coarse.order_with_ghosts(halo);
        let factors = SchwarzIlu::new(&coarse.halo, order, |node| coarse.neighbours(node), fill);
        let neighbours = (0..graph.halo.owned()).map(|node| graph.neighbours(node));
        // With single cycles alone, the iterations would grow with each level. In 2D every other level is enough.
        let cycles_twice = D == 3 || levels.len() % 2 == 1;
        levels.push(CoarseLevel::new((coarse.halo.clone(), factors), parents, neighbours, cycles_twice));
        graph = coarse;
    }
    levels
}

impl<const D: usize, const M: usize> ApproximateJacobian<D, M> {
    /// Follows an update, and makes [`Self::solve`] a multigrid cycle until the next. Collective.
    pub fn update_coarse_levels(&mut self, evaluation: &Evaluation<D, M>, transposition: Transposition) {
        let discretisation = evaluation.discretisation();
        if self.coarse_levels.is_empty() {
            self.coarse_levels = coarse_levels(evaluation);
        }
        let weight = |(scale, &used): (&f64, &f32)| if used > 0.0 { 1.0 / scale } else { 0.0 };
        let weights = discretisation.row_scale.iter().zip(&self.row_scale).map(weight).collect();
        let weights = discretisation.geometry().halo.with_ghosts(weights);
        CoarseLevel::update(&mut self.coarse_levels, &self.matrix, &weights, transposition);
        self.is_multigrid = true;
    }

    /// Applies the preconditioner, once the matrix is factorised. Collective.
    pub fn solve(&mut self, right_side: &[[f64; M]], solution: &mut [[f64; M]]) {
        let levels = if self.is_multigrid { &mut self.coarse_levels[..] } else { &mut [] };
        CoarseLevel::cycle(levels, &mut self.matrix, right_side, solution);
    }
}
