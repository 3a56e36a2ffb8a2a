//! The keys of a `pressure-outlet` and of a `mass-flow-outlet`.

use super::document::TomlNode;
use super::expression::{Bound, Expression};
use super::gas::GasSettings;
use super::inlet::read_mass_flow;
use crate::error::Result;

#[derive(Clone, Debug)]
pub enum Throttle {
    Pressure(Expression),
    /// Through the whole boundary. The solver finds the pressure that gives it.
    MassFlow(Expression),
}

#[derive(Clone, Debug)]
pub struct Outlet {
    pub throttle: Throttle,
    /// Whether the pressure rises from the least radius outward, to hold the swirling gas in its circles.
    pub has_radial_equilibrium: bool,
    /// The total temperature of gas that enters, with the gas constant.
    backflow: Option<(Expression, f64)>,
}

impl Outlet {
    pub(super) fn read(table: &TomlNode, gas: GasSettings, has_mass_flow: bool) -> Result<Self> {
        let throttle = if has_mass_flow {
            Throttle::MassFlow(read_mass_flow(table, Bound::POSITIVE)?)
        } else {
            Throttle::Pressure(table.require("pressure", "pressure = 101325")?.expression(Bound::PRESSURE)?)
        };
        let backflow = table.read("backflow_temperature", |node| {
            Ok((node.expression(Bound::TEMPERATURE)?, gas.constant_for(node)?))
        })?;
        let has_radial_equilibrium = table.read("radial_equilibrium", TomlNode::flag)?.unwrap_or(false);
        Ok(Outlet { throttle, has_radial_equilibrium, backflow })
    }

    pub fn pressure(&self) -> Option<&Expression> {
        if let Throttle::Pressure(pressure) = &self.throttle { Some(pressure) } else { None }
    }

    pub fn mass_flow(&self) -> Option<&Expression> {
        if let Throttle::MassFlow(flow) = &self.throttle { Some(flow) } else { None }
    }

    /// Whether the pressure depends on the flow.
    pub fn follows_flow(&self) -> bool {
        self.has_radial_equilibrium || self.mass_flow().is_some()
    }

    pub fn states_backflow(&self) -> bool {
        self.backflow.is_some()
    }

    /// The temperature of the gas outside times the gas constant, if the case gives it.
    pub fn backflow_temperature(&self, x: [f64; 3], t: f64) -> Result<Option<f64>> {
        self.backflow.as_ref().map(|(temperature, constant)| Ok(constant * temperature.at(x, t)?)).transpose()
    }

    pub fn varies_in_time(&self) -> bool {
        let (Throttle::Pressure(given) | Throttle::MassFlow(given)) = &self.throttle;
        given.varies_in_time() || self.backflow.iter().any(|(temperature, _)| temperature.varies_in_time())
    }
}
