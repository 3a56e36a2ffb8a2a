//! The product of the factored Jacobian and a vector.

use super::edges::ends::{EdgeValues, scatter};
use super::evaluation::Evaluation;
use super::few_values::FewValues;
use super::hoop::{RADIAL_MOMENTUM, add_hoop_terms, hoop_flux, hoop_stress_weights};
use super::linearisation::Linearisation;
use super::nodal::{NodalValues, NodeAuxiliary, axis, divergence_and_gradient, write_fluxes};
use super::switches::detector::DetectorRows;
use super::switches::sensing::SwitchSlopes;
use crate::gas::RoeState;
use crate::numbers::{
    Dual, LANES, Row, Simd, add_scaled, dispatch, dot, each, in_lanes, prefetch, prefetch_whole, scaled, sum,
};
use std::ops::Range;

/// This many nodes stay in the first-level cache through several passes.
const CHUNK: usize = 128;
/// The node factor runs on this many nodes at a time, ahead of the edges.
const NODES_AHEAD: usize = 16;

/// The factors, and the changes at the nodes that need no neighbour.
struct JacobianFactors<'a, const D: usize, const M: usize> {
    evaluation: &'a Evaluation<'a, D, M>,
    detector: &'a [DetectorRows<M>],
    switches: &'a FewValues<SwitchSlopes<D, M>>,
    alpha_by_detector: f64,
    mixing_length: f64,
    du: &'a [[f64; M]],
    dw: &'a [[f64; M]],
    flux: &'a [[[f64; M]; D]],
    detected: &'a [Vec<f64>],
}

impl<const D: usize, const M: usize> Linearisation<'_, D, M> {
    /// `product` = (J + diag(`shift`)) `vector`, where the shift takes the equations' weights too.
    ///
    /// Rows of inflow nodes take no shift. Collective.
    pub fn multiply(&mut self, shift: &[f64], vector: &[[f64; M]], product: &mut [[f64; M]]) {
        let evaluation = self.evaluation;
        let mut flux = evaluation.flux.borrow_mut();
        self.set_direction(vector, &mut flux);
        let (halo, owned, NodalValues { u: du, w: dw, detected, auxiliary, rows }) =
            (&evaluation.geometry().halo, vector.len(), &mut self.storage.change);
        let factors = JacobianFactors {
            evaluation,
            detector: &self.storage.detector,
            switches: &self.storage.switches,
            alpha_by_detector: evaluation.equations.alpha_by_detector(),
            mixing_length: self.storage.mixing_length.as_ref().map_or(0.0, |rows| {
                halo.world().sum(rows.iter().map(|(node, row)| dot(row, &vector[*node])).sum())
            }),
            du,
            dw,
            flux: &flux,
            detected,
        };
        // The few nodes that other ranks wait for go first, so that the exchange overlaps with all other work.
        halo.shared().for_each(|node| factors.sweep(node..node + 1, 0..0, auxiliary, rows));
        halo.exchange_during(auxiliary, |auxiliary| {
            factors.sweep(0..owned, evaluation.discretisation().edges.interior(), auxiliary, rows)
        });
        halo.turn(auxiliary, NodeAuxiliary::turn);
        rows[owned..].fill([0.0; M]);
        factors.sweep(0..0, evaluation.discretisation().edges.interface(), auxiliary, rows);

        dispatch!(V => for (index, links) in evaluation.viscous_links.iter().enumerate() {
            for node in evaluation.viscous_links.get(index + 3).map_or([0; LANES], |later| later.nodes[1]) {
                prefetch_whole(&evaluation.nodal.w, node as usize);
                prefetch_whole(dw, node as usize);
                prefetch_whole(rows, node as usize);
                NodeAuxiliary::prefetch_sensors(&evaluation.nodal.auxiliary, node as usize);
                NodeAuxiliary::prefetch_sensors(auxiliary, node as usize);
            }
            let (w, viscosity) = links.gather::<V, D, M>(&evaluation.nodal.w, &evaluation.nodal.auxiliary);
            let (dw, change) = links.gather(dw, auxiliary);
            let flux = links.flux(&each!(end => Dual::moving(&w[end], &dw[end])), Dual { value: viscosity, slope: [change] });
            scatter::<V, M>(links.nodes, each!(k => flux[k].slope[0]), rows);
        });
        for (node, columns) in &self.storage.local {
            (0..M).for_each(|k| add_scaled(&mut rows[*node], du[*node][k], &columns[k]));
        }
        let (gas, moving) =
            (evaluation.parameters().gas, |j: usize| Dual::<f64, 1>::moving(&evaluation.nodal.u[j], &du[j]));
        add_hoop_terms(
            evaluation.geometry(),
            |j| hoop_flux(gas, &moving(j)).map(|entry| entry.slope[0]),
            rows,
        );
        for (node, weight) in hoop_stress_weights(evaluation.geometry(), &evaluation.sensing) {
            let viscosity = Dual {
                value: evaluation.nodal.auxiliary[node].viscosity(),
                slope: [auxiliary[node].viscosity()],
            };
            rows[node][RADIAL_MOMENTUM] += weight * (viscosity * moving(node)[RADIAL_MOMENTUM]).slope[0];
        }
        if let Some(vortex) = &evaluation.parameters().conditions.vortex {
            let shares =
                vortex.walls.iter().map(|&(node, weight)| weight * gas.pressure(&moving(node)).slope[0]);
            let change = halo.world().sum(shares.sum());
            self.storage
                .by_circulation
                .iter()
                .for_each(|(node, column)| add_scaled(&mut rows[*node], change, column));
        }
        if let Some(derivative) = &evaluation.parameters().time_derivative {
            let rate = |j: usize| derivative.at(j, &moving(j));
            let alpha = |j: usize| Dual {
                value: evaluation.nodal.auxiliary[j].alpha(),
                slope: [auxiliary[j].alpha()],
            };
            for (node, row) in rows[..owned].iter_mut().enumerate() {
                *row =
                    sum(row, &evaluation.equations.mass_row(node, rate, alpha).map(|entry| entry.slope[0]));
            }
        }

        let weights = evaluation.parameters().equation_weights();
        for (node, product) in product.iter_mut().enumerate() {
            *product = scaled(&rows[node], evaluation.discretisation().row_scale[node]);
            add_scaled(product, shift[node], &vector[node]);
            *product = each!(k => product[k] * weights[k]);
        }
        for &(node, _) in &evaluation.parameters().conditions.dirichlet {
            product[node] = vector[node];
        }
        for &node in &evaluation.parameters().conditions.axis {
            product[node][RADIAL_MOMENTUM] = vector[node][RADIAL_MOMENTUM];
        }
    }

    fn set_direction(&mut self, vector: &[[f64; M]], flux: &mut [[[f64; M]; D]]) {
        let evaluation = self.evaluation;
        let (gas, owned, NodalValues { u, w, detected, .. }) =
            (evaluation.parameters().gas, vector.len(), &mut self.storage.change);
        let mut derive = |nodes: Range<usize>, du: &[[f64; M]]| {
            dispatch!(V => for four in in_lanes(nodes.clone()) {
                let state = gas.roe_state(&Row::<V, M>::gather(&evaluation.nodal.u, four));
                let change = Row::gather(du, four);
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

impl<const D: usize, const M: usize> JacobianFactors<'_, D, M> {
    /// Applies the node factor to `nodes`, each just before the first of the `batches` that needs it.
    #[inline(never)]
    fn sweep(
        &self,
        nodes: Range<usize>,
        batches: Range<usize>,
        auxiliary: &mut [NodeAuxiliary<D, M>],
        rows: &mut [[f64; M]],
    ) {
        dispatch!(V => {
            let mut next = nodes.start;
            for index in batches.start..=batches.end {
                let batch = self.evaluation.discretisation().edges.batches[..batches.end].get(index);
                let bound = batch.map_or(nodes.end, |batch| batch.node_bound().next_multiple_of(NODES_AHEAD));
                while next < bound.min(nodes.end) {
                    self.node_factor::<V>(next, &mut auxiliary[next]).write(&mut rows[next]);
                    prefetch(auxiliary, next + 8);
                    prefetch(rows, next + 16);
                    next += 1;
                }
                if batch.is_some() {
                    self.edge_factor::<V>(index, auxiliary, rows);
                }
            }
        })
    }

    /// Sets the changes around the node, and returns that of its Galerkin term.
    #[inline(always)]
    fn node_factor<V: Simd>(&self, node: usize, change: &mut NodeAuxiliary<D, M>) -> Row<V, M> {
        let (evaluation, geometry) = (self.evaluation, self.evaluation.geometry());
        let (auxiliary, du, links) =
            (&evaluation.nodal.auxiliary[node], &self.du[node], geometry.links(node));
        prefetch(&evaluation.nodal.auxiliary, node + 8);
        prefetch(&evaluation.nodal.w, node + 16);
        prefetch(self.du, node + 16);
        prefetch(&geometry.mass, node + 32);
        geometry.prefetch_row(node + 32);
        let (row, gradient) = divergence_and_gradient::<V, D, M, false>(geometry, self.dw, self.flux, node);

        let mut detector = 0.0;
        for (rows, changes) in self.detector.iter().zip(self.detected) {
            prefetch(&rows.by_neighbour, links.start + 64);
            prefetch(&rows.by_own, node + 16);
            detector += dot(&rows.by_own[node], du);
            let mut by_neighbours = 0.0;
            let entries = rows.by_neighbour[links.clone()].iter().zip(geometry.neighbours(node));
            for ((&entry, &j), &later) in entries.zip(geometry.neighbours_ahead(node)) {
                prefetch(changes, later as usize);
                by_neighbours += entry * changes[j as usize];
            }
            detector += by_neighbours;
        }
        let equations = &evaluation.equations;
        let (gas, z) = (evaluation.parameters().gas, auxiliary.z());
        let sensors = match self.switches.of(node) {
            Some(slopes) => {
                let gradient = each!(d => gradient[d].to_array());
                slopes.change::<V>(
                    du,
                    &equations.sensed_gradients(&RoeState::of(&z), &gradient),
                    [detector, self.mixing_length],
                )
            }
            None => [self.alpha_by_detector * detector, 0.0, 0.0, 0.0],
        };
        let dw = match evaluation.parameters().regime.is_steady {
            true => Row::read(&self.dw[node]),
            false => Row::read(&gas.enthalpy_form_change(&RoeState::of(&z), du)),
        };
        // z = (ρ, ρv, ρH) / √ρ.
        let factor = 1.0 / z[0];
        let dz = dw.plus(-0.5 * du[0] * factor, auxiliary.z_row()).times(factor);
        *change = NodeAuxiliary::new(sensors, dz, gradient);
        row
    }

    #[inline(always)]
    fn edge_factor<V: Simd>(&self, index: usize, changes: &[NodeAuxiliary<D, M>], rows: &mut [[f64; M]]) {
        let diffusion = self.evaluation.equations.diffusion();
        let (batch, nodal) = (&diffusion.edges.batches[index], &self.evaluation.nodal);
        prefetch(&diffusion.edges.batches, index + 6);
        for far_end in diffusion.edges.far_ends_ahead(index) {
            prefetch(&nodal.auxiliary, far_end);
            prefetch(changes, far_end);
            prefetch_whole(&nodal.w, far_end);
            prefetch_whole(rows, far_end);
        }
        // Equal lengths let one bounds check serve all arrays.
        let count = changes.len();
        let values = EdgeValues::new(batch, &nodal.w, &nodal.auxiliary[..count]);
        let changes = EdgeValues::new(batch, self.dw, changes);
        let z: [V; M] = values.ends.z();
        let mean = RoeState::<V, D>::of(&z);
        let (change, is_corrected) =
            (mean.change(&z, &changes.ends.z()), diffusion.needs_kinetic_correction(&mean));
        let mean = RoeState {
            velocity: Dual::moving(&mean.velocity, &change.velocity),
            enthalpy: Dual { value: mean.enthalpy, slope: [change.enthalpy] },
        };
        let switches =
            diffusion.switches(Dual::<V, 1>::moving(&values.ends.sensors(), &changes.ends.sensors()));
        let (_, flux) = diffusion.flux(
            index,
            (&mean, &switches),
            is_corrected,
            #[inline(always)]
            |jump| Dual::moving(&values.jump(jump), &changes.jump(jump)),
        );
        scatter(batch.nodes, each!(k => flux[k].slope[0]), &mut rows[..count]);
    }
}
