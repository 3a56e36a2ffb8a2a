//! A steady solve: through the coarse levels, then on the user's mesh.

use super::driver::{Driver, Pilot, Start, StoppingCriteria, pilot_for};
use super::equations::Equations;
use super::events::{Counts, Ending, Iteration, Listener, RestartState, Status};
use super::levels::{Level, blocks_inflow};
use super::settings::SolverSettings;
use super::transfer::smooth;
use crate::error::Result;
use crate::numbers::release_freed_memory;
use crate::scheme::Blend;
use std::time::Instant;

/// A coarse level only has to put the shocks in their places.
const COARSE_TOLERANCE: f64 = 5e-3;
/// On a level that starts cold, and on one that starts from a coarser.
const COARSE_ITERATIONS: (u64, u64) = (60, 5);

const BEST: &str = "best_state";

/// `equations` hold the case's initial state, to which residuals refer. `from` may hold a checkpoint,
/// or only the state of another case.
pub fn solve_steady<const D: usize, const M: usize>(
    equations: &mut Equations<D, M>,
    levels: Vec<Level<D, M>>,
    settings: &SolverSettings,
    from: Option<RestartState>,
    listener: &mut dyn Listener,
) -> Result<Ending> {
    let goal = StoppingCriteria::new(settings, equations, 0);
    let mut driver = Driver::with_options(equations, 0)?;
    let is_cold = from.as_ref().map_or(!goal.is_met(equations), |saved| saved.scalar("cold") > 0.0);
    let start = if is_cold { Start::Cold } else { Start::Warm };
    let counts = from.as_ref().map(RestartState::counts).unwrap_or_default();
    let first_level = match &from {
        Some(saved) => (saved.scalar("level") as usize).min(levels.len()),
        None if start == Start::Cold => levels.len(),
        None => 0,
    };
    let initial = equations.u.clone();
    let state = from.as_ref().and_then(|saved| saved.field(RestartState::STATE)).unwrap_or(&initial).to_vec();
    let mut journey = Journey { settings, listener, counts, start, resumed: from, state };

    let began = Instant::now();
    for (index, level) in levels.into_iter().enumerate().take(first_level).rev() {
        if let Some(saved) = journey.solve_coarse(equations, level, index + 1, &initial)? {
            equations.start_from(&journey.state);
            return Ok(ending(equations, &goal, Status::Stopped, journey.counts, saved));
        }
    }
    equations.seconds.coarse_levels = began.elapsed().as_secs_f64();
    drop(initial);
    release_freed_memory();
    journey.solve_fine(equations, &mut driver, goal)
}

struct Journey<'a, const M: usize> {
    settings: &'a SolverSettings,
    listener: &'a mut dyn Listener,
    counts: Counts,
    start: Start,
    /// For the first level that runs.
    resumed: Option<RestartState>,
    /// The latest, on the user's mesh.
    state: Vec<[f64; M]>,
}

impl<const M: usize> Journey<'_, M> {
    /// Gives the place to resume from if it was stopped.
    fn solve_coarse<const D: usize>(
        &mut self,
        fine: &Equations<D, M>,
        Level { scheme, transfer }: Level<D, M>,
        level: usize,
        initial: &[[f64; M]],
    ) -> Result<Option<RestartState>> {
        let mut equations = Equations::new(scheme, transfer.restrict(&fine.scheme.geometry, initial));
        let mut goal = StoppingCriteria::new(self.settings, &equations, 0);
        let most_iterations =
            if self.start == Start::Cold { COARSE_ITERATIONS.0 } else { COARSE_ITERATIONS.1 };
        (goal.tolerance, goal.increment_tolerance) = (COARSE_TOLERANCE, 0.0);
        goal.last_iteration = goal.last_iteration.min(self.counts.nonlinear() + most_iterations);
        let state = transfer.restrict(&fine.scheme.geometry, &self.state);
        equations.start_from(&prepared(state, self.start, &equations));

        let mut pilot = pilot_for(self.settings, &equations, &goal, self.start);
        if let Some(saved) = self.resumed.take() {
            pilot.restore(&saved);
        }
        let start = self.start;
        let save = |equations: &Equations<D, M>, pilot: &dyn Pilot<D, M>, counts| {
            let mut saved = snapshot(equations, pilot, counts, level);
            saved.set_scalars([("cold", f64::from(start == Start::Cold))]);
            transfer.inject_all(&mut saved);
            saved
        };
        let status = Driver::with_options(&equations, level)?.converge(
            &mut equations,
            &mut *pilot,
            goal,
            &mut self.counts,
            &mut |iteration, equations, pilot, counts| {
                self.listener.iteration(&Iteration { level, ..iteration }, &|| save(equations, pilot, counts))
            },
        )?;
        // Coarse cells can choke a narrow duct that fine ones leave open. Such a start would be worse than none.
        let is_sound = (status == Status::Converged
            || self.start != Start::Cold && equations.norm < goal.reference)
            && !blocks_inflow(&equations);
        if status == Status::Stopped || is_sound {
            (self.state, self.start) = (transfer.inject(&equations.u), Start::Refined);
        }
        Ok((status == Status::Stopped).then(|| save(&equations, &*pilot, self.counts)))
    }

    fn solve_fine<const D: usize>(
        mut self,
        equations: &mut Equations<D, M>,
        driver: &mut Driver<D, M>,
        goal: StoppingCriteria,
    ) -> Result<Ending> {
        let state = prepared(self.state, self.start, equations);
        equations.start_from(&state);
        let (mut best, mut best_norm) = (state, equations.norm);
        let mut pilot = pilot_for(self.settings, equations, &goal, self.start);
        if let Some(saved) = self.resumed {
            pilot.restore(&saved);
            if let Some(state) = saved.field(BEST) {
                (best, best_norm) = (state.to_vec(), saved.scalar("best_residual") * goal.reference);
            }
        }
        let save = |equations: &Equations<D, M>,
                    pilot: &dyn Pilot<D, M>,
                    counts,
                    best: &[[f64; M]],
                    best_norm: f64| {
            let mut saved = snapshot(equations, pilot, counts, 0);
            if best_norm < equations.norm {
                saved.set_field(BEST, best.iter().copied());
                saved.set_scalars([("best_residual", best_norm / goal.reference)]);
            }
            saved
        };
        let status = driver.converge(
            equations,
            &mut *pilot,
            goal,
            &mut self.counts,
            &mut |iteration, equations, pilot, counts| {
                if pilot.is_on_final_scheme() && equations.norm < best_norm {
                    best.copy_from_slice(&equations.u);
                    best_norm = equations.norm;
                }
                self.listener.iteration(&iteration, &|| save(equations, pilot, counts, &best, best_norm))
            },
        )?;

        let saved = save(equations, &*pilot, self.counts, &best, best_norm);
        if status != Status::Converged {
            equations.scheme.blend = Blend::NONE;
            equations.evaluate();
        }
        if status == Status::NotConverged && best_norm < equations.norm {
            equations.start_from(&best);
        }
        Ok(ending(equations, &goal, status, self.counts, saved))
    }
}

/// A coarser level's answer arrives in steps.
fn prepared<const D: usize, const M: usize>(
    state: Vec<[f64; M]>,
    start: Start,
    equations: &Equations<D, M>,
) -> Vec<[f64; M]> {
    if start == Start::Refined { smooth(&equations.scheme.geometry, state) } else { state }
}

fn snapshot<const D: usize, const M: usize>(
    equations: &Equations<D, M>,
    pilot: &dyn Pilot<D, M>,
    counts: Counts,
    level: usize,
) -> RestartState {
    let mut saved = RestartState::with_counts(counts);
    saved.set_scalars([("level", level as f64)]);
    saved.set_field(RestartState::STATE, equations.u.iter().copied());
    saved.set_field(RestartState::DETECTOR, equations.scheme.detector().map(|alpha| [alpha]));
    pilot.save(&mut saved);
    saved
}

fn ending<const D: usize, const M: usize>(
    equations: &Equations<D, M>,
    goal: &StoppingCriteria,
    status: Status,
    counts: Counts,
    saved: RestartState,
) -> Ending {
    Ending {
        status,
        residual: equations.norm / goal.reference,
        counts,
        time: 0.0,
        time_steps: 0,
        saved,
        seconds: equations.seconds,
    }
}
