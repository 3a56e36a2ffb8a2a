//! What a case chooses about the scheme.

use crate::fem::Formulation;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Dissipation {
    Roe,
    Rusanov,
}

/// A quantity that the shock detector watches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Component {
    Density,
    Momentum,
    Energy,
    Pressure,
    InternalEnergy,
    /// ρc. It changes across shocks and contacts, and in the ripples of pressure ahead of a hypersonic shock.
    Impedance,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SchemeSettings {
    pub dissipation: Dissipation,
    /// The detector's exponent: higher is sharper, and harder to converge.
    pub q: f64,
    /// Relative variation below which the `roe` detector fades out.
    pub fade: f64,
    /// Whether steady `roe` has its viscosity in separated gas.
    pub mixing: bool,
    pub detect: Vec<Component>,
    /// This setting and those below belong to `rusanov`, and follow the paper's names.
    pub differentiable: bool,
    pub epsilon: f64,
    pub sigma: f64,
    pub zeta: f64,
    /// The paper's L, in the mesh's units.
    pub length: f64,
}

impl SchemeSettings {
    pub fn formulation(&self, transient: bool) -> Formulation {
        match (self.dissipation, transient) {
            (Dissipation::Rusanov, _) => Formulation::Published,
            (Dissipation::Roe, true) => Formulation::Transient,
            (Dissipation::Roe, false) => Formulation::Steady,
        }
    }

    pub fn defaults(dissipation: Dissipation, transient: bool) -> SchemeSettings {
        SchemeSettings {
            dissipation,
            q: if dissipation == Dissipation::Roe { 16.0 } else { 5.0 },
            fade: if transient { 1.2e-2 } else { 2e-2 },
            mixing: true,
            detect: vec![if dissipation == Dissipation::Roe && !transient {
                Component::Impedance
            } else {
                Component::Density
            }],
            differentiable: true,
            epsilon: 1e-4,
            sigma: 1e-2,
            zeta: 1e-10,
            length: 1.0,
        }
    }
}
