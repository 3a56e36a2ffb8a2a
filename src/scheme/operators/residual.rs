//! The residual.

use crate::numbers::{Row, Simd, dispatch, each, in_lanes};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::nodal::{NodalValues, axis, write_fluxes};
use crate::scheme::terms::terms;
use std::ops::Range;

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// Evaluates at another state, in the same memory.
    pub fn update(&mut self, u: &[[f64; M]]) {
        self.equations.follow(u);
        self.set_state(u);
        terms().iter().for_each(|term| term.add_rows(self));

        let (parameters, scales) = (&self.equations.parameters, &self.equations.discretisation.row_scale);
        let weights = parameters.equation_weights();
        for ((residual, row), &scale) in self.residual.iter_mut().zip(&self.nodal.rows).zip(scales) {
            *residual = each!(k => row[k] * (scale * weights[k]));
        }
        parameters
            .conditions
            .held_unknowns()
            .for_each(|(node, k, value)| self.residual[node][k] = u[node][k] - value);
    }

    /// Finds the nodal values that need no neighbour, on the ghosts too.
    fn set_state(&mut self, state: &[[f64; M]]) {
        let (parameters, geometry) = (&self.equations.parameters, self.equations.geometry());
        let (gas, owned, flux) = (parameters.gas, geometry.owned(), self.flux.get_mut());
        let NodalValues { u, w, detected, entries, .. } = &mut self.nodal;
        let keeps_enthalpy = parameters.regime.keeps_enthalpy;
        let mut derive = |nodes: Range<usize>, u: &[[f64; M]]| {
            entries.read(gas, u, nodes.clone());
            dispatch!(V => for four in in_lanes(nodes.clone()) {
                let local = entries.local(gas, four, &Row::<V, M>::gather(u, four));
                let state = local.state();
                write_fluxes(each!(d => state.flux(&axis(d))), flux, four);
                Row::scatter(if keeps_enthalpy { state.enthalpy_form() } else { state.u }, w, four);
                for (quantity, values) in parameters.quantities.iter().zip(&mut *detected) {
                    let lanes = quantity.with_scale(&local)[0].store();
                    four.into_iter().zip(lanes).for_each(|(node, value)| values[node] = value);
                }
            })
        };
        u[..owned].copy_from_slice(state);
        geometry.halo.exchange_during(u, |u| derive(0..owned, u));
        geometry.halo.turn_states(u);
        derive(owned..u.len(), u);
    }
}
