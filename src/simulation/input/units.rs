//! The scales that make a case dimensionless, so that SI input converges as unit input does.

use crate::error::Result;
use crate::gas::{Gas, join};
use crate::numbers::{each, in_space, scaled};
use crate::parallel::Halo;
use crate::simulation::results::Fields;
use crate::solver::RestartState;

/// Lengths keep the mesh's unit: the scheme compares them only with each other.
#[derive(Clone, Copy)]
pub struct Units<const D: usize, const M: usize> {
    pub gas: Gas<D, M>,
    pub density: f64,
    /// The paper's reference wave speed λ.
    pub speed: f64,
}

impl<const D: usize, const M: usize> Units<D, M> {
    pub fn pressure(&self) -> f64 {
        self.density * self.speed * self.speed
    }

    fn of_state(&self) -> [f64; M] {
        join::<f64, D, M>(self.density, [self.density * self.speed; D], self.pressure())
    }

    pub fn state(&self, density: f64, velocity: [f64; 3], pressure: f64) -> [f64; M] {
        self.gas.state(
            density / self.density,
            each!(d => velocity[d] / self.speed),
            pressure / self.pressure(),
        )
    }

    pub fn to_user(self, u: &[f64; M]) -> [f64; M] {
        let units = self.of_state();
        each!(k => u[k] * units[k])
    }

    /// From values on the owned nodes. Collective.
    pub fn fields(&self, halo: &Halo, state: &[[f64; M]], detector: Vec<f64>) -> Fields {
        let (state, detector) = (halo.states_with_ghosts(state.to_vec()), halo.with_ghosts(detector));
        let kelvins =
            |u: &[f64; M]| self.gas.model.kelvins([u[0], self.gas.internal_energy(u) / u[0]], self.speed);
        Fields {
            density: state.iter().map(|u| u[0] * self.density).collect(),
            velocity: state.iter().map(|u| in_space(&scaled(&self.gas.velocity(u), self.speed))).collect(),
            pressure: state.iter().map(|u| self.gas.pressure(u) * self.pressure()).collect(),
            mach: state.iter().map(|u| self.gas.mach(u)).collect(),
            detector,
            temperature: self.gas.model.table().and_then(|_| state.iter().map(kelvins).collect()),
        }
    }

    /// Records the units of the saved states, which stay dimensionless so that no digit is lost.
    pub fn recorded_in(&self, mut restart: RestartState) -> RestartState {
        restart.set_scalars([("unit_density", self.density), ("unit_speed", self.speed)]);
        restart
    }

    /// Converts the saved states to these units, which differ if the case was edited in between.
    pub fn convert(&self, restart: &mut RestartState) -> Result<()> {
        let theirs =
            Units { density: restart.scalar("unit_density")?, speed: restart.scalar("unit_speed")?, ..*self }
                .of_state();
        let ours = self.of_state();
        for (_, values) in restart.nodal.values_mut().filter(|(width, _)| *width == M) {
            values.iter_mut().zip((0..M).cycle()).for_each(|(value, k)| *value *= theirs[k] / ours[k]);
        }
        Ok(())
    }
}
