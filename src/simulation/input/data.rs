//! The case's initial state, boundary conditions and sources, evaluated on the mesh.

use super::ambient::ambient_at_rest;
use super::rotation::frame_motion;
use super::units::Units;
use crate::case::{Boundary, CaseSettings, Expression, FlowField, InletDirection, Source};
use crate::error::{Error, Result};
use crate::fem::{Formulation, Geometry, Patch, project};
use crate::gas::{Ambient, Condition, Gas, MassSupply, join};
use crate::numbers::{add_scaled, difference, dot, each, in_space, norm, scaled};
use crate::parallel::Part;
use crate::scheme::{
    Conditions, Discretisation, FarFieldVortex, FlowRegime, FrameMotion, Mixing, NodeSource, Parameters,
};
use crate::simulation::figures::vehicle::Vehicle;
use crate::solver::NonlinearProblem;
use std::ops::RangeInclusive;

/// The most times at which boundary values and sources are tried before a run. A source is tried at every node,
/// so it gets fewer.
const BOUNDARY_TRIALS: u64 = 1000;
const SOURCE_TRIALS: u64 = 100;

/// The text of an error in the conditions, which were still good at `last_good_time`.
pub fn with_cure(error: &Error, last_good_time: f64) -> String {
    let advice = "Correct the formula, for example by bounding it with max()";
    // Twelve digits hide the round-off of a multiple of the step.
    let time: f64 = format!("{last_good_time:.11e}").parse().unwrap_or(last_good_time);
    if time > 0.0 {
        format!("{error}\n{advice}, or lower time.end to {time}.")
    } else {
        format!("{error}\n{advice}.")
    }
}

/// Every method that takes a part or a geometry is collective.
pub struct CaseData<const D: usize, const M: usize> {
    pub case: CaseSettings,
    pub units: Units<D, M>,
    /// In the mesh's order.
    pub boundaries: Vec<(String, Boundary)>,
    pub vehicle: Vehicle,
    /// The pressure, and the temperature times the gas constant, of the weakest supply at rest, in the user's units.
    pub(super) ambient: [f64; 2],
    motion: Option<FrameMotion<M>>,
}

impl<const D: usize, const M: usize> CaseData<D, M> {
    pub fn new(case: &CaseSettings, part: &Part<D>) -> Result<Self> {
        let world = part.halo.world();
        // Maxima, unlike means, come out the same to the last bit on any partition.
        let largest = part.mesh.points.iter().try_fold([0.0_f64; 3], |largest, x| {
            let state = case.initial.at(in_space(x), 0.0)?;
            Ok(each!(k => largest[k].max([state.density, norm(&state.velocity), state.pressure][k])))
        });
        let mut largest: [f64; 3] = world.agree(largest)?;
        world.max_each(&mut largest);
        let [density, speed, pressure] = largest;
        let speed = speed + case.gas.model.sound_speed([density, pressure]);
        let units = Units { gas: Gas::new(case.gas.model.with_units(density, speed)), density, speed };
        let boundaries: Vec<_> = part
            .mesh
            .boundary_names
            .iter()
            .map(|name| (name.clone(), case.boundaries[name].clone()))
            .collect();
        let ambient = ambient_at_rest(case, &boundaries, part);
        let motion = case.frame.map(|frame| frame_motion((case, frame), part, units, ambient)).transpose()?;
        Ok(CaseData {
            case: case.clone(),
            units,
            boundaries,
            vehicle: Vehicle::of(case, part),
            ambient,
            motion,
        })
    }

    /// The temperature of the gas outside an outlet that states none. `None` without a gas constant.
    pub fn ambient_temperature(&self) -> Option<f64> {
        self.case.gas.gas_constant.map(|constant| self.ambient[1] / constant)
    }

    pub fn formulation(&self) -> Formulation {
        if self.case.is_explicit() {
            Formulation::Explicit
        } else {
            self.case.scheme.formulation(self.case.time.is_some())
        }
    }

    /// The equations with these conditions, at the state `u`.
    pub fn problem<'a>(
        &self,
        discretisation: &'a Discretisation<D>,
        conditions: Conditions<D, M>,
        u: Vec<[f64; M]>,
    ) -> NonlinearProblem<'a, D, M> {
        NonlinearProblem::new(discretisation, self.parameters(discretisation.geometry(), conditions), u)
    }

    pub fn parameters(&self, geometry: &Geometry<D>, conditions: Conditions<D, M>) -> Parameters<D, M> {
        let regime = match self.formulation() {
            Formulation::Steady => FlowRegime::steady(self.units.gas, geometry.halo.world(), &conditions),
            _ => FlowRegime::GENERAL,
        };
        // A rotor's work changes the total pressure, which then tells nothing of separation.
        let is_machine =
            self.motion.as_ref().is_some_and(|motion| motion.tip_mach >= self.units.gas.mach(&motion.stream));
        let mixes = regime.is_steady_roe && self.case.scheme.mixing && !is_machine;
        let mixing = mixes
            .then(|| Mixing::new(self.units.gas, geometry.halo.world(), &conditions.given_boundaries()))
            .flatten();
        Parameters::new(self.units.gas, self.case.scheme.clone(), regime, conditions).with_mixing(mixing)
    }

    pub fn state_at(&self, field: &FlowField, x: &[f64; D], time: f64) -> Result<[f64; M]> {
        field
            .at(in_space(x), time)
            .map(|state| self.units.state(state.density, state.velocity, state.pressure))
    }

    pub fn initial_state(&self, part: &Part<D>, geometry: &Geometry<D>) -> Result<Vec<[f64; M]>> {
        let initial = &self.case.initial;
        if initial.is_uniform() {
            return Ok(vec![self.state_at(initial, &[0.0; D], 0.0)?; geometry.owned()]);
        }
        let mut failure = None;
        let data = |x: [f64; D]| {
            self.state_at(initial, &x, 0.0).unwrap_or_else(|error| {
                failure.get_or_insert(error);
                self.units.gas.state(1.0, [0.0; D], 1.0)
            })
        };
        let at_nodes = self.case.is_explicit();
        let state = project(part, geometry, data, |u| self.units.gas.pressure(u), at_nodes);
        part.halo.world().agree(failure.map_or(Ok(state), Err))
    }

    /// Finds a faulty exact solution before the solve rather than after it.
    pub fn check_exact(&self, geometry: &Geometry<D>) -> Result<()> {
        let Some(exact) = &self.case.exact else { return Ok(()) };
        let end = self.case.time.map_or(0.0, |time| time.end);
        geometry
            .halo
            .world()
            .agree(geometry.position.iter().try_for_each(|x| exact.at(in_space(x), end).map(drop)))
    }

    /// Finds conditions that turn unphysical between `start` and the end, if they do so for long enough to be
    /// met by evenly spaced trials. The error is that of the first bad time step.
    pub fn check_conditions_from(&self, geometry: &Geometry<D>, start: f64) -> Result<()> {
        let Some(settings) = self.case.time.filter(|_| self.varies_in_time()) else { return Ok(()) };
        self.conditions(geometry, start)?;
        let length =
            if self.case.is_explicit() { settings.end / BOUNDARY_TRIALS as f64 } else { settings.step };
        let time_of = |step: u64| (step as f64 * length).min(settings.end).max(start);
        let first = (start / length) as u64;
        let steps = first..=((settings.end / length).ceil() as u64).max(first);
        let has_bad_boundary = |step| {
            let position = |patch: &Patch<D>| &geometry.position[patch.node as usize];
            geometry
                .patches
                .iter()
                .any(|patch| self.condition(patch, position(patch), time_of(step)).is_err())
        };
        let has_bad_source = |step| {
            let is_bad = |source, x| self.source_at(source, x, time_of(step)).is_err();
            self.case
                .source
                .as_ref()
                .is_some_and(|source| geometry.position.iter().any(|x| is_bad(source, x)))
        };
        let own = [
            first_bad_step(&steps, BOUNDARY_TRIALS, has_bad_boundary),
            first_bad_step(&steps, SOURCE_TRIALS, has_bad_source),
        ];
        match geometry.halo.world().min(own.into_iter().flatten().min().unwrap_or(u64::MAX)) {
            u64::MAX => Ok(()),
            step => self
                .conditions(geometry, time_of(step))
                .map(drop)
                .map_err(|error| Error::Input(with_cure(&error, time_of(step - 1)))),
        }
    }

    pub fn conditions(&self, geometry: &Geometry<D>, time: f64) -> Result<Conditions<D, M>> {
        let boundaries = geometry
            .patches
            .iter()
            .map(|patch| self.condition(patch, &geometry.position[patch.node as usize], time));
        let mut boundaries: Vec<_> = geometry.halo.world().agree(boundaries.collect())?;
        self.spread_mass_flows(geometry, &mut boundaries)?;
        let outlets = self.outlet_rules(geometry, time, &mut boundaries)?;
        if self.formulation() == Formulation::Steady {
            Conditions::join_walls(geometry, &mut boundaries);
        }
        if matches!(self.formulation(), Formulation::Steady | Formulation::Transient) {
            Conditions::weaken_supersonic_inflows(self.units.gas, geometry, &mut boundaries);
        }
        if self.formulation() != Formulation::Published {
            Conditions::weaken_inflows_at_lips(self.units.gas, geometry, &mut boundaries);
        }
        let sources =
            self.case.source.as_ref().map(|source| self.sources(source, geometry, time)).transpose()?;
        let conditions = Conditions::new(self.units.gas, geometry, boundaries, sources.unwrap_or_default());
        Ok(conditions.with_rules(geometry, self.motion.clone(), outlets).with_vortex(self.vortex(geometry)))
    }

    /// Divides each pumped inlet's whole flow by the area that faces its direction.
    fn spread_mass_flows(&self, geometry: &Geometry<D>, conditions: &mut [Condition<D, M>]) -> Result<()> {
        let is_pumped = |boundary: &Boundary| matches!(boundary, Boundary::MassFlowInlet(_));
        for (index, (name, _)) in (0..).zip(&self.boundaries).filter(|(_, (_, boundary))| is_pumped(boundary))
        {
            let own =
                geometry.patches.iter().zip(&mut *conditions).filter(|(patch, _)| patch.boundary == index);
            let supplies: Vec<_> = own
                .filter_map(|(patch, condition)| match condition {
                    Condition::MassFlowInlet(supply) => {
                        Some((-dot(&supply.direction, &patch.normal), supply))
                    }
                    _ => None,
                })
                .collect();
            let area = geometry.halo.world().sum(supplies.iter().map(|(area, _)| area.max(0.0)).sum::<f64>());
            if area == 0.0 {
                let message =
                    "no gas can enter this inlet; point its `direction` into the domain, or remove that key";
                return Err(Error::Input(self.case.warning_at(&["boundary", name, "direction"], message)));
            }
            supplies.into_iter().for_each(|(_, supply)| supply.mass_flux /= area);
        }
        Ok(())
    }

    fn vortex(&self, geometry: &Geometry<D>) -> Option<FarFieldVortex<D, M>> {
        let circulation = self.case.circulation.as_ref()?;
        let (stream, boundary) =
            (circulation.stream, |patch: &Patch<D>| &self.boundaries[patch.boundary as usize]);
        Some(FarFieldVortex::new(
            self.units.gas,
            geometry,
            self.units.state(stream.density, stream.velocity, stream.pressure),
            |patch| matches!(boundary(patch).1, Boundary::Wall),
            |patch| circulation.far_fields.contains(&boundary(patch).0),
        ))
    }

    pub fn varies_in_time(&self) -> bool {
        self.boundaries.iter().any(|(_, boundary)| boundary.varies_in_time())
            || self.case.source.as_ref().is_some_and(Source::varies_in_time)
    }

    /// If no boundary gives a static pressure, only a choked outflow can determine a steady flow from an inlet.
    fn outflows_choke(&self) -> bool {
        let mut boundaries = self.boundaries.iter().map(|(_, boundary)| boundary);
        let gives_pressure =
            |boundary: &Boundary| boundary.field().is_some() || matches!(boundary, Boundary::Outlet(_));
        self.case.time.is_none()
            && boundaries.clone().any(Boundary::is_inlet)
            && !boundaries.any(gives_pressure)
    }

    /// A pumped inlet gets its whole mass flow as its flux, and a mass-flow outlet the pressure of the supply.
    pub fn condition(&self, patch: &Patch<D>, x: &[f64; D], time: f64) -> Result<Condition<D, M>> {
        let direction = |given: &InletDirection| -> Result<[f64; D]> {
            let given = given.at(in_space(x), time)?;
            Ok(given.map_or(scaled(&patch.unit_normal(), -1.0), |direction| each!(d => direction[d])))
        };
        Ok(match &self.boundaries[patch.boundary as usize].1 {
            Boundary::Inflow(field) => Condition::Inflow(self.state_at(field, x, time)?),
            Boundary::Farfield(field) => Condition::Farfield(self.state_at(field, x, time)?),
            Boundary::Outflow if self.outflows_choke() => Condition::ChokedOutflow,
            Boundary::Outflow => Condition::Outflow,
            Boundary::Wall => Condition::Wall,
            Boundary::Symmetry => Condition::Symmetry,
            Boundary::Outlet(outlet) => {
                let pressure =
                    outlet.pressure().map_or(Ok(self.ambient[0]), |given| given.at(in_space(x), time))?;
                let stated = outlet.backflow_temperature(in_space(x), time)?;
                let [density, _] = self
                    .case
                    .gas
                    .model
                    .at_pressure_and_temperature([pressure, stated.unwrap_or(self.ambient[1])]);
                Condition::PressureOutlet(Ambient {
                    pressure: pressure / self.units.pressure(),
                    density: density / self.units.density,
                })
            }
            Boundary::TotalInlet(reservoir) => {
                let total = reservoir.at(in_space(x), time)?;
                Condition::TotalInlet {
                    pressure: total.pressure / self.units.pressure(),
                    density: total.density / self.units.density,
                    direction: direction(&reservoir.direction)?,
                }
            }
            Boundary::MassFlowInlet(pumped) => Condition::MassFlowInlet(MassSupply {
                mass_flux: pumped.mass_flow.at([0.0; 3], time)? / (self.units.density * self.units.speed),
                total_temperature: pumped.total_temperature(in_space(x), time)? / self.units.speed.powi(2),
                direction: direction(&pumped.direction)?,
            }),
            Boundary::Periodic { .. } => unreachable!("a part holds no periodic faces"),
        })
    }

    /// For a unit volume.
    pub fn source_at(&self, source: &Source, x: &[f64; D], time: f64) -> Result<NodeSource<M>> {
        let vector = |expressions: &[Expression; 3], unit: f64| -> Result<[f64; D]> {
            let mut vector = [0.0; D];
            for (component, expression) in vector.iter_mut().zip(expressions) {
                *component = expression.at(in_space(x), time)? / unit;
            }
            Ok(vector)
        };
        let (pressure, speed) = (self.units.pressure(), self.units.speed);
        let heat = source.heat.at(in_space(x), time)? / (pressure * speed);
        Ok(NodeSource {
            fixed: join::<f64, D, M>(0.0, vector(&source.force, pressure)?, heat),
            for_density: join::<f64, D, M>(0.0, vector(&source.gravity, speed * speed)?, 0.0),
        })
    }

    /// Σⱼ mᵢⱼ gⱼ. Gravity is lumped, as is every term of the explicit scheme.
    fn sources(&self, source: &Source, geometry: &Geometry<D>, time: f64) -> Result<Vec<NodeSource<M>>> {
        let at = |x| self.source_at(source, x, time);
        let own: Vec<NodeSource<M>> =
            geometry.halo.world().agree(geometry.position.iter().map(at).collect())?;
        let values = geometry.halo.states_with_ghosts(own.iter().map(|source| source.fixed).collect());
        let integral = |node: usize| {
            let mut total = scaled(&values[node], geometry.mass[node]);
            for link in geometry.links(node).filter(|_| !self.case.is_explicit()) {
                add_scaled(
                    &mut total,
                    geometry.m_ij[link],
                    &difference(&values[geometry.neighbour[link] as usize], &values[node]),
                );
            }
            NodeSource { fixed: total, for_density: scaled(&own[node].for_density, geometry.mass[node]) }
        };
        Ok((0..geometry.owned()).map(integral).collect())
    }
}

/// Tries the step after the first of `steps`, which is good, then about `trials` more up to the last. It bisects
/// between the first bad trial and the one before.
fn first_bad_step(steps: &RangeInclusive<u64>, trials: u64, is_bad: impl Fn(u64) -> bool) -> Option<u64> {
    let (mut good, last) = (*steps.start(), *steps.end());
    let stride = (last - good).div_ceil(trials).max(1);
    let mut bad = (good..last)
        .step_by(stride as usize)
        .map(|step| step + 1)
        .chain([last])
        .find(|&step| is_bad(step))?;
    good = good.max(bad.saturating_sub(stride));
    while bad - good > 1 {
        let middle = good + (bad - good) / 2;
        *if is_bad(middle) { &mut bad } else { &mut good } = middle;
    }
    Some(bad)
}
