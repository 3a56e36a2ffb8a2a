//! A steady solve: through the coarse grids, then on the user's mesh.

use super::monitor::{Control, Iteration, Monitor, SolveReport, Status};
use super::nonlinear::{
    InitialGuess, NonlinearProblem, NonlinearSolver, SolveView, StoppingCriteria, strategy_for,
};
use super::restart::RestartState;
use super::sequencing::{CoarseGrid, GridSequencer, SteadyProgress};
use super::settings::SolverSettings;
use super::stall::StallWatch;
use super::statistics::IterationCounts;
use crate::error::Result;
use crate::numbers::release_freed_memory;
use crate::scheme::Homotopy;
use std::time::Instant;

const BEST_STATE: &str = "best_state";
const BEST_RESIDUAL: &str = "best_residual";

/// A start from something other than the case's initial state.
pub struct SteadyStart<const M: usize> {
    progress: SteadyProgress<M>,
    /// The first grid to solve on.
    level: usize,
    /// The state with the least residual so far, and that relative residual.
    best: Option<(Vec<[f64; M]>, f64)>,
    /// The adjoints of the starting state, which hold if it needs no further iteration.
    adjoints: RestartState,
}

impl<const M: usize> SteadyStart<M> {
    /// From the solution of another case.
    pub fn warm(state: Vec<[f64; M]>) -> Self {
        let progress = SteadyProgress {
            counts: IterationCounts::default(),
            guess: InitialGuess::Warm,
            state,
            strategy: None,
        };
        SteadyStart { progress, level: 0, best: None, adjoints: RestartState::default() }
    }

    /// Goes on counting from the iterations of earlier solves.
    pub fn after(mut self, counts: IterationCounts) -> Self {
        self.progress.counts = counts;
        self
    }

    /// For a warm start in a trim.
    pub fn near(mut self) -> Self {
        self.progress.guess = InitialGuess::Near;
        self
    }

    /// Fails if `restart` lacks any value that the solve will need.
    pub fn resumed<const D: usize>(restart: &RestartState, settings: &SolverSettings) -> Result<Self> {
        let criteria = StoppingCriteria::new(settings, Default::default(), 0);
        strategy_for::<D, M>(settings, &criteria, InitialGuess::Warm).restore(restart)?;
        let level = restart.scalar("level")? as usize;
        let is_cold = level > 0 && restart.scalar("cold")? > 0.0;
        let progress = SteadyProgress {
            counts: restart.counts()?,
            guess: if is_cold { InitialGuess::Cold } else { InitialGuess::Warm },
            state: restart.field(RestartState::STATE)?.to_vec(),
            strategy: Some(RestartState { scalars: restart.scalars.clone(), ..RestartState::default() }),
        };
        // The best state is saved only when it is not the latest.
        let best = match restart.nodal.contains_key(BEST_STATE) {
            true => Some((restart.field(BEST_STATE)?.to_vec(), restart.scalar(BEST_RESIDUAL)?)),
            false => None,
        };
        Ok(SteadyStart { progress, level, best, adjoints: restart.adjoints() })
    }

    fn initial<const D: usize>(problem: &NonlinearProblem<D, M>, criteria: &StoppingCriteria) -> Self {
        let mut start = Self::warm(problem.state().to_vec());
        if !criteria.are_met(problem.norms) {
            (start.progress.guess, start.level) = (InitialGuess::Cold, usize::MAX);
        }
        start
    }
}

/// `problem` holds the case's initial state, to which residuals refer. `coarse_grids` is called if they are needed.
pub fn solve_steady<const D: usize, const M: usize>(
    problem: &mut NonlinearProblem<D, M>,
    coarse_grids: impl FnOnce(&NonlinearProblem<D, M>) -> Vec<CoarseGrid<D, M>>,
    settings: &SolverSettings,
    start: Option<SteadyStart<M>>,
    monitor: &mut dyn Monitor,
) -> Result<SolveReport> {
    let criteria = StoppingCriteria::new(settings, problem.norms, 0);
    problem.confines_jumps = settings.confines_jumps;
    let report = |status, norm: f64, counts, restart| {
        let residual = norm / criteria.reference;
        SolveReport { status, residual, counts, time: 0.0, time_steps: 0, restart }
    };
    let mut solver = NonlinearSolver::with_options(problem, 0)?;
    let SteadyStart { mut progress, level, best, adjoints } =
        start.unwrap_or_else(|| SteadyStart::initial(problem, &criteria));
    let earlier_iterations = progress.counts.nonlinear();

    let began = Instant::now();
    let mut grids = if level > 0 { coarse_grids(problem) } else { Vec::new() };
    grids.truncate(level);
    if let Some(restart) = (GridSequencer { settings, fine: problem }).run(grids, &mut progress, monitor)? {
        problem.start_from(&progress.state);
        return Ok(report(Status::Stopped, problem.norms.residual, progress.counts, restart));
    }
    problem.timings.coarse_grids = began.elapsed().as_secs_f64();
    release_freed_memory();

    let mut strategy = progress.next_strategy(settings, &criteria)?;
    let state = std::mem::take(&mut progress.state);
    let state = progress.first_iterate(problem.geometry(), state);
    problem.start_from(&state);
    let mut best = match best {
        Some((state, residual)) => BestIterate { state, norm: residual * criteria.reference },
        None => BestIterate { state, norm: problem.norms.residual },
    };
    let mut watch = StallWatch::new(settings);
    let mut follow = |iteration: Iteration, now: SolveView<D, M>| {
        let SolveView { problem, strategy, .. } = now;
        if strategy.is_on_final_scheme() && problem.norms.residual < best.norm {
            best.state.copy_from_slice(problem.state());
            best.norm = problem.norms.residual;
        }
        let restart = || best.snapshot(now, &criteria);
        let control = monitor.iteration(&iteration, &restart, &|| problem.boundary_values())?;
        Ok(if control == Control::Continue && watch.gives_up(best.norm) { Control::Stop } else { control })
    };
    let status = solver.solve(problem, &mut *strategy, criteria, &mut progress.counts, &mut follow)?;
    let status = if watch.has_given_up() { Status::NotConverged } else { status };
    drop(solver);

    let end = SolveView { problem, strategy: &*strategy, counts: progress.counts };
    let mut restart = best.snapshot(end, &criteria);
    if progress.counts.nonlinear() == earlier_iterations {
        restart.extend(adjoints);
    }
    if status != Status::Converged {
        problem.update(|parameters, _| parameters.homotopy = Homotopy::NONE);
    }
    if status == Status::NotConverged && best.norm < problem.norms.residual {
        problem.start_from(&best.state);
    }
    Ok(report(status, problem.norms.residual, progress.counts, restart))
}

/// The iterate with the least residual of the user's scheme. It is the result of a run that does not converge.
struct BestIterate<const M: usize> {
    state: Vec<[f64; M]>,
    norm: f64,
}

impl<const M: usize> BestIterate<M> {
    fn snapshot<const D: usize>(&self, now: SolveView<D, M>, criteria: &StoppingCriteria) -> RestartState {
        let mut restart = SteadyProgress::snapshot(now, 0);
        if self.norm < now.problem.norms.residual {
            restart.set_field(BEST_STATE, self.state.iter().copied());
            restart.set_scalars([(BEST_RESIDUAL, self.norm / criteria.reference)]);
        }
        restart
    }
}
