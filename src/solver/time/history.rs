//! The finished time steps that the next one depends on.

use crate::error::Result;
use crate::numbers::each;
use crate::parallel::Halo;
use crate::scheme::TimeDerivative;
use crate::solver::restart::RestartState;
use crate::solver::settings::{TimeMethod, TimeSettings};
use crate::solver::statistics::IterationCounts;

/// The share of a step by which round-off may leave a time short of a multiple of the step.
const TIME_SLACK: f64 = 1e-6;

const EARLIER_STATE: &str = "earlier_state";

/// The last finished step. Times are in the user's units.
#[derive(Default)]
pub struct TimeHistory<const M: usize> {
    pub(super) steps: u64,
    pub(super) time: f64,
    pub(super) length: f64,
    /// The next step is the user's, halved this often.
    pub(super) halvings: i32,
    pub(super) residual: f64,
    pub(super) state: Vec<[f64; M]>,
    pub(super) detector: Vec<f64>,
    /// One step before `state`, for BDF2.
    pub(super) earlier: Vec<[f64; M]>,
    /// Those of the run that saved it. `None` at the start of a run.
    pub(super) resumed_counts: Option<IterationCounts>,
}

impl<const M: usize> TimeHistory<M> {
    /// At time 0.
    pub fn starting_at(state: Vec<[f64; M]>) -> Self {
        TimeHistory { earlier: state.clone(), state, ..Self::default() }
    }

    pub fn resumed(restart: &RestartState) -> Result<Self> {
        Ok(TimeHistory {
            steps: restart.scalar("steps")? as u64,
            time: restart.scalar("time")?,
            length: restart.scalar("step_length")?,
            halvings: restart.scalar("halvings")? as i32,
            residual: restart.scalar("residual")?,
            state: restart.field(RestartState::STATE)?.to_vec(),
            detector: Vec::new(),
            earlier: restart.field(EARLIER_STATE)?.to_vec(),
            resumed_counts: Some(restart.counts()?),
        })
    }

    pub(super) fn save(&self, counts: IterationCounts) -> RestartState {
        let mut restart = RestartState::with_counts(counts);
        restart.set_scalars([
            ("steps", self.steps as f64),
            ("time", self.time),
            ("step_length", self.length),
            ("halvings", self.halvings.into()),
            ("residual", self.residual),
        ]);
        restart.set_field(RestartState::STATE, self.state.iter().copied());
        restart.set_field(RestartState::DETECTOR, self.detector.iter().map(|&alpha| [alpha]));
        restart.set_field(EARLIER_STATE, self.earlier.iter().copied());
        restart
    }

    /// The end of the next step. Shortened steps land on the multiples of the user's step.
    pub(super) fn next_time(&self, settings: &TimeSettings) -> f64 {
        let slack = TIME_SLACK * settings.step;
        let target = (((self.time + slack) / settings.step).floor() + 1.0) * settings.step;
        let target = if target > settings.end - slack { settings.end } else { target };
        let time = self.time + settings.step * 0.5_f64.powi(self.halvings);
        if time > target - slack { target } else { time }
    }

    /// That of a step of this `length`. `rate` is the scheme's units of time in one of the user's. Collective.
    pub(super) fn derivative(
        &self,
        halo: &Halo,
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
        TimeDerivative { coefficient: new, history: halo.with_ghosts(history.collect()) }
    }
}
