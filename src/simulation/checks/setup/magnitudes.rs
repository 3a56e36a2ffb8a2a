//! Temperatures that look like Celsius, and pressures that look like gauge pressures.
//!
//! Any consistent units are valid, so each rule first needs a sign that the case is in physical ones.

use super::survey::rounded;
use crate::case::Vector3;
use crate::case::{Boundary, CaseSettings, Primitive};
use crate::numbers::norm;
use crate::tuning::setup::{
    AIR_GAS_CONSTANT, ATMOSPHERIC_DENSITY, ATMOSPHERIC_PRESSURE, CELSIUS, GAUGE_OUTLET_SHARE, GAUGE_PRESSURE,
    GAUGE_RESERVOIR_SHARE, HYPERSONIC_MACH, NOZZLE_PRESSURE, PHYSICAL_GAS_CONSTANT, PHYSICAL_SPEED,
    TUNNEL_TOTAL_TEMPERATURE, WARM_AIR,
};

/// A state or a reservoir, with the paths of its keys.
struct GivenGas<'a> {
    state: Primitive,
    pressure_key: [&'a str; 3],
    temperature_key: [&'a str; 3],
}

/// Values that vary are judged at the point `centre`.
pub fn warnings(case: &CaseSettings, centre: Vector3) -> Vec<String> {
    let states = case.states.at(centre).map(|(name, state)| GivenGas {
        state,
        pressure_key: ["states", name, "pressure"],
        temperature_key: ["states", name, "temperature"],
    });
    let reservoirs = case.boundaries.iter().filter_map(|(name, boundary)| match boundary {
        Boundary::TotalInlet(reservoir) => Some(GivenGas {
            state: reservoir.at(centre, 0.0).ok()?,
            pressure_key: ["boundary", name, "total_pressure"],
            temperature_key: ["boundary", name, "total_temperature"],
        }),
        _ => None,
    });
    let pumps = case.boundaries.iter().filter_map(|(name, boundary)| {
        let Boundary::MassFlowInlet(pumped) = boundary else { return None };
        // A pump gives only a temperature, so any usual pressure serves.
        let pressure = ATMOSPHERIC_PRESSURE[1];
        let [density, _] = case
            .gas
            .model
            .at_pressure_and_temperature([pressure, pumped.total_temperature(centre, 0.0).ok()?]);
        let key = ["boundary", name, "total_temperature"];
        GivenGas {
            state: Primitive { density, velocity: [0.0; 3], pressure },
            pressure_key: key,
            temperature_key: key,
        }
        .celsius(case)
    });
    let gases: Vec<GivenGas> = states.chain(reservoirs).collect();
    let mut warnings: Vec<String> = gases.iter().filter_map(|gas| gas.celsius(case)).chain(pumps).collect();
    if gases.iter().all(|gas| gas.state.pressure <= GAUGE_PRESSURE) {
        let on_the_ground = gases.iter().filter(|gas| gas.is_ground_air(case));
        warnings.extend(on_the_ground.map(|gas| {
            gauge_warning(case, &gas.pressure_key, gas.state.pressure, "far too low for air near the ground")
        }));
    }
    warnings.extend(gauge_boundaries(case, centre));
    warnings
}

fn is_within(value: f64, [low, high]: [f64; 2]) -> bool {
    (low..=high).contains(&value)
}

impl GivenGas<'_> {
    /// `None` unless the case gives the temperature, and a gas constant within `constants`.
    fn temperature(&self, case: &CaseSettings, constants: [f64; 2]) -> Option<f64> {
        let constant = case.gas.gas_constant.filter(|&constant| is_within(constant, constants))?;
        case.gives(&self.temperature_key).then(|| self.state.temperature(case.gas.model) / constant)
    }

    fn celsius(&self, case: &CaseSettings) -> Option<String> {
        let temperature = self.temperature(case, PHYSICAL_GAS_CONSTANT)?;
        let total_temperature = self.state.total_temperature(case.gas.model) / case.gas.gas_constant?;
        let is_in_tunnel =
            total_temperature > TUNNEL_TOTAL_TEMPERATURE && self.state.pressure < ATMOSPHERIC_PRESSURE[0];
        (is_within(temperature, CELSIUS) && !is_in_tunnel).then(|| {
            let message = format!(
                "`{}` is {}, which looks like degrees Celsius. Temperatures are absolute: in kelvin, write {}.",
                self.temperature_key[2],
                rounded(temperature, 6),
                rounded(temperature + 273.15, 6)
            );
            case.warning_at(&self.temperature_key, message)
        })
    }

    /// Whether the gas is air near the ground, in SI units, in all but its pressure.
    fn is_ground_air(&self, case: &CaseSettings) -> bool {
        let Primitive { density, velocity, .. } = self.state;
        let [table, name, _] = self.pressure_key;
        let is_warm = self
            .temperature(case, AIR_GAS_CONSTANT)
            .is_some_and(|temperature| is_within(temperature, WARM_AIR));
        // Hypersonic flight is warm and rarefied near the stratopause, and so is the gas in a shock tunnel.
        let is_slow = self.state.mach(case.gas.model) < HYPERSONIC_MACH;
        // A density of γ is the usual dimensionless one.
        let is_dense = case.gives(&[table, name, "density"])
            && is_within(density, ATMOSPHERIC_DENSITY)
            && Some(density) != case.gas.model.heat_ratio()
            && norm(&velocity) > PHYSICAL_SPEED
            && (case.gives(&[table, name, "velocity"])
                || self.state.sound_speed(case.gas.model) > PHYSICAL_SPEED);
        case.gives(&self.pressure_key) && (is_warm && is_slow || is_dense)
    }
}

/// Boundaries whose pressure is far below that of the states, when all of those are atmospheric and subsonic.
fn gauge_boundaries(case: &CaseSettings, centre: Vector3) -> Vec<String> {
    let states = || case.states.at(centre).map(|(_, state)| state);
    let is_ambient = |state: Primitive| {
        is_within(state.pressure, ATMOSPHERIC_PRESSURE) && state.mach(case.gas.model) < 1.0
    };
    // Gas at rest may well be about to escape into a vacuum.
    let is_blowdown = case.time.is_some() && states().all(|state| state.velocity == [0.0; 3]);
    let drives_nozzle = case.boundaries.values().any(|boundary| {
        matches!(boundary, Boundary::TotalInlet(reservoir) if reservoir.at(centre, 0.0).is_ok_and(|gas| gas.pressure > NOZZLE_PRESSURE))
    });
    let least = states().map(|state| state.pressure).reduce(f64::min);
    let Some(ambient) = least.filter(|_| states().all(is_ambient) && !is_blowdown && !drives_nozzle) else {
        return Vec::new();
    };
    let warning = |(name, boundary): (&String, &Boundary)| {
        let (key, pressure, share) = match boundary {
            Boundary::Outlet(outlet) => {
                ("pressure", outlet.pressure()?.at(centre, 0.0).ok()?, GAUGE_OUTLET_SHARE)
            }
            Boundary::TotalInlet(reservoir) => {
                ("total_pressure", reservoir.at(centre, 0.0).ok()?.pressure, GAUGE_RESERVOIR_SHARE)
            }
            _ => return None,
        };
        let reason = format!("far below the {} of the states", rounded(ambient, 7));
        (pressure < share * ambient).then(|| gauge_warning(case, &["boundary", name, key], pressure, &reason))
    };
    case.boundaries.iter().filter_map(warning).collect()
}

fn gauge_warning(case: &CaseSettings, key: &[&str; 3], pressure: f64, reason: &str) -> String {
    let message = format!(
        "`{}` is {}, {reason}: it looks like a gauge pressure, or one in bar or kPa. Pressures are absolute, and \
         in SI units in pascals: add the ambient pressure, such as 101325.",
        key[2],
        rounded(pressure, 7)
    );
    case.warning_at(key, message)
}
