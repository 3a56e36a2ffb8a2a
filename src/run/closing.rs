//! The last lines of a run: how it ended, and its main figures.

use crate::case::{Boundary, CaseSettings};
use crate::output::Progress;
use crate::simulation::Outcome;
use crate::solver::Status;
use serde_json::Value;

/// An `interruption` is the error in the input that ended the run early.
pub fn tell(
    progress: &Progress,
    case: &CaseSettings,
    outcome: &Outcome,
    interruption: Option<&str>,
    summary: &Value,
) {
    let iterations = outcome.iterations.picard + outcome.iterations.newton;
    let reached = match case.time {
        Some(_) => format!("t = {} after {} steps", outcome.time as f32, outcome.time_steps),
        None => format!("residual {:.2e} after {iterations} iterations", outcome.residual),
    };
    let reached = format!("{reached}, {:.2} s", summary["seconds"]["total"].as_f64().unwrap_or(0.0));
    match outcome.status {
        Status::Converged => progress.say(&format!("converged: {reached}")),
        Status::Finished => progress.say(&format!("finished: {reached}")),
        Status::NotConverged => match interruption {
            Some(cause) => progress.error(&format!(
                "{cause}\nThe last good step is written, with a checkpoint: {reached}. \
                     After the correction, go on with --resume."
            )),
            None if case.is_explicit() => {
                progress.warn(&format!("not finished: {reached}; the last good step is written"))
            }
            None if case.gradient.is_some() && outcome.residual <= case.solver.tolerance => {
                progress.warn(&format!("the flow converged, but not every adjoint: {reached}"))
            }
            None => progress.warn(&format!("not converged: {reached}; the best state is written")),
        },
        Status::Stopped => {
            let cause = summary["stopped_by"].as_str().unwrap_or("request");
            progress.say(&format!("stopped by {cause}: {reached}; go on with --resume"));
        }
    }
    if let Some(coefficients) = summary["coefficients"].as_object() {
        let each =
            coefficients.iter().filter_map(|(name, value)| Some(format!("{name} {:.5}", value.as_f64()?)));
        progress.say(&format!("coefficients: {}", each.collect::<Vec<_>>().join(", ")));
    }
    if let Some((estimate, goal)) =
        outcome.error_estimate.zip(case.adapt.as_ref().and_then(|adapt| adapt.goal.as_ref()))
    {
        progress.say(&format!("estimated error of {}: {estimate:.1e}", goal.name));
    }
    for gradient in &outcome.gradients {
        let Some(by_numbers) = &gradient.by_numbers else { continue };
        let each: Vec<_> = by_numbers.iter().map(|(key, slope)| format!("; by {key} {slope:.6e}")).collect();
        progress.say(&format!(
            "gradient of {}, after {} iterations{}",
            gradient.objective,
            gradient.iterations,
            each.concat()
        ));
    }
    let is_internal = !case.boundaries.values().any(|boundary| matches!(boundary, Boundary::Farfield(_)));
    let flow = |(name, boundary): (&String, &Value)| {
        let flow = boundary["mass_flow"].as_f64().filter(|&flow| flow != 0.0 && is_internal)?;
        Some(format!("{name} {:.6e} {}", flow.abs(), if flow > 0.0 { "out" } else { "in" }))
    };
    let flows: Vec<String> =
        summary["boundaries"].as_object().into_iter().flatten().filter_map(flow).collect();
    if !flows.is_empty() {
        progress.say(&format!("mass flows: {}", flows.join(", ")));
    }
    let error = |norm: &str| summary["errors"][format!("density_{norm}")].as_f64();
    if let [Some(l1), Some(l2), Some(max)] = ["l1", "l2", "max"].map(error) {
        progress.say(&format!("error of density: L1 {l1:.3e}, L2 {l2:.3e}, max {max:.3e}"));
    }
}
