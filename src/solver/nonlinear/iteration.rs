//! Runs a strategy's iterations: Picard's through KSP, and Newton's through SNES.

use super::linear::{LinearSystem, Preconditioner, row_widths};
use super::problem::NonlinearProblem;
use super::stopping::StoppingCriteria;
use super::strategy::{NonlinearStrategy, Proposal, TakenStep};
use crate::error::Result;
use crate::petsc::{KrylovLimits, KrylovOutcome, Matrix, Operator, Snes, System, has_snes_options};
use crate::solver::monitor::{Control, Iteration, Phase, Status};
use crate::solver::statistics::IterationCounts;
use crate::tuning::krylov::TRUSTED;

/// Where a solve stands after an iteration.
#[derive(Clone, Copy)]
pub struct SolveView<'a, const D: usize, const M: usize> {
    pub problem: &'a NonlinearProblem<'a, D, M>,
    pub strategy: &'a dyn NonlinearStrategy<D, M>,
    pub counts: IterationCounts,
}

/// Called after each iteration. It fills in the iteration's level and time.
pub type IterationCallback<'a, const D: usize, const M: usize> =
    dyn FnMut(Iteration, SolveView<D, M>) -> Result<Control> + 'a;

/// PETSc's objects and the linear algebra, for any number of solves on one discretisation. Every method is collective.
pub struct NonlinearSolver<const D: usize, const M: usize> {
    snes: Snes,
    linear: LinearSystem<D, M>,
    preconditioner: Preconditioner<D, M>,
}

impl<const D: usize, const M: usize> NonlinearSolver<D, M> {
    pub fn new(problem: &NonlinearProblem<D, M>) -> Result<Self> {
        let snes = Snes::new(problem.world(), problem.state().len() * M, M)?;
        let (linear, preconditioner) = LinearSystem::new(problem);
        Ok(NonlinearSolver { snes, linear, preconditioner })
    }

    /// One that obeys the user's PETSc options. Those for the coarse grids start with `-coarse_`.
    pub fn with_options(problem: &NonlinearProblem<D, M>, level: usize) -> Result<Self> {
        let mut solver = Self::new(problem)?;
        let prefix = (level > 0).then_some(c"coarse_");
        problem.world().agree(solver.snes.set_from_options(prefix, M, &row_widths(problem.geometry())))?;
        Ok(solver)
    }

    pub fn solve(
        &mut self,
        problem: &mut NonlinearProblem<D, M>,
        strategy: &mut dyn NonlinearStrategy<D, M>,
        criteria: StoppingCriteria,
        counts: &mut IterationCounts,
        callback: &mut IterationCallback<D, M>,
    ) -> Result<Status> {
        let NonlinearSolver { snes, linear, preconditioner } = self;
        let precondition = |vector: &[f64], solution: &mut [f64]| preconditioner.apply(vector, solution);
        strategy.apply_continuation(problem);
        let mut system = SnesSystem {
            phase: strategy.phase(),
            problem,
            linear,
            preconditioner,
            strategy,
            criteria,
            counts,
            callback,
            may_stray: has_snes_options()?,
            cfl: 0.0,
            last_step: None,
            is_step_trusted: true,
            end: None,
        };
        system.end = system.final_status(f64::INFINITY).map(Ok);
        loop {
            if let Some(end) = system.end {
                system.problem.timings.preconditioner += preconditioner.seconds.take();
                return end;
            }
            system.phase = system.strategy.phase();
            snes.set_start(system.problem.state().as_flattened())?;
            if system.phase == Phase::Picard {
                while snes.iterate_once(&mut system, &precondition)? {}
                continue;
            }
            let broke_down = snes.solve(&mut system, &precondition)?;
            let may_go_on =
                if broke_down { system.strategy.recover() } else { system.strategy.phase() != Phase::Newton };
            if !may_go_on {
                system.end.get_or_insert(Ok(Status::NotConverged));
            }
        }
    }
}

/// A solve under way, as PETSc's callbacks see it.
struct SnesSystem<'a, 'p, 'c, const D: usize, const M: usize> {
    problem: &'a mut NonlinearProblem<'p, D, M>,
    linear: &'a mut LinearSystem<D, M>,
    preconditioner: &'a Preconditioner<D, M>,
    strategy: &'a mut dyn NonlinearStrategy<D, M>,
    criteria: StoppingCriteria,
    counts: &'a mut IterationCounts,
    callback: &'a mut IterationCallback<'c, D, M>,
    phase: Phase,
    /// Whether SNES may ask about a state other than the problem's.
    may_stray: bool,
    cfl: f64,
    last_step: Option<(KrylovOutcome, TakenStep)>,
    is_step_trusted: bool,
    end: Option<Result<Status>>,
}

impl<const D: usize, const M: usize> SnesSystem<'_, '_, '_, D, M> {
    /// Takes the problem to SNES's state. Finding out whether it is there already takes a reduction.
    fn follow(&mut self, x: &[f64]) {
        if self.may_stray {
            self.problem.move_to(x.as_chunks().0);
        }
    }

    /// `None` while the iteration should go on.
    fn final_status(&self, increment: f64) -> Option<Status> {
        // A step that is rejected, or that GMRES hardly began, is short but shows no convergence.
        let is_small =
            self.is_step_trusted && increment > 0.0 && increment < self.criteria.increment_tolerance;
        if self.strategy.is_on_final_scheme() && (is_small || self.criteria.are_met(self.problem.norms)) {
            Some(Status::Converged)
        } else {
            let has_failed = self.counts.nonlinear() >= self.criteria.last_iteration
                || !self.problem.norms.residual.is_finite();
            has_failed.then_some(Status::NotConverged)
        }
    }
}

impl<const D: usize, const M: usize> System for SnesSystem<'_, '_, '_, D, M> {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) {
        self.follow(x);
        residual.copy_from_slice(self.problem.residual().as_flattened());
    }

    fn linearise(
        &mut self,
        x: &[f64],
        assembled: Option<&mut Matrix>,
    ) -> Result<(Operator<'_>, KrylovLimits)> {
        self.follow(x);
        let options = self.strategy.prepare(self.problem, &mut self.linear.shift);
        self.cfl = options.cfl;
        let operator = match self.phase {
            Phase::Picard => self.linear.picard(self.problem, self.preconditioner, assembled)?,
            Phase::Newton => {
                self.linear.newton(self.problem, self.preconditioner, options.preconditioner, assembled)?
            }
        };
        Ok((operator, options.krylov))
    }

    fn jacobian(&mut self, x: &[f64]) -> Result<Operator<'_>> {
        self.follow(x);
        self.linear.newton(self.problem, self.preconditioner, None, None)
    }

    fn adjust_step(&mut self, x: &[f64], step: &mut [f64], solve: KrylovOutcome) -> Result<()> {
        let (base, step) = (x.as_chunks().0, step.as_chunks_mut().0);
        self.follow(x);
        self.is_step_trusted = solve.converged || solve.residual < TRUSTED * self.problem.norms.residual;
        self.last_step = Some((solve, self.strategy.advance(self.problem, Proposal { base, step, solve })?));
        Ok(())
    }

    fn goes_on(&mut self, x: &[f64]) -> bool {
        self.follow(x);
        let (solve, step) =
            self.last_step.take().unwrap_or((KrylovOutcome::default(), TakenStep { length: 1.0, norm: 0.0 }));
        *match self.phase {
            Phase::Picard => &mut self.counts.picard,
            Phase::Newton => &mut self.counts.newton,
        } += 1;
        self.counts.linear += solve.iterations;
        let norms = self.problem.norms;
        let iteration = Iteration {
            number: self.counts.nonlinear(),
            step: 0,
            time: 0.0,
            phase: self.phase,
            level: 0,
            residual: norms.residual / self.criteria.reference,
            galerkin_residual: norms.galerkin_residual / self.criteria.reference,
            increment: step.norm / norms.state,
            step_length: step.length,
            cfl: self.cfl,
            linear_iterations: solve.iterations,
        };
        let view = SolveView { problem: self.problem, strategy: self.strategy, counts: *self.counts };
        self.end = match (self.callback)(iteration, view) {
            Ok(Control::Continue) => self.final_status(iteration.increment).map(Ok),
            Ok(Control::Stop) => Some(Ok(Status::Stopped)),
            Err(error) => Some(Err(error)),
        };
        self.end.is_none() && self.strategy.phase() == self.phase
    }

    fn has_converged(&self) -> bool {
        self.end == Some(Ok(Status::Converged))
    }
}
