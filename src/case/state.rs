//! The gas, and its named states.

use super::document::TomlNode;
use super::expression::{Bound, Expression, describe_point};
use super::vectors::{VectorReader, unit};
use super::{Place, keys};
use crate::error::Result;
use crate::gas::GasModel;
use crate::numbers::{dot, norm};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GasSettings {
    pub model: GasModel,
    pub gas_constant: Option<f64>,
}

impl GasSettings {
    pub(super) fn read(table: &TomlNode) -> Result<GasSettings> {
        #[cfg(test)]
        if let Some(slope) = table.read("capacity_slope", |node| node.number(Bound::POSITIVE))? {
            let model = GasModel::Varying(crate::gas::varying::VaryingGas { cold: 3.5, slope });
            return Ok(GasSettings { model, gas_constant: Some(1.0) });
        }
        table.expect_keys(&keys::GAS)?;
        Ok(GasSettings {
            model: GasModel::ideal(table.number_or("gamma", Bound::Above(1.0), 1.4)?),
            gas_constant: table.read("gas_constant", |node| node.number(Bound::POSITIVE))?,
        })
    }

    pub(super) fn constant_for(self, temperature: &TomlNode) -> Result<f64> {
        self.gas_constant.ok_or_else(|| {
            let hint = "add `gas_constant` under [gas]; air has 287.058 in SI units";
            temperature.key.place.error(format!("a temperature needs the gas constant: {hint}"))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive {
    pub density: f64,
    pub velocity: [f64; 3],
    pub pressure: f64,
}

impl Primitive {
    pub fn sound_speed(&self, gas: GasModel) -> f64 {
        gas.sound_speed(self.pressure / self.density)
    }

    pub fn mach(&self, gas: GasModel) -> f64 {
        norm(&self.velocity) / self.sound_speed(gas)
    }

    pub fn total_pressure(&self, gas: GasModel) -> f64 {
        self.pressure
            * gas.stagnation_ratio(self.pressure / self.density, dot(&self.velocity, &self.velocity))
    }

    /// p/ρ after coming to rest.
    pub fn total_temperature(&self, gas: GasModel) -> f64 {
        gas.warmed(self.pressure / self.density, 0.5 * dot(&self.velocity, &self.velocity))
    }
}

#[derive(Debug)]
enum StateInput {
    DensityPressure { density: Expression, pressure: Expression },
    DensityTemperature { density: Expression, temperature: Expression, gas_constant: f64 },
    PressureTemperature { pressure: Expression, temperature: Expression, gas_constant: f64 },
}

#[derive(Debug)]
enum VelocityInput {
    Velocity([Expression; 3]),
    MachAngle(Expression, Expression),
    MachDirection(Expression, [Expression; 3]),
}

#[derive(Debug)]
pub struct StateDefinition {
    thermodynamics: StateInput,
    velocity_input: VelocityInput,
    gas: GasModel,
    /// Precomputed if the state is constant in space and time.
    constant: Option<Primitive>,
    place: Place,
}

impl StateDefinition {
    pub fn read(table: &TomlNode, gas: GasSettings, vectors: &mut VectorReader) -> Result<StateDefinition> {
        if keys::STATE.names.contains(&table.name()) && table.entries().is_err() {
            return Err(table.key.place.error("a state needs a name; head its keys with [states.NAME]"));
        }
        table.expect_keys(&keys::STATE)?;
        let mut state = StateDefinition {
            thermodynamics: read_thermodynamics(table, gas)?,
            velocity_input: read_velocity(table, vectors)?,
            gas: gas.model,
            constant: None,
            place: table.place.clone(),
        };
        if state.expressions().all(|expression| expression.constant().is_some()) {
            state.constant = Some(state.at([0.0; 3], 0.0)?);
        }
        Ok(state)
    }

    pub fn constant(&self) -> Option<Primitive> {
        self.constant
    }

    pub fn varies_in_time(&self) -> bool {
        self.expressions().any(Expression::varies_in_time)
    }

    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        use StateInput::*;
        let (DensityPressure { density: first, pressure: second }
        | DensityTemperature { density: first, temperature: second, .. }
        | PressureTemperature { pressure: first, temperature: second, .. }) = &self.thermodynamics;
        let (mach, rest) = match &self.velocity_input {
            VelocityInput::Velocity(velocity) => (None, &velocity[..]),
            VelocityInput::MachAngle(mach, angle) => (Some(mach), std::slice::from_ref(angle)),
            VelocityInput::MachDirection(mach, direction) => (Some(mach), &direction[..]),
        };
        [first, second].into_iter().chain(mach).chain(rest)
    }

    pub fn at(&self, x: [f64; 3], t: f64) -> Result<Primitive> {
        if let Some(constant) = self.constant {
            return Ok(constant);
        }
        let (density, pressure) = self.density_and_pressure(x, t)?;
        let sound_speed = self.gas.sound_speed(pressure / density);
        let velocity = self.velocity(sound_speed, x, t)?;
        let kinetic_energy = 0.5 * density * velocity.iter().map(|v| v * v).sum::<f64>();
        // The solver finds the pressure as a difference of energies, which must survive round-off.
        if !(sound_speed.is_normal() && kinetic_energy + pressure > kinetic_energy) {
            return Err(self.place.error(format!(
                "this state is beyond double precision {}: density {density:e}, pressure {pressure:e}, \
                 velocity {velocity:?}; check its units",
                describe_point(x, t)
            )));
        }
        Ok(Primitive { density, velocity, pressure })
    }

    fn density_and_pressure(&self, x: [f64; 3], t: f64) -> Result<(f64, f64)> {
        Ok(match &self.thermodynamics {
            StateInput::DensityPressure { density, pressure } => (density.at(x, t)?, pressure.at(x, t)?),
            StateInput::DensityTemperature { density, temperature, gas_constant } => {
                let density = density.at(x, t)?;
                (density, density * gas_constant * temperature.at(x, t)?)
            }
            StateInput::PressureTemperature { pressure, temperature, gas_constant } => {
                let pressure = pressure.at(x, t)?;
                (pressure / (gas_constant * temperature.at(x, t)?), pressure)
            }
        })
    }

    fn velocity(&self, sound_speed: f64, x: [f64; 3], t: f64) -> Result<[f64; 3]> {
        let vector =
            |[u, v, w]: &[Expression; 3]| -> Result<_> { Ok([u.at(x, t)?, v.at(x, t)?, w.at(x, t)?]) };
        let (mach, direction) = match &self.velocity_input {
            VelocityInput::Velocity(velocity) => return vector(velocity),
            VelocityInput::MachAngle(mach, angle) => {
                let (sin, cos) = angle.at(x, t)?.to_radians().sin_cos();
                (mach, [cos, sin, 0.0])
            }
            VelocityInput::MachDirection(mach, direction) => {
                let zero_direction =
                    || self.place.error(format!("`direction` is zero {}", describe_point(x, t)));
                (mach, unit(vector(direction)?).ok_or_else(zero_direction)?)
            }
        };
        let speed = mach.at(x, t)? * sound_speed;
        Ok(direction.map(|component| component * speed))
    }
}

fn read_thermodynamics(table: &TomlNode, gas: GasSettings) -> Result<StateInput> {
    let read = |key, bound| table.read(key, |node| node.expression(bound));
    let temperature = table
        .read("temperature", |node| Ok((node.expression(Bound::TEMPERATURE)?, gas.constant_for(node))))?;
    Ok(match (read("density", Bound::POSITIVE)?, read("pressure", Bound::PRESSURE)?, temperature) {
        (Some(density), Some(pressure), None) => StateInput::DensityPressure { density, pressure },
        (Some(density), None, Some((temperature, constant))) => {
            StateInput::DensityTemperature { density, temperature, gas_constant: constant? }
        }
        (None, Some(pressure), Some((temperature, constant))) => {
            StateInput::PressureTemperature { pressure, temperature, gas_constant: constant? }
        }
        _ => {
            return Err(table.place.error(format!(
                "state `{}` must give exactly two of `density`, `pressure` and `temperature`",
                table.name()
            )));
        }
    })
}

fn read_velocity(table: &TomlNode, vectors: &mut VectorReader) -> Result<VelocityInput> {
    table.at_most_one("velocity", "mach")?;
    table.at_most_one("angle", "direction")?;
    let Some(mach) = table.read("mach", |node| node.expression(Bound::NOT_NEGATIVE))? else {
        if let Some(heading) = table.get("angle").or(table.get("direction")) {
            let message = format!("`{}` goes with `mach`; give that in place of `velocity`", heading.name());
            return Err(heading.key.place.error(message));
        }
        let velocity = table.require("velocity", "velocity = [0, 0], or mach = 2")?;
        return Ok(VelocityInput::Velocity(vectors.expressions(velocity)?));
    };
    Ok(match (table.get("direction"), table.get("angle")) {
        (Some(direction), _) => VelocityInput::MachDirection(mach, vectors.expressions(direction)?),
        (None, Some(angle)) => VelocityInput::MachAngle(mach, angle.expression(Bound::Finite)?),
        (None, None) => VelocityInput::MachAngle(mach, Expression::zero(&table.place)),
    })
}
