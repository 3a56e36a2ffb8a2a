//! What the boundaries let in. Without sources, it bounds the total enthalpy and total pressure everywhere.

use super::flow::{NodalFlow, PointState};
use crate::case::Boundary;
use crate::fem::Patch;
use crate::gas::Condition;
use crate::numbers::{add_scaled, difference, dot, each, norm, scaled, sum};
use crate::tuning::quality::{ALIGNED_SUPPLY, ENTERING_MACH, SAME_STATE, SLOWEST_HEAD};

pub struct Supply<const D: usize> {
    /// The least and the greatest total enthalpy.
    pub total_enthalpy: [f64; 2],
    pub total_pressure: [f64; 2],
    /// Total less static pressure. Errors in total pressure scale with it at any Mach number.
    pub head: f64,
    /// The mean direction of the entering gas, if it has one.
    pub direction: Option<[f64; D]>,
    /// The given state of least pressure. Reservoirs give none.
    pub stream: Option<PointState<D>>,
    /// Whether all the gas enters in the state of `stream`.
    pub is_uniform: bool,
    pub least_mach: f64,
}

impl<const D: usize> Supply<D> {
    /// None if nothing drives a flow.
    pub fn of<const M: usize>(flow: &NodalFlow<D, M>) -> Option<Self> {
        let world = flow.world();
        let patches = || flow.geometry.patches.iter().zip(flow.conditions);
        let entering: Vec<_> = patches()
            .filter_map(|(patch, condition)| Some((patch, entering(flow, patch, condition)?)))
            .collect();
        let range = |value: fn(&PointState<D>) -> f64| {
            let values = || entering.iter().map(|(_, gas)| value(gas));
            [world.min(values().fold(f64::INFINITY, f64::min)), world.max(values().fold(0.0, f64::max))]
        };
        let total_pressure = range(|gas| gas.total_pressure);

        let mut head = range(|gas| gas.total_pressure - gas.pressure)[1];
        // A reservoir's gas has next to no head where it enters, and gains it as it expands to the stream's pressure.
        let stream = least_pressure_stream(flow);
        head = head.max(stream.map_or(0.0, |stream| total_pressure[1] - stream.pressure));
        if !flow.has_boundary(|boundary| matches!(boundary, Boundary::Farfield(_))) {
            // A duct may be much faster inside than at its inlet.
            let mean = flow.wall_integral(|node| flow.nodes[node].pressure) / flow.wall_integral(|_| 1.0);
            head = head.max(total_pressure[1] - mean);
        }
        if let Some(frame) = flow.frame {
            head = head.max(total_pressure[1] * (flow.gas.model.pitot_ratio(frame.motion.tip_mach) - 1.0));
        }
        if !(total_pressure[0].is_finite() && head > SLOWEST_HEAD * total_pressure[1]) {
            return None;
        }

        let (mut net, mut gross) = ([0.0; D], 0.0);
        for (patch, gas) in &entering {
            add_scaled(&mut net, patch.area() * gas.density, &gas.velocity);
            gross += patch.area() * gas.density * gas.speed();
        }
        world.sum_each(&mut net);
        let direction =
            (norm(&net) > ALIGNED_SUPPLY * world.sum(gross)).then(|| scaled(&net, 1.0 / norm(&net)));

        let differs = |gas: &PointState<D>| stream.is_none_or(|stream| !are_alike(gas, &stream));
        Some(Supply {
            total_enthalpy: range(|gas| gas.total_enthalpy),
            total_pressure,
            head,
            direction,
            stream,
            is_uniform: !world.any(entering.iter().any(|(_, gas)| differs(gas))),
            least_mach: range(|gas| gas.mach)[0],
        })
    }

    pub fn uniform_stream(&self) -> Option<PointState<D>> {
        self.stream.filter(|_| self.is_uniform)
    }
}

/// The gas that may come in through a patch.
fn entering<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    patch: &Patch<D>,
    condition: &Condition<D, M>,
) -> Option<PointState<D>> {
    let (node, inside) = (patch.node as usize, flow.nodes[patch.node as usize]);
    if let Condition::Inflow(u) | Condition::Farfield(u) = condition {
        return Some(flow.in_frame(node, PointState::of(flow.gas, u)));
    }
    if let Some(total_enthalpy) = flow.gas.inlet_enthalpy(condition, inside.total_pressure) {
        let given = flow.gas.given_pressures(condition).map(|[total, _]| total);
        let velocity =
            flow.frame.map_or(inside.velocity, |frame| sum(&inside.velocity, &frame.velocity[node]));
        let seen = flow.in_frame(
            node,
            PointState { total_pressure: given.unwrap_or(0.0), total_enthalpy, velocity, ..inside },
        );
        return Some(PointState {
            total_pressure: given.map_or(inside.total_pressure, |_| seen.total_pressure),
            ..seen
        });
    }
    // An outlet does not say what enters through it, so whatever does is allowed.
    let inward_speed = -dot(&inside.velocity, &patch.unit_normal());
    (!condition.is_closed() && inward_speed * inside.mach > ENTERING_MACH * inside.speed()).then_some(inside)
}

fn least_pressure_stream<const D: usize, const M: usize>(flow: &NodalFlow<D, M>) -> Option<PointState<D>> {
    let given = flow.conditions.iter().filter_map(|condition| match condition {
        Condition::Inflow(u) | Condition::Farfield(u) => Some(u),
        _ => None,
    });
    let ranked = |u: &[f64; M]| each!(k => if k == 0 { flow.gas.pressure(u) } else { u[k - 1] });
    let least: [f64; M] = flow.world().least(given.map(ranked))?;
    let velocity = each!(d => least[2 + d] / least[1]);
    Some(PointState::of(flow.gas, &flow.gas.state(least[1], velocity, least[0])))
}

fn are_alike<const D: usize>(a: &PointState<D>, b: &PointState<D>) -> bool {
    (a.pressure - b.pressure).abs() <= SAME_STATE * b.pressure
        && (a.density - b.density).abs() <= SAME_STATE * b.density
        && norm(&difference(&a.velocity, &b.velocity)) <= SAME_STATE * b.speed()
}
