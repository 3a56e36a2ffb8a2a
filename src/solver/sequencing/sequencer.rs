//! Carries a steady solve from one grid to the next.

use super::coarse_grid::CoarseGrid;
use super::transfer::smooth;
use crate::error::Result;
use crate::fem::Geometry;
use crate::gas::Condition;
use crate::scheme::{Dissipation, Parameters, SchemeSettings};
use crate::solver::monitor::{Iteration, Monitor, Status};
use crate::solver::nonlinear::{
    InitialGuess, NonlinearProblem, NonlinearSolver, NonlinearStrategy, SolveView, StoppingCriteria,
    strategy_for,
};
use crate::solver::restart::RestartState;
use crate::solver::settings::SolverSettings;
use crate::solver::statistics::IterationCounts;
use crate::tuning::sequencing::{ITERATIONS, TOLERANCE};

/// How far a steady solve has come.
pub struct SteadyProgress<const M: usize> {
    pub counts: IterationCounts,
    pub guess: InitialGuess,
    /// The latest state, on the user's mesh.
    pub state: Vec<[f64; M]>,
    /// The strategy's saved values, for the first grid that runs after a resume.
    pub strategy: Option<RestartState>,
}

impl<const M: usize> SteadyProgress<M> {
    /// The strategy for the next grid.
    pub fn next_strategy<const D: usize>(
        &mut self,
        settings: &SolverSettings,
        criteria: &StoppingCriteria,
    ) -> Result<Box<dyn NonlinearStrategy<D, M>>> {
        let mut strategy = strategy_for(settings, criteria, self.guess);
        self.strategy.take().map_or(Ok(()), |restart| strategy.restore(&restart))?;
        Ok(strategy)
    }

    /// The first iterate on a grid, from the latest `state` on that grid's nodes.
    pub fn first_iterate<const D: usize>(
        &self,
        geometry: &Geometry<D>,
        state: Vec<[f64; M]>,
    ) -> Vec<[f64; M]> {
        let is_injected = matches!(self.guess, InitialGuess::Prolonged | InitialGuess::Thickened);
        if is_injected { smooth(geometry, state) } else { state }
    }

    /// What resuming needs on any grid. Level 0 is the user's mesh.
    pub fn snapshot<const D: usize>(now: SolveView<D, M>, level: usize) -> RestartState {
        let SolveView { problem, strategy, counts } = now;
        let mut restart = RestartState::with_counts(counts);
        restart.set_scalars([("level", level as f64)]);
        restart.set_field(RestartState::STATE, problem.state().iter().copied());
        restart.set_field(RestartState::DETECTOR, problem.evaluation().detector().map(|alpha| [alpha]));
        strategy.save(&mut restart);
        restart
    }
}

pub struct GridSequencer<'a, const D: usize, const M: usize> {
    pub settings: &'a SolverSettings,
    /// On the user's mesh, at the case's initial state, to which each grid's residuals refer.
    pub fine: &'a NonlinearProblem<'a, D, M>,
}

impl<const D: usize, const M: usize> GridSequencer<'_, D, M> {
    /// Solves on each of `grids`, from the coarsest, and frees it. After a monitor's stop, gives the state to resume.
    pub fn run(
        &self,
        grids: Vec<CoarseGrid<D, M>>,
        progress: &mut SteadyProgress<M>,
        monitor: &mut dyn Monitor,
    ) -> Result<Option<RestartState>> {
        let mut finest_last = grids.into_iter().enumerate().rev();
        finest_last
            .find_map(|(index, grid)| self.solve(grid, index + 1, progress, monitor).transpose())
            .transpose()
    }

    fn solve(
        &self,
        CoarseGrid { discretisation, conditions, transfer }: CoarseGrid<D, M>,
        level: usize,
        progress: &mut SteadyProgress<M>,
        monitor: &mut dyn Monitor,
    ) -> Result<Option<RestartState>> {
        // The irregular cells of a finer agglomerated grid would grow a carbuncle even on a thick bow shock.
        if progress.guess == InitialGuess::Thickened {
            return Ok(None);
        }
        let (fine, is_cold) = (self.fine.geometry(), progress.guess == InitialGuess::Cold);
        // The published scheme starts from the form of `roe` that assumes nothing of steady flow.
        let regime = self.fine.evaluation().parameters().regime;
        let settings = SchemeSettings::defaults(Dissipation::Roe, !regime.is_steady_roe);
        let mixing = self.fine.evaluation().parameters().mixing;
        let parameters = Parameters::new(self.fine.gas(), settings, regime, conditions).with_mixing(mixing);
        let mut problem =
            NonlinearProblem::new(&discretisation, parameters, transfer.restrict(fine, self.fine.state()));
        let mut criteria = StoppingCriteria::new(self.settings, problem.norms, 0);
        let most_iterations = if is_cold { ITERATIONS.0 } else { ITERATIONS.1 };
        (criteria.tolerance, criteria.increment_tolerance) = (TOLERANCE, 0.0);
        // Only a supersonic stream has a bow shock. A sharp edge can limit Picard's first steps in any.
        criteria.accepts_thick_shocks = regime.viscosity > 0.0;
        criteria.last_iteration = criteria.last_iteration.min(progress.counts.nonlinear() + most_iterations);
        problem.start_from(
            &progress.first_iterate(problem.geometry(), transfer.restrict(fine, &progress.state)),
        );

        let mut strategy = progress.next_strategy(self.settings, &criteria)?;
        let save = |now: SolveView<D, M>| {
            let mut restart = SteadyProgress::snapshot(now, level);
            restart.set_scalars([("cold", f64::from(is_cold))]);
            transfer.inject_all(&mut restart);
            restart
        };
        let mut report = |iteration: Iteration, now: SolveView<D, M>| {
            let boundary = || now.problem.boundary_values().on_coarse_grid(now.problem.geometry());
            monitor.iteration(&Iteration { level, ..iteration }, &|| save(now), &boundary)
        };
        let status = NonlinearSolver::with_options(&problem, level)?.solve(
            &mut problem,
            &mut *strategy,
            criteria,
            &mut progress.counts,
            &mut report,
        )?;
        // Coarse cells can choke a narrow duct that fine ones leave open. Such a start would be worse than none.
        let is_usable = (status == Status::Converged
            || !is_cold && problem.norms.residual < criteria.reference)
            && !is_unstarted(&problem);
        if status == Status::Stopped || is_usable {
            let is_thick =
                criteria.accepts_thick_shocks && problem.evaluation().parameters().homotopy.scalar > 0.0;
            progress.guess = if is_thick { InitialGuess::Thickened } else { InitialGuess::Prolonged };
            progress.state = transfer.inject(problem.state());
        }
        let end = SolveView { problem: &problem, strategy: &*strategy, counts: progress.counts };
        Ok((status == Status::Stopped).then(|| save(end)))
    }
}

/// Whether a shock has run all the way up to a boundary where gas enters faster than sound. Collective.
fn is_unstarted<const D: usize, const M: usize>(problem: &NonlinearProblem<D, M>) -> bool {
    let (gas, conditions) = (problem.gas(), &problem.evaluation().parameters().conditions);
    let mut patches = problem.geometry().patches.iter().zip(conditions.boundaries());
    problem.world().any(patches.any(|(patch, condition)| {
        let is_subsonic = gas.mach(&problem.state()[patch.node as usize]) < 1.0;
        matches!(condition, Condition::Farfield(outside) if gas.enters_supersonically(outside, &patch.unit_normal()) && is_subsonic)
    }))
}
