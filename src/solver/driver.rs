//! Runs a strategy's iterations: Picard's through KSP, and Newton's through SNES.

use super::adaptive::Adaptive;
use super::equations::Equations;
use super::events::{Control, Counts, Iteration, Phase, RestartState, Status, timed};
use super::linear::{Linear, Preconditioner, widths};
use super::published::Published;
use super::settings::{SolverSettings, Strategy};
use crate::error::Result;
use crate::petsc::{Krylov, LinearSolve, Matrix, Snes, System};

/// How to solve one iteration's linear problem.
#[derive(Clone, Copy)]
pub struct Plan {
    pub cfl: f64,
    pub krylov: Krylov,
    /// `None` keeps the last one.
    pub preconditioner: Option<Preconditioner>,
}

/// The decisions of a strategy. Each is collective.
pub trait Pilot<const D: usize, const M: usize> {
    fn phase(&self) -> Phase;
    /// Sets the scheme's continuation as the pilot's own state demands, and evaluates the equations.
    fn take_over(&mut self, equations: &mut Equations<D, M>);
    /// Fills the pseudo-time term, and says how to solve with it.
    fn plan(&mut self, equations: &Equations<D, M>, shift: &mut [f64]) -> Plan;
    /// Shortens `step`, leaves the equations evaluated at `base − step`, and returns the step's length.
    fn advance(
        &mut self,
        equations: &mut Equations<D, M>,
        base: &[[f64; M]],
        step: &mut [[f64; M]],
        solve: LinearSolve,
    ) -> f64;
    /// Whether the equations are now those that the user asked for.
    fn is_on_final_scheme(&self) -> bool;
    /// After a linear solve that gave no finite step. False if nothing is left to try.
    fn recover(&mut self) -> bool;
    fn save(&self, saved: &mut RestartState);
    fn restore(&mut self, saved: &RestartState);
}

pub fn pilot_for<const D: usize, const M: usize>(
    settings: &SolverSettings,
    equations: &Equations<D, M>,
    goal: &StoppingCriteria,
    start: Start,
) -> Box<dyn Pilot<D, M>> {
    match settings.strategy {
        Strategy::Adaptive => Box::new(Adaptive::new(settings, equations, goal, start)),
        Strategy::Published => Box::new(Published::new(settings, goal)),
    }
}

/// How much is known of the solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// Nothing: the case's initial state.
    Cold,
    /// Its rough shape, from another case.
    Warm,
    /// All but the sharpness of its shocks, from a coarser level.
    Refined,
    /// Nearly all: the state one time step ago.
    Close,
    /// All but the trouble within an excerpt of the mesh.
    Local,
}

#[derive(Clone, Copy)]
pub struct StoppingCriteria {
    /// The norm that relative residuals refer to.
    pub reference: f64,
    pub tolerance: f64,
    pub increment_tolerance: f64,
    /// The count of nonlinear iterations at which to give up.
    pub last_iteration: u64,
}

impl StoppingCriteria {
    pub fn new<const D: usize, const M: usize>(
        settings: &SolverSettings,
        at_start: &Equations<D, M>,
        iterations_before: u64,
    ) -> StoppingCriteria {
        StoppingCriteria {
            // A start that is steady to round-off has no residual to reduce.
            reference: if at_start.norm > at_start.noise { at_start.norm } else { f64::INFINITY },
            tolerance: settings.tolerance,
            increment_tolerance: settings.increment_tolerance,
            last_iteration: iterations_before + settings.max_iterations,
        }
    }

    pub fn is_met<const D: usize, const M: usize>(&self, equations: &Equations<D, M>) -> bool {
        equations.norm <= equations.noise
            || (self.reference.is_finite() && equations.norm <= self.tolerance * self.reference)
    }
}

/// Hears of each iteration, whose level and time it fills in.
pub type Report<'a, const D: usize, const M: usize> =
    dyn FnMut(Iteration, &Equations<D, M>, &dyn Pilot<D, M>, Counts) -> Result<Control> + 'a;

pub struct Driver<const D: usize, const M: usize> {
    snes: Snes,
    linear: Linear<D, M>,
}

impl<const D: usize, const M: usize> Driver<D, M> {
    pub fn new(equations: &Equations<D, M>) -> Self {
        Driver { snes: Snes::new(equations.u.len() * M, M), linear: Linear::new(&equations.scheme) }
    }

    /// One that obeys the user's PETSc options. Those for the coarse levels start with `-coarse_`.
    pub fn with_options(equations: &Equations<D, M>, level: usize) -> Result<Self> {
        let mut driver = Self::new(equations);
        let taken = driver.snes.take_options(
            (level > 0).then_some(c"coarse_"),
            M,
            &widths(&equations.scheme.geometry),
        );
        equations.world().agree(taken).map(|()| driver)
    }

    pub fn converge(
        &mut self,
        equations: &mut Equations<D, M>,
        pilot: &mut dyn Pilot<D, M>,
        goal: StoppingCriteria,
        counts: &mut Counts,
        report: &mut Report<D, M>,
    ) -> Result<Status> {
        pilot.take_over(equations);
        let phase = pilot.phase();
        let mut run = Run {
            equations,
            linear: &mut self.linear,
            pilot,
            goal,
            counts,
            report,
            phase,
            cfl: 0.0,
            last: None,
            is_step_solved: true,
            end: None,
        };
        run.end = run.verdict(f64::INFINITY).map(Ok);
        while run.end.is_none() {
            run.phase = run.pilot.phase();
            self.snes.set_start(run.equations.u.as_flattened());
            if run.phase == Phase::Picard {
                while self.snes.iterate_once(&mut run) {}
                continue;
            }
            let broke_down = self.snes.solve(&mut run);
            let may_go_on = if broke_down { run.pilot.recover() } else { run.pilot.phase() != Phase::Newton };
            if !may_go_on {
                run.end.get_or_insert(Ok(Status::NotConverged));
            }
        }
        run.end.expect("the loop ended")
    }
}

struct Run<'a, 'r, const D: usize, const M: usize> {
    equations: &'a mut Equations<D, M>,
    linear: &'a mut Linear<D, M>,
    pilot: &'a mut dyn Pilot<D, M>,
    goal: StoppingCriteria,
    counts: &'a mut Counts,
    report: &'a mut Report<'r, D, M>,
    phase: Phase,
    cfl: f64,
    /// The linear solve, the step's length and its norm.
    last: Option<(LinearSolve, f64, f64)>,
    is_step_solved: bool,
    end: Option<Result<Status>>,
}

impl<const D: usize, const M: usize> Run<'_, '_, D, M> {
    fn verdict(&self, increment: f64) -> Option<Status> {
        // A step that is rejected, or that GMRES hardly began, is short but shows no convergence.
        let is_still = self.is_step_solved && increment > 0.0 && increment < self.goal.increment_tolerance;
        if self.pilot.is_on_final_scheme() && (is_still || self.goal.is_met(self.equations)) {
            Some(Status::Converged)
        } else {
            let is_hopeless =
                self.counts.nonlinear() >= self.goal.last_iteration || !self.equations.norm.is_finite();
            is_hopeless.then_some(Status::NotConverged)
        }
    }
}

impl<const D: usize, const M: usize> System for Run<'_, '_, D, M> {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]) {
        self.equations.move_to(x.as_chunks().0);
        residual.copy_from_slice(self.equations.residual.as_flattened());
    }

    fn linearise(&mut self, x: &[f64], preconditioner: Option<&mut Matrix>) -> Krylov {
        self.equations.move_to(x.as_chunks().0);
        let plan = self.pilot.plan(self.equations, &mut self.linear.shift);
        self.linear.update(self.equations, self.phase, plan.preconditioner, preconditioner);
        self.cfl = plan.cfl;
        plan.krylov
    }

    fn multiply(&mut self, vector: &[f64], product: &mut [f64]) {
        let Equations { scheme, seconds, .. } = self.equations;
        timed(&mut seconds.jacobian_product, || {
            self.linear.multiply(scheme, vector.as_chunks().0, product.as_chunks_mut().0)
        });
    }

    fn precondition(&mut self, vector: &[f64], solution: &mut [f64]) {
        timed(&mut self.equations.seconds.preconditioner, || {
            self.linear.precondition(vector.as_chunks().0, solution.as_chunks_mut().0)
        });
    }

    fn adjust_step(&mut self, x: &[f64], step: &mut [f64], solve: LinearSolve) {
        let (base, step) = (x.as_chunks().0, step.as_chunks_mut().0);
        self.equations.move_to(base);
        self.is_step_solved = solve.converged || solve.residual < 0.5 * self.equations.norm;
        let length = self.pilot.advance(self.equations, base, step, solve);
        self.last = Some((solve, length, self.equations.norm_of(step)));
    }

    fn goes_on(&mut self, x: &[f64]) -> bool {
        self.equations.move_to(x.as_chunks().0);
        let (solve, step_length, step_norm) = self.last.take().unwrap_or((LinearSolve::default(), 1.0, 0.0));
        *match self.phase {
            Phase::Picard => &mut self.counts.picard,
            Phase::Newton => &mut self.counts.newton,
        } += 1;
        self.counts.linear += solve.iterations;
        let iteration = Iteration {
            number: self.counts.nonlinear(),
            step: 0,
            time: 0.0,
            phase: self.phase,
            level: 0,
            residual: self.equations.norm / self.goal.reference,
            galerkin_residual: self.equations.galerkin_norm / self.goal.reference,
            increment: step_norm / self.equations.state_norm,
            step_length,
            cfl: self.cfl,
            linear_iterations: solve.iterations,
        };
        self.end = match (self.report)(iteration, self.equations, self.pilot, *self.counts) {
            Ok(Control::Continue) => self.verdict(iteration.increment).map(Ok),
            Ok(Control::Stop) => Some(Ok(Status::Stopped)),
            Err(error) => Some(Err(error)),
        };
        self.end.is_none() && self.pilot.phase() == self.phase
    }

    fn has_converged(&self) -> bool {
        self.end == Some(Ok(Status::Converged))
    }
}
