//! The shock and mixing viscosity of steady `roe`: the finite element form of −∇·(ρ ν ∇(0, v, H)).
//!
//! Diffusion along links has an effective tensor that changes from node to node. In a strong shock that error is of
//! order one, and it leaves streaks of total pressure, which a true Laplacian does not. Diffusing mass as well would
//! take momentum from the axis of a curved shock, and lower the pressure at the nose by several per cent.

use super::term::Term;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::gas::{RoeState, join};
use crate::numbers::{
    Batched, Dual, LANES, Portable, Real, Row, Simd, add_scaled, dispatch, dot, each, prefetch_whole,
};
use crate::scheme::edges::ends::{EdgeEnds, scatter};
use crate::scheme::edges::viscous_links::{ViscousBatch, list_viscous_links};
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::{JacobianStorage, Linearisation};
use crate::scheme::nodal::{NodalValues, NodeAuxiliary};
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping, lane_blocks};
use crate::sparse::add_block;
use crate::tuning::preconditioner::FROZEN_VISCOSITY;

pub struct Viscosity;

impl ViscousBatch {
    /// The stiffness times the means of ρ and of ν.
    #[inline(always)]
    fn conductance<T: Batched>(&self, density_sum: T, viscosity_sum: T) -> T {
        viscosity_sum * T::load(&each!(lane => 0.25 * f64::from(self.stiffness[lane]))) * density_sum
    }

    /// The flux from the second ends to the first: Δ(0, v, H) times the conductance.
    #[inline(always)]
    pub fn flux<T: Batched, const M: usize>(
        &self,
        [first, second]: &[[T; M]; 2],
        viscosity_sum: T,
    ) -> [T; M] {
        let factor =
            self.conductance(first[0] + second[0], viscosity_sum) * Real::recip(first[0] * second[0]);
        let (first_factor, second_factor) = (factor * second[0], factor * first[0]);
        each!(k => if k == 0 { T::zeroed() } else { second[k] * second_factor - first[k] * first_factor })
    }
}

impl<const D: usize, const M: usize> Term<D, M> for Viscosity {
    fn add_rows(&self, Evaluation { equations, nodal, sensing, viscous_links, .. }: &mut Evaluation<D, M>) {
        list_viscous_links(equations.discretisation, &nodal.auxiliary, sensing, viscous_links);
        dispatch!(V => for links in &*viscous_links {
            let (w, viscosity) = links.gather::<V, D, M>(&nodal.w, &nodal.auxiliary);
            scatter(links.nodes, links.flux(&w, viscosity), &mut nodal.rows);
        });
    }

    fn add_changes(&self, evaluation: &Evaluation<D, M>, storage: &mut JacobianStorage<D, M>) {
        let NodalValues { w: dw, auxiliary, rows, .. } = &mut storage.change;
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
    }

    fn pull_back(
        &self,
        evaluation: &Evaluation<D, M>,
        JacobianStorage { change, .. }: &mut JacobianStorage<D, M>,
    ) {
        dispatch!(V => for links in &evaluation.viscous_links {
            let (w, viscosity) = links.gather::<V, D, M>(&evaluation.nodal.w, &evaluation.nodal.auxiliary);
            let by_flux: [V; M] = EdgeEnds::new(links.nodes, &change.rows).jump();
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
                    add_scaled(&mut change.w[node], 1.0, &by_w[lane].to_array());
                    change.auxiliary[node].add_viscosity(by_viscosity[lane]);
                }
            }
        });
    }

    fn approximate(
        &self,
        evaluation: &Evaluation<D, M>,
        jacobian: &mut ApproximateJacobian<D, M>,
        _: Damping,
    ) {
        let viscous = &evaluation.viscous_links;
        let viscous = &viscous[..viscous.partition_point(|links| !links.is_diagonal)];
        dispatch!(V => for (index, links) in viscous.iter().enumerate() {
            if let Some(later) = viscous.get(index + 2) {
                jacobian.matrix.prefetch_row(later.nodes[0][LANES - 1] as usize);
                later.nodes[1].iter().for_each(|&node| jacobian.matrix.prefetch_row(node as usize));
            }
            jacobian.add_viscosity::<V>(evaluation, links);
        });
    }

    fn add_sensitivity(
        &self,
        jacobian: &Linearisation<D, M>,
        _: &Assembly<D>,
        total: &mut AssemblySensitivity<D>,
    ) {
        let (geometry, nodal) = (jacobian.evaluation.geometry(), &jacobian.evaluation.nodal);
        for (node, weights) in jacobian.storage.change.rows[..geometry.owned()].iter().enumerate() {
            let by_stiffness = |other: u32| {
                if nodal.auxiliary[node].viscosity() + nodal.auxiliary[other as usize].viscosity() <= 0.0 {
                    return 0.0;
                }
                let links = ViscousBatch::unit([node as u32, other]);
                let (w, viscosity) = links.gather::<Portable, D, M>(&nodal.w, &nodal.auxiliary);
                -dot(weights, &links.flux(&w, viscosity).map(|flux| flux.store()[0]))
            };
            for place in geometry.diagonals.places(node) {
                total.by_diagonals[place] += by_stiffness(geometry.diagonals.entries[place].0);
            }
            geometry
                .links(node)
                .for_each(|link| total.by_k_ij[link] += by_stiffness(geometry.neighbour[link]));
        }
    }
}

impl<const D: usize, const M: usize> ApproximateJacobian<D, M> {
    /// The viscosity's blocks, with ν held fixed.
    #[inline(always)]
    fn add_viscosity<V: Simd>(&mut self, evaluation: &Evaluation<D, M>, links: &ViscousBatch) {
        let (gas, nodal) = (evaluation.parameters().gas, &evaluation.nodal);
        let (w, viscosity) = links.gather::<V, D, M>(&nodal.w, &nodal.auxiliary);
        let by_density = links.conductance(V::constant(1.0), viscosity * FROZEN_VISCOSITY);
        let conductance = by_density * (w[0][0] + w[1][0]);
        // w is a multiple of Roe's parameter vector.
        let [first, second]: [[usize; LANES]; 2] =
            each!(end => each!(lane => links.nodes[end][lane] as usize));
        let states: [RoeState<V, D>; 2] = [
            RoeState::of(&w[0], nodal.entries.pressure_slopes(first)),
            RoeState::of(&w[1], nodal.entries.pressure_slopes(second)),
        ];
        let carried: [[V; M]; 2] =
            each!(end => join::<V, D, M>(V::zeroed(), states[end].velocity, states[end].enthalpy));
        for (end, other) in [(0, 1), (1, 0)] {
            let (factor, pressure) = (conductance * w[end][0].recip(), gas.pressure_by_state(&states[end]));
            let mut columns: [[V; M]; M] = each!(column => each!(k => match column {
                0 => (carried[end][k] - carried[other][k]) * by_density - carried[end][k] * factor,
                _ if k == column => factor,
                _ => V::zeroed(),
            }));
            (0..M).for_each(|column| {
                columns[column][M - 1] = pressure[column].mul_add(factor, columns[column][M - 1])
            });
            for (lane, block) in lane_blocks(columns).iter().enumerate() {
                let [node, other] = [end, other].map(|side| links.nodes[side][lane]);
                let scales = [node, other].map(|row| self.row_scale[row as usize]);
                if scales[0] > 0.0 {
                    add_block::<V, M>(self.matrix.diagonal(node as usize), scales[0], block);
                }
                if scales[1] > 0.0 {
                    let slot = self.matrix.slot(other, node) as usize;
                    add_block::<V, M>(&mut self.matrix.blocks[slot], -scales[1], block);
                }
            }
        }
    }
}
