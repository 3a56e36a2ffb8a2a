//! The hoop stress of the viscosity in axisymmetric flow: ν ρv in the radial momentum.
//!
//! A radial velocity in proportion to r then feels no diffusive force, as in 3D. Without the stress, a shock pushes gas
//! off the axis, and an eddy forms at a blunt nose.

use super::nodal::NodalTerm;
use crate::fem::{Assembly, AssemblySensitivity};
use crate::numbers::{Real, each};
use crate::scheme::equations::Equations;
use crate::scheme::given::conditions::RADIAL_MOMENTUM;

pub struct HoopStress;

impl<const D: usize, const M: usize> NodalTerm<D, M> for HoopStress {
    const IS_VISCOUS: bool = true;

    fn sites(equations: &Equations<D, M>) -> impl Iterator<Item = (usize, f64)> {
        equations
            .geometry()
            .revolution
            .iter()
            .flat_map(|revolution| &revolution.stiffness)
            .copied()
            .enumerate()
    }

    fn value<T: Real>(_: &Equations<D, M>, _: usize, u: &[T; M], viscosity: T) -> [T; M] {
        each!(k => if k == RADIAL_MOMENTUM { viscosity * u[k] } else { T::zeroed() })
    }

    fn pull_back_weight(
        assembly: &Assembly<D>,
        node: usize,
        by_weight: impl Fn() -> f64,
        total: &mut AssemblySensitivity<D>,
    ) {
        total.add_hoop_stiffness(assembly, node, by_weight());
    }
}
