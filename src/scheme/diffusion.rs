//! The diffusion on one edge, for both choices of `dissipation`.

use super::edges::Edges;
use super::{Dissipation, SchemeSettings};
use crate::gas::{Gas, RoeMatrix, RoeState};
use crate::numbers::{Batched, Real, dot, each};

/// Damps the modes that plain Galerkin leaves alone. More makes shocks overshoot.
const KAPPA: f64 = 0.2;
/// Smooths each |λ| by this share of the fastest wave, which also rules out expansion shocks.
const DELTA: f64 = 0.05;
/// The low-Mach correction levels off here, so that stagnant gas keeps some diffusion.
const SLOWEST_MACH: f64 = 0.1;

/// Weight of the low-order scheme on an edge.
///
/// At least `max(alpha_i, alpha_j)`, which preserves bounds, yet a polynomial, which Newton needs.
#[inline(always)]
pub fn smooth_or<T: Real>(alpha_i: T, alpha_j: T) -> T {
    alpha_i + alpha_j - alpha_i * alpha_j
}

/// The paper's |x|₁, never below |x|.
#[inline(always)]
pub fn magnitude_from_above<T: Real>(x: T, epsilon: T) -> T {
    x.mul_add(x, epsilon).sqrt()
}

/// The paper's max_σ, never below the maximum.
#[inline(always)]
pub fn smooth_max<T: Real>(a: T, b: T, sigma: T) -> T {
    (magnitude_from_above(a - b, sigma) + a + b) * 0.5
}

/// The paper's Z, which levels off smoothly at 1.
#[inline(always)]
pub fn level_off<T: Real>(x: T) -> T {
    (x - 1.0).if_positive(T::constant(1.0), (((x * 2.0 - 5.0) * x + 3.0) * x + 1.0) * x)
}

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
    /// what the gradients do not foresee, which vanishes for linear data.
    #[inline(always)]
    pub fn diffused<T: Real>(&self, switches: &[T; 2], jump: &[T; M], predicted: &[T; M]) -> [T; M] {
        match self.settings.dissipation {
            Dissipation::Roe => {
                let damping = switches[0].complement() * KAPPA;
                let whole = switches[0] + damping;
                each!(k => whole * jump[k] - damping * predicted[k])
            }
            Dissipation::Rusanov => *jump,
        }
    }

    /// The diffusion matrix Dᵢⱼ of a batch of edges with the Roe means `mean`.
    #[inline(always)]
    pub fn matrix<T: Batched>(&self, batch: usize, mean: &RoeState<T, D>, switches: &[T; 2]) -> RoeMatrix<T> {
        let waves = match self.settings.dissipation {
            Dissipation::Roe => self.roe(batch, mean, switches),
            Dissipation::Rusanov => RoeMatrix::scalar(self.rusanov(batch, mean, switches)),
        };
        let area = T::load(&self.edges.batches[batch].area);
        waves.map(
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
        let floor_squared = fastest_squared * (beta.squared() + DELTA.squared());
        // About the Mach number in slow flow, where Roe's acoustic diffusion would otherwise swamp it.
        let slow_share = ((speed_squared + sound_squared * SLOWEST_MACH.squared()) / fastest_squared).sqrt();
        self.gas.roe_matrix(mean, &normal, floor_squared, smooth_or(slow_share, alpha))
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
                true => magnitude_from_above(convection, area_squared * settings.epsilon),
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
                level_off(smooth_max(a, b, T::constant(self.sigma * (h / self.length).squared())))
            }
            (Dissipation::Rusanov, false) => a.at_least(b),
        }
    }
}

/// Borrows only what the diffusion needs, so that a kernel may write to the scheme's other fields.
macro_rules! diffusion_of {
    ($scheme:expr) => {
        $crate::scheme::diffusion::Diffusion {
            gas: $scheme.gas,
            settings: &$scheme.settings,
            edges: &$scheme.edges,
        }
    };
}
pub(super) use diffusion_of;
