//! A discretisation together with its parameters.

use super::discretisation::Discretisation;
use super::given::frame::RotatingFrame;
use super::given::parameters::Parameters;
use super::given::regime::FlowRegime;
use super::nodal::NodalValues;
use crate::fem::Geometry;
use crate::gas::{LocalGas, Upwinding, relative};
use crate::numbers::{Batched, LANES, Real, each};

pub(super) struct Equations<'a, const D: usize, const M: usize> {
    pub discretisation: &'a Discretisation<D>,
    pub parameters: Parameters<D, M>,
}

impl<'a, const D: usize, const M: usize> Equations<'a, D, M> {
    #[inline(always)]
    pub fn geometry(&self) -> &'a Geometry<D> {
        self.discretisation.geometry()
    }

    #[inline(always)]
    pub fn frame(&self) -> Option<&RotatingFrame<D, M>> {
        self.parameters.conditions.frame.as_ref()
    }

    /// The mesh's velocity at a node, if it moves.
    #[inline(always)]
    pub fn mesh_velocity(&self, node: usize) -> Option<[f64; D]> {
        Some(self.frame()?.velocity[node])
    }

    /// [`Self::mesh_velocity`], with a node in each lane.
    #[inline(always)]
    pub fn mesh_velocities<T: Batched>(&self, nodes: [usize; LANES]) -> Option<[T; D]> {
        let velocity = &self.frame()?.velocity;
        Some(each!(d => T::load(&each!(lane => velocity[nodes[lane]][d]))))
    }

    /// The state `u` as its node sees it. Steady shocks and fans stand still there.
    #[inline(always)]
    pub fn seen_from<T: Real>(&self, node: usize, u: &[T; M]) -> [T; M] {
        relative(*u, self.mesh_velocity(node).map(|velocity| velocity.map(T::constant)))
    }

    /// The gas at a node, whose state `u` may have any slopes.
    #[inline(always)]
    pub fn gas_at<T: Real>(&self, nodal: &NodalValues<D, M>, node: usize, u: &[T; M]) -> LocalGas<T, D, M> {
        nodal.entries.local(self.parameters.gas, [node; LANES], u)
    }

    /// Brings up to date the parameters that depend on the whole state. Collective.
    pub fn follow(&mut self, u: &[[f64; M]]) {
        let (geometry, upwinding) = (self.geometry(), self.upwinding(None));
        let Parameters { gas, conditions, mixing, .. } = &mut self.parameters;
        conditions.follow(*gas, geometry, u, |patch, condition, velocity| {
            let patch = &geometry.patches[patch];
            let upwinding = Upwinding { velocity, ..upwinding };
            gas.boundary_flux(condition, &u[patch.node as usize], &patch.unit_normal(), upwinding)[0]
        });
        if let Some(mixing) = mixing.as_mut().filter(|_| !self.discretisation.is_subdomain) {
            mixing.follow(*gas, (geometry, conditions.boundaries()), u);
        }
    }

    /// For a boundary that moves at this `velocity`.
    pub fn upwinding(&self, velocity: Option<[f64; D]>) -> Upwinding<D> {
        let FlowRegime { keeps_enthalpy, acoustic_scale, .. } = self.parameters.regime;
        Upwinding { keeps_enthalpy, acoustic_scale, velocity }
    }
}
