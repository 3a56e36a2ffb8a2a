//! Riemann problems along the first axis. A state is (ρ, v, p), in the frame of its edge.

use crate::gas::{Gas, GasState, join};
use crate::numbers::{Real, dot, each};

#[derive(Clone, Copy)]
pub struct RiemannSide<T, const M: usize> {
    pub w: [T; M],
    pub sound: T,
    /// 1/(ρc).
    pub admittance: T,
}

impl<const D: usize, const M: usize> Gas<D, M> {
    /// ρe. A hot gas gives its `ratio` ρe/p, so that no edge reads the table.
    #[inline(always)]
    pub(super) fn energy_of<T: Real>(self, w: &[T; M], ratio: Option<T>) -> T {
        match ratio {
            None => self.model.cold().energy(w[0], w[M - 1]),
            Some(ratio) => w[M - 1] * ratio,
        }
    }

    /// With the `ratio` of [`Self::energy_of`].
    #[inline(always)]
    pub(super) fn at_primitive<T: Real>(self, w: &[T; M], ratio: Option<T>) -> GasState<T, D, M> {
        let velocity = each!(d => w[1 + d]);
        GasState {
            u: self.with_energy(w[0], velocity, self.energy_of(w, ratio)),
            velocity,
            pressure: w[M - 1],
        }
    }

    /// Bouchut's bounds, for Suliciu's relaxation, on how fast the outer waves run into the gas on each side.
    ///
    /// With them, or any greater speeds, every state of HLLC's fan has a positive density and pressure, and in an
    /// ideal gas no less entropy than one of the two sides.
    #[inline(always)]
    pub(super) fn wave_speed_bounds<T: Real>(self, [left, right]: &[RiemannSide<T, M>; 2]) -> [T; 2] {
        let (closing, rise) = (left.w[1] - right.w[1], right.w[M - 1] - left.w[M - 1]);
        let strengthened = |side: &RiemannSide<T, M>, push: T| {
            (closing + push)
                .at_least(T::zeroed())
                .mul_add(T::constant(self.model.shock_over_piston_speed()), side.sound)
        };
        // Bouchut also credits the side of higher pressure with its expansion. Leaving that out saves a division.
        [
            strengthened(left, rise.at_least(T::zeroed()) * right.admittance),
            strengthened(right, (-rise).at_least(T::zeroed()) * left.admittance),
        ]
    }

    /// The HLLC flux, with outer waves of these `speeds`. It keeps a contact at rest exactly.
    #[inline(always)]
    pub(super) fn hllc_flux<T: Real>(
        self,
        [left, right]: &[[T; M]; 2],
        ratios: [Option<T>; 2],
        speeds: [T; 2],
    ) -> [T; M] {
        let swept = [left[0] * (speeds[0] - left[1]), right[0] * (speeds[1] - right[1])];
        let contact =
            (right[M - 1] - left[M - 1] + (swept[0] * left[1] - swept[1] * right[1])) / (swept[0] - swept[1]);
        let w: [T; M] = each!(k => contact.if_positive(left[k], right[k]));
        let (wave, swept) =
            (contact.if_positive(speeds[0], speeds[1]), contact.if_positive(swept[0], swept[1]));
        // If the upwind wave too has passed, its own gas is on the face.
        let speed = contact.if_positive(-speeds[0], speeds[1]).if_positive(contact, w[1]);
        let (pressure, rate) = (swept.mul_add(speed - w[1], w[M - 1]), speed / (wave - speed));
        let (mass, work) = (swept * rate, pressure * speed);
        let ratio = match ratios {
            [Some(left), Some(right)] => Some(contact.if_positive(left, right)),
            _ => None,
        };
        let energy = self.at_primitive(&w, ratio).u[M - 1].mul_add(wave - w[1], work - w[M - 1] * w[1]);
        let momentum = each!(d => if d == 0 { mass.mul_add(speed, pressure) } else { mass * w[1 + d] });
        join::<T, D, M>(mass, momentum, energy.mul_add(rate, work))
    }
}

/// A state or a flux, with its vector's components along the `axes`.
#[inline(always)]
pub fn into_frame<T: Real, const D: usize, const M: usize>(axes: &[[T; D]; D], w: &[T; M]) -> [T; M] {
    join::<T, D, M>(w[0], each!(axis => dot(&axes[axis], &each!(d => w[1 + d]))), w[M - 1])
}

#[inline(always)]
pub fn out_of_frame<T: Real, const D: usize, const M: usize>(axes: &[[T; D]; D], w: &[T; M]) -> [T; M] {
    into_frame::<T, D, M>(&each!(d => each!(axis => axes[axis][d])), w)
}
