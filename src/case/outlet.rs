//! The keys of a pressure outlet.

use super::document::TomlNode;
use super::expression::{Bound, Expression};
use super::state::GasSettings;
use crate::error::Result;

#[derive(Clone, Debug)]
pub struct Outlet {
    pub pressure: Expression,
    /// The total temperature of gas that enters, with the gas constant.
    backflow: Option<(Expression, f64)>,
}

impl Outlet {
    pub(super) fn read(table: &TomlNode, gas: GasSettings) -> Result<Self> {
        let pressure = table.require("pressure", "pressure = 101325")?.expression(Bound::PRESSURE)?;
        let backflow = table.read("backflow_temperature", |node| {
            Ok((node.expression(Bound::TEMPERATURE)?, gas.constant_for(node)?))
        })?;
        Ok(Outlet { pressure, backflow })
    }

    pub fn states_backflow(&self) -> bool {
        self.backflow.is_some()
    }

    /// p/ρ of the gas outside, if the case gives its temperature.
    pub fn backflow_pressure_over_density(&self, x: [f64; 3], t: f64) -> Result<Option<f64>> {
        self.backflow.as_ref().map(|(temperature, constant)| Ok(constant * temperature.at(x, t)?)).transpose()
    }

    pub fn varies_in_time(&self) -> bool {
        self.pressure.varies_in_time()
            || self.backflow.iter().any(|(temperature, _)| temperature.varies_in_time())
    }
}
