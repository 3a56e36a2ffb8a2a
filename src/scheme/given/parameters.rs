//! All of the discrete equations that depends on neither the mesh nor the state.

use super::conditions::Conditions;
use super::regime::FlowRegime;
use super::settings::SchemeSettings;
use crate::fem::{Geometry, SubdomainMap};
use crate::gas::{Gas, join};
use crate::numbers::{Real, each};
use crate::scheme::switches::mixing::Mixing;
use crate::scheme::switches::quantity::DetectedQuantity;

/// The weights of more diffusive schemes, which a solver takes to 0 as it nears the solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Homotopy {
    /// The weight of the low-order scheme: α gains this share of 1 − α.
    pub low_order: f64,
    /// The weight of nearly scalar diffusion: β gains this share of 1 − β. It thickens shocks, which then move freely.
    pub scalar: f64,
}

impl Homotopy {
    /// The scheme that the user asked for.
    pub const NONE: Homotopy = Homotopy { low_order: 0.0, scalar: 0.0 };
}

/// du/dt ≈ `coefficient` u + `history`, which covers backward Euler and BDF2.
#[derive(Clone)]
pub struct TimeDerivative<const M: usize> {
    pub coefficient: f64,
    /// For each node, ghosts included.
    pub history: Vec<[f64; M]>,
}

impl<const M: usize> TimeDerivative<M> {
    #[inline(always)]
    pub fn at<T: Real>(&self, node: usize, u: &[T; M]) -> [T; M] {
        each!(k => u[k] * self.coefficient + self.history[node][k])
    }
}

#[derive(Clone)]
pub struct Parameters<const D: usize, const M: usize> {
    pub gas: Gas<D, M>,
    pub conditions: Conditions<D, M>,
    pub regime: FlowRegime,
    /// `None` where the scheme has no viscosity for separated gas.
    pub mixing: Option<Mixing>,
    pub homotopy: Homotopy,
    /// `None` for the steady equations.
    pub time_derivative: Option<TimeDerivative<M>>,
    pub(in crate::scheme) settings: SchemeSettings,
    /// The scalars of `settings.detect`.
    pub(in crate::scheme) quantities: Vec<DetectedQuantity>,
}

impl<const D: usize, const M: usize> Parameters<D, M> {
    /// The parameters of the steady equations. `settings` and `regime` must fit the discretisation's formulation.
    pub fn new(
        gas: Gas<D, M>,
        settings: SchemeSettings,
        regime: FlowRegime,
        conditions: Conditions<D, M>,
    ) -> Self {
        let quantities = DetectedQuantity::of_components::<D>(&settings.detect);
        Parameters {
            gas,
            conditions,
            regime,
            mixing: None,
            homotopy: Homotopy::NONE,
            time_derivative: None,
            settings,
            quantities,
        }
    }

    pub fn with_mixing(self, mixing: Option<Mixing>) -> Self {
        Parameters { mixing, ..self }
    }

    /// The mixing, if any gas is separated.
    #[inline(always)]
    pub fn active_mixing(&self) -> Option<&Mixing> {
        self.mixing.as_ref().filter(|mixing| mixing.length > 0.0)
    }

    /// Each equation's weight in the residual. In slow flow the momentum's is below the others by the Mach number.
    #[inline(always)]
    pub fn equation_weights(&self) -> [f64; M] {
        join::<f64, D, M>(1.0, [1.0 / self.regime.acoustic_scale; D], 1.0)
    }

    /// Sets the paper's ε and σ, which its continuation varies.
    pub fn set_regularisation(&mut self, epsilon: f64, sigma: f64) {
        (self.settings.epsilon, self.settings.sigma) = (epsilon, sigma);
    }

    /// The parameters of a subdomain with this `geometry`. The mixing keeps its present length there.
    pub(in crate::scheme) fn subdomain(&self, geometry: &Geometry<D>, map: &SubdomainMap) -> Self {
        let restrict = |derivative: &TimeDerivative<M>| TimeDerivative {
            coefficient: derivative.coefficient,
            history: map.of_nodes(&derivative.history),
        };
        Parameters {
            mixing: self.mixing,
            homotopy: self.homotopy,
            time_derivative: self.time_derivative.as_ref().map(restrict),
            ..Self::new(
                self.gas,
                self.settings.clone(),
                self.regime,
                self.conditions.subdomain(self.gas, geometry, map),
            )
        }
    }
}
