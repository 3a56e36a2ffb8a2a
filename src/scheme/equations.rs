//! A discretisation together with its parameters.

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

    /// Brings up to date the parameters that depend on the whole state. Collective.
    pub fn follow(&mut self, u: &[[f64; M]]) {
        let (geometry, Parameters { gas, conditions, mixing, .. }) = (self.geometry(), &mut self.parameters);
        conditions.follow(*gas, geometry, u);
        if let Some(mixing) = mixing.as_mut().filter(|_| !self.discretisation.is_subdomain) {
            mixing.follow(*gas, (geometry, conditions.boundaries()), u);
        }
    }
}
