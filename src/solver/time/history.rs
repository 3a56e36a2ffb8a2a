//! The finished time steps that the next one depends on.

use super::extrapolation::{positive_share, spread_overshoots};
use crate::error::Result;
use crate::fem::Geometry;
use crate::gas::Gas;
use crate::numbers::{each, scaled};
use crate::scheme::TimeDerivative;
use crate::solver::monitor::TimeStep;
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
    /// What the next step's error in time allows. It is 0 until that is known.
    pub(super) tolerance: f64,
    pub(super) state: Vec<[f64; M]>,
    pub(super) detector: Vec<f64>,
    /// One step before `state`, for BDF2. There is none at the start, or after an explicit step.
    pub(super) earlier: Vec<[f64; M]>,
    /// Whether there is an `earlier` state. All ranks agree, even one that owns no node.
    pub(super) has_earlier: bool,
    /// The counts of the run that saved the history. `None` at the start of a run.
    pub(super) resumed_counts: Option<IterationCounts>,
}

impl<const M: usize> TimeHistory<M> {
    /// At time 0.
    pub fn starting_at(state: Vec<[f64; M]>) -> Self {
        TimeHistory { state, ..Self::default() }
    }

    pub fn resumed(restart: &RestartState) -> Result<Self> {
        Ok(TimeHistory {
            steps: restart.scalar("steps")? as u64,
            time: restart.scalar("time")?,
            length: restart.scalar("step_length")?,
            halvings: restart.scalar("halvings")? as i32,
            residual: restart.scalar("residual")?,
            tolerance: restart.scalar("step_tolerance").unwrap_or(0.0),
            state: restart.field(RestartState::STATE)?.to_vec(),
            detector: Vec::new(),
            earlier: restart.field(EARLIER_STATE).unwrap_or_default().to_vec(),
            has_earlier: restart.nodal.contains_key(EARLIER_STATE) && restart.scalar("steps")? > 0.0,
            resumed_counts: Some(restart.counts()?),
        })
    }

    pub(super) fn save(&self, counts: IterationCounts) -> RestartState {
        self.save_with(counts, &self.detector)
    }

    pub(super) fn save_with(&self, counts: IterationCounts, detector: &[f64]) -> RestartState {
        let mut restart = RestartState::with_counts(counts);
        restart.set_scalars([
            ("steps", self.steps as f64),
            ("time", self.time),
            ("step_length", self.length),
            ("halvings", self.halvings.into()),
            ("residual", self.residual),
            ("step_tolerance", self.tolerance),
        ]);
        restart.set_field(RestartState::STATE, self.state.iter().copied());
        restart.set_field(RestartState::DETECTOR, detector.iter().map(|&alpha| [alpha]));
        if self.has_earlier {
            restart.set_field(EARLIER_STATE, self.earlier.iter().copied());
        }
        restart
    }

    pub(super) fn last_step(&self, iterations: Option<u64>) -> TimeStep {
        TimeStep { number: self.steps, time: self.time, length: self.length, iterations }
    }

    /// The end of the next step. Shortened steps land on the multiples of the user's step.
    pub(super) fn next_time(&self, settings: &TimeSettings) -> f64 {
        let slack = TIME_SLACK * settings.step;
        let target = (((self.time + slack) / settings.step).floor() + 1.0) * settings.step;
        let target = if target > settings.end - slack { settings.end } else { target };
        let time = self.time + settings.step * 0.5_f64.powi(self.halvings);
        if time > target - slack { target } else { time }
    }

    /// The last state, plus `factor` times the last step's change.
    pub(super) fn extrapolated(&self, factor: f64) -> Vec<[f64; M]> {
        let earlier = if self.has_earlier { &self.earlier } else { &self.state };
        self.state
            .iter()
            .zip(earlier)
            .map(|(u, earlier)| each!(k => u[k] + factor * (u[k] - earlier[k])))
            .collect()
    }

    /// The time derivative for a step of this `length`. `rate` is the scheme's units of time in one of the user's.
    /// If `limited_in` names a gas, BDF2 is kept within bounds. Collective.
    pub(super) fn derivative<const D: usize>(
        &self,
        geometry: &Geometry<D>,
        method: TimeMethod,
        [length, rate]: [f64; 2],
        limited_in: Option<Gas<D, M>>,
    ) -> TimeDerivative<M> {
        // BDF2 for unequal steps; a ratio of 0 makes it backward Euler, which also takes its first step.
        let ratio = if method == TimeMethod::Bdf2 && self.has_earlier { length / self.length } else { 0.0 };
        let mut factor = ratio * ratio / (1.0 + 2.0 * ratio);
        let mut start = self.extrapolated(factor);
        if let Some(gas) = limited_in.filter(|_| ratio > 0.0) {
            factor *= positive_share(gas, geometry, &self.state, &start);
            start = spread_overshoots(gas, geometry, &self.state, &self.detector, self.extrapolated(factor));
        }
        let coefficient = ((length - factor * self.length) * rate).recip();
        let history = start.iter().map(|u| scaled(u, -coefficient)).collect();
        TimeDerivative { coefficient, history: geometry.halo.states_with_ghosts(history) }
    }
}
