//! The turning of a rotating frame's axes, against which the gas keeps its momentum: Ω × ρ (v − v̄).
//!
//! v̄ is the velocity of the undisturbed gas. That gas is at rest in an inertial frame, and so feels nothing.

use super::nodal::NodalTerm;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::gas::{absolute, join, relative};
use crate::numbers::{Real, each};
use crate::scheme::equations::Equations;

pub struct Turning;

impl<const D: usize, const M: usize> NodalTerm<D, M> for Turning {
    fn sites(equations: &Equations<D, M>) -> impl Iterator<Item = (usize, f64)> {
        equations.frame().into_iter().flat_map(|_| equations.geometry().mass.iter().copied().enumerate())
    }

    fn value<T: Real>(equations: &Equations<D, M>, _: usize, u: &[T; M], _: T) -> [T; M] {
        let (gas, motion) = (equations.parameters.gas, &equations.frame().expect("it has sites").motion);
        let stream = Some(gas.velocity(&motion.stream).map(T::constant));
        let inertial = relative(*u, stream);
        let momentum = |d: usize| if d % 3 < D { inertial[1 + d % 3] } else { T::zeroed() };
        let rate = |d: usize| motion.rotation[d % 3];
        let turned = each!(d => momentum(d + 2) * rate(d + 1) - momentum(d + 1) * rate(d + 2));
        absolute(join::<T, D, M>(T::zeroed(), turned, T::zeroed()), stream)
    }

    fn pull_back_weight(
        _: &Assembly<D>,
        node: usize,
        by_weight: impl Fn() -> f64,
        total: &mut AssemblySensitivity<D>,
    ) {
        total.by_mass[node] += by_weight();
    }
}
