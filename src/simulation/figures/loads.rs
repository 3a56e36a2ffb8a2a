//! What engineers read off the boundaries: flows, forces, coefficients, thrust and torque.

use super::coefficients::{Coefficients, plate_friction};
use super::vehicle::{Propulsion, Vehicle};
use crate::case::{
    Boundary, CaseSettings, Figure, FrameSettings, Objective, Reference, STANDARD_GRAVITY, Vector3,
};
use crate::numbers::{add_scaled, cross, difference, dot, each, norm, scaled};
use serde_json::{Map, Value, json};
use std::sync::Arc;

/// What the scheme's own flux carries through one boundary.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BoundaryFlow {
    pub area: f64,
    /// Positive outward, like the flows of energy and momentum.
    pub mass_flow: f64,
    pub energy_flow: f64,
    /// ∫ ρ v (v·n) dS.
    pub momentum_flow: Vector3,
    /// What the gas exerts, from absolute pressure.
    pub force: Vector3,
    /// The moment of `force` about the origin.
    pub moment: Vector3,
    /// ∫ n dS, outward: a uniform pressure p exerts p times this.
    pub normal: Vector3,
    /// ∫ x × n dS: a uniform pressure p exerts a moment of p times this.
    pub normal_moment: Vector3,
    pub mean: MeanGas,
    /// The area along which the reference stream rubs, and its extent along that stream.
    pub wetted: [f64; 2],
}

/// Averaged by mass flow, or by area where no mass crosses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MeanGas {
    pub total_pressure: f64,
    pub pressure: f64,
    pub mach: f64,
    /// Times the gas constant.
    pub total_temperature: f64,
    /// Between the velocity and the boundary's normal, in degrees.
    pub flow_angle: f64,
}

/// The same on every rank. The lists are in the mesh's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Loads {
    names: Arc<[String]>,
    pub boundaries: Vec<BoundaryFlow>,
    /// With a reference, those of each boundary.
    each: Vec<Option<Coefficients>>,
    /// Of all walls that count, if the case has a reference.
    pub coefficients: Option<Coefficients>,
    pub thrust: Option<f64>,
    /// In seconds. Only a rocket has it, in a case in SI units.
    pub specific_impulse: Option<f64>,
    /// What the turning walls exert on the gas, in the sense of their rotation.
    pub torque: Option<f64>,
    /// The figures of probes and lines that the case names. Empty while a solve is under way.
    pub off_body: Vec<(Objective, f64)>,
    /// That of the reference state, or else the mean over the mass that comes in.
    supplied_total_pressure: Option<f64>,
}

impl Loads {
    pub fn of(case: &CaseSettings, vehicle: &Vehicle, boundaries: Vec<BoundaryFlow>) -> Loads {
        let named = || vehicle.names.iter().zip(&boundaries);
        let walls = || named().filter_map(|(name, flow)| Some((case.walls.get(name)?, flow)));
        let coefficients = |flows: &[&BoundaryFlow], are_walls: bool| {
            let reference = case.reference.as_ref().filter(|_| !flows.is_empty())?;
            let mut loads = [[0.0; 3]; 2];
            for flow in flows {
                loads
                    .iter_mut()
                    .zip(flow.loads(reference))
                    .for_each(|(total, own)| add_scaled(total, 1.0, &own));
            }
            let friction = flows.iter().map(|flow| flow.friction(case, reference)).sum::<Option<f64>>();
            let friction_drag = friction.filter(|_| are_walls);
            Some(Coefficients {
                friction_drag,
                ..Coefficients::of_loads(loads, reference, vehicle.dimension)
            })
        };
        let counted: Vec<_> = walls().filter(|(role, _)| role.counts).map(|(_, flow)| flow).collect();
        let total = coefficients(&counted, true).zip(case.reference.as_ref());
        let turning = walls().filter(|(role, _)| role.rotates).map(|(_, flow)| flow.torque(case.frame?));
        Loads {
            names: Arc::clone(&vehicle.names),
            each: named().map(|(name, flow)| coefficients(&[flow], case.walls.contains_key(name))).collect(),
            coefficients: total
                .map(|(total, reference)| if vehicle.is_half { total.mirrored(reference) } else { total }),
            thrust: vehicle.engine.as_ref().map(|engine| thrust(engine, &boundaries)),
            specific_impulse: vehicle
                .engine
                .as_ref()
                .and_then(|engine| specific_impulse(case, engine, (&vehicle.names, &boundaries))),
            torque: turning.reduce(|a, b| Some(a? + b?)).flatten(),
            off_body: Vec::new(),
            supplied_total_pressure: supplied_total_pressure(case, named()),
            boundaries,
        }
    }

    pub fn boundary(&self, name: &str) -> Option<&BoundaryFlow> {
        self.boundaries.get(self.index_of(name)?)
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    /// NaN if the flow does not define it.
    pub fn figure(&self, figure: &Figure) -> f64 {
        let value = || match figure {
            Figure::Coefficient(name, None) => self.coefficients?.get(name),
            Figure::Coefficient(name, Some(wall)) => self.each[self.index_of(wall)?]?.get(name),
            Figure::MassFlow(name) => Some(self.boundary(name)?.mass_flow),
            Figure::Recovery(name) => {
                Some(self.boundary(name)?.mean.total_pressure / self.supplied_total_pressure?)
            }
            Figure::Thrust => self.thrust,
            Figure::SpecificImpulse => self.specific_impulse,
            Figure::Torque => self.torque,
            Figure::Probe(..) | Figure::LinePressure(_) => {
                self.off_body.iter().find(|(named, _)| named.figure == *figure).map(|&(_, value)| value)
            }
        };
        value().unwrap_or(f64::NAN)
    }

    /// An entry for each boundary but the periodic ones, through which nothing leaves.
    pub fn summarise(&self, case: &CaseSettings, dimension: usize) -> Map<String, Value> {
        let entry = |((name, flow), coefficients): ((&String, &BoundaryFlow), &Option<Coefficients>)| {
            let boundary =
                case.boundaries.get(name).filter(|found| !matches!(found, Boundary::Periodic { .. }))?;
            let mut entry =
                json!({ "area": flow.area, "mass_flow": flow.mass_flow, "energy_flow": flow.energy_flow });
            if !matches!(boundary, Boundary::Symmetry) {
                entry["force"] = json!(flow.force[..dimension]);
                for (name, value) in json!(coefficients).as_object().into_iter().flatten() {
                    entry[name] = value.clone();
                }
            }
            if let Some(torque) =
                case.frame.filter(|_| case.walls.contains_key(name)).and_then(|frame| flow.torque(frame))
            {
                entry["torque"] = json!(torque);
            }
            entry["total_pressure"] = json!(flow.mean.total_pressure);
            if let Some(supplied) = self.supplied_total_pressure {
                entry["total_pressure_recovery"] = json!(flow.mean.total_pressure / supplied);
            }
            if !boundary.is_closed() {
                entry["momentum_flow"] = json!(flow.momentum_flow[..dimension]);
                let MeanGas { pressure, mach, total_temperature, flow_angle, .. } = flow.mean;
                (entry["pressure"], entry["mach"], entry["flow_angle"]) =
                    (json!(pressure), json!(mach), json!(flow_angle));
                if let Some(constant) = case.gas.gas_constant {
                    entry["total_temperature"] = json!(total_temperature / constant);
                }
            }
            Some((name.clone(), entry))
        };
        self.names.iter().zip(&self.boundaries).zip(&self.each).filter_map(entry).collect()
    }
}

impl BoundaryFlow {
    /// The force and its moment about the reference's centre.
    ///
    /// They are those of the pressure above the reference's, so that they mean something on an open surface too.
    fn loads(&self, reference: &Reference) -> [Vector3; 2] {
        let (pressure, force) = (reference.state.pressure, self.force_above(reference.state.pressure));
        let shift = cross(&reference.moment_centre, &force);
        let moment = each!(k => self.moment[k] - pressure * self.normal_moment[k] - shift[k]);
        [force, moment]
    }

    fn force_above(&self, pressure: f64) -> Vector3 {
        difference(&self.force, &scaled(&self.normal, pressure))
    }

    /// The drag coefficient of a flat plate with the wall's wetted area and length.
    fn friction(&self, case: &CaseSettings, reference: &Reference) -> Option<f64> {
        let [area, length] = self.wetted;
        let reynolds = (reference.reynolds? * length / reference.length).max(Reference::LEAST_REYNOLDS);
        Some(plate_friction(reynolds, reference.state.mach(case.gas.model)) * area / reference.area)
    }

    /// What a wall exerts on the gas about the frame's axis, if that has one.
    fn torque(&self, frame: FrameSettings) -> Option<f64> {
        let (moment, rate) =
            (difference(&self.moment, &cross(&frame.centre, &self.force)), norm(&frame.rotation));
        (rate > 0.0).then(|| -dot(&moment, &frame.rotation) / rate)
    }
}

/// The gross thrust along the flight path, less the ram drag.
fn thrust(engine: &Propulsion, flows: &[BoundaryFlow]) -> f64 {
    let drag = |flow: &BoundaryFlow| {
        dot(&flow.force_above(engine.ambient_pressure), &engine.aft) + dot(&flow.momentum_flow, &engine.aft)
    };
    let swallowed: f64 = engine.faces.iter().map(|&k| flows[k].mass_flow).sum();
    -engine.nozzles.iter().map(|&k| drag(&flows[k])).sum::<f64>() - swallowed * engine.flight_speed
}

/// The thrust over the weight of the exhaust that flows in a second. An engine that breathes air has none.
fn specific_impulse(
    case: &CaseSettings,
    engine: &Propulsion,
    (names, flows): (&[String], &[BoundaryFlow]),
) -> Option<f64> {
    let swallows = |&k: &usize| matches!(case.boundaries[&names[k]], Boundary::Outlet(_));
    let is_rocket = engine.faces.is_empty() && !engine.nozzles.iter().any(swallows);
    let exhaust: f64 = engine.nozzles.iter().map(|&k| -flows[k].mass_flow).sum();
    (is_rocket && exhaust > 0.0 && case.gas.is_in_si_units())
        .then(|| thrust(engine, flows) / (exhaust * STANDARD_GRAVITY))
}

fn supplied_total_pressure<'a>(
    case: &CaseSettings,
    flows: impl Iterator<Item = (&'a String, &'a BoundaryFlow)>,
) -> Option<f64> {
    if let Some(reference) = &case.reference {
        return Some(reference.state.total_pressure(case.gas.model));
    }
    let (mut mass, mut weighted) = (0.0, 0.0);
    for (name, flow) in flows {
        let boundary = &case.boundaries[name];
        if (boundary.is_inlet() || matches!(boundary, Boundary::Farfield(_))) && flow.mass_flow < 0.0 {
            mass -= flow.mass_flow;
            weighted -= flow.mass_flow * flow.mean.total_pressure;
        }
    }
    (mass > 0.0).then(|| weighted / mass)
}
