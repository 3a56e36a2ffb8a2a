//! Nonlinear elimination: extra iterations on the few nodes that hold most of the residual.
//!
//! A Newton step fails at a few nodes: where the detector switches, or where a shock must cross a cell.
//! Solving for those nodes alone, with the rest frozen, costs a small share of one iteration, and lets the
//! whole mesh keep its full step.

use super::cfl::CflControl;
use super::iteration::{NonlinearSolver, SolveView};
use super::problem::NonlinearProblem;
use super::pseudo_transient::PseudoTransient;
use super::stopping::StoppingCriteria;
use super::strategy::{LinearSolveOptions, NonlinearStrategy, Proposal, TakenStep};
use crate::error::Result;
use crate::numbers::dot;
use crate::parallel::World;
use crate::scheme::Homotopy;
use crate::solver::monitor::{Control, Phase};
use crate::solver::settings::{SolverSettings, Strategy};
use crate::solver::statistics::IterationCounts;
use crate::tuning::cfl::COLD_START;
use crate::tuning::elimination::*;
use crate::tuning::line_search::SUBDOMAIN_ALLOWED_RISE;
use std::time::Instant;

/// Nodes are ranked by their squared residual in a histogram, whose bins are a factor of two apart.
const BINS: usize = 24;

/// Lowers the residual toward `target` if it sits in few nodes, at about the cost of `budget` whole-mesh
/// iterations at most. Collective.
///
/// A round can move the residual to the subdomain's frozen border instead of removing it. The next round then
/// includes that border, and the best state of all rounds is kept.
pub fn eliminate<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
    target: f64,
    budget: f64,
) -> Result<()> {
    let (mut chosen, mut budget_left) = (vec![false; problem.state().len()], budget);
    let (mut best, mut best_norm) = (Vec::new(), problem.norms.residual);
    // A stage of the homotopy is not worth more than one round.
    let homotopy = problem.evaluation().parameters().homotopy;
    let rounds = if homotopy == Homotopy::NONE { LAYERS.len() } else { 1 };
    for (round, layers) in LAYERS.into_iter().enumerate().take(rounds) {
        let Some((bad, _)) = bad_nodes(problem.world(), problem.residual(), problem.norms.residual, target)
        else {
            break;
        };
        let added = problem.geometry().with_layers(bad, layers);
        chosen.iter_mut().zip(added).for_each(|(chosen, added)| *chosen |= added);
        let share = share_of(problem.world(), &chosen);
        if round > 0 && budget_left < ITERATIONS.0 * share {
            break;
        }
        if problem.norms.residual <= best_norm {
            problem.state().clone_into(&mut best);
        }

        let settings = SolverSettings {
            tolerance: (target / problem.norms.residual).clamp(TOLERANCE.0, TOLERANCE.1),
            max_iterations: (budget_left / share).clamp(ITERATIONS.0, budget * ITERATIONS.1) as u64,
            ..SolverSettings::defaults(Strategy::Adaptive, false)
        };
        let iterations = solve_subdomain(problem, &chosen, &settings, &[homotopy])?;
        problem.elimination.add(iterations, share);
        budget_left -= share * (iterations + 1) as f64;
        best_norm = best_norm.min(problem.norms.residual);
        if problem.norms.residual < NEAR_TARGET * target {
            break;
        }
    }
    if problem.norms.residual > best_norm {
        problem.start_from(&best);
    }
    Ok(())
}

/// If few nodes hold nearly all of the residual, takes them and those round them through the `stages` of a homotopy,
/// and returns true. Collective.
pub fn rescue_locally<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
    stages: &[Homotopy],
) -> Result<bool> {
    let (norm, allowed) = (problem.norms.residual, LOCAL_STALL * problem.norms.residual);
    let found = bad_nodes(problem.world(), problem.residual(), norm, allowed);
    let Some((bad, _)) = found.filter(|&(_, left_out)| left_out <= allowed) else { return Ok(false) };
    let chosen = problem.geometry().with_layers(bad, RESCUE_LAYERS);
    let settings = SolverSettings {
        tolerance: TOLERANCE.0,
        max_iterations: RESCUE_ITERATIONS,
        ..SolverSettings::defaults(Strategy::Adaptive, false)
    };
    let iterations = solve_subdomain(problem, &chosen, &settings, stages)?;
    problem.elimination.add(iterations, share_of(problem.world(), &chosen));
    Ok(true)
}

/// Collective.
fn share_of(world: World, chosen: &[bool]) -> f64 {
    let mut counts = [chosen.iter().filter(|&&chosen| chosen).count() as f64, chosen.len() as f64];
    world.sum_each(&mut counts);
    counts[0] / counts[1]
}

/// Changes the chosen nodes alone, by one solve for each of the `stages`, and gives the iterations.
fn solve_subdomain<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
    chosen: &[bool],
    settings: &SolverSettings,
    stages: &[Homotopy],
) -> Result<u64> {
    let began = Instant::now();
    let (subdomain, map) = problem.evaluation().discretisation().subdomain(chosen);
    let mut state = map.of_rows(problem.state());
    let mut local =
        NonlinearProblem::at(problem.evaluation().on_subdomain(&subdomain, &map, &mut state), state);
    local.confines_jumps = problem.confines_jumps;
    let (mut solver, mut counts) = (NonlinearSolver::new(&local)?, IterationCounts::default());
    for &stage in stages {
        local.set_homotopy(stage);
        let criteria = StoppingCriteria::new(settings, local.norms, counts.nonlinear());
        let stepping = PseudoTransient::new(criteria, COLD_START, SUBDOMAIN_ALLOWED_RISE, f64::INFINITY);
        let go_on = &mut |_, _: SolveView<D, M>| Ok(Control::Continue);
        solver.solve(&mut local, &mut SubdomainStrategy(stepping), criteria, &mut counts, go_on)?;
    }
    let solved = map.returned(local.state());
    // Only the root has counted, if it worked on its own.
    let iterations = problem.world().max(counts.nonlinear());
    problem.timings.elimination += began.elapsed().as_secs_f64();

    problem.update(|_, u| solved.for_each(|(node, state)| u[node] = state));
    Ok(iterations)
}

/// Newton with cautious pseudo-time steps. It leaves the homotopy as it is, and eliminates nothing itself.
struct SubdomainStrategy(PseudoTransient);

impl<const D: usize, const M: usize> NonlinearStrategy<D, M> for SubdomainStrategy {
    fn phase(&self) -> Phase {
        Phase::Newton
    }

    fn apply_continuation(&mut self, _: &mut NonlinearProblem<D, M>) {}

    fn prepare(&mut self, problem: &NonlinearProblem<D, M>, shift: &mut [f64]) -> LinearSolveOptions {
        self.0.prepare(problem, Phase::Newton, shift)
    }

    fn advance(&mut self, problem: &mut NonlinearProblem<D, M>, proposal: Proposal<M>) -> Result<TakenStep> {
        Ok(self.0.advance(problem, proposal, CflControl::SUBDOMAIN, None)?.taken())
    }

    fn recover(&mut self) -> bool {
        self.0.recover()
    }
}

/// Marks the few nodes that hold most of a `residual` of this `norm`, if there are such. Also gives the norm of the
/// others. Collective.
fn bad_nodes<const M: usize>(
    world: World,
    residual: &[[f64; M]],
    norm: f64,
    target: f64,
) -> Option<(impl Iterator<Item = bool>, f64)> {
    let total = norm * norm;
    let bin = move |row: &[f64; M]| (((total / dot(row, row)) as u32).max(1).ilog2() as usize).min(BINS - 1);
    let mut bins = [[0.0; 2]; BINS];
    for row in residual {
        let [count, squares] = &mut bins[bin(row)];
        (*count, *squares) = (*count + 1.0, *squares + dot(row, row));
    }
    world.sum_each(bins.as_flattened_mut());

    let nodes: f64 = bins.iter().map(|[count, _]| count).sum();
    let most = (MOST_BAD_NODES.0 * nodes).max(MOST_BAD_NODES.1);
    let (mut taken, mut count, mut rest) = (0, 0.0, total);
    while taken < BINS - 1 && rest > target * target && count + bins[taken][0] <= most {
        (count, rest) = (count + bins[taken][0], rest - bins[taken][1]);
        taken += 1;
    }
    let marks = residual.iter().map(move |row| bin(row) < taken);
    (taken > 0 && rest <= MOST_LEFT_OUT * total).then_some((marks, rest.max(0.0).sqrt()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fem::tests::plane_box;
    use crate::fem::{Assembly, Formulation, StreamOrder};
    use crate::gas::{Condition, Gas, GasModel};
    use crate::numbers::{difference, norm};
    use crate::petsc::Session;
    use crate::scheme::{Conditions, Discretisation, Dissipation, FlowRegime, Parameters, SchemeSettings};

    fn marked(residual: &[[f64; 1]], target: f64) -> Option<Vec<usize>> {
        let norm = residual.iter().map(|row| dot(row, row)).sum::<f64>().sqrt();
        let (bad, _) = bad_nodes(World::SERIAL, residual, norm, target)?;
        Some(bad.enumerate().filter_map(|(node, is_bad)| is_bad.then_some(node)).collect())
    }

    #[test]
    fn only_as_many_nodes_are_marked_as_the_target_needs() {
        let mut residual = vec![[1e-4]; 1000];
        assert_eq!(marked(&residual, 1e-5), None, "a residual that is spread out has no bad nodes");
        (residual[7], residual[500], residual[900]) = ([1.0], [-0.1], [0.01]);
        assert_eq!(marked(&residual, 0.5), Some(vec![7]));
        assert_eq!(marked(&residual, 0.05), Some(vec![7, 500]));
        assert_eq!(marked(&residual, 0.0), Some(vec![7, 500, 900]));
        assert_eq!(marked(&residual, 2.0), None);
    }

    /// In a process of its own, since starting MPI changes the environment of the other tests.
    #[test]
    fn a_local_disturbance_is_removed_without_touching_distant_nodes() {
        let mut test = std::process::Command::new(std::env::current_exe().unwrap());
        test.args(["--ignored", "eliminate_a_disturbance"]).env("OMPI_MCA_ess_singleton_isolated", "1");
        let printed = String::from_utf8(test.output().unwrap().stdout).unwrap();
        assert!(printed.contains("1 passed"), "{printed}");
    }

    /// A uniform stream is the solution, so the elimination should take a disturbed node back to it.
    #[test]
    #[ignore = "run by the test above"]
    fn eliminate_a_disturbance() {
        let (_universe, _petsc) = (mpi::initialize().unwrap(), Session::join().unwrap());
        let (mut part, order) = (plane_box([1.0; 2], 40), StreamOrder::along([0.0; 3]));
        part.renumber(&order.storage_order(&part));
        let discretisation = Discretisation::of_links(Assembly::new(&part, order, Formulation::Steady));
        let (gas, geometry) = (Gas::<2, 4>::new(GasModel::ideal(1.4)), discretisation.geometry());
        let stream = gas.state(1.0, [0.6, 0.1], 0.1);
        let boundaries = vec![Condition::Farfield(stream); geometry.patches.len()];
        let conditions = Conditions::new(gas, geometry, boundaries, Vec::new());
        let distance = |node: usize| norm(&difference(&geometry.position[node], &[0.5; 2]));
        let disturbed = |node| if distance(node) < 1e-9 { gas.state(2.0, [0.2, 0.0], 0.3) } else { stream };
        let regime = FlowRegime::steady(gas, World::SERIAL, &conditions);
        let parameters =
            Parameters::new(gas, SchemeSettings::defaults(Dissipation::Roe, false), regime, conditions);
        let state = (0..geometry.owned()).map(disturbed).collect();
        let mut problem = NonlinearProblem::new(&discretisation, parameters, state);

        let (start, before) = (problem.state().to_vec(), problem.norms.residual);
        let assert_removed = |problem: &NonlinearProblem<2, 4>, reach: f64| {
            assert!(problem.norms.residual < 4e-3 * before, "{} is left", problem.norms.residual / before);
            for (node, u) in problem.state().iter().enumerate() {
                assert!(norm(&difference(u, &stream)) <= if distance(node) > reach { 0.0 } else { 1e-2 });
            }
        };
        eliminate(&mut problem, 1e-3 * before, BUDGET.0).unwrap();
        assert_removed(&problem, 0.4);
        assert!((1e-3..BUDGET.0).contains(&problem.elimination.whole_mesh_iterations));

        let stages = [Homotopy { low_order: 0.3, scalar: 0.0 }, Homotopy::NONE];
        problem.start_from(&start);
        assert!(rescue_locally(&mut problem, &stages).unwrap());
        assert_removed(&problem, 0.5);
        let rough = |node: usize| gas.state(1.0 + 0.01 * (node as f64).sin(), [0.6, 0.1], 0.1);
        problem.start_from(&Vec::from_iter((0..start.len()).map(rough)));
        assert!(
            !rescue_locally(&mut problem, &stages).unwrap(),
            "a residual that is spread out is not local"
        );
    }
}
