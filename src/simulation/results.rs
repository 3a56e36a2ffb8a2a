//! What a simulation shows to the outside, in the user's units.

use super::figures::loads::Loads;
use crate::solver::{EliminationWork, IterationCounts, Status};
use serde::Serialize;

/// Values at each local node, ghosts included.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fields {
    pub density: Vec<f64>,
    /// The third component is 0 in 2D.
    pub velocity: Vec<[f64; 3]>,
    pub pressure: Vec<f64>,
    pub mach: Vec<f64>,
    pub detector: Vec<f64>,
    /// Only a hot gas has it. That of an ideal gas is simple to derive.
    pub temperature: Option<Vec<f64>>,
}

impl Fields {
    /// The density, the velocity and the pressure.
    pub fn primitive(&self, node: usize) -> [f64; 5] {
        let [x, y, z] = self.velocity[node];
        [self.density[node], x, y, z, self.pressure[node]]
    }

    /// With no Mach number and no detector.
    pub fn from_primitives(values: &[[f64; 5]]) -> Fields {
        Fields {
            density: values.iter().map(|value| value[0]).collect(),
            velocity: values.iter().map(|&[_, x, y, z, _]| [x, y, z]).collect(),
            pressure: values.iter().map(|value| value[4]).collect(),
            ..Fields::default()
        }
    }
}

/// What the adjoint of one objective gave.
#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    pub objective: String,
    pub iterations: u64,
    /// Relative to the adjoint's right side.
    pub residual: f64,
    /// The duration of the linear solve, with its set-up.
    pub seconds: f64,
    /// By each key that the case lists. `None` if the adjoint did not converge.
    pub by_numbers: Option<Vec<(String, f64)>>,
}

/// An objective's derivatives at each local node, ghosts included.
#[derive(Clone, Debug, PartialEq)]
pub struct Sensitivity {
    pub objective: String,
    /// The adjoint: by sources of mass, momentum and energy at the node.
    pub by_mass: Vec<f64>,
    pub by_momentum: Vec<[f64; 3]>,
    pub by_energy: Vec<f64>,
    /// The published scheme has none.
    pub shape: Option<ShapeSensitivity>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ShapeSensitivity {
    pub by_position: Vec<[f64; 3]>,
    /// By the volume that a wall gains as it moves into the gas. It is 0 away from walls.
    pub by_volume: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct MixingReport {
    pub acted: bool,
    /// The mixing length, which is 0 unless it acted.
    pub length: f64,
}

/// A figure's scatter over the iterations of a stalled solve. The spread is the standard deviation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Scatter {
    pub mean: f64,
    pub spread: f64,
}

/// How the forces on all walls varied while a steady solve made no progress.
#[derive(Clone, Debug, PartialEq)]
pub struct StalledForces {
    pub iterations: usize,
    /// The components of the force, and with a reference the coefficients.
    pub figures: Vec<(&'static str, Scatter)>,
}

/// How a solve ended. The same on every rank.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub status: Status,
    pub residual: f64,
    pub iterations: IterationCounts,
    pub elimination: EliminationWork,
    /// The time and the steps are 0 when steady.
    pub time: f64,
    pub time_steps: u64,
    pub loads: Loads,
    /// Named sums over the domain, such as `mass` and `initial_mass`.
    pub totals: Vec<(String, f64)>,
    /// Named norms, such as `density_l1`; empty without an exact solution.
    pub errors: Vec<(String, f64)>,
    /// Time by kind of work.
    pub seconds: Vec<(String, f64)>,
    /// Named figures that are 0 in the exact solution. Only a steady solve has them.
    pub quality: Option<Vec<(String, f64)>>,
    /// `None` but for a steady `roe` solve.
    pub mixing: Option<MixingReport>,
    /// `None` but for a steady solve that stalled.
    pub stalled_forces: Option<StalledForces>,
    /// Empty unless the case asks for some, and the flow converged.
    pub gradients: Vec<Gradient>,
    /// Named derivatives, such as `moment_alpha`. Empty unless the case asks for them, and their adjoints converged.
    pub stability: Vec<(String, f64)>,
    /// The value at which the flow was solved, for each number that a trim varies.
    pub trim: Vec<(String, f64)>,
    /// The size of the discretisation error of an adaptation's goal.
    pub error_estimate: Option<f64>,
    /// Doubts about the result, and advice when it did not converge.
    pub warnings: Vec<String>,
}

impl Outcome {
    /// Counts the work of an earlier solve too. Its iterations are counted already.
    pub(super) fn add_work_of(&mut self, earlier: &Outcome) {
        self.seconds.iter_mut().zip(&earlier.seconds).for_each(|((_, total), (_, more))| *total += more);
        self.elimination.solves += earlier.elimination.solves;
        self.elimination.iterations += earlier.elimination.iterations;
        self.elimination.whole_mesh_iterations += earlier.elimination.whole_mesh_iterations;
    }
}
