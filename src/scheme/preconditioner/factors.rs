//! Which factors suit a mesh and a flow. The flow's solver and the adjoint's both choose here.

use crate::scheme::evaluation::Evaluation;
use crate::tuning::multigrid::{SMOOTHER_FILL, SUBSONIC_SHARE};
use crate::tuning::preconditioner::{PLANE_FILL, SOLID_FILL, SPARSE_FILL, SPARSE_LINKS};

impl<const D: usize, const M: usize> Evaluation<'_, D, M> {
    /// The levels of fill, at first and after slow solves.
    pub fn fill_levels(&self, has_coarse_levels: bool) -> [u8; 2] {
        match D {
            2 if has_coarse_levels => SMOOTHER_FILL,
            2 => PLANE_FILL,
            _ if self.discretisation().links_per_node < SPARSE_LINKS => SPARSE_FILL,
            _ => SOLID_FILL,
        }
    }

    /// The share of all nodes at which the gas is subsonic. Collective.
    pub fn subsonic_share(&self) -> f64 {
        let owned = self.geometry().owned();
        let mut counts = [(0..owned).filter(|&node| self.is_subsonic(node)).count() as f64, owned as f64];
        self.geometry().halo.world().sum_each(&mut counts);
        counts[0] / counts[1]
    }

    #[inline(always)]
    pub fn is_subsonic(&self, node: usize) -> bool {
        self.gas_at(node).relative(self.equations.mesh_velocity(node)).mach_squared() < 1.0
    }

    /// Whether the factors should smooth a multigrid cycle, with this [`Self::subsonic_share`].
    pub fn needs_multigrid(&self, subsonic_share: f64) -> bool {
        subsonic_share > SUBSONIC_SHARE && !self.discretisation().is_subdomain
    }
}
