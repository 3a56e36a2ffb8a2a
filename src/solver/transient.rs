//! Implicit time steps.

use super::driver::{Driver, Start, StoppingCriteria, pilot_for};
use super::equations::Equations;
use super::events::{Control, Counts, Ending, Iteration, Listener, RestartState, Status, TimeStep};
use super::settings::{SolverSettings, TimeMethod, TimeSettings};
use crate::error::Result;
use crate::numbers::each;
use crate::scheme::{Blend, Scheme, TimeDerivative};

/// A step is halved at most this often.
const MOST_HALVINGS: i32 = 12;

const EARLIER: &str = "earlier_state";

/// What a transient run needs to know of time, which it counts in the user's units.
pub struct Clock<'a, const D: usize, const M: usize> {
    pub settings: TimeSettings,
    /// The scheme's units of time in one of the user's.
    pub rate: f64,
    /// Gives the scheme its boundary states and sources at a time. Collective.
    pub set_time: &'a dyn Fn(&mut Scheme<D, M>, f64) -> Result<()>,
}

/// The last finished step.
struct Past<const M: usize> {
    steps: u64,
    time: f64,
    length: f64,
    /// The next step is the user's, halved this often.
    halvings: i32,
    residual: f64,
    state: Vec<[f64; M]>,
    detector: Vec<f64>,
    /// One step before `state`, for BDF2.
    earlier: Vec<[f64; M]>,
}

impl<const M: usize> Past<M> {
    fn save(&self, counts: Counts) -> RestartState {
        let mut saved = RestartState::with_counts(counts);
        saved.set_scalars([
            ("steps", self.steps as f64),
            ("time", self.time),
            ("step_length", self.length),
            ("halvings", self.halvings.into()),
            ("residual", self.residual),
        ]);
        saved.set_field(RestartState::STATE, self.state.iter().copied());
        saved.set_field(RestartState::DETECTOR, self.detector.iter().map(|&alpha| [alpha]));
        saved.set_field(EARLIER, self.earlier.iter().copied());
        saved
    }

    fn restore(saved: &RestartState, state: &[[f64; M]]) -> Self {
        let state = saved.field(RestartState::STATE).unwrap_or(state);
        Past {
            steps: saved.scalar("steps") as u64,
            time: saved.scalar("time"),
            length: saved.scalar("step_length"),
            halvings: saved.scalar("halvings") as i32,
            residual: saved.scalar("residual"),
            state: state.to_vec(),
            detector: Vec::new(),
            earlier: saved.field(EARLIER).unwrap_or(state).to_vec(),
        }
    }

    /// The end of the next step. Shortened steps land on the multiples of the user's step.
    fn next_time(&self, settings: &TimeSettings) -> f64 {
        let slack = 1e-6 * settings.step;
        let mark = (((self.time + slack) / settings.step).floor() + 1.0) * settings.step;
        let mark = if mark > settings.end - slack { settings.end } else { mark };
        let time = self.time + settings.step * 0.5_f64.powi(self.halvings);
        if time > mark - slack { mark } else { time }
    }

    fn derivative<const D: usize>(
        &self,
        scheme: &Scheme<D, M>,
        method: TimeMethod,
        length: f64,
        rate: f64,
    ) -> TimeDerivative<M> {
        // BDF2 for unequal steps; a ratio of 0 makes it backward Euler, which also takes its first step.
        let ratio = if method == TimeMethod::Bdf2 && self.steps > 0 { length / self.length } else { 0.0 };
        let [new, old, older] = [1.0 + 2.0 * ratio, -(1.0 + ratio).powi(2), ratio * ratio]
            .map(|weight| weight / ((1.0 + ratio) * length * rate));
        let history = self
            .state
            .iter()
            .zip(&self.earlier)
            .map(|(state, earlier)| each!(k => old * state[k] + older * earlier[k]));
        TimeDerivative { coefficient: new, history: scheme.geometry.halo.with_ghosts(history.collect()) }
    }
}

/// `equations` hold the case's initial state. `from` may hold a checkpoint, or only the state of another case.
pub fn solve_transient<const D: usize, const M: usize>(
    equations: &mut Equations<D, M>,
    clock: &Clock<D, M>,
    settings: &SolverSettings,
    from: Option<RestartState>,
    listener: &mut dyn Listener,
) -> Result<Ending> {
    let from = from.unwrap_or_default();
    let (mut past, mut counts) = (Past::restore(&from, &equations.u), from.counts());
    let mut driver = Driver::with_options(equations, 0)?;
    (clock.set_time)(&mut equations.scheme, past.time)?;
    equations.start_from(&past.state);
    past.detector = equations.scheme.detector().collect();

    let mut control = Control::Continue;
    if !from.scalars.contains_key("steps") {
        control = listener
            .time_step(&TimeStep { number: 0, time: 0.0, length: 0.0, iterations: 0 }, &|| {
                past.save(counts)
            })?;
    }
    let mut is_at_past = true;
    let status = loop {
        if control == Control::Stop {
            break Status::Stopped;
        } else if past.time >= clock.settings.end {
            break Status::Finished;
        }
        let (time, step, iterations_before) =
            (past.next_time(&clock.settings), past.steps + 1, counts.nonlinear());
        let length = time - past.time;
        (clock.set_time)(&mut equations.scheme, time)?;
        equations.scheme.time_derivative =
            Some(past.derivative(&equations.scheme, clock.settings.method, length, clock.rate));
        equations.scheme.blend = Blend::NONE;
        equations.start_from(&past.state);
        is_at_past = false;

        let goal = StoppingCriteria::new(settings, equations, iterations_before);
        let mut pilot = pilot_for(settings, equations, &goal, Start::Close);
        let status =
            driver.converge(equations, &mut *pilot, goal, &mut counts, &mut |iteration, _, _, counts| {
                listener.iteration(&Iteration { step, time, ..iteration }, &|| past.save(counts))
            })?;
        let residual = equations.norm / goal.reference;
        match status {
            Status::Converged => {
                std::mem::swap(&mut past.earlier, &mut past.state);
                past.state.copy_from_slice(&equations.u);
                past.detector = equations.scheme.detector().collect();
                (past.steps, past.time, past.length, past.residual) = (step, time, length, residual);
                past.halvings = (past.halvings - 1).max(0);
                is_at_past = true;
                let iterations = counts.nonlinear() - iterations_before;
                control = listener
                    .time_step(&TimeStep { number: step, time, length, iterations }, &|| past.save(counts))?;
            }
            Status::NotConverged if length > clock.settings.step * 0.5_f64.powi(MOST_HALVINGS) * 1.5 => {
                past.halvings = (clock.settings.step / length).log2().round() as i32 + 1;
                listener.note(&format!(
                    "time step {step}, of length {length:.3e}, reached only a residual of {residual:.1e}: retrying it shorter"
                ));
            }
            Status::NotConverged => {
                past.residual = residual;
                break status;
            }
            _ => break status,
        }
    };

    if !is_at_past {
        (clock.set_time)(&mut equations.scheme, past.time)?;
        (equations.scheme.time_derivative, equations.scheme.blend) = (None, Blend::NONE);
        equations.start_from(&past.state);
    }
    Ok(Ending {
        status,
        residual: past.residual,
        counts,
        time: past.time,
        time_steps: past.steps,
        saved: past.save(counts),
        seconds: equations.seconds,
    })
}
