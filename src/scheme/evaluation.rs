//! The residual, and the values at the nodes from which it was computed.

use super::diffusion::Diffusion;
use super::discretisation::Discretisation;
use super::edges::ends::scatter;
use super::equations::Equations;
use super::given::parameters::Parameters;
use super::given::settings::Dissipation;
use super::hoop::{RADIAL_MOMENTUM, add_hoop_terms, hoop_flux, hoop_stress_weights};
use super::nodal::{NodalValues, NodeAuxiliary, axis, divergence_and_gradient, write_fluxes};
use super::switches::detector::DetectorWorkspace;
use super::switches::sensors::Sensors;
use super::viscosity::{ViscousBatch, list_viscous_links};
use crate::fem::{Geometry, SubdomainMap};
use crate::numbers::{
    Real, Row, Simd, difference, dispatch, dot, each, in_lanes, prefetch, prefetch_whole, span, sum,
};
use std::cell::RefCell;
use std::ops::Range;

/// The discrete equations, with one set of parameters, at one state.
///
/// The state and the parameters change only through methods that evaluate again, so it is never out of date.
pub struct Evaluation<'a, const D: usize, const M: usize> {
    pub(super) equations: Equations<'a, D, M>,
    pub(super) nodal: NodalValues<D, M>,
    residual: Vec<[f64; M]>,
    galerkin_squared: f64,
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

    /// The same equations on `subdomain` at `u`, with all other nodes frozen at this evaluation's values.
    pub fn on_subdomain<'b>(
        &self,
        subdomain: &'b Discretisation<D>,
        map: &SubdomainMap,
        u: &mut [[f64; M]],
    ) -> Evaluation<'b, D, M> {
        let parameters = self.parameters().subdomain(subdomain.geometry(), map);
        let nodes = subdomain.geometry().halo.nodes();
        let mut nodal = NodalValues::zeroed(nodes, parameters.quantities.len());
        (nodal.u, nodal.auxiliary) = (map.pick(&self.nodal.u, nodes), map.pick(&self.nodal.auxiliary, nodes));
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

    /// Evaluates at another state, in the same memory.
    pub fn update(&mut self, u: &[[f64; M]]) {
        let (gas, geometry) = (self.parameters().gas, self.geometry());
        let Equations { discretisation, parameters: Parameters { conditions, mixing, .. } } =
            &mut self.equations;
        conditions.follow(gas, geometry, u);
        if let Some(mixing) = mixing.as_mut().filter(|_| !discretisation.is_subdomain) {
            mixing.follow(gas, (geometry, conditions.boundaries()), u);
        }
        self.set_state(u);
        dispatch!(V => self.node_terms::<V>());
        dispatch!(V => self.equations.sense::<V>(&mut self.sensing, &mut self.nodal));

        let (equations, NodalValues { u, w, auxiliary, rows, .. }) = (&self.equations, &mut self.nodal);
        let diffusion = equations.diffusion();
        geometry.halo.exchange_during(auxiliary, |auxiliary| {
            diffusion.add_fluxes(diffusion.edges.interior(), w, auxiliary, rows)
        });
        geometry.halo.turn(auxiliary, NodeAuxiliary::turn);
        diffusion.add_fluxes(diffusion.edges.interface(), w, auxiliary, rows);
        list_viscous_links(equations.discretisation, auxiliary, &self.sensing, &mut self.viscous_links);
        dispatch!(V => for links in &self.viscous_links {
            let (w, viscosity) = links.gather::<V, D, M>(w, auxiliary);
            scatter(links.nodes, links.flux(&w, viscosity), rows);
        });

        add_hoop_terms(geometry, |node| hoop_flux(gas, &u[node]), rows);
        for (node, weight) in hoop_stress_weights(geometry, &self.sensing) {
            rows[node][RADIAL_MOMENTUM] += weight * auxiliary[node].viscosity() * u[node][RADIAL_MOMENTUM];
        }
        for (index, patch) in geometry.patches.iter().enumerate() {
            let node = patch.node as usize;
            rows[node] = sum(&rows[node], &equations.boundary_term(index, &u[node]));
        }
        if let Some(derivative) = &equations.parameters.time_derivative {
            for (node, row) in rows[..geometry.owned()].iter_mut().enumerate() {
                *row = sum(
                    row,
                    &equations.mass_row(node, |j| derivative.at(j, &u[j]), |j| auxiliary[j].alpha()),
                );
            }
        }

        let weights = equations.parameters.equation_weights();
        for ((residual, row), &scale) in
            self.residual.iter_mut().zip(&*rows).zip(&equations.discretisation.row_scale)
        {
            *residual = each!(k => row[k] * (scale * weights[k]));
        }
        for (node, state) in &equations.parameters.conditions.dirichlet {
            self.residual[*node] = difference(&u[*node], state);
        }
        for &node in &equations.parameters.conditions.axis {
            self.residual[node][RADIAL_MOMENTUM] = u[node][RADIAL_MOMENTUM];
        }
    }

    fn set_state(&mut self, state: &[[f64; M]]) {
        let (parameters, geometry) = (&self.equations.parameters, self.equations.geometry());
        let (gas, owned, flux) = (parameters.gas, geometry.owned(), self.flux.get_mut());
        let NodalValues { u, w, detected, .. } = &mut self.nodal;
        let keeps_enthalpy = parameters.regime.is_steady;
        let mut derive = |nodes: Range<usize>, u: &[[f64; M]]| {
            dispatch!(V => for four in in_lanes(nodes.clone()) {
                let u = Row::<V, M>::gather(u, four);
                write_fluxes(each!(d => gas.flux(&u, &axis(d))), flux, four);
                Row::scatter(if keeps_enthalpy { gas.enthalpy_form(&u) } else { u }, w, four);
                for (quantity, values) in parameters.quantities.iter().zip(&mut *detected) {
                    let lanes = quantity.with_scale(gas, &u)[0].store();
                    four.into_iter().zip(lanes).for_each(|(node, value)| values[node] = value);
                }
            })
        };
        u[..owned].copy_from_slice(state);
        geometry.halo.exchange_during(u, |u| derive(0..owned, u));
        geometry.halo.turn_states(u);
        derive(owned..u.len(), u);
    }

    /// The Galerkin terms, and all that the edges need of each node but its sensors. It lists the nodes that may have any.
    #[inline(always)]
    fn node_terms<V: Simd>(&mut self) {
        let (equations, nodal, flux) = (&self.equations, &mut self.nodal, &self.flux.get_mut()[..]);
        let (geometry, parameters) = (equations.geometry(), &equations.parameters);
        let mut workspace = DetectorWorkspace::new(equations.discretisation.most_links);
        let mut dirichlet = parameters.conditions.dirichlet.iter().map(|&(node, _)| node).peekable();
        self.galerkin_squared = 0.0;
        self.sensing.clear();
        for four in in_lanes(0..geometry.owned()) {
            let detector = match parameters.homotopy.low_order < 1.0 {
                true => V::load(&equations.detect::<V>(nodal, four, &mut workspace, &mut [])),
                false => V::constant(1.0),
            };
            let switches = V::transposed(equations.switches(detector, Sensors::off()));
            let z = Row::of_columns(parameters.gas.roe_vector(&Row::<V, M>::gather(&nodal.u, four)));
            for (lane, node) in span(four).enumerate() {
                let u = &nodal.u[node];
                let (row, gradient) =
                    divergence_and_gradient::<V, D, M, true>(geometry, &nodal.w, flux, node);
                let mut row = row.to_array();
                if let Some(source) = parameters.conditions.sources().get(node) {
                    row = sum(&row, &equations.source_term(source, u));
                }
                if dirichlet.next_if_eq(&node).is_none() {
                    self.galerkin_squared +=
                        dot(&row, &row) * equations.discretisation.row_scale[node].squared();
                }
                if equations.may_sense(node, u, &each!(d => gradient[d].to_array())) {
                    self.sensing.push(node as u32);
                }
                nodal.auxiliary[node] = NodeAuxiliary::new(switches[lane].store(), z[lane], gradient);
                nodal.rows[node] = row;
            }
        }
        nodal.rows[geometry.owned()..].fill([0.0; M]);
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

    /// Of all nodes, ghosts included.
    pub fn state(&self) -> &[[f64; M]] {
        &self.nodal.u
    }

    /// Of the owned nodes.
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

    /// The pseudo-time term of a node with the state `u`, at a CFL number of 1.
    pub fn pseudo_time_term(&self, node: usize, u: &[f64; M]) -> f64 {
        let Parameters { gas, regime, .. } = self.parameters();
        let weight = if regime.is_steady {
            regime.acoustic_scale * self.discretisation().shapes[node].pseudo_time
        } else {
            1.0
        };
        weight * gas.max_wave_speed(u)
    }

    /// The size of the geometry and the nodal values that every kernel reads.
    pub fn bytes(&self) -> usize {
        let (Geometry { neighbour, c_ij, .. }, batches) =
            (self.geometry(), &self.discretisation().edges.batches);
        let links = size_of_val(&neighbour[..]) + size_of_val(&c_ij[..]) + size_of_val(&batches[..]);
        links + 2 * size_of_val(&self.nodal.u[..]) + size_of_val(&self.nodal.auxiliary[..])
    }
}

impl<const D: usize, const M: usize> Diffusion<'_, D, M> {
    fn add_fluxes(
        &self,
        batches: Range<usize>,
        w: &[[f64; M]],
        auxiliary: &[NodeAuxiliary<D, M>],
        rows: &mut [[f64; M]],
    ) {
        dispatch!(V => for index in batches {
            prefetch(&self.edges.batches, index + 8);
            for far_end in self.edges.far_ends_ahead(index) {
                prefetch(auxiliary, far_end);
                prefetch_whole(w, far_end);
                prefetch_whole(rows, far_end);
            }
            scatter(self.edges.batches[index].nodes, self.flux_at::<V>(index, w, auxiliary), rows);
        })
    }
}
