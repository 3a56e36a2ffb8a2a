//! What engineers read off the boundaries: flows, forces and their coefficients.

use crate::case::{Boundary, CaseSettings, Figure, Primitive, Reference};
use crate::numbers::{cross, dot};
use crate::simulation::axes::{Vector3, WindAxes};
use crate::simulation::results::BoundaryFlow;
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::array;

/// Forces and moment over the dynamic pressure and the sizes of the case's `[reference]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coefficients {
    /// Across the reference velocity, toward the side of `reference.up`.
    pub lift: f64,
    /// Along the reference velocity.
    pub drag: f64,
    /// Pitching: positive if it turns the upstream end toward the direction of lift.
    pub moment: f64,
    /// Across both lift and drag, toward the pilot's right. `None` in 2D.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side_force: Option<f64>,
}

/// An entry for each boundary but the periodic ones, through which nothing leaves.
pub fn summarise<const D: usize>(
    case: &CaseSettings,
    names: &[String],
    flows: &[BoundaryFlow],
) -> Map<String, Value> {
    let supplied = supplied_total_pressure(case, names, flows);
    let entry = |(name, boundary, flow): (&String, &Boundary, &BoundaryFlow)| {
        let mut entry =
            json!({ "area": flow.area, "mass_flow": flow.mass_flow, "energy_flow": flow.energy_flow });
        if !matches!(boundary, Boundary::Symmetry) {
            entry["force"] = json!(flow.force[..D]);
            if let Some(reference) = &case.reference {
                let Coefficients { lift, drag, moment, side_force } =
                    coefficients::<D>(flow, reference, case.up);
                (entry["lift"], entry["drag"], entry["moment"]) = (json!(lift), json!(drag), json!(moment));
                if let Some(side_force) = side_force {
                    entry["side_force"] = json!(side_force);
                }
            }
        }
        entry["total_pressure"] = json!(flow.total_pressure);
        if let Some(supplied) = supplied {
            entry["total_pressure_recovery"] = json!(flow.total_pressure / supplied);
        }
        (name.clone(), entry)
    };
    let periodic = |boundary: &Boundary| matches!(boundary, Boundary::Periodic { .. });
    each(case, names, flows).filter(|(_, boundary, _)| !periodic(boundary)).map(entry).collect()
}

/// The coefficients of all walls together, if the case has a reference.
pub fn total_coefficients<const D: usize>(
    case: &CaseSettings,
    names: &[String],
    flows: &[BoundaryFlow],
) -> Option<Coefficients> {
    let reference = case.reference.as_ref()?;
    let walls = each(case, names, flows).filter(|(_, boundary, _)| matches!(boundary, Boundary::Wall));
    walls.map(|(.., flow)| coefficients::<D>(flow, reference, case.up)).reduce(|a, b| Coefficients {
        lift: a.lift + b.lift,
        drag: a.drag + b.drag,
        moment: a.moment + b.moment,
        side_force: a.side_force.zip(b.side_force).map(|(a, b)| a + b),
    })
}

/// NaN if the case does not define it.
pub fn figure<const D: usize>(
    case: &CaseSettings,
    names: &[String],
    flows: &[BoundaryFlow],
    figure: &Figure,
) -> f64 {
    let flow = |name: &String| names.iter().position(|other| other == name).map(|index| &flows[index]);
    let total = || total_coefficients::<D>(case, names, flows);
    let value = match figure {
        Figure::Lift => total().map(|total| total.lift),
        Figure::Drag => total().map(|total| total.drag),
        Figure::Moment => total().map(|total| total.moment),
        Figure::MassFlow(name) => flow(name).map(|flow| flow.mass_flow),
        Figure::Recovery(name) => flow(name)
            .zip(supplied_total_pressure(case, names, flows))
            .map(|(flow, supplied)| flow.total_pressure / supplied),
    };
    value.unwrap_or(f64::NAN)
}

fn each<'a>(
    case: &'a CaseSettings,
    names: &'a [String],
    flows: &'a [BoundaryFlow],
) -> impl Iterator<Item = (&'a String, &'a Boundary, &'a BoundaryFlow)> {
    names.iter().zip(flows).filter_map(|(name, flow)| Some((name, case.boundaries.get(name)?, flow)))
}

/// From the pressure above the reference's, so that they mean something on an open surface too.
fn coefficients<const D: usize>(
    flow: &BoundaryFlow,
    reference: &Reference,
    up: Option<Vector3>,
) -> Coefficients {
    let Primitive { density, velocity, pressure } = reference.state;
    let force: Vector3 = array::from_fn(|k| flow.force[k] - pressure * flow.normal[k]);
    let shift = cross(&reference.moment_centre, &force);
    let moment: Vector3 = array::from_fn(|k| flow.moment[k] - pressure * flow.normal_moment[k] - shift[k]);

    let axes = WindAxes::new(D, reference, up);
    let scale = 0.5 * density * dot(&velocity, &velocity) * reference.area;
    Coefficients {
        lift: dot(&force, &axes.lift) / scale,
        drag: dot(&force, &axes.drag) / scale,
        moment: dot(&moment, &axes.side) / (scale * reference.length),
        side_force: (D == 3).then(|| dot(&force, &axes.side) / scale),
    }
}

/// The total pressure of the reference state, or else the mean over the mass that comes in.
fn supplied_total_pressure(case: &CaseSettings, names: &[String], flows: &[BoundaryFlow]) -> Option<f64> {
    if let Some(reference) = &case.reference {
        return Some(reference.state.total_pressure(case.gas.model));
    }
    let (mut mass, mut weighted) = (0.0, 0.0);
    for (_, boundary, flow) in each(case, names, flows) {
        let supplies = boundary.is_inlet() || matches!(boundary, Boundary::Farfield(_));
        if supplies && flow.mass_flow < 0.0 {
            mass -= flow.mass_flow;
            weighted -= flow.mass_flow * flow.total_pressure;
        }
    }
    (mass > 0.0).then(|| weighted / mass)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A reference of dynamic pressure 25, at an angle whose sine is 0.6 to the x axis, towards axis `up`.
    fn reference(up: usize) -> Reference {
        let mut velocity = [4.0, 0.0, 0.0];
        velocity[up] = 3.0;
        let state = Primitive { density: 2.0, velocity, pressure: 7.0 };
        Reference { state, length: 2.0, area: 2.0, moment_centre: [0.5, 0.0, 0.0] }
    }

    /// The underside of a plate from x = 0 to 2, of area 2, with 25 above the reference pressure.
    fn plate(up: usize) -> BoundaryFlow {
        let mut normal = [0.0; 3];
        normal[up] = 2.0;
        let normal_moment = cross(&[1.0, 0.0, 0.0], &normal);
        let (force, moment) = (normal.map(|n| 32.0 * n), normal_moment.map(|n| 32.0 * n));
        BoundaryFlow { force, moment, normal, normal_moment, ..BoundaryFlow::default() }
    }

    #[test]
    fn a_plate_with_unit_pressure_coefficient_lifts_drags_and_pitches_down() {
        for found in [
            coefficients::<2>(&plate(1), &reference(1), None),
            coefficients::<3>(&plate(2), &reference(2), None),
            coefficients::<2>(&plate(1), &reference(1), Some([0.0, 1.0, 0.0])),
            coefficients::<3>(&plate(1), &reference(1), Some([0.0, 1.0, 0.0])),
        ] {
            let errors =
                [found.lift - 0.8, found.drag - 0.6, found.moment + 0.25, found.side_force.unwrap_or(0.0)];
            assert!(errors.iter().all(|error| error.abs() < 1e-14), "{found:?}");
        }
    }

    #[test]
    fn sonic_flow_has_the_critical_pressure_ratio() {
        let sonic = Primitive { density: 1.4, velocity: [0.0, 1.0, 0.0], pressure: 1.0 };
        assert!((1.0 / sonic.total_pressure(crate::gas::GasModel::ideal(1.4)) - 0.528282).abs() < 1e-6);
    }
}
