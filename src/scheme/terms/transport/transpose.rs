//! The transpose of the change of transport: the steps of `product.rs`, in reverse.
//!
//! `by_x` is the derivative by x of a weighted sum of the rows. `check --jacobian` tests these hand-written steps.

use super::edge_blocks::EdgeJacobian;
use crate::gas::{RoeState, absolute_transposed, join, relative, relative_transposed};
use crate::numbers::{Dual, LANES, Row, Simd, add_scaled, dispatch, dot, each, prefetch, scaled, sum};
use crate::scheme::edges::ends::{EdgeEnds, EdgeEntry, EdgeValues};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::JacobianStorage;
use crate::scheme::nodal::{NodalValues, NodeAuxiliary, axis};
use bytemuck::Zeroable;

impl<const D: usize, const M: usize> JacobianStorage<D, M> {
    pub(super) fn pull_back_transport(&mut self, evaluation: &Evaluation<D, M>) {
        let (halo, mut by_flux) = (&evaluation.geometry().halo, evaluation.flux.borrow_mut());
        let edges = self.edges.take().unwrap_or_else(|| EdgeJacobian::new(evaluation));
        dispatch!(V => for index in 0..edges.blocks.len() {
            self.pull_back_edges::<V>(evaluation, &edges, index);
        });
        self.edges = Some(edges);
        halo.accumulate(&mut self.change.auxiliary, NodeAuxiliary::turn);
        dispatch!(V => for node in 0..halo.owned() {
            self.pull_back_node::<V>(evaluation, node, &mut by_flux);
        });
        let by_mixing_length = self.by_mixing_length(evaluation);
        for (node, row) in self.mixing_length.iter().flatten() {
            add_scaled(&mut self.change.u[*node], by_mixing_length, row);
        }
    }

    /// The derivatives by the switches must be complete. Collective.
    pub(in crate::scheme) fn by_mixing_length(&self, evaluation: &Evaluation<D, M>) -> f64 {
        if self.mixing_length.is_none() {
            return 0.0;
        }
        let share = |&node: &u32| {
            let slopes = self.switches.of(node as usize)?;
            Some(dot(&slopes.by_mixing_length, self.change.auxiliary[node as usize].sensors()))
        };
        evaluation.geometry().halo.world().sum(evaluation.sensing.iter().filter_map(share).sum())
    }

    #[inline(always)]
    fn pull_back_edges<V: Simd>(
        &mut self,
        evaluation: &Evaluation<D, M>,
        edges: &EdgeJacobian<D, M>,
        index: usize,
    ) {
        let (diffusion, blocks) = (evaluation.equations.diffusion(), &edges.blocks[index]);
        let (batch, NodalValues { w, auxiliary, rows, .. }) =
            (&diffusion.edges.batches[index], &mut self.change);
        prefetch(&diffusion.edges.batches, index + 4);
        prefetch(&edges.blocks, index + 2);
        let edge = EdgeValues::of(batch, &evaluation.nodal);
        let ends = &edge.ends;
        let (z, by_flux): ([V; M], [V; M]) = (ends.z(), EdgeEnds::new(batch.nodes, rows).jump());
        let (mean, normal) = (edge.mean::<V>().0, V::load_all(&batch.normal));
        let switches = diffusion.switches(Dual::<V, 4>::variables(&ends.sensors()));

        let matrix = blocks.matrix.map(
            #[inline(always)]
            |lanes| V::load(lanes),
        );
        let observer = diffusion.observer(index);
        let (seen, by_seen_flux) = (mean.relative(observer), absolute_transposed(by_flux, observer));
        let keeps_enthalpy = diffusion.regime.keeps_enthalpy;
        let by_seen_jump =
            diffusion.gas.dissipate_transposed(&matrix, (&seen, &normal), keeps_enthalpy, &by_seen_flux);
        let by_diffused = relative_transposed(by_seen_jump, observer);
        let (values, none) = ([switches[0].value, switches[1].value], [V::zeroed(); M]);
        let mut by_jump = diffusion.diffused(index, &values, &by_diffused, &none);
        if let Some(columns) = edges.by_entry.get(index) {
            let by_entry: [V; LANES] = each!(k => dot(&V::load_all(&columns[k]), &by_flux));
            // The missed pressure is the true jump, less the mean state's estimate of it.
            let by_estimate = if keeps_enthalpy {
                diffusion.gas.for_enthalpy_form(&mean, -by_entry[0])
            } else {
                -by_entry[0]
            };
            add_scaled(&mut by_jump, by_estimate, &diffusion.gas.pressure_by_state(&mean));
            for (nodes, weights) in batch.nodes.iter().zip(&EdgeEntry::<V>::WEIGHTS) {
                for (&node, by_numbers) in nodes.iter().zip(V::transposed(by_entry)) {
                    let total = &mut self.entry_changes[node as usize];
                    *total = by_numbers.mul_add(V::load(weights), V::load(total)).store();
                }
            }
        }
        let by_jump = Row::of_columns(by_jump);
        let by_predicted = Row::of_columns(diffusion.diffused(index, &values, &none, &by_diffused));

        let by_velocity: [V; D] = each!(d => dot(&V::load_all(&blocks.by_velocity[d]), &by_flux));
        let (by_enthalpy, factor) = (dot(&V::load_all(&blocks.by_enthalpy), &by_flux), z[0].recip());
        let by_density = -dot(&by_velocity, &mean.velocity) - by_enthalpy * mean.enthalpy;
        let by_z = Row::of_columns(scaled(&join::<V, D, M>(by_density, by_velocity, by_enthalpy), factor));
        let mut by_z_jump = [Row::zeroed(); LANES];
        if diffusion.needs_kinetic_correction(index, &mean) {
            let weight = diffusion.kinetic_weight(index, &seen, values[0]);
            let z_jump = relative(ends.z_jump::<V>(), observer);
            let by_momentum = scaled(&normal, dot(&by_seen_flux, &z_jump) * weight);
            let by_seen = sum(
                &scaled(&by_seen_flux, dot(&normal, &diffusion.gas.momentum(&z_jump)) * weight),
                &join::<V, D, M>(V::zeroed(), by_momentum, V::zeroed()),
            );
            by_z_jump = Row::of_columns(relative_transposed(by_seen, observer));
        }

        let mut by_sensors = scaled(&switches[0].slope, dot(&V::load_all(&blocks.by_first_switch), &by_flux));
        if let Some(column) = edges.by_second_switch.of(index) {
            add_scaled(&mut by_sensors, dot(&V::load_all(column), &by_flux), &switches[1].slope);
        }
        let ([alpha_i, beta_i, alpha_j, beta_j], zero) = (by_sensors, V::zeroed());
        let by_sensors =
            [V::transposed([alpha_i, beta_i, zero, zero]), V::transposed([alpha_j, beta_j, zero, zero])];
        for lane in 0..LANES {
            let by_gradient: [Row<V, M>; D] =
                each!(d => by_predicted[lane].times(batch.half_offset[d][lane]));
            for (end, sign) in [(0, -1.0), (1, 1.0)] {
                let node = batch.nodes[end][lane] as usize;
                Row::read(&w[node]).plus(sign, by_jump[lane]).write(&mut w[node]);
                let by_z = by_z[lane].plus(sign, by_z_jump[lane]);
                auxiliary[node].add::<V>(&NodeAuxiliary::new(
                    by_sensors[end][lane].store(),
                    by_z,
                    by_gradient,
                ));
            }
        }
    }

    /// From the derivatives by an owned node's auxiliary values: those by its state, its gradient and its detector.
    #[inline(always)]
    pub(in crate::scheme) fn pull_back_sensors(
        &self,
        evaluation: &Evaluation<D, M>,
        node: usize,
    ) -> ([f64; M], [[f64; M]; D], f64) {
        let by_auxiliary = &self.change.auxiliary[node];
        let mut by_gradient = each!(d => by_auxiliary.gradient(d));
        let Some(slopes) = self.switches.of(node) else {
            return ([0.0; M], by_gradient, evaluation.equations.alpha_by_detector() * by_auxiliary.alpha());
        };
        let (by_state, by_sensed, by_detector) = slopes.pull_back(by_auxiliary.sensors());
        let state = RoeState::of(
            &evaluation.nodal.auxiliary[node].z(),
            evaluation.nodal.entries.pressure_slopes([node; LANES]),
        );
        for (d, along) in by_gradient.iter_mut().enumerate() {
            let dilatation = join::<f64, D, M>(-state.velocity[d], axis(d), 0.0);
            add_scaled(along, by_sensed.mass_dilatation, &dilatation);
            add_scaled(along, by_sensed.pressure[d], &evaluation.parameters().gas.pressure_by_state(&state));
        }
        (by_state, by_gradient, by_detector)
    }

    #[inline(always)]
    fn pull_back_node<V: Simd>(
        &mut self,
        evaluation: &Evaluation<D, M>,
        node: usize,
        by_flux: &mut [[[f64; M]; D]],
    ) {
        let (geometry, (mut by_state, by_gradient, by_detector)) =
            (evaluation.geometry(), self.pull_back_sensors(evaluation, node));
        let (links, neighbours) = (geometry.links(node), geometry.neighbours(node));
        let NodalValues { u, w, detected, rows, .. } = &mut self.change;
        for (rows, by_values) in self.detector.iter().zip(detected) {
            add_scaled(&mut by_state, by_detector, &rows.by_own[node]);
            for (entry, &j) in rows.by_neighbour[links.clone()].iter().zip(neighbours) {
                by_values[j as usize] += entry * by_detector;
            }
        }
        u[node] = sum(&u[node], &by_state);

        let (weights, factor) = (Row::<V, M>::read(&rows[node]), 1.0 / geometry.mass[node]);
        let by_gradient: [Row<V, M>; D] = each!(d => Row::read(&by_gradient[d]).times(factor));
        let mut c_ii = [0.0; D];
        for slot in 0..=neighbours.len() {
            let (j, c) = neighbours
                .get(slot)
                .map_or((node, c_ii), |&j| (j as usize, geometry.c_ij[links.start + slot]));
            let mut by_w = Row::read(&w[j]);
            for d in 0..D {
                by_w = by_w.plus(c[d], by_gradient[d]);
                Row::read(&by_flux[j][d]).plus(c[d], weights).write(&mut by_flux[j][d]);
                c_ii[d] -= c[d];
            }
            by_w.write(&mut w[j]);
        }
    }
}
