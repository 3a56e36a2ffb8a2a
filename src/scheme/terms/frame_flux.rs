//! What a rotating mesh sweeps up as it moves at the velocity ω: −Σⱼ cᵢⱼ·ωⱼ (uⱼ − ū).
//!
//! ū is the undisturbed gas. It would drop out if the operators were exact for linear data, since ω has no divergence.
//! Not all are, and with it the term both conserves and keeps that gas uniform on any mesh.

use super::term::Term;
use crate::fem::{Assembly, AssemblySensitivity, Geometry};
use crate::numbers::{LANES, Portable, add_scaled, cross, difference, dot, each, in_space};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::given::frame::RotatingFrame;
use crate::scheme::linearisation::{JacobianStorage, Linearisation};
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping};
use crate::sparse::{add_block, identity};
use crate::tuning::adjoint::STEP;

pub struct FrameFlux;

/// Calls `visit` with each owned node, each node whose state enters its row, the link if that is another, and the weight.
fn for_each_entry<const D: usize, const M: usize>(
    geometry: &Geometry<D>,
    frame: &RotatingFrame<D, M>,
    mut visit: impl FnMut([usize; 2], Option<usize>, f64),
) {
    for node in 0..geometry.owned() {
        let mut c_ii = [0.0; D];
        for link in geometry.links(node) {
            let (other, c_ij) = (geometry.neighbour[link] as usize, &geometry.c_ij[link]);
            visit([node, other], Some(link), -dot(c_ij, &frame.velocity[other]));
            c_ii = difference(&c_ii, c_ij);
        }
        visit([node, node], None, -dot(&c_ii, &frame.velocity[node]));
    }
}

impl<const D: usize, const M: usize> Term<D, M> for FrameFlux {
    fn add_rows(&self, Evaluation { equations, nodal, .. }: &mut Evaluation<D, M>) {
        let Some(frame) = equations.frame() else { return };
        for_each_entry(equations.geometry(), frame, |[i, j], _, weight| {
            add_scaled(&mut nodal.rows[i], weight, &difference(&nodal.u[j], &frame.motion.stream))
        });
    }

    fn add_changes(
        &self,
        evaluation: &Evaluation<D, M>,
        JacobianStorage { change, .. }: &mut JacobianStorage<D, M>,
    ) {
        let Some(frame) = evaluation.equations.frame() else { return };
        for_each_entry(evaluation.geometry(), frame, |[i, j], _, weight| {
            add_scaled(&mut change.rows[i], weight, &change.u[j])
        });
    }

    fn pull_back(
        &self,
        evaluation: &Evaluation<D, M>,
        JacobianStorage { change, .. }: &mut JacobianStorage<D, M>,
    ) {
        let Some(frame) = evaluation.equations.frame() else { return };
        for_each_entry(evaluation.geometry(), frame, |[i, j], _, weight| {
            add_scaled(&mut change.u[j], weight, &change.rows[i])
        });
    }

    fn approximate(
        &self,
        evaluation: &Evaluation<D, M>,
        jacobian: &mut ApproximateJacobian<D, M>,
        _: Damping,
    ) {
        let Some(frame) = evaluation.equations.frame() else { return };
        for_each_entry(evaluation.geometry(), frame, |[i, _], link, weight| {
            let slot = link.map_or(jacobian.matrix.diagonal_slot(i), |link| jacobian.link_slots[link]);
            let scale = weight as f32 * jacobian.row_scale[i];
            add_block::<Portable, M>(&mut jacobian.matrix.blocks[slot as usize], scale, &identity());
        });
    }

    /// A node that moves also changes its ω, which the diffusion and the switches read too.
    fn add_sensitivity(
        &self,
        jacobian: &Linearisation<D, M>,
        _: &Assembly<D>,
        total: &mut AssemblySensitivity<D>,
    ) {
        let (evaluation, geometry) = (jacobian.evaluation, jacobian.evaluation.geometry());
        let Some(frame) = evaluation.equations.frame() else { return };
        let mut by_velocity = transport_by_velocity(jacobian, frame);
        for (node, weights) in jacobian.storage.change.rows[..geometry.owned()].iter().enumerate() {
            let weighted = |j: usize| dot(weights, &difference(&evaluation.state()[j], &frame.motion.stream));
            for link in geometry.links(node) {
                for (j, sign) in [(geometry.neighbour[link] as usize, -1.0), (node, 1.0)] {
                    add_scaled(&mut total.by_c_ij[link], sign * weighted(j), &frame.velocity[j]);
                    add_scaled(&mut by_velocity[j], sign * weighted(j), &geometry.c_ij[link]);
                }
            }
        }
        for (total, by_velocity) in total.by_position.iter_mut().zip(&by_velocity) {
            let found = cross(&in_space(by_velocity), &frame.motion.rotation);
            add_scaled(total, 1.0, &each!(d => found[d]));
        }
    }
}

/// The derivatives of the last pull-back's weighted sum by each node's ω, through the edges and the switches. Each of
/// those reads only its own ω, so one change of all nodes gives all slopes. Collective.
fn transport_by_velocity<const D: usize, const M: usize>(
    jacobian: &Linearisation<D, M>,
    frame: &RotatingFrame<D, M>,
) -> Vec<[f64; D]> {
    let (evaluation, change) = (jacobian.evaluation, &jacobian.storage.change);
    let (owned, edges) = (evaluation.geometry().owned(), &evaluation.discretisation().edges);
    let mut found = vec![[0.0; D]; frame.velocity.len()];
    for (axis, shift) in (0..D).flat_map(|axis| [(axis, STEP), (axis, -STEP)]) {
        let mut parameters = evaluation.parameters().clone();
        parameters.conditions.frame = Some(frame.shifted(axis, shift));
        let moved = Evaluation::new(evaluation.discretisation(), parameters, &evaluation.state()[..owned]);
        for (node, total) in found[..owned].iter_mut().enumerate() {
            let switches =
                difference(moved.nodal.auxiliary[node].sensors(), evaluation.nodal.auxiliary[node].sensors());
            total[axis] += dot(change.auxiliary[node].sensors(), &switches) / (2.0 * shift);
        }
        let fluxes = evaluation.weighted_fluxes(moved.equations.diffusion(), &change.rows);
        for (batch, fluxes) in edges.batches.iter().zip(fluxes.chunks(LANES)) {
            for (&node, flux) in batch.nodes.iter().flat_map(|ends| ends.iter().zip(fluxes)) {
                found[node as usize][axis] += 0.5 * flux / (2.0 * shift);
            }
        }
    }
    found
}
