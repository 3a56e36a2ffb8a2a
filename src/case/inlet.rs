//! The gas that a `total-inlet` or a `mass-flow-inlet` supplies.

use super::document::TomlNode;
use super::expression::{Bound, Expression};
use super::gas::GasSettings;
use super::state::Primitive;
use super::vectors::{VectorReader, unit};
use crate::error::Result;
use crate::gas::GasModel;

/// Without one, the gas enters along the inward normal.
#[derive(Clone, Debug)]
pub struct InletDirection(Option<[Expression; 3]>);

impl InletDirection {
    fn read(table: &TomlNode, vectors: &mut VectorReader) -> Result<Self> {
        let components = table.read("direction", |node| {
            let components = vectors.expressions(node)?;
            let is_zero = components.iter().all(|component| component.constant() == Some(0.0));
            if is_zero { Err(node.must_be("other than zero")) } else { Ok(components) }
        });
        components.map(InletDirection)
    }

    pub fn is_given(&self) -> bool {
        self.0.is_some()
    }

    /// The direction, of unit length.
    pub fn at(&self, x: [f64; 3], t: f64) -> Result<Option<[f64; 3]>> {
        let Some([a, b, c]) = &self.0 else { return Ok(None) };
        let direction = unit([a.at(x, t)?, b.at(x, t)?, c.at(x, t)?]);
        direction
            .map(Some)
            .ok_or_else(|| a.error_at("`direction` must be other than zero, but vanishes", x, t))
    }

    /// The direction, if it is the same everywhere and always.
    pub fn constant(&self) -> Option<[f64; 3]> {
        let [a, b, c] = self.0.as_ref()?.each_ref().map(Expression::constant);
        unit([a?, b?, c?])
    }

    fn varies_in_time(&self) -> bool {
        self.0.iter().flatten().any(Expression::varies_in_time)
    }
}

/// Gas at rest, which the inlet draws from.
#[derive(Clone, Debug)]
pub struct Reservoir {
    total_pressure: Expression,
    /// The total temperature with the gas constant, or else the total density.
    second: (Expression, Option<f64>),
    gas: GasModel,
    pub direction: InletDirection,
}

impl Reservoir {
    pub(super) fn read(table: &TomlNode, gas: GasSettings, vectors: &mut VectorReader) -> Result<Self> {
        table.at_most_one("total_temperature", "total_density")?;
        let total_pressure =
            table.require("total_pressure", "total_pressure = 101325")?.expression(Bound::PRESSURE)?;
        let second = match table.get("total_density") {
            Some(density) => (density.expression(Bound::POSITIVE)?, None),
            None => {
                read_temperature(table, gas).map(|(temperature, constant)| (temperature, Some(constant)))?
            }
        };
        let reservoir = Reservoir {
            total_pressure,
            second,
            gas: gas.model,
            direction: InletDirection::read(table, vectors)?,
        };
        let is_constant = reservoir.total_pressure.constant().and(reservoir.second.0.constant()).is_some();
        if is_constant && reservoir.at([0.0; 3], 0.0).is_err() {
            return Err(table.place.error(BEYOND_PRECISION));
        }
        Ok(reservoir)
    }

    pub fn at(&self, x: [f64; 3], t: f64) -> Result<Primitive> {
        let (pressure, second) = (self.total_pressure.at(x, t)?, self.second.0.at(x, t)?);
        let density = self.second.1.map_or(second, |constant| {
            self.gas.at_pressure_and_temperature([pressure, constant * second])[0]
        });
        if !(pressure / density).is_normal() {
            return Err(self.total_pressure.error_at(BEYOND_PRECISION, x, t));
        }
        Ok(Primitive { density, velocity: [0.0; 3], pressure })
    }

    pub fn varies_in_time(&self) -> bool {
        self.total_pressure.varies_in_time()
            || self.second.0.varies_in_time()
            || self.direction.varies_in_time()
    }
}

const BEYOND_PRECISION: &str = "these total conditions are beyond double precision; check their units";

/// Gas that is pumped in.
#[derive(Clone, Debug)]
pub struct PumpedFlow {
    /// Through the whole boundary.
    pub mass_flow: Expression,
    total_temperature: Expression,
    gas_constant: f64,
    pub direction: InletDirection,
}

impl PumpedFlow {
    pub(super) fn read(table: &TomlNode, gas: GasSettings, vectors: &mut VectorReader) -> Result<Self> {
        let mass_flow = read_mass_flow(table, Bound::NOT_NEGATIVE)?;
        let (total_temperature, constant) = read_temperature(table, gas)?;
        Ok(PumpedFlow {
            mass_flow,
            total_temperature,
            gas_constant: constant,
            direction: InletDirection::read(table, vectors)?,
        })
    }

    /// Times the gas constant.
    pub fn total_temperature(&self, x: [f64; 3], t: f64) -> Result<f64> {
        Ok(self.gas_constant * self.total_temperature.at(x, t)?)
    }

    pub fn varies_in_time(&self) -> bool {
        self.mass_flow.varies_in_time()
            || self.total_temperature.varies_in_time()
            || self.direction.varies_in_time()
    }
}

/// The temperature and the gas constant.
fn read_temperature(table: &TomlNode, gas: GasSettings) -> Result<(Expression, f64)> {
    let temperature = table.require("total_temperature", "total_temperature = 288.15")?;
    let constant = gas.constant_for(temperature)?;
    Ok((temperature.expression(Bound::TEMPERATURE)?, constant))
}

pub(super) fn read_mass_flow(table: &TomlNode, bound: Bound) -> Result<Expression> {
    let node = table.require("mass_flow", "mass_flow = 2.5")?;
    Some(node.expression(bound)?).filter(|flow| !flow.varies_in_space()).ok_or_else(|| {
        node.must_be("a number or a formula in t alone, as it is the flow through the whole boundary")
    })
}
