//! The residual.

use super::diffusion::{Diffusion, diffusion_of};
use super::edges::{Ends, scatter};
use super::nodal::{Nodal, NodeAuxiliary, axis, divergence_and_gradient};
use super::{Dissipation, Scheme};
use crate::gas::RoeState;
use crate::numbers::{Real, Simd, difference, dispatch, dot, each, prefetch, scaled, sum};
use std::ops::Range;

impl<const D: usize, const M: usize> Scheme<D, M> {
    /// Evaluates the equations at `u`, which becomes the scheme's last state. Collective.
    pub fn residual(&mut self, u: &[[f64; M]], residual: &mut [[f64; M]]) {
        self.take_state(u);
        dispatch!(V => self.node_terms::<V>());

        let (diffusion, Nodal { u, auxiliary, rows, .. }) = (diffusion_of!(self), &mut self.now);
        self.geometry.halo.exchange_during(auxiliary, |auxiliary| {
            diffusion.add_fluxes(self.edges.interior(), u, auxiliary, rows)
        });
        diffusion.add_fluxes(self.edges.cut(), u, auxiliary, rows);

        for patch in 0..self.geometry.patches.len() {
            let node = self.geometry.patches[patch].node as usize;
            self.now.rows[node] = sum(&self.now.rows[node], &self.boundary_term(patch, &self.now.u[node]));
        }
        if let Some(derivative) = &self.time_derivative {
            for node in 0..self.geometry.owned() {
                let row = self.mass_row(
                    node,
                    |j| derivative.at(j, &self.now.u[j]),
                    |j| self.now.auxiliary[j].alpha(),
                );
                self.now.rows[node] = sum(&self.now.rows[node], &row);
            }
        }

        for ((residual, row), &scale) in residual.iter_mut().zip(&self.now.rows).zip(&self.row_scale) {
            *residual = scaled(row, scale);
        }
        for (node, state) in &self.fixed {
            residual[*node] = difference(&self.now.u[*node], state);
        }
    }

    fn take_state(&mut self, state: &[[f64; M]]) {
        let (gas, owned, Nodal { u, flux, watched, .. }) = (self.gas, self.geometry.owned(), &mut self.now);
        let mut derive = |nodes: Range<usize>, u: &[[f64; M]]| {
            for node in nodes.clone() {
                flux[node] = each!(d => gas.flux(&u[node], &axis(d)));
            }
            for (quantity, values) in self.detector.quantities.iter().zip(&mut *watched) {
                nodes.clone().for_each(|node| values[node] = quantity.with_scale(gas, &u[node])[0]);
            }
        };
        u[..owned].copy_from_slice(state);
        self.geometry.halo.exchange_during(u, |u| derive(0..owned, u));
        derive(owned..u.len(), u);
    }

    /// The Galerkin terms, and all that the edges need of each node.
    #[inline(always)]
    fn node_terms<V: Simd>(&mut self) {
        let mut scratch = std::mem::take(&mut self.scratch);
        let mut fixed = self.fixed.iter().map(|&(node, _)| node).peekable();
        self.galerkin_squared = 0.0;
        for node in 0..self.geometry.owned() {
            let u = &self.now.u[node];
            let (row, gradient) =
                divergence_and_gradient::<V, D, M>(&self.geometry, &self.now.u, &self.now.flux, node);
            let mut row = row.to_array();
            if let Some(source) = self.conditions.sources.get(node) {
                row = sum(&row, &self.source_term(source, u));
            }
            if fixed.next_if_eq(&node).is_none() {
                self.galerkin_squared += dot(&row, &row) * self.row_scale[node].squared();
            }
            let bare =
                if self.blend.low_order < 1.0 { self.detect::<V>(node, &mut scratch, &mut []) } else { 1.0 };
            let beta = match self.settings.dissipation {
                Dissipation::Roe => self.strain_sensor(node, u, &each!(d => gradient[d].to_array())),
                Dissipation::Rusanov => 0.0,
            };
            let (sensors, z) = ([self.alpha(bare, beta), beta, bare], self.gas.parameters(u));
            self.now.auxiliary[node].set(sensors, z, gradient);
            self.now.rows[node] = row;
        }
        self.now.rows[self.geometry.owned()..].fill([0.0; M]);
        self.scratch = scratch;
    }
}

impl<const D: usize, const M: usize> Diffusion<'_, D, M> {
    fn add_fluxes(
        &self,
        batches: Range<usize>,
        u: &[[f64; M]],
        auxiliary: &[NodeAuxiliary<M>],
        rows: &mut [[f64; M]],
    ) {
        dispatch!(V => for index in batches {
            let batch = &self.edges.batches[index];
            prefetch(&self.edges.batches, index + 8);
            let ends = Ends::new(batch.nodes, auxiliary);
            let (mean, switches) = (RoeState::<V, D>::of::<M>(&ends.z()), self.switches(ends.sensors()));
            let diffused = self.diffused(&switches, &Ends::new(batch.nodes, u).jump(), &ends.predicted_jump(batch));
            scatter(batch.nodes, self.apply(index, &self.matrix(index, &mean, &switches), &mean, &diffused), rows);
        })
    }
}
