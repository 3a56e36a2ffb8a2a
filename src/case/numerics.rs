//! The `[scheme]`, `[solver]` and `[time]` tables.

use super::document::{TomlNode, TomlValue};
use super::expression::Bound;
use super::keys;
use crate::error::Result;
use crate::scheme::{self, Component, Dissipation};
use crate::solver::{self, Strategy, TimeMethod, TimeSettings};
use crate::tuning::explicit::CFL;

const MAX_TIME_STEPS: f64 = 1e9;
const MAX_SNAPSHOTS: f64 = 1e6;
const LEAST_CFL: f64 = 0.001;
const FRACTION: Bound = Bound::Between(0.0, 1.0);

/// Warns about keys that have no effect. They are not errors, so that one case file can serve either
/// choice.
pub fn warn_of_unused(table: &TomlNode, keys: &[&str], needs: &str, warnings: &mut Vec<String>) {
    for node in keys.iter().filter_map(|key| table.get(key)) {
        warnings.push(node.key.place.describe(format!("`{}` does nothing without {needs}", node.name())));
    }
}

pub fn read_scheme(
    table: &TomlNode,
    transient: bool,
    warnings: &mut Vec<String>,
) -> Result<scheme::SchemeSettings> {
    table.expect_keys(&keys::SCHEME)?;
    let choices = [("roe", Dissipation::Roe), ("rusanov", Dissipation::Rusanov)];
    let dissipation = table.read("dissipation", |node| node.choice(&choices))?.unwrap_or(Dissipation::Roe);
    let mut settings = scheme::SchemeSettings::defaults(dissipation, transient);
    for (key, bound, value) in [
        ("q", Bound::POSITIVE, &mut settings.q),
        ("fade", FRACTION, &mut settings.fade),
        ("epsilon", Bound::NOT_NEGATIVE, &mut settings.epsilon),
        ("sigma", Bound::NOT_NEGATIVE, &mut settings.sigma),
        ("zeta", Bound::NOT_NEGATIVE, &mut settings.zeta),
        ("length", Bound::POSITIVE, &mut settings.length),
    ] {
        *value = table.number_or(key, bound, *value)?;
    }
    settings.detect = table.read("detect", read_components)?.unwrap_or(settings.detect);
    settings.mixing = table.read("mixing", TomlNode::flag)?.unwrap_or(settings.mixing);
    settings.differentiable =
        table.read("differentiable", TomlNode::flag)?.unwrap_or(settings.differentiable);

    if dissipation == Dissipation::Roe {
        let published = ["differentiable", "epsilon", "sigma", "zeta", "length"];
        warn_of_unused(table, &published, "dissipation = \"rusanov\"", warnings);
    } else {
        warn_of_unused(table, &["fade", "mixing"], "dissipation = \"roe\"", warnings);
        if !settings.differentiable {
            warn_of_unused(table, &["epsilon", "sigma", "zeta"], "differentiable = true", warnings);
        } else if let Some(key) = [("epsilon", settings.epsilon), ("sigma", settings.sigma)]
            .into_iter()
            .find_map(|(key, value)| (value == 0.0).then_some(key))
        {
            return Err(table.section(key).must_be("positive; for no smoothing, set differentiable = false"));
        }
    }
    Ok(settings)
}

/// A list, or one name alone.
fn read_components(node: &TomlNode) -> Result<Vec<Component>> {
    let choices = [
        ("density", Component::Density),
        ("momentum", Component::Momentum),
        ("energy", Component::Energy),
        ("pressure", Component::Pressure),
        ("internal-energy", Component::InternalEnergy),
        ("impedance", Component::Impedance),
    ];
    let items = if let TomlValue::List(items) = &node.value { items } else { std::slice::from_ref(node) };
    let mut components = Vec::new();
    for item in items {
        let component = item.choice(&choices)?;
        if !components.contains(&component) {
            components.push(component);
        }
    }
    if components.is_empty() {
        return Err(node.must_be("a list of at least one quantity, such as [\"density\"]"));
    }
    Ok(components)
}

pub fn read_solver(
    table: &TomlNode,
    transient: bool,
    warnings: &mut Vec<String>,
) -> Result<solver::SolverSettings> {
    table.expect_keys(&keys::SOLVER)?;
    let choices = [("adaptive", Strategy::Adaptive), ("published", Strategy::Published)];
    let strategy = table.read("strategy", |node| node.choice(&choices))?.unwrap_or(Strategy::Adaptive);
    let mut settings = solver::SolverSettings::defaults(strategy, transient);
    for (key, bound, value) in [
        ("tolerance", FRACTION, &mut settings.tolerance),
        ("picard_tolerance", Bound::NOT_NEGATIVE, &mut settings.picard_tolerance),
        ("continuation", Bound::NOT_NEGATIVE, &mut settings.continuation),
        ("increment_tolerance", FRACTION, &mut settings.increment_tolerance),
    ] {
        *value = table.number_or(key, bound, *value)?;
    }
    let default = settings.adapt_tolerance && table.get("tolerance").is_none();
    settings.adapt_tolerance = table.read("adapt_tolerance", TomlNode::flag)?.unwrap_or(default);
    let max_iterations = table.read("max_iterations", |node| node.count(1..=u32::MAX))?;
    settings.max_iterations = max_iterations.map_or(settings.max_iterations, u64::from);

    if let Some(node) =
        table.get("tolerance").filter(|_| settings.tolerance + settings.increment_tolerance == 0.0)
    {
        return Err(node.must_be("positive, unless an `increment_tolerance` ends the iteration"));
    }
    if strategy == Strategy::Adaptive {
        warn_of_unused(table, &["continuation"], "strategy = \"published\"", warnings);
    }
    Ok(settings)
}

/// Reads `[time]` from the case's `root`, if it has one.
pub fn read_time(root: &TomlNode, warnings: &mut Vec<String>) -> Result<Option<TimeSettings>> {
    let Some(table) = root.get("time") else { return Ok(None) };
    table.expect_keys(&keys::TIME)?;
    let end = table.require("end", "end = 0.2")?.number(Bound::POSITIVE)?;
    let step = table.number_or("step", Bound::POSITIVE, f64::INFINITY)?;
    if end / step > MAX_TIME_STEPS {
        let longer = format!("longer: a run may take at most {MAX_TIME_STEPS:e} steps");
        return Err(table.section("step").must_be(longer));
    }
    let choices = [
        ("backward-euler", TimeMethod::BackwardEuler),
        ("bdf2", TimeMethod::Bdf2),
        ("ssp-rk3", TimeMethod::SspRk3),
    ];
    let default = if step.is_finite() { TimeMethod::BackwardEuler } else { TimeMethod::SspRk3 };
    let method = table.read("method", |node| node.choice(&choices))?.unwrap_or(default);
    let cfl = table.number_or("cfl", Bound::POSITIVE, CFL)?;
    if !(LEAST_CFL..=1.0).contains(&cfl) {
        let range =
            format!("from {LEAST_CFL} to 1: it is a share of the longest step that keeps the gas positive");
        return Err(table.section("cfl").must_be(range));
    }
    if method == TimeMethod::SspRk3 {
        for (name, keys) in [("scheme", keys::SCHEME), ("solver", keys::SOLVER)] {
            warn_of_unused(
                &root.section(name),
                keys.names,
                "an implicit method, which a `time.step` selects",
                warnings,
            );
        }
    } else {
        table.require("step", "step = 0.001, which an implicit method needs")?;
        warn_of_unused(
            table,
            &["cfl"],
            "method = \"ssp-rk3\", which is the default if there is no `step`",
            warnings,
        );
    }
    Ok(Some(TimeSettings { end, step, method, cfl }))
}

/// Explicit steps land on every multiple of `output.interval`, so a tiny one would fill the disk.
pub fn check_interval(output: &TomlNode, time: Option<TimeSettings>) -> Result<()> {
    let explicit = time.filter(|time| time.method == TimeMethod::SspRk3);
    match explicit.zip(output.get("interval")) {
        Some((time, node)) if time.end / node.number(Bound::POSITIVE)? > MAX_SNAPSHOTS => {
            Err(node.must_be(format!("longer: a run may write at most {MAX_SNAPSHOTS:e} snapshots")))
        }
        _ => Ok(()),
    }
}
