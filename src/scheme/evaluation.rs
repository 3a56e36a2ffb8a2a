//! The residual, and the values at the nodes from which it was computed.

use super::discretisation::Discretisation;
use super::edges::viscous_links::ViscousBatch;
use super::equations::Equations;
use super::given::parameters::Parameters;
use super::given::settings::Dissipation;
use super::nodal::NodalValues;
use crate::fem::{Geometry, SubdomainMap};
use crate::gas::LocalGas;
use crate::numbers::Real;
use std::cell::RefCell;

/// The discrete equations, with one set of parameters, at one state.
///
/// The state and the parameters change only through methods that evaluate again, so it is never out of date.
pub struct Evaluation<'a, const D: usize, const M: usize> {
    pub(super) equations: Equations<'a, D, M>,
    pub(super) nodal: NodalValues<D, M>,
    pub(super) residual: Vec<[f64; M]>,
    pub(super) galerkin_squared: f64,
    /// The owned nodes at which any dilatation sensor is on, in order.
    pub(super) sensing: Vec<u32>,
    pub(super) viscous_links: Vec<ViscousBatch>,
    /// Workspace for the flux at each node. The Jacobian's product uses it too, which saves memory.
    pub(super) flux: RefCell<Vec<[[f64; M]; D]>>,
}

impl<'a, const D: usize, const M: usize> Evaluation<'a, D, M> {
    /// `u` holds the owned nodes' states. Collective, as is every method that evaluates.
    pub fn new(discretisation: &'a Discretisation<D>, parameters: Parameters<D, M>, u: &[[f64; M]]) -> Self {
        let nodal = NodalValues::zeroed(discretisation.geometry().halo.nodes(), parameters.quantities.len());
        Self::with_ghosts(Equations { discretisation, parameters }, nodal, u)
    }

    /// The equations on `subdomain` at `u`, with all other nodes frozen at this evaluation's values.
    pub fn on_subdomain<'b>(
        &self,
        subdomain: &'b Discretisation<D>,
        map: &SubdomainMap,
        u: &mut [[f64; M]],
    ) -> Evaluation<'b, D, M> {
        let parameters = self.parameters().subdomain(subdomain.geometry(), map);
        let nodes = subdomain.geometry().halo.nodes();
        let mut nodal = NodalValues::zeroed(nodes, parameters.quantities.len());
        (nodal.u, nodal.auxiliary) = (map.of_nodes(&self.nodal.u), map.of_nodes(&self.nodal.auxiliary));
        parameters.conditions.impose(u);
        Evaluation::with_ghosts(Equations { discretisation: subdomain, parameters }, nodal, u)
    }

    /// `nodal` gives the values of the ghosts that no rank owns.
    fn with_ghosts(equations: Equations<'a, D, M>, nodal: NodalValues<D, M>, u: &[[f64; M]]) -> Self {
        let (residual, flux) = (vec![[0.0; M]; u.len()], RefCell::new(vec![[[0.0; M]; D]; nodal.u.len()]));
        let (sensing, viscous_links) = (Vec::new(), Vec::new());
        let mut evaluation =
            Evaluation { equations, nodal, residual, galerkin_squared: 0.0, sensing, viscous_links, flux };
        evaluation.update(u);
        evaluation
    }

    /// Lets `change` alter the parameters and `u`, and evaluates the result.
    pub fn update_with(
        &mut self,
        u: &mut [[f64; M]],
        change: impl FnOnce(&mut Parameters<D, M>, &mut [[f64; M]]),
    ) {
        change(&mut self.equations.parameters, u);
        self.update(u);
    }

    #[inline(always)]
    pub fn discretisation(&self) -> &'a Discretisation<D> {
        self.equations.discretisation
    }

    #[inline(always)]
    pub fn geometry(&self) -> &'a Geometry<D> {
        self.equations.geometry()
    }

    #[inline(always)]
    pub fn parameters(&self) -> &Parameters<D, M> {
        &self.equations.parameters
    }

    /// The state of all nodes, ghosts included.
    pub fn state(&self) -> &[[f64; M]] {
        &self.nodal.u
    }

    /// The gas at a node, ghosts included. It reads no table.
    #[inline(always)]
    pub fn gas_at(&self, node: usize) -> LocalGas<f64, D, M> {
        self.gas_with(node, &self.nodal.u[node])
    }

    /// [`Self::gas_at`], where `u` is the node's state with any slopes.
    #[inline(always)]
    pub(super) fn gas_with<T: Real>(&self, node: usize, u: &[T; M]) -> LocalGas<T, D, M> {
        self.equations.gas_at(&self.nodal, node, u)
    }

    /// The residual of the owned nodes.
    pub fn residual(&self) -> &[[f64; M]] {
        &self.residual
    }

    /// The detector αᵢ of the owned nodes.
    pub fn detector(&self) -> impl Iterator<Item = f64> {
        self.nodal.auxiliary[..self.residual.len()].iter().map(|auxiliary| auxiliary.alpha())
    }

    /// This rank's share of the squared norm of Σⱼ cᵢⱼ·f(uⱼ) − Gᵢ.
    pub fn galerkin_squared(&self) -> f64 {
        self.galerkin_squared
    }

    /// What leaves through each patch of the boundary.
    pub fn patch_fluxes(&self) -> Vec<[f64; M]> {
        self.equations.patch_fluxes(&self.nodal)
    }

    /// Whether the diffusion is the paper's.
    pub fn is_published(&self) -> bool {
        self.parameters().settings.dissipation == Dissipation::Rusanov
    }

    /// The weight of a node's own state in its row's time derivative.
    pub fn time_weight(&self, node: usize) -> f64 {
        let derivative = self.parameters().time_derivative.as_ref();
        let coefficient = derivative.map_or(0.0, |derivative| derivative.coefficient);
        coefficient * self.geometry().mass[node] * self.discretisation().row_scale[node]
    }

    /// The pseudo-time term of a node, at a CFL number of 1.
    pub fn pseudo_time_term(&self, node: usize) -> f64 {
        let regime = &self.parameters().regime;
        let weight = if regime.is_steady_roe {
            regime.acoustic_scale * self.discretisation().shapes[node].pseudo_time
        } else {
            1.0
        };
        weight * self.gas_at(node).relative(self.equations.mesh_velocity(node)).max_wave_speed()
    }

    /// The size of the geometry and the nodal values that every kernel reads.
    pub fn bytes(&self) -> usize {
        let (Geometry { neighbour, c_ij, .. }, batches) =
            (self.geometry(), &self.discretisation().edges.batches);
        let links = size_of_val(&neighbour[..]) + size_of_val(&c_ij[..]) + size_of_val(&batches[..]);
        links + 2 * size_of_val(&self.nodal.u[..]) + size_of_val(&self.nodal.auxiliary[..])
    }
}
