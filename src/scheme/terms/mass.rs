//! The time derivative, with the mass matrix that the detector lumps at extrema.

use super::term::Term;
use crate::numbers::{Dual, Portable, Real, add_scaled, difference, scaled, sum};
use crate::scheme::equations::Equations;
use crate::scheme::evaluation::Evaluation;
use crate::scheme::linearisation::JacobianStorage;
use crate::scheme::preconditioner::approximate::{ApproximateJacobian, Damping};
use crate::scheme::smooth::smooth_or;
use crate::sparse::{add_block, identity};

pub struct Mass;

impl<const D: usize, const M: usize> Term<D, M> for Mass {
    fn add_rows(&self, Evaluation { equations, nodal, .. }: &mut Evaluation<D, M>) {
        let Some(derivative) = &equations.parameters.time_derivative else { return };
        let (rate, alpha) = (|j| derivative.at(j, &nodal.u[j]), |j: usize| nodal.auxiliary[j].alpha());
        for (node, row) in nodal.rows[..equations.geometry().owned()].iter_mut().enumerate() {
            *row = sum(row, &equations.mass_row(node, rate, alpha));
        }
    }

    fn add_changes(
        &self,
        evaluation: &Evaluation<D, M>,
        JacobianStorage { change, .. }: &mut JacobianStorage<D, M>,
    ) {
        let Evaluation { equations, nodal, .. } = evaluation;
        let Some(derivative) = &equations.parameters.time_derivative else { return };
        let rate = |j: usize| derivative.at(j, &Dual::<f64, 1>::moving(&nodal.u[j], &change.u[j]));
        let alpha =
            |j: usize| Dual { value: nodal.auxiliary[j].alpha(), slope: [change.auxiliary[j].alpha()] };
        for (node, row) in change.rows[..equations.geometry().owned()].iter_mut().enumerate() {
            *row = sum(row, &equations.mass_row(node, rate, alpha).map(|entry| entry.slope[0]));
        }
    }

    fn pull_back(&self, evaluation: &Evaluation<D, M>, _: &mut JacobianStorage<D, M>) {
        assert!(evaluation.parameters().time_derivative.is_none(), "only steady flow has an adjoint");
    }

    fn approximate(
        &self,
        evaluation: &Evaluation<D, M>,
        jacobian: &mut ApproximateJacobian<D, M>,
        by: Damping,
    ) {
        let Some(derivative) = &evaluation.parameters().time_derivative else { return };
        let (geometry, alpha) = (evaluation.geometry(), |node: usize| {
            smooth_or(evaluation.nodal.auxiliary[node].alpha(), by.theta)
        });
        for node in 0..geometry.owned() {
            let (scale, mut own) =
                (derivative.coefficient * f64::from(jacobian.row_scale[node]), geometry.mass[node]);
            for link in geometry.links(node) {
                let mass = evaluation.equations.consistent_mass(node, link, alpha);
                let block = &mut jacobian.matrix.blocks[jacobian.link_slots[link] as usize];
                add_block::<Portable, M>(block, (scale * mass) as f32, &identity());
                own -= mass;
            }
            add_block::<Portable, M>(jacobian.matrix.diagonal(node), (scale * own) as f32, &identity());
        }
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    /// (1 − αᵢⱼ) mᵢⱼ.
    #[inline(always)]
    fn consistent_mass<T: Real>(&self, node: usize, link: usize, alpha: impl Fn(usize) -> T) -> T {
        let (geometry, j) = (self.geometry(), self.geometry().neighbour[link] as usize);
        let h = 0.5 * (geometry.size[node] + geometry.size[j]);
        self.parameters.settings.join_detectors(alpha(node), alpha(j), h).complement() * geometry.m_ij[link]
    }

    /// mᵢ u̇ᵢ + Σⱼ (1 − αᵢⱼ) mᵢⱼ (u̇ⱼ − u̇ᵢ), a form that conserves whatever α is.
    #[inline(always)]
    pub(in crate::scheme) fn mass_row<T: Real>(
        &self,
        node: usize,
        rate: impl Fn(usize) -> [T; M],
        alpha: impl Fn(usize) -> T,
    ) -> [T; M] {
        let own = rate(node);
        let mut row = scaled(&own, T::constant(self.geometry().mass[node]));
        for link in self.geometry().links(node) {
            let other = rate(self.geometry().neighbour[link] as usize);
            add_scaled(&mut row, self.consistent_mass(node, link, &alpha), &difference(&other, &own));
        }
        row
    }
}
