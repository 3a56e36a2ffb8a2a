//! The time derivative of the whole state, and the longest forward Euler step that it allows.

use super::boundaries::{adjust_slopes, boundary_flux, hoop_force, mirror_slopes, source_gain};
use super::edge_flux::{NodeSums, add_edge_fluxes};
use super::graph::{EdgeGraph, frame_of};
use super::nodal::{NodeGas, NodeSlopes, derive_gas, find_slopes};
use crate::fem::Geometry;
use crate::gas::Gas;
use crate::numbers::{add_scaled, difference, dispatch, each, scaled};
use crate::scheme::{Conditions, RADIAL_MOMENTUM};
use bytemuck::Zeroable;
use std::borrow::Cow;

/// The derivative at the state of the last call of `evaluate`.
pub struct ExplicitDerivative<'a, const D: usize, const M: usize> {
    graph: &'a EdgeGraph<D>,
    gas: Gas<D, M>,
    gases: Vec<NodeGas<M>>,
    slopes: Vec<NodeSlopes<M>>,
    sums: NodeSums<M>,
    inverse_mass: Vec<f64>,
    /// For each patch, its frame and its area.
    patches: Vec<([[f64; D]; D], f64)>,
    patch_fluxes: Vec<[f64; M]>,
}

impl<'a, const D: usize, const M: usize> ExplicitDerivative<'a, D, M> {
    pub fn new(graph: &'a EdgeGraph<D>, gas: Gas<D, M>) -> Self {
        let (geometry, nodes) = (graph.geometry(), graph.geometry().halo.nodes());
        ExplicitDerivative {
            graph,
            gas,
            gases: vec![NodeGas::zeroed(); nodes],
            slopes: vec![NodeSlopes::zeroed(); nodes],
            sums: NodeSums {
                outflow: vec![[0.0; M]; nodes],
                weight: vec![0.0; nodes],
                low_order: vec![0.0; nodes],
            },
            inverse_mass: geometry.mass.iter().map(|mass| mass.recip()).collect(),
            patches: geometry.patches.iter().map(|patch| (frame_of(&patch.normal), patch.area())).collect(),
            patch_fluxes: vec![[0.0; M]; geometry.patches.len()],
        }
    }

    pub fn geometry(&self) -> &'a Geometry<D> {
        self.graph.geometry()
    }

    /// Gives the longest step that keeps every node within bounds, or 0 if the owned nodes' `state` is not
    /// physical. Collective.
    pub fn evaluate(&mut self, state: &[[f64; M]], conditions: &Conditions<D, M>) -> f64 {
        let ExplicitDerivative { graph, gas, gases, slopes, sums, patches, .. } = self;
        let (graph, gas, geometry) = (*graph, *gas, graph.geometry());
        let is_physical = dispatch!(V => derive_gas::<V, D, M>(gas, state, gases));

        let mut add_slopes = |group: usize, gases: &[NodeGas<M>]| dispatch!(V => find_slopes::<V, D, M>(graph, &graph.nodes[group], gases, slopes));
        geometry.halo.exchange_during(gases, |gases| add_slopes(0, gases));
        geometry.halo.turn(gases, NodeGas::turn);
        add_slopes(1, gases);
        for across in geometry.across_axis() {
            let normal: [f64; D] = each!(d => f64::from(d == across));
            geometry.axis.iter().for_each(|&node| mirror_slopes(&normal, &mut slopes[node]));
        }
        for ((patch, (frame, _)), condition) in
            geometry.patches.iter().zip(&*patches).zip(conditions.boundaries())
        {
            let node = patch.node as usize;
            let force =
                conditions.sources().get(node).map_or([0.0; D], |source| source.force(state[node][0]));
            adjust_slopes(condition, &frame[0], &force, &mut slopes[node]);
        }

        sums.outflow.fill([0.0; M]);
        sums.weight.fill(0.0);
        sums.low_order.fill(0.0);
        geometry.halo.exchange_during(slopes, |slopes| add_group(gas, graph, 0, gases, slopes, sums));
        geometry.halo.turn(slopes, NodeSlopes::turn);
        add_group(gas, graph, 1, gases, slopes, sums);
        let mut conditions = Cow::Borrowed(conditions);
        if !conditions.outlets.is_empty() {
            conditions.to_mut().follow(gas, geometry, state, |patch, condition, _| {
                boundary_flux(
                    gas,
                    condition,
                    &gases[geometry.patches[patch].node as usize],
                    &patches[patch].0,
                )
                .0[0]
            });
        }
        dispatch!(V => self.add_local_terms(&conditions));

        let fastest = self.rates().fold(0.0, |fastest, rate| if rate > fastest { rate } else { fastest });
        geometry.halo.world().max(if is_physical { fastest } else { f64::INFINITY }).recip()
    }

    #[inline(always)]
    fn add_local_terms(&mut self, conditions: &Conditions<D, M>) {
        let (gas, sums, patches) = (self.gas, &mut self.sums, &self.graph.geometry().patches);
        for (index, (patch, condition)) in patches.iter().zip(conditions.boundaries()).enumerate() {
            let (node, (frame, area)) = (patch.node as usize, &self.patches[index]);
            let (flux, speed) = boundary_flux(gas, condition, &self.gases[node], frame);
            self.patch_fluxes[index] = scaled(&flux, *area);
            add_scaled(&mut sums.outflow[node], *area, &flux);
            sums.weight[node] += area * speed;
        }
        for (node, source) in conditions.sources().iter().enumerate() {
            let (gain, weight) = source_gain(gas, source, &self.gases[node]);
            sums.outflow[node] = difference(&sums.outflow[node], &gain);
            sums.weight[node] += weight;
        }
        let revolution = self.graph.geometry().revolution.iter();
        for (node, &hoop) in revolution.flat_map(|revolution| &revolution.lumped).enumerate() {
            let (force, weight) = hoop_force(gas, hoop, &self.gases[node]);
            sums.outflow[node][RADIAL_MOMENTUM] -= force;
            sums.weight[node] += weight;
        }
        conditions.across_axis().iter().for_each(|&(node, k)| sums.outflow[node][k] = 0.0);
        conditions.report_through_inflows(self.graph.geometry(), &sums.outflow, &mut self.patch_fluxes);
        for node in conditions.fixed_nodes() {
            (sums.outflow[node], sums.weight[node]) = ([0.0; M], 0.0);
        }
    }

    /// The inverse of the longest step of each owned node.
    pub fn rates(&self) -> impl Iterator<Item = f64> {
        self.inverse_mass.iter().zip(&self.sums.weight).map(|(inverse_mass, weight)| inverse_mass * weight)
    }

    /// Takes a forward Euler step of this `length`.
    pub fn advance(&self, state: &mut [[f64; M]], length: f64) {
        for ((u, outflow), inverse_mass) in state.iter_mut().zip(&self.sums.outflow).zip(&self.inverse_mass) {
            *u = each!(k => u[k] - length * inverse_mass * outflow[k]);
        }
    }

    /// What leaves through each patch of the boundary.
    pub fn patch_fluxes(&self) -> &[[f64; M]] {
        &self.patch_fluxes
    }

    /// For each owned node, the greatest share of the low-order flux on any of its edges.
    pub fn low_order_shares(&self) -> &[f64] {
        &self.sums.low_order[..self.inverse_mass.len()]
    }

    /// What one evaluation and its step must move at the least: each array once for each pass that uses it.
    pub fn bytes(&self) -> usize {
        let for_node =
            3 * size_of::<NodeGas<M>>() + 2 * size_of::<NodeSlopes<M>>() + 6 * size_of::<[f64; M]>() + 32;
        self.graph.bytes() + for_node * self.inverse_mass.len()
    }
}

/// It is not inlined, so that the large kernel is compiled once for the ideal gas and once for a hot one.
#[inline(never)]
fn add_group<const D: usize, const M: usize>(
    gas: Gas<D, M>,
    graph: &EdgeGraph<D>,
    group: usize,
    gases: &[NodeGas<M>],
    slopes: &[NodeSlopes<M>],
    sums: &mut NodeSums<M>,
) {
    let edges = &graph.edges[group];
    match gas.model.table() {
        None => {
            dispatch!(V => add_edge_fluxes::<V, D, M, false>(Gas::new(gas.model.cold()), edges, gases, slopes, sums))
        }
        Some(_) => dispatch!(V => add_edge_fluxes::<V, D, M, true>(gas, edges, gases, slopes, sums)),
    }
}
