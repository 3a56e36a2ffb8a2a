//! `summary.json`: the figures of a run.

use super::version::versions;
use crate::case::CaseSettings;
use crate::parallel::{Part, World};
use crate::simulation::{Cycle, Fields, Gradient, Outcome};
use serde::Serialize;
use serde_json::{Map, Value, json};

const FORMAT: u32 = 1;

/// All that the summary says beyond the solver's outcome.
#[derive(Default)]
pub struct RunDetails {
    pub seconds: Vec<(&'static str, f64)>,
    pub resumed: bool,
    pub stopped_by: Option<String>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// Empty unless the run adapts its mesh.
    pub cycles: Vec<Cycle>,
    pub sections: Map<String, Value>,
}

/// Collective, but only the root's summary is complete.
pub fn summarise<const D: usize>(
    case: &CaseSettings,
    part: &Part<D>,
    fields: &Fields,
    outcome: &Outcome,
    details: &RunDetails,
) -> Value {
    let world = part.halo.world();
    let range = |values: &[f64]| {
        let owned = || values[..part.halo.owned()].iter().copied();
        let (min, max) = (owned().fold(f64::INFINITY, f64::min), owned().fold(f64::NEG_INFINITY, f64::max));
        json!({ "min": world.min(min), "max": world.max(max) })
    };
    let mut seconds = object(details.seconds.clone());
    seconds.extend(object(outcome.seconds.iter().filter(|(name, _)| name == "remeshing").cloned()));
    seconds.insert("solver".into(), object(outcome.seconds.clone()).into());
    let mut summary = json!({
        "format": FORMAT,
        "status": outcome.status,
        "stopped_by": details.stopped_by,
        "resumed": details.resumed,
        "ranks": world.size(),
        "dimension": D,
        "nodes": part.total_nodes,
        "cells": part.total_cells,
        "residual": outcome.residual,
        "iterations": outcome.iterations,
        "local_solves": outcome.elimination,
        "time": case.time.map(|_| outcome.time),
        "time_steps": case.time.map(|_| outcome.time_steps),
        "seconds": seconds,
        "peak_memory_mb": peak_memory(world),
        "boundaries": outcome.loads.summarise(case, D),
        "coefficients": outcome.loads.coefficients,
        "sections": (!details.sections.is_empty()).then_some(&details.sections),
        "thrust": outcome.loads.thrust,
        "specific_impulse": outcome.loads.specific_impulse,
        "torque": outcome.loads.torque,
        "off_body": (!outcome.loads.off_body.is_empty())
            .then(|| object(outcome.loads.off_body.iter().map(|(objective, value)| (&objective.name, value)))),
        "stability": (!outcome.stability.is_empty()).then(|| object(outcome.stability.clone())),
        "trim": (!outcome.trim.is_empty()).then(|| object(outcome.trim.clone())),
        "ranges": { "density": range(&fields.density), "pressure": range(&fields.pressure), "mach": range(&fields.mach) },
        "totals": object(outcome.totals.clone()),
        "errors": object(outcome.errors.clone()),
        "quality": outcome.quality.clone().map(object),
        "mixing": outcome.mixing,
        "stalled_forces": outcome.stalled_forces.as_ref().map(|stalled| {
            let mut entries = object([("iterations", stalled.iterations)]);
            entries.extend(object(stalled.figures.clone()));
            entries
        }),
        "adaptation": case.adapt.as_ref().map(|_| details.cycles.iter().map(cycle_entry).collect::<Vec<_>>()),
        "error_estimate": outcome.error_estimate,
        "gradients": by_objective(outcome, |gradient| Some(object(gradient.by_numbers.clone()?).into())),
        "adjoints": by_objective(outcome, |gradient| Some(json!({
            "converged": gradient.by_numbers.is_some(),
            "iterations": gradient.iterations,
            "residual": gradient.residual,
            "seconds": gradient.seconds,
        }))),
        "warnings": details.warnings,
        "notes": details.notes,
        "versions": object(versions().map(|(name, version)| (name.to_lowercase(), version))),
        "case": case.path.to_string_lossy(),
        "settings": case.settings(),
    });
    if let Some(temperature) = &fields.temperature {
        summary["ranges"]["temperature"] = range(temperature);
    }
    if let Value::Object(entries) = &mut summary {
        entries.retain(|key, value| !value.is_null() || key == "residual");
    }
    summary
}

fn object(entries: impl IntoIterator<Item = (impl Into<String>, impl Serialize)>) -> Map<String, Value> {
    entries.into_iter().map(|(name, value)| (name.into(), json!(value))).collect()
}

/// `None` if no objective has an entry.
fn by_objective(outcome: &Outcome, entry: impl Fn(&Gradient) -> Option<Value>) -> Option<Map<String, Value>> {
    let entries =
        outcome.gradients.iter().filter_map(|gradient| Some((&gradient.objective, entry(gradient)?)));
    Some(object(entries)).filter(|entries| !entries.is_empty())
}

fn cycle_entry(cycle: &Cycle) -> Map<String, Value> {
    let mut entry = object([("nodes", cycle.nodes), ("iterations", cycle.iterations)]);
    entry.extend(object(cycle.figures.clone()));
    entry
}

fn peak_memory(world: World) -> Value {
    let mut peaks = world.gather(&[own_peak_megabytes()]);
    let Some((&root, others)) = peaks.split_first() else { return Value::Null };
    let max_other = others.iter().copied().fold(0.0, f64::max);
    peaks.sort_by(f64::total_cmp);
    let median = f64::midpoint(peaks[(peaks.len() - 1) / 2], peaks[peaks.len() / 2]);
    json!({ "rank0": root, "max_other": max_other, "median": median })
}

/// Linux's `getrusage` would also count the memory of the program that started us.
fn own_peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    (kibibytes.unwrap_or(0.0) * 1024e-5).round() / 10.0
}
