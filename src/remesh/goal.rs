//! The part of a figure's error that comes from interpolating the flux linearly: ∫ ∇ψ·(f − I f), where ψ is the
//! figure's adjoint. Loseille, Dervieux and Alauzet (2010) derive the metric that minimises its bound.

use super::hessian::HessianRecovery;
use super::simplex::Point;
use super::tensor::{Spectrum, Tensor};
use crate::numbers::{add_scaled, dot, each, scaled};
use crate::parallel::{Part, RigidMotion};
use crate::tuning::metric::DIFFUSION_WEIGHT;

/// At the owned nodes.
pub struct GoalError {
    /// Σ |∂ψ| |H|, over the components of the flux and their Hessians H.
    pub(super) hessians: Vec<Tensor>,
    /// Each node's share of the error, with its sign.
    pub shares: Vec<f64>,
    /// The bound on that share which `hessians` give.
    bounds: Vec<f64>,
}

impl GoalError {
    /// `adjoint` and `flux` have values at all nodes. Collective.
    pub fn new<const D: usize, const M: usize>(
        part: &Part<D>,
        adjoint: &[[f64; M]],
        flux: &[[[f64; M]; D]],
    ) -> Self {
        let recovery = HessianRecovery::new(part);
        let depths = recovery.depths();
        let (slopes, moments) =
            (recovery.gradients(adjoint.as_flattened(), M), recovery.interpolation_moments());
        let first = recovery.gradients(flux.as_flattened().as_flattened(), D * M);
        let mut first: Vec<[[Point; M]; D]> = part.halo.with_ghosts(bytemuck::cast_vec(first));
        part.halo.turn(&mut first, turn_flux_gradient);
        let mut error = GoalError {
            hessians: vec![[0.0; 6]; depths.len()],
            shares: vec![0.0; depths.len()],
            bounds: Vec::new(),
        };
        for d in 0..D {
            let along: Vec<Point> = first.iter().flat_map(|gradients| gradients[d]).collect();
            for (index, hessian) in recovery.hessians_from(&along, M).iter().enumerate() {
                let node = index / M;
                let weight = slopes[index][d] * depths[node];
                let absolute = Spectrum::of(hessian, D).map(f64::abs).tensor();
                add_scaled(&mut error.hessians[node], weight.abs(), &absolute);
                error.shares[node] += weight * dot(hessian, &moments[node]);
            }
        }
        error.bounds =
            error.hessians.iter().zip(&moments).map(|(hessian, moment)| dot(hessian, moment)).collect();
        error
    }

    /// Raises the Hessians where other `shares` of the error exceed their bound, as at a sharp edge.
    pub fn cover(&mut self, shares: &[f64]) {
        for ((hessian, bound), share) in self.hessians.iter_mut().zip(&self.bounds).zip(shares) {
            if DIFFUSION_WEIGHT * share.abs() > *bound && *bound > 0.0 {
                *hessian = scaled(hessian, DIFFUSION_WEIGHT * share.abs() / bound);
            }
        }
    }
}

/// The flux's direction, its momentum and the gradient's direction all turn.
fn turn_flux_gradient<const D: usize, const M: usize>(motion: &RigidMotion, gradients: &mut [[Point; M]; D]) {
    let by_axis = [0, 1, 2].map(|axis| {
        let mut rows = gradients.map(|row| row.map(|gradient| motion.vector(&gradient)[axis]));
        motion.gradient(&mut rows);
        rows
    });
    *gradients = each!(d => each!(k => by_axis.map(|rows| rows[d][k])));
}
