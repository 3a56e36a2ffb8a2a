//! The product of the exact Jacobian and a vector.

use crate::numbers::{Row, Simd, add_scaled, dispatch, dot, each, in_lanes, scaled};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::{JacobianStorage, Linearisation, NodalBlock};
use crate::scheme::nodal::{NodalValues, axis, write_fluxes};
use crate::scheme::terms::terms;
use std::ops::Range;

/// This many nodes stay in the first-level cache through several passes.
const CHUNK: usize = 128;

impl<'a, const D: usize, const M: usize> Linearisation<'a, D, M> {
    pub fn new(evaluation: &'a Evaluation<'a, D, M>, storage: &'a mut JacobianStorage<D, M>) -> Self {
        storage.nodal_blocks.clear();
        terms().iter().for_each(|term| term.linearise(evaluation, storage));
        Linearisation { evaluation, storage }
    }

    /// `product` = (J + diag(`shift`)) `vector`, where the shift takes the equations' weights too.
    ///
    /// Rows of inflow nodes take no shift. Collective.
    pub fn multiply(&mut self, shift: &[f64], vector: &[[f64; M]], product: &mut [[f64; M]]) {
        let evaluation = self.evaluation;
        self.set_direction(vector, &mut evaluation.flux.borrow_mut());
        terms().iter().for_each(|term| term.add_changes(evaluation, self.storage));
        let NodalValues { rows, auxiliary, .. } = &mut self.storage.change;
        for &NodalBlock { node, ref by_state, ref by_viscosity } in &self.storage.nodal_blocks {
            (0..M).for_each(|k| add_scaled(&mut rows[node], vector[node][k], &by_state[k]));
            by_viscosity
                .iter()
                .for_each(|column| add_scaled(&mut rows[node], auxiliary[node].viscosity(), column));
        }

        let weights = evaluation.parameters().equation_weights();
        for (node, product) in product.iter_mut().enumerate() {
            *product = scaled(&rows[node], evaluation.discretisation().row_scale[node]);
            add_scaled(product, shift[node], &vector[node]);
            *product = each!(k => product[k] * weights[k]);
        }
        evaluation
            .parameters()
            .conditions
            .held_unknowns()
            .for_each(|(node, k, _)| product[node][k] = vector[node][k]);
    }

    /// Finds the changes of the nodal values that need no neighbour, on the ghosts too.
    fn set_direction(&mut self, vector: &[[f64; M]], flux: &mut [[[f64; M]; D]]) {
        let evaluation = self.evaluation;
        let (gas, owned, NodalValues { u, w, detected, .. }) =
            (evaluation.parameters().gas, vector.len(), &mut self.storage.change);
        let entries = &evaluation.nodal.entries;
        let mut derive = |nodes: Range<usize>, du: &[[f64; M]]| {
            dispatch!(V => for four in in_lanes(nodes.clone()) {
                let state = entries.local(gas, four, &Row::<V, M>::gather(&evaluation.nodal.u, four)).roe_state();
                let change = Row::gather(du, four);
                if state.slopes.is_some() {
                    let energy = gas.energy_change(&state.velocity, &change).store();
                    for (node, energy) in four.into_iter().zip(energy) {
                        self.storage.entry_changes[node] = entries.change::<V>(node, [du[node][0], energy]);
                    }
                }
                write_fluxes(each!(d => gas.flux_change(&state, &axis(d), &change)), flux, four);
                Row::scatter(evaluation.equations.diffusion().diffused_change(&state, &change), w, four);
            });
            for (rows, changes) in self.storage.detector.iter().zip(&mut *detected) {
                let pairs = rows.quantity_by_state[nodes.clone()].iter().zip(&du[nodes.clone()]);
                for (change, (by_state, du)) in changes[nodes.clone()].iter_mut().zip(pairs) {
                    *change = dot(by_state, du);
                }
            }
        };
        let halo = &evaluation.geometry().halo;
        halo.shared().for_each(|node| u[node] = vector[node]);
        halo.exchange_during(u, |du| {
            for first in (0..owned).step_by(CHUNK) {
                let nodes = first..owned.min(first + CHUNK);
                du[nodes.clone()].copy_from_slice(&vector[nodes.clone()]);
                derive(nodes, du);
            }
        });
        halo.turn_states(u);
        derive(owned..u.len(), u);
    }
}
