//! The product of the transposed Jacobian and a vector: the steps of `product.rs`, in reverse. It is for steady flow.
//!
//! All values here are derivatives of one number, a weighted sum of the rows. `by_x` is its derivative by x.

use super::edge_blocks::EdgeJacobian;
use super::edges::ends::EdgeEnds;
use super::evaluation::Evaluation;
use super::hoop::{RADIAL_MOMENTUM, hoop_flux, hoop_stress_weights, hoop_weights};
use super::linearisation::{JacobianStorage, Linearisation};
use super::nodal::{NodalValues, NodeAuxiliary, axis};
use crate::gas::{RoeState, join};
use crate::numbers::{Dual, LANES, Row, Simd, add_scaled, dispatch, dot, each, prefetch, scaled, sum};
use bytemuck::Zeroable;

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// The weights of the rows whose sum is `vector` times the residual, but for the equations that replace rows.
    pub fn row_weights(&self, vector: &[[f64; M]], weights: &mut [[f64; M]]) {
        let (equations, conditions) = (self.parameters().equation_weights(), &self.parameters().conditions);
        for ((weights, entries), scale) in
            weights.iter_mut().zip(vector).zip(&self.discretisation().row_scale)
        {
            *weights = each!(k => entries[k] * equations[k] * scale);
        }
        conditions.fixed_nodes().for_each(|node| weights[node] = [0.0; M]);
        conditions.axis.iter().for_each(|&node| weights[node][RADIAL_MOMENTUM] = 0.0);
    }
}

impl<const D: usize, const M: usize> Linearisation<'_, D, M> {
    /// `product` = Jᵀ `vector`. Collective.
    pub fn multiply_transposed(&mut self, vector: &[[f64; M]], product: &mut [[f64; M]]) {
        self.evaluation.row_weights(vector, &mut self.storage.change.rows);
        self.reverse_sweep(0.0);
        product.copy_from_slice(&self.storage.change.u[..vector.len()]);
        let conditions = &self.evaluation.parameters().conditions;
        conditions.fixed_nodes().for_each(|node| add_scaled(&mut product[node], 1.0, &vector[node]));
        conditions
            .axis
            .iter()
            .for_each(|&node| product[node][RADIAL_MOMENTUM] += vector[node][RADIAL_MOMENTUM]);
    }

    /// The derivative by the owned nodes' states of the rows times `weights`, plus a multiple of the far field's
    /// circulation. It also gives the whole derivative by that circulation. Collective.
    pub fn pull_back(&mut self, weights: &[[f64; M]], by_circulation: f64) -> (&[[f64; M]], f64) {
        self.storage.change.rows[..weights.len()].copy_from_slice(weights);
        let by_circulation = self.reverse_sweep(by_circulation);
        (&self.storage.change.u[..weights.len()], by_circulation)
    }

    /// The derivative by the mixing length, with the weights of the last [`Self::pull_back`]. Collective.
    pub fn by_mixing_length(&self) -> f64 {
        self.storage.by_mixing_length(self.evaluation)
    }

    /// From the weights in the workspace's rows, it leaves a derivative in place of each other change.
    fn reverse_sweep(&mut self, by_circulation: f64) -> f64 {
        let (evaluation, storage) = (self.evaluation, &mut *self.storage);
        debug_assert!(evaluation.parameters().time_derivative.is_none());
        let (halo, mut by_flux) = (&evaluation.geometry().halo, evaluation.flux.borrow_mut());
        let NodalValues { u, w, detected, auxiliary, rows } = &mut storage.change;
        rows[halo.owned()..].fill([0.0; M]);
        [u, w].into_iter().for_each(|values| values.fill([0.0; M]));
        detected.iter_mut().for_each(|values| values.fill(0.0));
        auxiliary.fill(NodeAuxiliary::zeroed());
        by_flux.fill([[0.0; M]; D]);

        let edges = storage.edges.take().unwrap_or_else(|| EdgeJacobian::new(evaluation));
        dispatch!(V => for index in 0..edges.blocks.len() {
            storage.pull_back_edges::<V>(evaluation, &edges, index);
        });
        storage.edges = Some(edges);
        dispatch!(V => storage.pull_back_viscosity::<V>(evaluation));
        halo.accumulate(&mut storage.change.auxiliary, NodeAuxiliary::turn);
        dispatch!(V => for node in 0..halo.owned() {
            storage.pull_back_node::<V>(evaluation, node, &mut by_flux);
        });
        dispatch!(V => for (node, by_flux) in by_flux.iter().enumerate() {
            storage.pull_back_state::<V>(evaluation, node, by_flux);
        });
        storage.pull_back_local_terms(evaluation);
        let by_mixing_length = storage.by_mixing_length(evaluation);
        for (node, row) in storage.mixing_length.iter().flatten() {
            add_scaled(&mut storage.change.u[*node], by_mixing_length, row);
        }
        let by_circulation = storage.pull_back_vortex(evaluation, by_circulation);
        halo.accumulate_states(&mut storage.change.u);
        by_circulation
    }
}

impl<const D: usize, const M: usize> JacobianStorage<D, M> {
    /// Once the derivatives by the switches are complete. Collective.
    fn by_mixing_length(&self, evaluation: &Evaluation<D, M>) -> f64 {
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
        let ends = EdgeEnds::new(batch.nodes, &evaluation.nodal.auxiliary);
        let (z, by_flux): ([V; M], [V; M]) = (ends.z(), EdgeEnds::new(batch.nodes, rows).jump());
        let (mean, normal) = (RoeState::<V, D>::of(&z), V::load_all(&batch.normal));
        let switches = diffusion.switches(Dual::<V, 4>::variables(&ends.sensors()));

        let matrix = blocks.matrix.map(
            #[inline(always)]
            |lanes| V::load(lanes),
        );
        let by_diffused = diffusion.gas.dissipate_transposed(
            &matrix,
            (&mean, &normal),
            diffusion.regime.is_steady,
            &by_flux,
        );
        let (values, none) = ([switches[0].value, switches[1].value], [V::zeroed(); M]);
        let by_jump = Row::of_columns(diffusion.diffused(index, &values, &by_diffused, &none));
        let by_predicted = Row::of_columns(diffusion.diffused(index, &values, &none, &by_diffused));

        let by_velocity: [V; D] = each!(d => dot(&V::load_all(&blocks.by_velocity[d]), &by_flux));
        let (by_enthalpy, factor) = (dot(&V::load_all(&blocks.by_enthalpy), &by_flux), z[0].recip());
        let by_density = -dot(&by_velocity, &mean.velocity) - by_enthalpy * mean.enthalpy;
        let by_z = Row::of_columns(scaled(&join::<V, D, M>(by_density, by_velocity, by_enthalpy), factor));
        let mut by_z_jump = [Row::zeroed(); LANES];
        if diffusion.needs_kinetic_correction(&mean) {
            let (weight, z_jump) = (diffusion.kinetic_weight(index, &mean, values[0]), ends.z_jump::<V>());
            let by_divergence =
                join::<V, D, M>(V::zeroed(), scaled(&normal, dot(&by_flux, &z_jump) * weight), V::zeroed());
            by_z_jump = Row::of_columns(sum(
                &scaled(&by_flux, dot(&normal, &diffusion.gas.momentum(&z_jump)) * weight),
                &by_divergence,
            ));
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

    #[inline(always)]
    fn pull_back_viscosity<V: Simd>(&mut self, evaluation: &Evaluation<D, M>) {
        for (node, weight) in hoop_stress_weights(evaluation.geometry(), &evaluation.sensing) {
            let by_stress = weight * self.change.rows[node][RADIAL_MOMENTUM];
            self.change.w[node][RADIAL_MOMENTUM] += by_stress * evaluation.nodal.auxiliary[node].viscosity();
            self.change.auxiliary[node].add_viscosity(by_stress * evaluation.state()[node][RADIAL_MOMENTUM]);
        }
        for links in &evaluation.viscous_links {
            let (w, viscosity) = links.gather::<V, D, M>(&evaluation.nodal.w, &evaluation.nodal.auxiliary);
            let by_flux: [V; M] = EdgeEnds::new(links.nodes, &self.change.rows).jump();
            let by_viscosity = dot(&by_flux, &links.flux(&w, V::constant(1.0))).store();
            for end in 0..2 {
                let moving = each!(side => match side == end {
                    true => Dual::variables(&w[side]),
                    false => each!(k => Dual::fixed(w[side][k])),
                });
                let flux = links.flux::<Dual<V, M>, M>(&moving, Dual::fixed(viscosity));
                let by_w =
                    Row::<V, M>::of_columns(each!(input => dot(&by_flux, &each!(k => flux[k].slope[input]))));
                for lane in 0..LANES {
                    let node = links.nodes[end][lane] as usize;
                    add_scaled(&mut self.change.w[node], 1.0, &by_w[lane].to_array());
                    self.change.auxiliary[node].add_viscosity(by_viscosity[lane]);
                }
            }
        }
    }

    /// From the derivatives by an owned node's auxiliary values: those by its state, its gradient and its detector.
    #[inline(always)]
    pub(super) fn pull_back_sensors(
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
        let state = RoeState::of(&evaluation.nodal.auxiliary[node].z());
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
        u[node] = by_state;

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

    /// From the derivatives by f, w, z and the detected quantities. With w = (ρ, ρv, ρH), f along an axis d is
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
        let (state, factor) = (RoeState::<f64, D>::of(z), 1.0 / z[0]);
        // A ghost's share has gone to its owner.
        let by_z = if node < evaluation.geometry().owned() {
            scaled(&auxiliary[node].z(), factor)
        } else {
            [0.0; M]
        };
        let mut by_w = Row::<V, M>::read(&by_z);
        let mut by_pressure = if evaluation.parameters().regime.is_steady { w[node][M - 1] } else { 0.0 };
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
        total.write(&mut u[node]);
    }

    /// Boundaries, sources and the hoop terms.
    fn pull_back_local_terms(&mut self, evaluation: &Evaluation<D, M>) {
        let (geometry, NodalValues { u: by_state, rows, .. }) = (evaluation.geometry(), &mut self.change);
        for (node, columns) in &self.local {
            add_scaled(&mut by_state[*node], 1.0, &each!(k => dot(&columns[k], &rows[*node])));
        }
        let Some(revolution) = &geometry.revolution else { return };
        let mut by_flux = vec![[0.0; M]; by_state.len()];
        for (node, weights) in rows[..geometry.owned()].iter().enumerate() {
            for (link, weight) in hoop_weights(geometry, revolution, node) {
                add_scaled(
                    &mut by_flux[link.map_or(node, |link| geometry.neighbour[link] as usize)],
                    weight,
                    weights,
                );
            }
        }
        for ((total, by_flux), u) in by_state.iter_mut().zip(by_flux).zip(evaluation.state()) {
            let flux = hoop_flux(evaluation.parameters().gas, &Dual::variables(u));
            add_scaled(total, 1.0, &dot(&flux, &by_flux.map(Dual::fixed)).slope);
        }
    }

    fn pull_back_vortex(&mut self, evaluation: &Evaluation<D, M>, by_circulation: f64) -> f64 {
        let Some(vortex) = &evaluation.parameters().conditions.vortex else { return 0.0 };
        let shares = self.by_circulation.iter().map(|(node, column)| dot(column, &self.change.rows[*node]));
        let total = by_circulation + evaluation.geometry().halo.world().sum(shares.sum::<f64>());
        let gas = evaluation.parameters().gas;
        for &(node, weight) in &vortex.walls {
            let pressure = gas.pressure_by_state(&gas.roe_state(&evaluation.state()[node]));
            add_scaled(&mut self.change.u[node], total * weight, &pressure);
        }
        total
    }
}
