//! Body forces and heating.

use super::nodal::NodalTerm;
use crate::numbers::Real;
use crate::scheme::equations::Equations;

/// A source depends on the case's formulas, so the simulation differentiates it by the shape.
pub struct Sources;

impl<const D: usize, const M: usize> NodalTerm<D, M> for Sources {
    fn sites(equations: &Equations<D, M>) -> impl Iterator<Item = (usize, f64)> {
        (0..equations.parameters.conditions.sources().len()).map(|node| (node, -1.0))
    }

    fn value<T: Real>(equations: &Equations<D, M>, node: usize, u: &[T; M], _: T) -> [T; M] {
        equations.parameters.conditions.sources()[node].gain(u[0], &equations.parameters.gas.velocity(u))
    }
}
