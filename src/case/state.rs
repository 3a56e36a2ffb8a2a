//! The named states of the gas.

use super::axes::{Attitude, Axes};
use super::document::TomlNode;
use super::expression::{Bound, Expression, describe_point};
use super::gas::GasSettings;
use super::vectors::{VectorReader, unit};
use super::{Place, atmosphere, keys};
use crate::error::Result;
use crate::gas::GasModel;
use crate::numbers::{dot, norm};

/// In degrees. At a right angle, lift would have no direction.
const MOST_SIDESLIP: f64 = 89.9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive {
    pub density: f64,
    pub velocity: [f64; 3],
    pub pressure: f64,
}

impl Primitive {
    pub fn sound_speed(&self, gas: GasModel) -> f64 {
        gas.sound_speed([self.density, self.pressure])
    }

    pub fn mach(&self, gas: GasModel) -> f64 {
        norm(&self.velocity) / self.sound_speed(gas)
    }

    /// The density and the pressure after coming to rest with no loss.
    fn at_rest(&self, gas: GasModel) -> [f64; 2] {
        gas.isentropic([self.density, self.pressure], 0.5 * dot(&self.velocity, &self.velocity))
    }

    pub fn total_pressure(&self, gas: GasModel) -> f64 {
        self.at_rest(gas)[1]
    }

    /// Times the gas constant.
    pub fn temperature(&self, gas: GasModel) -> f64 {
        gas.temperature([self.density, self.pressure])
    }

    /// Times the gas constant.
    pub fn total_temperature(&self, gas: GasModel) -> f64 {
        gas.temperature(self.at_rest(gas))
    }
}

#[derive(Debug)]
enum StateInput {
    DensityPressure { density: Expression, pressure: Expression },
    DensityTemperature { density: Expression, temperature: Expression, gas_constant: f64 },
    PressureTemperature { pressure: Expression, temperature: Expression, gas_constant: f64 },
    Altitude { altitude: Expression, gas_constant: f64 },
}

#[derive(Debug)]
enum VelocityInput {
    Velocity([Expression; 3]),
    MachAngle(Expression, Expression),
    MachDirection(Expression, [Expression; 3]),
    /// With the angles of attack and of sideslip.
    MachFlight(Expression, [Expression; 2], Axes),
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
    pub(super) fn read(
        table: &TomlNode,
        gas: GasSettings,
        attitude: Attitude,
        vectors: &mut VectorReader,
    ) -> Result<StateDefinition> {
        if keys::STATE.names.contains(&table.name()) && table.entries().is_err() {
            return Err(table.key.place.error("a state needs a name; head its keys with [states.NAME]"));
        }
        table.expect_keys(&keys::STATE)?;
        let mut state = StateDefinition {
            thermodynamics: read_thermodynamics(table, gas)?,
            velocity_input: read_velocity(table, attitude, vectors)?,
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

    /// The body's axes, if the state's direction is given by them.
    pub fn flight_axes(&self) -> Option<Axes> {
        if let VelocityInput::MachFlight(.., axes) = self.velocity_input { Some(axes) } else { None }
    }

    /// Whether the state's direction is given by its angle to the x axis.
    pub fn has_angle(&self) -> bool {
        matches!(self.velocity_input, VelocityInput::MachAngle(..))
    }

    pub fn varies_in_time(&self) -> bool {
        self.expressions().any(Expression::varies_in_time)
    }

    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        use StateInput::*;
        let (DensityPressure { density: first, pressure: second }
        | DensityTemperature { density: first, temperature: second, .. }
        | PressureTemperature { pressure: first, temperature: second, .. }
        | Altitude { altitude: first @ second, .. }) = &self.thermodynamics;
        let (mach, rest) = match &self.velocity_input {
            VelocityInput::Velocity(velocity) => (None, &velocity[..]),
            VelocityInput::MachAngle(mach, angle) => (Some(mach), std::slice::from_ref(angle)),
            VelocityInput::MachDirection(mach, direction) => (Some(mach), &direction[..]),
            VelocityInput::MachFlight(mach, angles, _) => (Some(mach), &angles[..]),
        };
        [first, second].into_iter().chain(mach).chain(rest)
    }

    pub fn at(&self, x: [f64; 3], t: f64) -> Result<Primitive> {
        if let Some(constant) = self.constant {
            return Ok(constant);
        }
        let [density, pressure] = self.density_and_pressure(x, t)?;
        let sound_speed = self.gas.sound_speed([density, pressure]);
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

    fn density_and_pressure(&self, x: [f64; 3], t: f64) -> Result<[f64; 2]> {
        Ok(match &self.thermodynamics {
            StateInput::DensityPressure { density, pressure } => [density.at(x, t)?, pressure.at(x, t)?],
            StateInput::DensityTemperature { density, temperature, gas_constant } => {
                self.gas.at_density_and_temperature([density.at(x, t)?, gas_constant * temperature.at(x, t)?])
            }
            StateInput::PressureTemperature { pressure, temperature, gas_constant } => self
                .gas
                .at_pressure_and_temperature([pressure.at(x, t)?, gas_constant * temperature.at(x, t)?]),
            StateInput::Altitude { altitude, gas_constant } => {
                let (pressure, temperature) = atmosphere::pressure_and_temperature(altitude.at(x, t)?);
                self.gas.at_pressure_and_temperature([pressure, gas_constant * temperature])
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
            VelocityInput::MachFlight(mach, [alpha, beta], axes) => {
                (mach, axes.wind_at([alpha.at(x, t)?, beta.at(x, t)?].map(f64::to_radians)))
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
    if let Some(node) = table.get("altitude") {
        ["density", "pressure", "temperature"]
            .iter()
            .try_for_each(|key| table.at_most_one("altitude", key))?;
        let altitude = node.expression(Bound::Between(atmosphere::ALTITUDES[0], atmosphere::ALTITUDES[1]))?;
        return Ok(StateInput::Altitude { altitude, gas_constant: gas.constant_for(node)? });
    }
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
                "state `{}` must give exactly two of `density`, `pressure` and `temperature`, or an `altitude`",
                table.name()
            )));
        }
    })
}

fn read_velocity(table: &TomlNode, attitude: Attitude, vectors: &mut VectorReader) -> Result<VelocityInput> {
    table.at_most_one("velocity", "mach")?;
    table.at_most_one("angle", "direction")?;
    let flight_angle = table.get("alpha").or(table.get("beta"));
    if let Some(node) = flight_angle {
        ["angle", "direction"].iter().try_for_each(|key| table.at_most_one(key, node.name()))?;
    }
    let Some(mach) = table.read("mach", |node| node.expression(Bound::NOT_NEGATIVE))? else {
        if let Some(heading) = table.get("angle").or(table.get("direction")).or(flight_angle) {
            let message = format!("`{}` goes with `mach`; give that in place of `velocity`", heading.name());
            return Err(heading.key.place.error(message));
        }
        let velocity = table.require("velocity", "velocity = [0, 0], or mach = 2")?;
        return Ok(VelocityInput::Velocity(vectors.expressions(velocity)?));
    };
    if let Some(node) = flight_angle {
        let axes = attitude.flight_axes().ok_or_else(|| {
            node.key
                .place
                .error("`reference.up` lies along x, so give the body's `axis` under [reference] too")
        })?;
        let angle = |key, bound| {
            table.get(key).map_or(Ok(Expression::zero(&table.place)), |node| node.expression(bound))
        };
        let beta = angle("beta", Bound::Between(-MOST_SIDESLIP, MOST_SIDESLIP))?;
        if attitude.dimension == 2 && beta.constant() != Some(0.0) {
            return Err(table.section("beta").must_be("0, as the mesh is 2D"));
        }
        return Ok(VelocityInput::MachFlight(mach, [angle("alpha", Bound::Finite)?, beta], axes));
    }
    Ok(match (table.get("direction"), table.get("angle")) {
        (Some(direction), _) => VelocityInput::MachDirection(mach, vectors.expressions(direction)?),
        (None, Some(angle)) => VelocityInput::MachAngle(mach, angle.expression(Bound::Finite)?),
        (None, None) => VelocityInput::MachAngle(mach, Expression::zero(&table.place)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sonic_flow_has_the_critical_pressure_ratio() {
        let sonic = Primitive { density: 1.4, velocity: [0.0, 1.0, 0.0], pressure: 1.0 };
        assert!((1.0 / sonic.total_pressure(GasModel::ideal(1.4)) - 0.528282).abs() < 1e-6);
    }
}
