//! The rows of transport, and the switches of each node.

use super::diffusion::Diffusion;
use crate::numbers::{
    Lanes, Real, Row, Simd, difference, dispatch, dot, each, in_lanes, prefetch, prefetch_whole, span,
};
use crate::scheme::edges::ends::{EdgeValues, scatter};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::nodal::{NodalValues, NodeAuxiliary, divergence_and_gradient};
use crate::scheme::switches::detector::DetectorWorkspace;
use crate::scheme::switches::sensors::Sensors;
use std::ops::Range;

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    pub(super) fn set_transport(&mut self) {
        dispatch!(V => self.node_terms::<V>());
        dispatch!(V => self.equations.sense::<V>(&mut self.sensing, &mut self.nodal));
        let (halo, diffusion) = (&self.equations.geometry().halo, self.equations.diffusion());
        let NodalValues { w, auxiliary, rows, entries, .. } = &mut self.nodal;
        let mut add_fluxes = |batches, auxiliary: &[_]| match entries.values() {
            Some(entries) => diffusion.add_fluxes::<true>(batches, (w, auxiliary, entries), rows),
            None => diffusion.add_fluxes::<false>(batches, (w, auxiliary, &[]), rows),
        };
        halo.exchange_during(auxiliary, |auxiliary| add_fluxes(diffusion.edges.interior(), auxiliary));
        halo.turn(auxiliary, NodeAuxiliary::turn);
        add_fluxes(diffusion.edges.interface(), auxiliary);
    }

    /// The Galerkin terms, and all that the edges need of each node but its sensors. Lists the nodes that may have any.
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
            let z = Row::of_columns(
                nodal.entries.local(parameters.gas, four, &Row::<V, M>::gather(&nodal.u, four)).roe_vector(),
            );
            for (lane, node) in span(four).enumerate() {
                let u = &nodal.u[node];
                let (row, gradient) =
                    divergence_and_gradient::<V, D, M, true>(geometry, &nodal.w, flux, node, |_, _| ());
                let row = row.to_array();
                if dirichlet.next_if_eq(&node).is_none() {
                    let source = parameters.conditions.sources().get(node);
                    let net = source.map_or(row, |source| {
                        difference(&row, &source.gain(u[0], &parameters.gas.velocity(u)))
                    });
                    self.galerkin_squared +=
                        dot(&net, &net) * equations.discretisation.row_scale[node].squared();
                }
                if equations.may_sense(
                    node,
                    &equations.gas_at(nodal, node, u),
                    &each!(d => gradient[d].to_array()),
                ) {
                    self.sensing.push(node as u32);
                }
                nodal.auxiliary[node] = NodeAuxiliary::new(switches[lane].store(), z[lane], gradient);
                nodal.rows[node] = row;
            }
        }
        nodal.rows[geometry.owned()..].fill([0.0; M]);
    }
}

impl<const D: usize, const M: usize> Diffusion<'_, D, M> {
    /// It is compiled apart for a `HOT` gas, so that the ideal gas pays nothing for the `entries`.
    fn add_fluxes<const HOT: bool>(
        &self,
        batches: Range<usize>,
        (w, auxiliary, entries): (&[[f64; M]], &[NodeAuxiliary<D, M>], &[Lanes]),
        rows: &mut [[f64; M]],
    ) {
        dispatch!(V => for index in batches {
            prefetch(&self.edges.batches, index + 8);
            for far_end in self.edges.far_ends_ahead(index) {
                prefetch(auxiliary, far_end);
                prefetch_whole(w, far_end);
                prefetch_whole(rows, far_end);
            }
            let batch = &self.edges.batches[index];
            let values = EdgeValues::new(batch, w, auxiliary, HOT.then_some(entries));
            scatter(batch.nodes, self.flux_at::<V>(index, &values), rows);
        })
    }
}
