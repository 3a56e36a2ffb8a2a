//! A discretisation together with its parameters. Each term of the scheme is a method of it, in its own file.

use super::discretisation::Discretisation;
use super::given::parameters::Parameters;
use crate::fem::Geometry;

pub(super) struct Equations<'a, const D: usize, const M: usize> {
    pub discretisation: &'a Discretisation<D>,
    pub parameters: Parameters<D, M>,
}

impl<'a, const D: usize, const M: usize> Equations<'a, D, M> {
    #[inline(always)]
    pub fn geometry(&self) -> &'a Geometry<D> {
        self.discretisation.geometry()
    }
}
