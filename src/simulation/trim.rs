//! Varies numbers of the case until figures reach their targets, by Newton's method.
//!
//! The adjoint gives the slopes. The flow is solved only as far as the present miss deserves, and the adjoint corrects
//! the figures for what is left of its residual.

use super::discrete::{Simulation, Start};
use super::gradients::SteadyFlow;
use super::input::data::CaseData;
use super::observer::{FinalState, Observer};
use super::results::Outcome;
use crate::case::{Figure, TrimSettings};
use crate::error::{Error, Result};
use crate::numbers::{dot, inverse};
use crate::parallel::Part;
use crate::solver::{RestartState, SolverSettings, Status, SteadyStart};
use crate::tuning::adjoint::TOLERANCE;
use crate::tuning::trim::*;
use std::array::from_fn;

/// How the warning of a failed trim starts.
pub const NOT_TRIMMED: &str = "the target of [trim] is not met";
const MOST: usize = TrimSettings::MOST_TARGETS;
/// In a checkpoint, the name of a varied number is this and its key.
const SAVED: &str = "trim:";

impl<const D: usize, const M: usize> CaseData<D, M> {
    pub(super) fn trimmed_numbers(&self) -> Vec<(String, f64)> {
        self.case
            .trim
            .iter()
            .flat_map(|trim| &trim.by)
            .map(|number| (number.key.clone(), number.value))
            .collect()
    }

    /// Records what the saved states depend on beyond the case file.
    pub(super) fn recorded_in(&self, restart: RestartState) -> RestartState {
        let mut restart = self.units.recorded_in(restart);
        restart
            .scalars
            .extend(self.trimmed_numbers().into_iter().map(|(key, value)| (format!("{SAVED}{key}"), value)));
        restart
    }
}

impl<const D: usize, const M: usize> Simulation<D, M> {
    /// Takes the values at which a checkpoint's flow was being solved.
    pub fn restore_trim(&mut self, restart: &RestartState, part: &Part<D>) -> Result<()> {
        let saved = |(key, own)| restart.scalar(&format!("{SAVED}{key}")).unwrap_or(own);
        let values: Vec<f64> = self.data.trimmed_numbers().into_iter().map(saved).collect();
        if values.is_empty() { Ok(()) } else { self.set_trimmed(&values, part) }
    }

    fn set_trimmed(&mut self, values: &[f64], part: &Part<D>) -> Result<()> {
        let numbers = self.data.trimmed_numbers();
        let case =
            self.case().with_numbers(numbers.iter().map(|(key, _)| &**key).zip(values.iter().copied()))?;
        self.set_case(&case, part)
    }

    /// Solves the flow, and trims it if the case asks for that. The simulation keeps the trimmed case.
    pub(super) fn solve_trimmed(
        &mut self,
        part: &Part<D>,
        start: Start<M>,
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, FinalState)> {
        let Some(trim) = self.case().trim.clone() else { return self.solve_flow(part, start, observer) };
        let solver = self.case().solver.clone();
        let trimmed = self.trim(part, (&trim, &solver), start, observer);
        self.set_solver(solver);
        trimmed
    }

    fn trim(
        &mut self,
        part: &Part<D>,
        (trim, solver): (&TrimSettings, &SolverSettings),
        mut start: Start<M>,
        observer: &mut dyn Observer,
    ) -> Result<(Outcome, FinalState)> {
        let allowed = MISS.max(MISS_OVER_RESIDUAL * solver.tolerance);
        let (mut tolerance, mut earlier, mut round) = (ROUGHEST_FLOW, None, 0);
        let mut adjoints = RestartState::default();
        loop {
            self.set_solver(SolverSettings { tolerance: solver.tolerance.max(tolerance), ..solver.clone() });
            let (mut outcome, mut state) = self.solve_flow(part, start, observer)?;
            earlier.take().into_iter().for_each(|earlier| outcome.add_work_of(&earlier));
            let figures: Vec<f64> =
                trim.figures.iter().map(|found| outcome.loads.figure(&found.figure)).collect();
            let is_trimmed = greatest_miss(trim, &figures) <= allowed;
            if outcome.status == Status::Stopped
                || (outcome.status == Status::Converged && is_trimmed && tolerance <= solver.tolerance)
            {
                return Ok((outcome, state));
            }
            round += 1;
            state.restart.extend(adjoints);
            let step = match outcome.status {
                Status::Converged if round > MOST_ROUNDS => {
                    Err(format!("{MOST_ROUNDS} steps did not reach it"))
                }
                Status::Converged => match self.newton_step(part, (observer, &mut state)) {
                    Err(Error::Stopped(_)) => {
                        return Ok((Outcome { status: Status::Stopped, ..outcome }, state));
                    }
                    step => step?.ok_or_else(|| "it does not depend on what is varied".to_owned()),
                },
                _ => Err("the flow did not converge".into()),
            };
            let moved = step.and_then(|(values, miss)| {
                self.set_trimmed(&values, part)
                    .map_err(|error| format!("the next value is out of range: {error}"))?;
                Ok(miss)
            });
            let miss = match moved {
                Ok(miss) => miss.max(greatest_miss(trim, &figures)),
                Err(reason) => {
                    outcome.status = Status::NotConverged;
                    outcome.warnings.push(failure(trim, &figures, &outcome.trim, &reason));
                    return Ok((outcome, state));
                }
            };
            tolerance = if miss > FINAL_MISS { ROUGHEST_FLOW.min(FLOW_OVER_MISS * miss) } else { 0.0 };
            adjoints = state.restart.adjoints();
            let warm = SteadyStart::warm(self.state_of(&state.fields)).after(outcome.iterations);
            start = Start::ResumeSteady(warm.near());
            earlier = Some(outcome);
        }
    }

    /// The next values and the present miss, or `None` if the slopes are singular.
    fn newton_step(
        &self,
        part: &Part<D>,
        (observer, state): (&mut dyn Observer, &mut FinalState),
    ) -> Result<Option<(Vec<f64>, f64)>> {
        let flow = SteadyFlow::new(self, part, state)?;
        let trim = self.case().trim.as_ref().expect("only a case with a trim takes its steps");
        let numbers = &trim.by;
        let adjoints = flow.adjoints(&trim.figures, TOLERANCE[1], (observer, state))?;
        let figures = flow.lagrangians(self.case(), &adjoints)?;
        let columns =
            numbers.iter().map(|number| flow.by_number(number, &adjoints)).collect::<Result<Vec<_>>>()?;

        let slope =
            |row: usize, column: usize| columns.get(column).and_then(|slopes| slopes.get(row).copied());
        let (inverted, _) = inverse::<MOST>(from_fn(|row| {
            from_fn(|column| slope(row, column).unwrap_or(f64::from(row == column)))
        }));
        let gaps: [f64; MOST] = from_fn(|k| figures.get(k).map_or(0.0, |figure| trim.targets[k] - figure));
        let steps = inverted.map(|row| dot(&row, &gaps));
        let reach =
            numbers.iter().zip(steps).map(|(number, step)| step.abs() / number.scale).fold(0.0, f64::max);
        let share = (LONGEST_STEP / reach).min(1.0);
        let values = numbers.iter().zip(steps).map(|(number, step)| number.value + share * step).collect();
        Ok((steps.iter().all(|step| step.is_finite()) && reach < HOPELESS_STEP)
            .then(|| (values, greatest_miss(trim, &figures))))
    }
}

/// Coefficients are compared as they are, and other figures with their targets' size.
fn greatest_miss(trim: &TrimSettings, figures: &[f64]) -> f64 {
    let misses = trim.figures.iter().zip(&trim.targets).zip(figures).map(|((objective, target), figure)| {
        let is_relative = !matches!(objective.figure, Figure::Coefficient(..)) && *target != 0.0;
        (figure - target).abs() / if is_relative { target.abs() } else { 1.0 }
    });
    misses.max_by(f64::total_cmp).unwrap_or(0.0)
}

fn failure(trim: &TrimSettings, figures: &[f64], numbers: &[(String, f64)], reason: &str) -> String {
    let reached = trim.figures.iter().zip(&trim.targets).zip(figures);
    let reached = reached
        .map(|((objective, target), figure)| format!("{} is {figure:.6} for {target}", objective.name));
    let values = numbers.iter().map(|(key, value)| format!("{key} = {value:.6}"));
    format!(
        "{NOT_TRIMMED}, as {reason}. At {}, {}. Start nearer to the answer, or sweep that key to see \
         whether the target can be reached.",
        Vec::from_iter(values).join(" and "),
        Vec::from_iter(reached).join(" and ")
    )
}
