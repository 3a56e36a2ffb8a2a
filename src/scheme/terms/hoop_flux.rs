//! The part of the divergence that axisymmetric flow adds.
//!
//! With r in every integral, the divergence gains Σⱼ bᵢⱼ gⱼ, where bᵢⱼ = ∫ φᵢ φⱼ / r and g is the radial flux
//! without its pressure. That conserves mass, axial momentum and energy, and is exact for linear fluxes, even at r = 0.

use super::term::Term;
use crate::fem::{Assembly, AssemblySensitivity, Geometry, Revolution};
use crate::gas::LocalGas;
use crate::numbers::{Dual, LANES, Portable, Real, add_scaled, difference, dot, each, scaled};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::given::conditions::RADIAL_MOMENTUM;
use crate::scheme::linearisation::{JacobianStorage, Linearisation};
use crate::scheme::nodal::NodalValues;
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping};
use crate::sparse::{Block, add_block, to_block};

pub struct HoopFlux;

impl<const D: usize, const M: usize> Term<D, M> for HoopFlux {
    fn add_rows(&self, Evaluation { equations, nodal, .. }: &mut Evaluation<D, M>) {
        let NodalValues { u, entries, rows, .. } = nodal;
        let flux = |node| hoop_flux(entries.local(equations.parameters.gas, [node; LANES], &u[node]));
        add_sums(equations.geometry(), flux, rows);
    }

    fn add_changes(
        &self,
        evaluation: &Evaluation<D, M>,
        JacobianStorage { change, .. }: &mut JacobianStorage<D, M>,
    ) {
        let moving = |node: usize| Dual::<f64, 1>::moving(&evaluation.state()[node], &change.u[node]);
        let flux = |node| hoop_flux(evaluation.gas_with(node, &moving(node))).map(|entry| entry.slope[0]);
        add_sums(evaluation.geometry(), flux, &mut change.rows);
    }

    fn pull_back(
        &self,
        evaluation: &Evaluation<D, M>,
        JacobianStorage { change, .. }: &mut JacobianStorage<D, M>,
    ) {
        let geometry = evaluation.geometry();
        let Some(revolution) = &geometry.revolution else { return };
        let mut by_flux = vec![[0.0; M]; change.u.len()];
        for (node, weights) in change.rows[..geometry.owned()].iter().enumerate() {
            for (link, weight) in hoop_weights(geometry, revolution, node) {
                let other = link.map_or(node, |link| geometry.neighbour[link] as usize);
                add_scaled(&mut by_flux[other], weight, weights);
            }
        }
        for ((total, by_flux), (node, u)) in
            change.u.iter_mut().zip(by_flux).zip(evaluation.state().iter().enumerate())
        {
            let flux = hoop_flux(evaluation.gas_with(node, &Dual::variables(u)));
            add_scaled(total, 1.0, &dot(&flux, &by_flux.map(Dual::fixed)).slope);
        }
    }

    fn approximate(
        &self,
        evaluation: &Evaluation<D, M>,
        jacobian: &mut ApproximateJacobian<D, M>,
        _: Damping,
    ) {
        let geometry = evaluation.geometry();
        let Some(revolution) = &geometry.revolution else { return };
        let block = |(node, u): (usize, &[f64; M])| {
            let flux = hoop_flux(evaluation.gas_with(node, &Dual::variables(u)));
            to_block(&each!(column => flux.map(|entry| entry.slope[column])))
        };
        let blocks: Vec<Block<M>> = evaluation.state().iter().enumerate().map(block).collect();
        for node in 0..geometry.owned() {
            for (link, weight) in hoop_weights(geometry, revolution, node) {
                let (slot, j) = link.map_or((jacobian.matrix.diagonal_slot(node), node), |link| {
                    (jacobian.link_slots[link], geometry.neighbour[link] as usize)
                });
                let scale = weight as f32 * jacobian.row_scale[node];
                add_block::<Portable, M>(&mut jacobian.matrix.blocks[slot as usize], scale, &blocks[j]);
            }
        }
    }

    fn add_sensitivity(
        &self,
        jacobian: &Linearisation<D, M>,
        _: &Assembly<D>,
        total: &mut AssemblySensitivity<D>,
    ) {
        let (evaluation, geometry) = (jacobian.evaluation, jacobian.evaluation.geometry());
        for (node, by_lumped) in total.by_lumped_hoop.iter_mut().enumerate() {
            let weights = &jacobian.storage.change.rows[node];
            let weighted = |j: usize| dot(weights, &hoop_flux(evaluation.gas_at(j)));
            *by_lumped += weighted(node);
            for link in geometry.links(node) {
                total.by_hoop[link] += weighted(geometry.neighbour[link] as usize) - weighted(node);
            }
        }
    }
}

/// g = v (ρ, ρv, ρH), where v is the radial velocity.
#[inline(always)]
fn hoop_flux<T: Real, const D: usize, const M: usize>(gas: LocalGas<T, D, M>) -> [T; M] {
    scaled(&gas.state().enthalpy_form(), gas.u[RADIAL_MOMENTUM] / gas.u[0])
}

/// Each node that a row's term depends on, by the link to it if it is another, and its weight.
fn hoop_weights<const D: usize>(
    geometry: &Geometry<D>,
    revolution: &Revolution,
    node: usize,
) -> impl Iterator<Item = (Option<usize>, f64)> {
    let links = geometry.links(node).filter_map(|link| Some((Some(link), *revolution.links.get(link)?)));
    let own = revolution.lumped[node] - links.clone().map(|(_, weight)| weight).sum::<f64>();
    links.chain([(None, own)])
}

/// Adds Σⱼ bᵢⱼ gⱼ to the owned nodes' rows. `flux` gives g, or its change, at any node.
fn add_sums<const D: usize, const M: usize>(
    geometry: &Geometry<D>,
    flux: impl Fn(usize) -> [f64; M],
    rows: &mut [[f64; M]],
) {
    let Some(revolution) = &geometry.revolution else { return };
    let fluxes: Vec<[f64; M]> = (0..rows.len()).map(flux).collect();
    for (node, (row, &lumped)) in rows.iter_mut().zip(&revolution.lumped).enumerate() {
        add_scaled(row, lumped, &fluxes[node]);
        let weights = revolution.links.get(geometry.links(node)).unwrap_or_default();
        for (&weight, &j) in weights.iter().zip(geometry.neighbours(node)) {
            add_scaled(row, weight, &difference(&fluxes[j as usize], &fluxes[node]));
        }
    }
}
