//! The diffusion on one edge, for both choices of `dissipation`.

use super::edges::Edges;
use super::equations::Equations;
use super::settings::{Dissipation, SchemeSettings};
use super::smooth::{abs_from_above, smooth_max, smooth_or, smooth_saturation};
use crate::gas::{Gas, RoeMatrix, RoeState};
use crate::numbers::{Batched, Real, dot, each};
use crate::tuning::scheme::{BACKGROUND_DAMPING, CUTOFF_MACH, ENTROPY_FIX};

#[derive(Clone, Copy)]
pub struct Diffusion<'a, const D: usize, const M: usize> {
    pub gas: Gas<D, M>,
    pub settings: &'a SchemeSettings,
    pub edges: &'a Edges<D>,
}

impl<const D: usize, const M: usize> Diffusion<'_, D, M> {
    /// The two numbers through which the nodes' sensors act on their edge.
    #[inline(always)]
    pub fn switches<T: Real>(&self, [alpha_i, beta_i, alpha_j, beta_j]: [T; 4]) -> [T; 2] {
        match self.settings.dissipation {
            Dissipation::Roe => [smooth_or(alpha_i, alpha_j), smooth_or(beta_i, beta_j)],
            Dissipation::Rusanov => [alpha_i, alpha_j],
        }
    }

    /// The part of `jump` that is diffused: all of it at a shock, and elsewhere only a share of
    /// what the gradients do not predict, which vanishes for linear data.
    #[inline(always)]
    pub fn diffused<T: Real>(&self, switches: &[T; 2], jump: &[T; M], predicted: &[T; M]) -> [T; M] {
        match self.settings.dissipation {
            Dissipation::Roe => {
                let damping = switches[0].complement() * BACKGROUND_DAMPING;
                let whole = switches[0] + damping;
                each!(k => whole * jump[k] - damping * predicted[k])
            }
            Dissipation::Rusanov => *jump,
        }
    }

    /// The diffusion matrix Dᵢⱼ of a batch of edges with the Roe means `mean`.
    #[inline(always)]
    pub fn matrix<T: Batched>(&self, batch: usize, mean: &RoeState<T, D>, switches: &[T; 2]) -> RoeMatrix<T> {
        let matrix = match self.settings.dissipation {
            Dissipation::Roe => self.roe(batch, mean, switches),
            Dissipation::Rusanov => RoeMatrix::scalar(self.rusanov(batch, mean, switches)),
        };
        let area = T::load(&self.edges.batches[batch].area);
        matrix.map(
            #[inline(always)]
            |&entry| entry * area,
        )
    }

    #[inline(always)]
    fn roe<T: Batched>(&self, batch: usize, mean: &RoeState<T, D>, &[alpha, beta]: &[T; 2]) -> RoeMatrix<T> {
        let normal = T::load_all(&self.edges.batches[batch].normal);
        let (speed_squared, sound_squared) =
            (dot(&mean.velocity, &mean.velocity), self.gas.sound_squared(mean));
        let fastest_squared = speed_squared + sound_squared;
        let floor_squared = fastest_squared * (beta.squared() + ENTROPY_FIX.squared());
        // The low-Mach correction: without it, Roe's acoustic diffusion would dominate slow flow.
        let low_mach_factor =
            ((speed_squared + sound_squared * CUTOFF_MACH.squared()) / fastest_squared).sqrt();
        self.gas.roe_matrix(mean, &normal, floor_squared, smooth_or(low_mach_factor, alpha))
    }

    /// The paper's νᵢⱼ on one cell. The unit of speed is its reference λ.
    #[inline(always)]
    fn rusanov<T: Batched>(&self, batch: usize, mean: &RoeState<T, D>, alpha: &[T; 2]) -> T {
        let (share, settings) = (&self.edges.cell_shares[batch], self.settings);
        let (sound, h) = (self.gas.sound_squared(mean).sqrt(), T::load(&share.size));
        let area_squared = if D == 2 { h.squared() } else { h.squared().squared() };
        let [forward, backward]: [T; 2] = each!(end => {
            let convection = dot(&mean.velocity, &T::load_all(&share.c[end]));
            let convection = match settings.differentiable {
                true => abs_from_above(convection, area_squared * settings.epsilon),
                false => convection.magnitude(),
            };
            alpha[end] * (convection + sound * T::load(&share.c_norm[end]))
        });
        match settings.differentiable {
            true => smooth_max(
                forward,
                backward,
                area_squared * h.squared() * (settings.sigma / settings.length.squared()),
            ),
            false => forward.at_least(backward),
        }
    }

    /// Dᵢⱼ with the detector raised to θ + (1 − θ) α, and the share of the jump that it then diffuses.
    #[inline(always)]
    pub fn frozen<T: Batched>(
        &self,
        batch: usize,
        mean: &RoeState<T, D>,
        sensors: [T; 4],
        theta: T,
    ) -> (RoeMatrix<T>, T) {
        let [first, second] = self.switches(sensors);
        let (switches, share) = match self.settings.dissipation {
            Dissipation::Roe => ([smooth_or(first, theta), second], smooth_or(first, theta)),
            Dissipation::Rusanov => ([smooth_or(first, theta), smooth_or(second, theta)], T::constant(1.0)),
        };
        (self.matrix(batch, mean, &switches), share)
    }

    /// The diffusive flux Dᵢⱼ `diffused`.
    #[inline(always)]
    pub fn apply<T: Batched>(
        &self,
        batch: usize,
        matrix: &RoeMatrix<T>,
        mean: &RoeState<T, D>,
        diffused: &[T; M],
    ) -> [T; M] {
        self.gas.dissipate(matrix, mean, &T::load_all(&self.edges.batches[batch].normal), diffused)
    }
}

impl SchemeSettings {
    /// Joins two detectors into one that is at least each, and at most 1, where the mesh size is `h`.
    #[inline(always)]
    pub(super) fn join_detectors<T: Real>(&self, a: T, b: T, h: f64) -> T {
        match (self.dissipation, self.differentiable) {
            (Dissipation::Roe, _) => smooth_or(a, b),
            (Dissipation::Rusanov, true) => {
                smooth_saturation(smooth_max(a, b, T::constant(self.sigma * (h / self.length).squared())))
            }
            (Dissipation::Rusanov, false) => a.at_least(b),
        }
    }
}

impl<const D: usize, const M: usize> Equations<'_, D, M> {
    #[inline(always)]
    pub(super) fn diffusion(&self) -> Diffusion<'_, D, M> {
        Diffusion {
            gas: self.parameters.gas,
            settings: &self.parameters.settings,
            edges: &self.discretisation.edges,
        }
    }
}
