//! The part of a figure's error that comes from interpolating the flux linearly: ∫ ∇ψ·(f − I f), where ψ is the
//! figure's adjoint. Loseille, Dervieux and Alauzet (2010) derive the metric that minimises its bound.

use super::hessian::HessianRecovery;
use super::tensor::{Spectrum, Tensor};
use crate::numbers::{add_scaled, dot};
use crate::parallel::Part;

/// At the owned nodes.
pub struct GoalError {
    /// Σ |∂ψ| |H|, over the components of the flux and their Hessians H.
    pub(super) hessians: Vec<Tensor>,
    /// Each node's share of the error, with its sign.
    pub shares: Vec<f64>,
}

impl GoalError {
    /// `adjoint` and `flux` have values at all nodes, and `depths` at the owned ones. Collective.
    pub fn new<const D: usize, const M: usize>(
        part: &Part<D>,
        adjoint: &[[f64; M]],
        flux: &[[[f64; M]; D]],
        depths: &[f64],
    ) -> Self {
        let recovery = HessianRecovery::new(part);
        let (slopes, moments) = (recovery.gradients(adjoint), recovery.interpolation_moments());
        let mut error = GoalError { hessians: vec![[0.0; 6]; depths.len()], shares: vec![0.0; depths.len()] };
        for (d, k) in (0..D).flat_map(|d| (0..M).map(move |k| (d, k))) {
            let component: Vec<f64> = flux.iter().map(|flux| flux[d][k]).collect();
            for (node, hessian) in recovery.hessians(&component).iter().enumerate() {
                let weight = slopes[node][k][d] * depths[node];
                let absolute = Spectrum::of(hessian, D).map(f64::abs).tensor();
                add_scaled(&mut error.hessians[node], weight.abs(), &absolute);
                error.shares[node] += weight * dot(hessian, &moments[node]);
            }
        }
        error
    }
}
