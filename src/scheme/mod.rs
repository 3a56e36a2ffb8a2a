//! Detector, diffusion, mass and boundaries: the residual and its Jacobian, on slices.
//!
//! Each row is divided by Σⱼ |cᵢⱼ|, so that small and large cells weigh alike in any norm.

mod boundaries;
mod compact;
mod coupling;
mod detector;
mod diffusion;
mod edges;
mod jacobian;
mod mass;
mod nodal;
mod product;
mod residual;
mod settings;
mod strain;

pub use boundaries::Conditions;
pub use compact::ApproximateJacobian;
pub use jacobian::Jacobian;
pub use mass::TimeDerivative;
pub use settings::{Component, Dissipation, SchemeSettings};

use crate::fem::{CellPair, Geometry, Selection};
use crate::gas::Gas;
use detector::{Detector, Scratch};
use edges::Edges;
use nodal::Nodal;

/// Shares of more diffusive schemes, which a solver withdraws as it nears the solution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    /// Of the low-order scheme: α becomes s + (1 − s) α.
    pub low_order: f64,
    /// Of nearly scalar diffusion, likewise for β. It thickens shocks, which then move freely.
    pub scalar: f64,
}

impl Blend {
    pub const NONE: Blend = Blend { low_order: 0.0, scalar: 0.0 };
}

/// The discrete equations on one rank's nodes, and the state at which they were last evaluated.
pub struct Scheme<const D: usize, const M: usize> {
    pub gas: Gas<D, M>,
    pub geometry: Geometry<D>,
    /// A solver may vary q, ε and σ on its way to the user's values.
    pub settings: SchemeSettings,
    pub blend: Blend,
    pub time_derivative: Option<TimeDerivative<M>>,
    conditions: Conditions<D, M>,
    /// The nodes on an inflow, and their states.
    fixed: Vec<(usize, [f64; M])>,
    /// 1 / Σⱼ |cᵢⱼ|.
    row_scale: Vec<f64>,
    edges: Edges<D>,
    detector: Detector,
    scratch: Scratch,
    now: Nodal<D, M>,
    galerkin_squared: f64,
}

impl<const D: usize, const M: usize> Scheme<D, M> {
    /// `cell_pairs` is called only for the published diffusion.
    pub fn new(
        gas: Gas<D, M>,
        mut geometry: Geometry<D>,
        settings: SchemeSettings,
        conditions: Conditions<D, M>,
        cell_pairs: impl FnOnce() -> Vec<CellPair<D>>,
    ) -> Self {
        let edges = match settings.dissipation {
            Dissipation::Roe => Edges::of_links(&geometry),
            Dissipation::Rusanov => Edges::of_cells(&cell_pairs(), geometry.owned()),
        };
        (geometry.c_ji, geometry.offset) = Default::default();
        geometry.size = geometry.halo.with_ghosts(geometry.size);
        Self::on_edges(gas, geometry, edges, settings, conditions)
    }

    /// The same equations on the chosen nodes, with all others frozen at the last state. Collective.
    pub fn excerpt(&self, chosen: &[bool]) -> (Self, Selection) {
        let (geometry, selection) = self.geometry.excerpt(chosen);
        let (owned, nodes, Conditions { boundaries, sources }) =
            (geometry.owned(), geometry.halo.nodes(), &self.conditions);
        let conditions = Conditions {
            boundaries: selection.patches.iter().map(|&patch| boundaries[patch]).collect(),
            sources: selection.pick(sources, if sources.is_empty() { 0 } else { owned }),
        };
        let mut scheme = Self::on_edges(
            self.gas,
            geometry,
            self.edges.excerpt(&selection, owned),
            self.settings.clone(),
            conditions,
        );
        scheme.blend = self.blend;
        scheme.time_derivative =
            self.time_derivative.as_ref().map(|TimeDerivative { coefficient, history }| TimeDerivative {
                coefficient: *coefficient,
                history: selection.pick(history, nodes),
            });
        (scheme.now.u, scheme.now.auxiliary) =
            (selection.pick(&self.now.u, nodes), selection.pick(&self.now.auxiliary, nodes));
        (scheme, selection)
    }

    fn on_edges(
        gas: Gas<D, M>,
        geometry: Geometry<D>,
        edges: Edges<D>,
        settings: SchemeSettings,
        conditions: Conditions<D, M>,
    ) -> Self {
        let detector = Detector::new::<D>(&settings.detect);
        let mut scheme = Scheme {
            gas,
            settings,
            blend: Blend::NONE,
            time_derivative: None,
            conditions: Conditions::default(),
            fixed: Vec::new(),
            row_scale: (0..geometry.owned()).map(|node| 1.0 / geometry.span(node)).collect(),
            edges,
            now: Nodal::new(geometry.halo.nodes(), detector.quantities.len()),
            detector,
            scratch: Scratch::new(geometry.most_links()),
            geometry,
            galerkin_squared: 0.0,
        };
        scheme.set_conditions(conditions);
        scheme
    }

    /// The last evaluated state, ghosts included.
    pub fn state(&self) -> &[[f64; M]] {
        &self.now.u
    }

    /// The detector αᵢ of the owned nodes at that state.
    pub fn detector(&self) -> impl Iterator<Item = f64> {
        self.now.auxiliary[..self.geometry.owned()].iter().map(|auxiliary| auxiliary.alpha())
    }

    /// This rank's share of the squared norm of Σⱼ cᵢⱼ·f(uⱼ) − Gᵢ at that state.
    pub fn galerkin_squared(&self) -> f64 {
        self.galerkin_squared
    }

    /// The size of the geometry and the nodal values that every kernel reads.
    pub fn bytes(&self) -> usize {
        let Geometry { neighbour, c_ij, .. } = &self.geometry;
        let links =
            size_of_val(&neighbour[..]) + size_of_val(&c_ij[..]) + size_of_val(&self.edges.batches[..]);
        links + size_of_val(&self.now.u[..]) + size_of_val(&self.now.auxiliary[..])
    }

    /// The weight of a node's time derivative in its row.
    pub fn inertia(&self, node: usize) -> f64 {
        let coefficient = self.time_derivative.as_ref().map_or(0.0, |derivative| derivative.coefficient);
        coefficient * self.geometry.mass[node] * self.row_scale[node]
    }
}

#[cfg(test)]
mod tests;
