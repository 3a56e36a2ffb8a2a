//! The last lines of a run: how it ended, and its main figures.

use crate::case::{Boundary, CaseSettings};
use crate::output::Progress;
use crate::simulation::{NOT_TRIMMED, NOT_WITHIN_TOLERANCE, Outcome};
use crate::solver::Status;
use serde_json::Value;

/// A line's title, the summary's table that it shows, and which entries of that.
const SHOWN: [(&str, &str, &[&str]); 3] = [
    ("coefficients", "coefficients", &["lift", "drag", "moment", "side_force", "friction_drag"]),
    (
        "in body axes",
        "coefficients",
        &["axial", "side", "normal", "roll", "pitch", "yaw", "centre_of_pressure"],
    ),
    (
        "stability",
        "stability",
        &[
            "normal_alpha",
            "moment_alpha",
            "moment_q",
            "roll_p",
            "roll_beta",
            "yaw_beta",
            "yaw_r",
            "neutral_point",
        ],
    ),
];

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
            None if outcome.warnings.iter().any(|warning| warning.starts_with(NOT_TRIMMED)) => {
                progress.warn(&format!("not trimmed: {reached}; the last flow is written"))
            }
            None if outcome.warnings.iter().any(|warning| warning.starts_with(NOT_WITHIN_TOLERANCE)) => {
                progress.warn(&format!("not within the tolerance: {reached}; the last flow is written"))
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
    for (title, table, names) in SHOWN {
        let value = |name: &&str| Some(format!("{name} {:.5}", summary[table][name].as_f64()?));
        let each: Vec<_> = names.iter().filter_map(value).collect();
        if !each.is_empty() {
            progress.say(&format!("{title}: {}", each.join(", ")));
        }
    }
    let engine = [("thrust", outcome.loads.thrust), ("torque", outcome.loads.torque)];
    engine
        .iter()
        .filter_map(|&(name, value)| Some((name, value?)))
        .for_each(|(name, value)| progress.say(&format!("{name}: {value:.6e}")));
    if let Some(impulse) = outcome.loads.specific_impulse {
        progress.say(&format!("specific impulse: {impulse:.2} s"));
    }
    outcome.trim.iter().for_each(|(key, value)| progress.say(&format!("trimmed at {key} = {value:.7}")));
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
        let flow = boundary["mass_flow"]
            .as_f64()
            .filter(|&flow| flow != 0.0 && is_internal && !case.boundaries[name].is_closed())?;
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
