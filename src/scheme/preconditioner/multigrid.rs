//! The coarse levels of the preconditioner.

use super::approximate::ApproximateJacobian;
use crate::fem::AggregateGraph;
use crate::parallel::RankGroup;
use crate::scheme::evaluation::Evaluation;
use crate::sparse::{CoarseLevel, GatheredLevel, SchwarzIlu, Transposition};
use crate::tuning::multigrid::{COARSEST_NODES, NODES_PER_RANK, PLANE_FILL};
use crate::tuning::sequencing::LEAST_COARSENING;

/// From the finest to the coarsest. Collective.
fn coarse_levels<const D: usize, const M: usize>(evaluation: &Evaluation<D, M>) -> Vec<CoarseLevel<M>> {
    let (mut graph, mut levels) = (AggregateGraph::of(evaluation.geometry()), Vec::new());
    let (world, fill) =
        (graph.halo.world(), if D == 2 { PLANE_FILL } else { evaluation.fill_levels(true)[0] });
    let count = |graph: &AggregateGraph<D>| world.sum(graph.halo.owned() as u64);
    let (mut nodes, mut group_size) = (count(&graph), 1);
    while nodes > COARSEST_NODES {
        let (coarse, parents) = graph.coarsened();
        let coarse_nodes = count(&coarse);
        if LEAST_COARSENING * coarse_nodes > nodes {
            break;
        }
        // METIS numbers its parts by recursive bisection, so a power of two of them tend to lie together.
        let per_rank = |size: usize| coarse_nodes / world.size().div_ceil(size) as u64;
        let is_thin = group_size < world.size() && per_rank(group_size) < NODES_PER_RANK.0;
        while is_thin && group_size < world.size() && per_rank(2 * group_size) <= NODES_PER_RANK.1 {
            group_size *= 2;
        }
        let group = is_thin.then(|| RankGroup::new(world, group_size, coarse.halo.owned()));
        let gathered = group.as_ref().map(|group| coarse.gathered(group));
        let solved = gathered.as_ref().unwrap_or(&coarse);
        let order = |halo: &_| solved.order_with_ghosts(halo);
        let factors = SchwarzIlu::new(&solved.halo, order, |node| solved.neighbours(node), fill);
        let gathering = group.map(|group| {
            GatheredLevel::new((group, solved.halo.clone(), &factors), coarse.rows(), solved.rows())
        });
        // With single cycles alone, the iterations would grow with each level. In 2D every other level is enough.
        let cycles_twice = D == 3 || levels.len() % 2 == 1;
        levels.push(CoarseLevel::new(
            (coarse.halo.clone(), factors, gathering),
            parents,
            graph.rows(),
            cycles_twice,
        ));
        (graph, nodes) = (gathered.unwrap_or(coarse), coarse_nodes);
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
