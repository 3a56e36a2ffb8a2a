//! The change of transport in one direction: a factor on the nodes, and then one on the edges.

use crate::gas::RoeState;
use crate::numbers::{Dual, LANES, Lanes, Row, Simd, dispatch, dot, each, prefetch, prefetch_whole};
use crate::scheme::edges::ends::{EdgeEntry, EdgeValues, scatter};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::few_values::FewValues;
use crate::scheme::linearisation::JacobianStorage;
use crate::scheme::nodal::{NodalValues, NodeAuxiliary, divergence_and_gradient};
use crate::scheme::switches::detector::DetectorRows;
use crate::scheme::switches::sensing::SwitchSlopes;
use std::ops::Range;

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
    entry_changes: &'a [Lanes],
}

impl<const D: usize, const M: usize> JacobianStorage<D, M> {
    pub(super) fn set_transport_changes(&mut self, evaluation: &Evaluation<D, M>) {
        let flux = evaluation.flux.borrow();
        let (halo, owned, NodalValues { u: du, w: dw, detected, auxiliary, rows, .. }) =
            (&evaluation.geometry().halo, evaluation.geometry().owned(), &mut self.change);
        let factors = JacobianFactors {
            evaluation,
            detector: &self.detector,
            switches: &self.switches,
            alpha_by_detector: evaluation.equations.alpha_by_detector(),
            mixing_length: self.mixing_length.as_ref().map_or(0.0, |rows| {
                halo.world().sum(rows.iter().map(|(node, row)| dot(row, &du[*node])).sum())
            }),
            du,
            dw,
            flux: &flux,
            detected,
            entry_changes: &self.entry_changes,
        };
        let sweep = if self.entry_changes.is_empty() {
            JacobianFactors::sweep::<false>
        } else {
            JacobianFactors::sweep::<true>
        };
        // The few nodes that other ranks wait for go first, so that the exchange overlaps with all other work.
        halo.shared().for_each(|node| sweep(&factors, node..node + 1, 0..0, auxiliary, rows));
        halo.exchange_during(auxiliary, |auxiliary| {
            sweep(&factors, 0..owned, evaluation.discretisation().edges.interior(), auxiliary, rows)
        });
        halo.turn(auxiliary, NodeAuxiliary::turn);
        rows[owned..].fill([0.0; M]);
        sweep(&factors, 0..0, evaluation.discretisation().edges.interface(), auxiliary, rows);
    }
}

impl<const D: usize, const M: usize> JacobianFactors<'_, D, M> {
    /// Applies the node factor to `nodes`, each just before the first of the `batches` that needs it.
    ///
    /// It is compiled apart for a `HOT` gas, so that the ideal gas pays nothing for the table's entries.
    #[inline(never)]
    fn sweep<const HOT: bool>(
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
                    self.node_factor::<V, HOT>(next, &mut auxiliary[next]).write(&mut rows[next]);
                    prefetch(auxiliary, next + 8);
                    prefetch(rows, next + 16);
                    next += 1;
                }
                if batch.is_some() {
                    self.edge_factor::<V, HOT>(index, auxiliary, rows);
                }
            }
        })
    }

    /// Sets the changes around the node, and returns that of its Galerkin term.
    #[inline(always)]
    fn node_factor<V: Simd, const HOT: bool>(
        &self,
        node: usize,
        change: &mut NodeAuxiliary<D, M>,
    ) -> Row<V, M> {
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
        let gas_slopes = if HOT { evaluation.nodal.entries.pressure_slopes([node; LANES]) } else { None };
        let sensors = match self.switches.of(node) {
            Some(slopes) => {
                let gradient = each!(d => gradient[d].to_array());
                slopes.change::<V>(
                    du,
                    &equations.sensed_gradients(&RoeState::of(&z, gas_slopes), &gradient),
                    [detector, self.mixing_length],
                )
            }
            None => [self.alpha_by_detector * detector, 0.0, 0.0, 0.0],
        };
        let dw = match evaluation.parameters().regime.keeps_enthalpy {
            true => Row::read(&self.dw[node]),
            false => Row::read(&gas.enthalpy_form_change(&RoeState::of(&z, gas_slopes), du)),
        };
        // z = (ρ, ρv, ρH) / √ρ.
        let factor = 1.0 / z[0];
        let dz = dw.plus(-0.5 * du[0] * factor, auxiliary.z_row()).times(factor);
        *change = NodeAuxiliary::new(sensors, dz, gradient);
        row
    }

    #[inline(always)]
    fn edge_factor<V: Simd, const HOT: bool>(
        &self,
        index: usize,
        changes: &[NodeAuxiliary<D, M>],
        rows: &mut [[f64; M]],
    ) {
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
        let entries = if HOT { Some(&nodal.entries.values().unwrap_or_default()[..count]) } else { None };
        let values = EdgeValues::new(batch, &nodal.w, &nodal.auxiliary[..count], entries);
        let changes = EdgeValues::new(batch, self.dw, changes, HOT.then_some(self.entry_changes));
        let (z, mean): ([V; M], _) = (values.ends.z(), values.mean::<V>().0);
        let is_corrected = diffusion.needs_kinetic_correction(index, &mean);
        let (pressure_jump, slopes) = EdgeEntry::parts(EdgeEntry::moving(values.entry(), changes.entry()));
        let mean = mean.moving([&z, &changes.ends.z()], slopes);
        let switches =
            diffusion.switches(Dual::<V, 1>::moving(&values.ends.sensors(), &changes.ends.sensors()));
        let (_, flux) = diffusion.flux(
            index,
            (&mean, pressure_jump, &switches),
            is_corrected,
            #[inline(always)]
            |jump| Dual::moving(&values.jump(jump), &changes.jump(jump)),
        );
        scatter(batch.nodes, each!(k => flux[k].slope[0]), &mut rows[..count]);
    }
}
