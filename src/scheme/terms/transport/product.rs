//! The change of transport in one direction: a factor on the nodes, and then one on the edges.

use crate::gas::RoeState;
use crate::numbers::{
    Dual, JoinedBatches, LANES, Lanes, Row, Simd, dispatch, dispatch_edges, dot, each, prefetch,
    prefetch_whole,
};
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
        if HOT {
            dispatch!(V => self.sweep_in::<V, V, HOT>(nodes, batches, auxiliary, rows))
        } else {
            dispatch_edges!(V, W => self.sweep_in::<V, W, HOT>(nodes, batches, auxiliary, rows))
        }
    }

    #[inline(always)]
    fn sweep_in<V: Simd, W: JoinedBatches<V>, const HOT: bool>(
        &self,
        nodes: Range<usize>,
        batches: Range<usize>,
        auxiliary: &mut [NodeAuxiliary<D, M>],
        rows: &mut [[f64; M]],
    ) {
        let (all, mut next, mut index) =
            (&self.evaluation.discretisation().edges.batches[..batches.end], nodes.start, batches.start);
        loop {
            let is_edge = index < batches.end;
            let bound = match is_edge {
                true => all[index].node_bound().max(all[index + W::BATCHES - 1].node_bound()),
                false => nodes.end,
            };
            while next < bound.next_multiple_of(NODES_AHEAD).min(nodes.end) {
                self.node_factor::<V, HOT>(next, &mut auxiliary[next]).write(&mut rows[next]);
                prefetch(auxiliary, next + 8);
                prefetch(rows, next + 16);
                next += 1;
            }
            if !is_edge {
                break;
            }
            self.edge_factor::<V, W, HOT>(index, auxiliary, rows);
            index += W::BATCHES;
        }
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
        let (mut detector, by_neighbour, changes) =
            (0.0, &self.detector[0].by_neighbour[links.clone()], &self.detected[0][..self.dw.len()]);
        let (row, gradient) = divergence_and_gradient::<V, D, M, false>(
            geometry,
            self.dw,
            self.flux,
            node,
            #[inline(always)]
            |place, j| detector = V::scalar_mul_add(by_neighbour[place], changes[j], detector),
        );
        for (quantity, (rows, changes)) in self.detector.iter().zip(self.detected).enumerate() {
            prefetch(&rows.by_neighbour, links.start + 64);
            prefetch(&rows.by_own, node + 16);
            detector += dot(&rows.by_own[node], du);
            if quantity > 0 {
                let entries = rows.by_neighbour[links.clone()].iter().zip(geometry.neighbours(node));
                detector += entries.map(|(entry, &j)| entry * changes[j as usize]).sum::<f64>();
            }
        }
        self.switches.prefetch(node + 8);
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

    /// On the batches of `W` from `index`.
    #[inline(always)]
    fn edge_factor<V: Simd, W: JoinedBatches<V>, const HOT: bool>(
        &self,
        index: usize,
        changes: &[NodeAuxiliary<D, M>],
        rows: &mut [[f64; M]],
    ) {
        let (diffusion, nodal) = (self.evaluation.equations.diffusion(), &self.evaluation.nodal);
        let batches = &diffusion.edges.batches[index..][..W::BATCHES];
        for index in index..index + W::BATCHES {
            prefetch(&diffusion.edges.batches, index + 6);
            for far_end in diffusion.edges.far_ends_ahead(index) {
                prefetch(&nodal.auxiliary, far_end);
                prefetch(changes, far_end);
                prefetch_whole(&nodal.w, far_end);
                prefetch_whole(rows, far_end);
            }
        }
        // Equal lengths let one bounds check serve all arrays.
        let count = changes.len();
        let entries = if HOT { Some(&nodal.entries.values().unwrap_or_default()[..count]) } else { None };
        let (first, last, auxiliary) = (&batches[0], &batches[W::BATCHES - 1], &nodal.auxiliary[..count]);
        let values = [
            EdgeValues::new(first, &nodal.w, auxiliary, entries),
            EdgeValues::new(last, &nodal.w, auxiliary, entries),
        ];
        let entries = HOT.then_some(self.entry_changes);
        let changes = [
            EdgeValues::new(first, self.dw, changes, entries),
            EdgeValues::new(last, self.dw, changes, entries),
        ];
        macro_rules! moving {
            ($ends:ident => $vectors:expr) => {
                Dual::<W, 1>::moving(
                    &W::joined(
                        #[inline(always)]
                        |k| {
                            let $ends = &values[k];
                            $vectors
                        },
                    ),
                    &W::joined(
                        #[inline(always)]
                        |k| {
                            let $ends = &changes[k];
                            $vectors
                        },
                    ),
                )
            };
        }
        let z = moving!(ends => ends.ends.z::<V>());
        let (z, dz): ([W; M], [W; M]) = (each!(k => z[k].value), each!(k => z[k].slope[0]));
        let entry = match HOT {
            true => Some(moving!(ends => ends.entry::<V>().expect("a hot gas has entries").0)),
            false => None,
        };
        let (pressure_jump, slopes) = EdgeEntry::parts(entry.map(EdgeEntry));
        let fixed_entry = entry.map(
            #[inline(always)]
            |numbers| EdgeEntry(each!(k => numbers[k].value)),
        );
        let mean = RoeState::of(&z, EdgeEntry::parts(fixed_entry).1);
        let is_corrected = diffusion.needs_kinetic_correction(index, &mean);
        let mean = mean.moving([&z, &dz], slopes);
        let switches = diffusion.switches(moving!(ends => ends.ends.sensors::<V>()));
        let (_, flux) = diffusion.flux(
            index,
            (&mean, pressure_jump, &switches),
            is_corrected,
            #[inline(always)]
            |jump| moving!(ends => ends.jump::<V>(jump)),
        );
        for (which, batch) in batches.iter().enumerate() {
            scatter(batch.nodes, each!(k => flux[k].slope[0].batch(which)), &mut rows[..count]);
        }
    }
}
