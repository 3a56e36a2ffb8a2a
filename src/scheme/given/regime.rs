//! What the default scheme knows of a flow as a whole.

use super::conditions::Conditions;
use crate::gas::{Condition, Gas};
use crate::numbers::linear_ramp;
use crate::parallel::World;
use crate::tuning::scheme::REFERENCE_SPEED;
use crate::tuning::sensors::VISCOUS_MACH;

/// It follows from the boundary conditions alone, so the answer does not depend on the initial state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlowRegime {
    /// Whether the scheme may use what holds only in steady flow: shocks need supersonic gas, and sound need not be resolved.
    pub is_steady_roe: bool,
    /// Whether (ρ, ρv, ρH) is diffused in place of the state, which keeps a uniform total enthalpy.
    pub keeps_enthalpy: bool,
    /// s, the factor on the speed of sound in the diffusion and the pseudo-time step. It is below 1 in slow flow.
    pub acoustic_scale: f64,
    /// The weight of the shock viscosity.
    pub viscosity: f64,
}

impl FlowRegime {
    /// For transient flow, and for the published scheme.
    pub const GENERAL: Self =
        FlowRegime { is_steady_roe: false, keeps_enthalpy: false, acoustic_scale: 1.0, viscosity: 0.0 };

    /// Collective.
    pub fn steady<const D: usize, const M: usize>(
        gas: Gas<D, M>,
        world: World,
        conditions: &Conditions<D, M>,
    ) -> Self {
        let stream_mach = reference_mach(gas, world, &conditions.given_boundaries());
        let mach =
            conditions.frame.as_ref().map_or(stream_mach, |frame| stream_mach.hypot(frame.motion.tip_mach));
        let acoustic_scale = if mach > 0.0 { (REFERENCE_SPEED * mach).min(1.0) } else { 1.0 };
        FlowRegime {
            is_steady_roe: true,
            keeps_enthalpy: true,
            acoustic_scale,
            viscosity: linear_ramp(mach, VISCOUS_MACH),
        }
    }
}

/// The Mach number of gas expanded from the boundaries' highest total pressure to their lowest static one.
///
/// It is infinite if no static pressure is given, and 0 if nothing drives the gas.
pub(in crate::scheme) fn reference_mach<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    world: World,
    boundaries: &[Condition<D, M>],
) -> f64 {
    let totals = boundaries.iter().filter_map(|condition| Some(gas.given_pressures(condition)?[0]));
    let (highest, lowest) = (world.max(totals.fold(0.0, f64::max)), lowest_pressure(gas, world, boundaries));
    // A pumped supply has no pressure of its own, so it is taken to enter against the lowest.
    let supplied = boundaries.iter().filter_map(|condition| match condition {
        Condition::MassFlowInlet(_) if lowest.is_infinite() => Some(f64::INFINITY),
        Condition::MassFlowInlet(supply) => {
            let speed = gas.supplied_speed(supply.mass_flux, supply.total_temperature, lowest);
            (speed > 0.0).then(|| speed / gas.model.cold().sound_speed([supply.mass_flux / speed, lowest]))
        }
        _ => None,
    });
    let supplied = world.max(supplied.fold(0.0, f64::max));
    if highest > 0.0 && lowest.is_infinite() {
        return f64::INFINITY;
    }
    let heating = gas.model.temperature_ratio(highest / lowest) - 1.0;
    (heating / gas.model.stagnation_heating(1.0)).max(0.0).sqrt().max(supplied)
}

/// The lowest static pressure that any boundary gives. Collective.
pub(in crate::scheme) fn lowest_pressure<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    world: World,
    boundaries: &[Condition<D, M>],
) -> f64 {
    let pressures = boundaries.iter().filter_map(|condition| Some(gas.given_pressures(condition)?[1]));
    world.min(pressures.fold(f64::INFINITY, f64::min))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gas::GasModel;

    #[test]
    fn the_reference_mach_number_is_that_of_the_stream_or_of_the_pressure_ratio() {
        let gas = Gas::<2, 4>::new(GasModel::ideal(1.4));
        let mach = |boundaries: &[Condition<2, 4>]| reference_mach(gas, World::SERIAL, boundaries);
        for speed in [0.01, 0.8, 25.0] {
            let stream = Condition::Farfield(gas.state(1.4, [0.0, speed], 1.0));
            assert!((mach(&[Condition::Wall, stream]) / speed - 1.0).abs() < 1e-9);
        }
        let inlet = Condition::TotalInlet { pressure: 1.0, density: 1.0, direction: [1.0, 0.0] };
        let outlet = Condition::PressureOutlet(crate::gas::Ambient { pressure: 0.528282, density: 1.0 });
        assert!((mach(&[inlet, outlet]) - 1.0).abs() < 1e-5);
        assert_eq!((mach(&[inlet, Condition::Outflow]), mach(&[Condition::Wall])), (f64::INFINITY, 0.0));
    }
}
