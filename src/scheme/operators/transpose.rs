//! The product of the transposed Jacobian and a vector, and the derivatives by the mesh's operators, in steady flow.
//!
//! All values here are derivatives of one number, a weighted sum of the rows. `by_x` is its derivative by x.

use crate::fem::{Assembly, AssemblySensitivity};
use crate::gas::{RoeState, join};
use crate::numbers::{LANES, Row, Simd, add_scaled, dispatch, dot, each, scaled};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::{JacobianStorage, Linearisation, NodalBlock};
use crate::scheme::nodal::{NodalValues, NodeAuxiliary};
use crate::scheme::terms::terms;
use bytemuck::Zeroable;

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// The weights of the rows whose sum is `vector` times the residual, but for the equations that replace rows.
    pub fn row_weights(&self, vector: &[[f64; M]], weights: &mut [[f64; M]]) {
        let equations = self.parameters().equation_weights();
        for ((weights, entries), scale) in
            weights.iter_mut().zip(vector).zip(&self.discretisation().row_scale)
        {
            *weights = each!(k => entries[k] * equations[k] * scale);
        }
        self.parameters().conditions.held_unknowns().for_each(|(node, k, _)| weights[node][k] = 0.0);
    }
}

impl<const D: usize, const M: usize> Linearisation<'_, D, M> {
    /// `product` = Jᵀ `vector`. Collective.
    pub fn multiply_transposed(&mut self, vector: &[[f64; M]], product: &mut [[f64; M]]) {
        self.evaluation.row_weights(vector, &mut self.storage.change.rows);
        self.reverse_sweep(0.0);
        product.copy_from_slice(&self.storage.change.u[..vector.len()]);
        let held = self.evaluation.parameters().conditions.held_unknowns();
        held.for_each(|(node, k, _)| product[node][k] += vector[node][k]);
    }

    /// The derivative by the owned nodes' states of the rows times `weights`, plus a multiple of the far field's
    /// circulation. It also gives the whole derivative by that circulation. Collective.
    pub fn pull_back(&mut self, weights: &[[f64; M]], by_circulation: f64) -> (&[[f64; M]], f64) {
        self.storage.change.rows[..weights.len()].copy_from_slice(weights);
        self.reverse_sweep(by_circulation);
        (&self.storage.change.u[..weights.len()], self.storage.by_circulation)
    }

    /// The derivative by the mixing length, with the weights of the last [`Self::pull_back`]. Collective.
    pub fn by_mixing_length(&self) -> f64 {
        self.storage.by_mixing_length(self.evaluation)
    }

    /// The derivatives by the finite element operators at a fixed state, with the last [`Self::pull_back`]'s weights.
    ///
    /// It is for steady `roe`, and `assembly` must be that of the evaluation. Collective.
    pub fn assembly_sensitivity(&self, assembly: &Assembly<D>) -> AssemblySensitivity<D> {
        let mut total = AssemblySensitivity::zeroed(self.evaluation.geometry());
        terms().iter().for_each(|term| term.add_sensitivity(self, assembly, &mut total));
        total
    }

    /// From the weights in the workspace's rows, it leaves a derivative in place of each other change.
    fn reverse_sweep(&mut self, by_circulation: f64) {
        let (evaluation, storage) = (self.evaluation, &mut *self.storage);
        let (halo, NodalValues { u, w, detected, auxiliary, rows, .. }) =
            (&evaluation.geometry().halo, &mut storage.change);
        rows[halo.owned()..].fill([0.0; M]);
        [&mut *u, w].into_iter().for_each(|values| values.fill([0.0; M]));
        detected.iter_mut().for_each(|values| values.fill(0.0));
        auxiliary.fill(NodeAuxiliary::zeroed());
        storage.entry_changes.fill(Default::default());
        evaluation.flux.borrow_mut().fill([[0.0; M]; D]);
        storage.by_circulation = by_circulation;

        for &NodalBlock { node, ref by_state, ref by_viscosity } in &storage.nodal_blocks {
            add_scaled(&mut u[node], 1.0, &each!(k => dot(&by_state[k], &rows[node])));
            by_viscosity.iter().for_each(|column| auxiliary[node].add_viscosity(dot(column, &rows[node])));
        }
        terms().iter().rev().for_each(|term| term.pull_back(evaluation, storage));
        let by_flux = evaluation.flux.borrow();
        dispatch!(V => for (node, by_flux) in by_flux.iter().enumerate() {
            storage.pull_back_state::<V>(evaluation, node, by_flux);
        });
        halo.accumulate_states(&mut storage.change.u);
    }
}

impl<const D: usize, const M: usize> JacobianStorage<D, M> {
    /// From the derivatives by f, w, z, the table's entry and the detected quantities. With w = (ρ, ρv, ρH), f along an axis d is
    /// v_d w + p e_d, and z is w / √ρ.
    #[inline(always)]
    fn pull_back_state<V: Simd>(
        &mut self,
        evaluation: &Evaluation<D, M>,
        node: usize,
        by_flux: &[[f64; M]; D],
    ) {
        let (z, NodalValues { u, w, detected, auxiliary, .. }) =
            (&evaluation.nodal.auxiliary[node].z(), &mut self.change);
        let entries = &evaluation.nodal.entries;
        let (state, factor) = (RoeState::<f64, D>::of(z, entries.pressure_slopes([node; LANES])), 1.0 / z[0]);
        // A ghost's share has gone to its owner.
        let by_z = if node < evaluation.geometry().owned() {
            scaled(&auxiliary[node].z(), factor)
        } else {
            [0.0; M]
        };
        let mut by_w = Row::<V, M>::read(&by_z);
        let mut by_pressure =
            if evaluation.parameters().regime.keeps_enthalpy { w[node][M - 1] } else { 0.0 };
        for (d, along) in by_flux.iter().enumerate() {
            by_w = by_w.plus(state.velocity[d], Row::read(along));
            by_pressure += along[1 + d];
        }
        let by_momentum: [f64; D] = each!(d => dot(&by_flux[d], z) * factor);
        let by_density = -dot(&by_momentum, &state.velocity) - 0.5 * dot(&by_z, z) * factor;
        let mut total = (by_w
            + Row::read(&w[node])
            + Row::read(&u[node])
            + Row::read(&join::<f64, D, M>(by_density, by_momentum, 0.0)))
        .plus(
            by_pressure + by_w.to_array()[M - 1],
            Row::read(&evaluation.parameters().gas.pressure_by_state(&state)),
        );
        for (rows, by_values) in self.detector.iter().zip(&*detected) {
            total = total.plus(by_values[node], Row::read(&rows.quantity_by_state[node]));
        }
        if let Some(by_entry) = self.entry_changes.get(node) {
            let ([by_density, by_energy], v) = (entries.pull_back(node, by_entry), &state.velocity);
            let by_density = by_density + by_energy * 0.5 * dot(v, v);
            total = total + Row::read(&join::<f64, D, M>(by_density, scaled(v, -by_energy), by_energy));
        }
        total.write(&mut u[node]);
    }
}
