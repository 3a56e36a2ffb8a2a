//! The figures that a sweep takes from a point's summary, and their names.

use crate::output::sampling::AXIS_NAMES;
use serde::{Deserialize, Serialize};
use serde_json::Value;

const COEFFICIENTS: [&str; 14] = [
    "lift",
    "drag",
    "moment",
    "side_force",
    "wind_roll",
    "wind_yaw",
    "axial",
    "side",
    "normal",
    "roll",
    "pitch",
    "yaw",
    "centre_of_pressure",
    "friction_drag",
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum FigureOrigin {
    /// A coefficient of all walls, the thrust, the specific impulse or the torque.
    Vehicle,
    Wall(String),
    /// With the boundary's name and type.
    Opening(String, String),
    /// Of a probe or a line.
    OffBody,
    Stability,
    Gradient,
    Trim,
    ErrorEstimate,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SweepFigure {
    /// The title of its column.
    pub name: String,
    pub origin: FigureOrigin,
    pub value: f64,
}

/// In the order of the table's columns. No two have one name.
pub fn figures_of(summary: &Value) -> Vec<SweepFigure> {
    let mut figures = Vec::new();
    let mut add = |origin: &FigureOrigin, name: String, value: &Value| {
        for (mut name, value) in components(name, value) {
            // A wall may be named `wind`, and have a `roll`.
            while figures.iter().any(|other: &SweepFigure| other.name == name) {
                name.push('_');
            }
            figures.push(SweepFigure { name, origin: origin.clone(), value });
        }
    };
    let totals = entries(&summary["coefficients"]).map(|(name, value)| (name.as_str(), value));
    for (name, value) in
        totals.chain(["thrust", "specific_impulse", "torque"].map(|name| (name, &summary[name])))
    {
        add(&FigureOrigin::Vehicle, name.into(), value);
    }
    let (openings, closed): (Vec<_>, Vec<_>) =
        entries(&summary["boundaries"]).partition(|(_, entry)| entry.get("momentum_flow").is_some());
    for (wall, entry) in closed {
        let is_load = |name: &str| COEFFICIENTS.contains(&name) || ["force", "torque"].contains(&name);
        for (name, value) in entries(entry).filter(|(name, _)| is_load(name)) {
            add(&FigureOrigin::Wall(wall.clone()), format!("{wall}_{name}"), value);
        }
    }
    for (opening, entry) in openings {
        // Only the far field of a geometry needs no table.
        let kind = summary["settings"]["boundary"][opening]["type"].as_str().unwrap_or("farfield");
        for (name, value) in entries(entry).filter(|(name, _)| !COEFFICIENTS.contains(&name.as_str())) {
            add(&FigureOrigin::Opening(opening.clone(), kind.into()), format!("{opening}_{name}"), value);
        }
    }
    for (name, value) in entries(&summary["off_body"]) {
        add(&FigureOrigin::OffBody, name.clone(), value);
    }
    for (name, value) in entries(&summary["stability"]) {
        add(&FigureOrigin::Stability, name.clone(), value);
    }
    for (figure, gradient) in entries(&summary["gradients"]) {
        for (key, value) in entries(gradient) {
            add(&FigureOrigin::Gradient, format!("{figure}_by_{key}"), value);
        }
    }
    for (key, value) in entries(&summary["trim"]) {
        add(&FigureOrigin::Trim, format!("trimmed_{key}"), value);
    }
    add(&FigureOrigin::ErrorEstimate, "error_estimate".into(), &summary["error_estimate"]);
    figures
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// A number, or each component of a vector.
fn components(name: String, value: &Value) -> Vec<(String, f64)> {
    let Some(vector) = value.as_array() else { return Vec::from_iter(value.as_f64().map(|x| (name, x))) };
    let named = AXIS_NAMES.iter().zip(vector);
    named.filter_map(|(axis, component)| Some((format!("{name}_{axis}"), component.as_f64()?))).collect()
}
