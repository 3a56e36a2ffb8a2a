//! The product of the factored Jacobian and a vector.

use super::Scheme;
use super::diffusion::diffusion_of;
use super::edges::Ends;
use super::jacobian::{EdgeBlocks, Jacobian};
use super::nodal::{Around, Nodal, axis};
use crate::gas::Motion;
use crate::numbers::{Batched, Dual, add_scaled, dispatch, dot, each, scaled, sum};
use std::ops::Range;

impl<const D: usize, const M: usize> Jacobian<D, M> {
    /// `product` = (J + diag(`shift`)) `vector`. Rows of inflow nodes take no shift. Collective.
    pub fn multiply(
        &mut self,
        scheme: &Scheme<D, M>,
        shift: &[f64],
        vector: &[[f64; M]],
        product: &mut [[f64; M]],
    ) {
        self.take_direction(scheme, vector);
        dispatch!(self.node_factor(scheme));

        let Nodal { u, around, rows, .. } = &mut self.change;
        scheme.geometry.halo.exchange_during(around, |around| {
            scheme.edge_factor(&self.edges, scheme.edges.interior(), u, around, rows)
        });
        scheme.edge_factor(&self.edges, scheme.edges.cut(), u, around, rows);

        for (node, columns) in &self.local {
            (0..M).for_each(|k| add_scaled(&mut rows[*node], u[*node][k], &columns[k]));
        }
        if let Some(derivative) = &scheme.time_derivative {
            let rate = |j: usize| derivative.at(j, &Dual::moving(&scheme.now.u[j], &u[j]));
            let alpha = |j: usize| Dual { value: scheme.now.around[j].alpha(), slope: [around[j].alpha()] };
            for (node, row) in rows[..vector.len()].iter_mut().enumerate() {
                *row = sum(row, &scheme.mass_row(node, rate, alpha).map(|entry| entry.slope[0]));
            }
        }

        for (node, product) in product.iter_mut().enumerate() {
            *product = scaled(&rows[node], scheme.row_scale[node]);
            add_scaled(product, shift[node], &vector[node]);
        }
        for &(node, _) in &scheme.fixed {
            product[node] = vector[node];
        }
    }

    fn take_direction(&mut self, scheme: &Scheme<D, M>, vector: &[[f64; M]]) {
        let (gas, owned, Nodal { u, flux, watched, .. }) = (scheme.gas, vector.len(), &mut self.change);
        let mut derive = |nodes: Range<usize>, du: &[[f64; M]]| {
            dispatch!(for node in nodes.clone() {
                let motion = Motion::of(scheme.now.around[node].z());
                flux[node] = each!(d => gas.flux_change(&motion, &axis(d), &du[node]));
            });
            for (quantity, changes) in scheme.detector.quantities.iter().zip(&mut *watched) {
                for node in nodes.clone() {
                    changes[node] =
                        quantity.with_scale(gas, &Dual::moving(&scheme.now.u[node], &du[node]))[0].slope[0];
                }
            }
        };
        u[..owned].copy_from_slice(vector);
        scheme.geometry.halo.exchange_during(u, |du| derive(0..owned, du));
        derive(owned..u.len(), u);
    }

    #[inline(always)]
    fn node_factor(&mut self, scheme: &Scheme<D, M>) {
        let geometry = &scheme.geometry;
        for node in 0..geometry.owned() {
            let (around, du) = (&scheme.now.around[node], &self.change.u[node]);
            let u = Dual::moving(&scheme.now.u[node], du);
            let (row, gradient) = self.change.divergence_and_gradient(geometry, node);

            let mut bare = Dual::fixed(around.bare_detector());
            for ((quantity, rows), changes) in
                scheme.detector.quantities.iter().zip(&self.detector).zip(&self.change.watched)
            {
                let own = quantity.with_scale(scheme.gas, &u);
                bare.slope[0] += dot(&rows.by_own[node], &[own[0].slope[0], own[1].slope[0]]);
                for (entry, &j) in rows.by_neighbour[geometry.links(node)]
                    .iter()
                    .zip(&geometry.neighbour[geometry.links(node)])
                {
                    bare.slope[0] += entry * changes[j as usize];
                }
            }
            let beta = match around.beta() > 0.0 {
                true => scheme.strain_sensor(
                    node,
                    &u,
                    &each!(d => Dual::moving(around.gradient(d), &gradient[d])),
                ),
                false => Dual::fixed(0.0),
            };
            let sensors = [scheme.alpha(bare, beta).slope[0], beta.slope[0], 0.0];
            self.change.around[node] =
                Around::new(sensors, scheme.gas.parameters_change(around.z(), du), &gradient);
            self.change.rows[node] = row;
        }
        self.change.rows[geometry.owned()..].fill([0.0; M]);
    }
}

impl<const D: usize, const M: usize> Scheme<D, M> {
    fn edge_factor(
        &self,
        blocks: &[EdgeBlocks<D, M>],
        batches: Range<usize>,
        du: &[[f64; M]],
        changes: &[Around<M>],
        rows: &mut [[f64; M]],
    ) {
        let diffusion = diffusion_of!(self);
        dispatch!(V => for index in batches {
            let (batch, blocks) = (&self.edges.batches[index], &blocks[index]);
            let (ends, changes) = (Ends::new(batch, &self.now.around), Ends::new(batch, changes));
            let z: [V; M] = ends.z();
            let mean = Motion::<V, D>::of(&z);
            let mean_change = mean.change(&z, &changes.z());
            let switches = diffusion.switches(Dual::<V, 1>::moving(&ends.sensors(), &changes.sensors()));

            let diffused = diffusion.diffused(&[switches[0].value, switches[1].value], &Ends::new(batch, du).jump(), &changes.foreseen_jump(batch));
            let mut flux = diffusion.apply(index, &blocks.matrix.map(#[inline(always)] |lanes| V::load(lanes)), &mean, &diffused);
            for d in 0..D {
                add_scaled(&mut flux, mean_change.velocity[d], &V::load_all(&blocks.by_velocity[d]));
            }
            add_scaled(&mut flux, mean_change.enthalpy, &V::load_all(&blocks.by_enthalpy));
            for (switch, column) in switches.iter().zip(&blocks.by_switch) {
                add_scaled(&mut flux, switch.slope[0], &V::load_all(column));
            }
            batch.scatter(flux, rows);
        })
    }
}
