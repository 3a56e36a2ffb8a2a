//! The record of an adaptation: what each mesh gave. Checkpoints store it under these names.

use crate::case::{Boundary, CaseSettings};
use crate::numbers::{add_scaled, difference, norm, scaled};
use crate::parallel::Part;
use crate::simulation::results::{Fields, Outcome};
use crate::solver::Status;
use crate::tuning::adaptation::{LEAST_FORCE_SHARE, LEAST_PRESSURE_RANGE};
use serde::{Deserialize, Serialize};

pub const ERROR_ESTIMATE: &str = "error_estimate";
pub const SECONDS: &str = "seconds";

/// What was asked of a mesh. The budget and the complexity are 0 for the user's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SizeRequest {
    /// The most nodes.
    pub budget: u64,
    /// The metric's complexity.
    pub complexity: f64,
}

/// What the adjoint on one mesh says of the goal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct GoalRecord {
    /// The value that the flow would have once converged.
    pub value: f64,
    /// Of the nodes' shares of the discretisation error: their sum, the root of the sum of their squares, and the sum
    /// of their sizes.
    pub sum: f64,
    pub scatter: f64,
    pub gross: f64,
}

/// The solve on one mesh.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cycle {
    pub request: SizeRequest,
    pub nodes: u64,
    pub iterations: u64,
    pub has_converged: bool,
    /// Named figures in the user's units: the residual, those that should settle, and the seconds so far.
    pub figures: Vec<(String, Option<f64>)>,
    /// `None` unless the goal's adjoint converged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goal: Option<GoalRecord>,
    /// On all walls together, from absolute pressure.
    wall_force: [f64; 3],
    /// ∫ n dS over all walls.
    wall_normal: [f64; 3],
    wall_area: f64,
    pressure_range: [f64; 2],
    mass_flow: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AdaptationProgress {
    /// The cycles on the earlier meshes.
    pub cycles: Vec<Cycle>,
    /// The size asked of the present mesh.
    pub request: SizeRequest,
    /// The limit on nodes for which the present mesh is to be the last.
    pub last_for: Option<u64>,
    /// How many meshes were to be the last, but did not converge.
    pub retries: u32,
}

impl AdaptationProgress {
    pub fn earlier_iterations(&self) -> u64 {
        self.cycles.iter().map(|cycle| cycle.iterations).sum()
    }
}

impl Cycle {
    /// Collective.
    pub fn of<const D: usize>(
        case: &CaseSettings,
        part: &Part<D>,
        progress: &AdaptationProgress,
        outcome: &Outcome,
        fields: &Fields,
    ) -> Cycle {
        let (world, names) = (part.halo.world(), &part.mesh.boundary_names);
        let greatest =
            |values: &[f64], sign: f64| world.max(values.iter().fold(f64::MIN, |most, x| most.max(sign * x)));
        let (lowest, highest) = (-greatest(&fields.pressure, -1.0), greatest(&fields.pressure, 1.0));
        let (mut force, mut wall_normal, mut wall_area, mut mass_flow) = ([0.0; 3], [0.0; 3], 0.0, 0.0);
        for (name, flow) in names.iter().zip(&outcome.loads.boundaries) {
            mass_flow += (-flow.mass_flow).max(0.0);
            if matches!(case.boundaries[name], Boundary::Wall) {
                add_scaled(&mut force, 1.0, &flow.force);
                add_scaled(&mut wall_normal, 1.0, &flow.normal);
                wall_area += flow.area;
            }
        }

        let mut figures = vec![("residual", outcome.residual)];
        if let Some(total) = outcome.loads.coefficients {
            figures.extend([("lift", total.lift), ("drag", total.drag), ("moment", total.moment)]);
        }
        if wall_area > 0.0 {
            figures.extend(["wall_force_x", "wall_force_y", "wall_force_z"].into_iter().zip(force).take(D));
        }
        // The net flow through a far field is round-off.
        let has_duct = case.boundaries.values().any(Boundary::is_inlet);
        figures.extend(has_duct.then_some(("mass_flow", mass_flow)));
        figures.push(("max_density", greatest(&fields.density, 1.0)));
        let errors = outcome.errors.iter().map(|(name, error)| (&**name, *error));
        figures.extend(errors.filter(|&(name, _)| name == "density_l1"));
        let goal = case.adapt.as_ref().and_then(|adapt| adapt.goal.as_ref());
        if let Some(goal) = goal.filter(|goal| figures.iter().all(|(name, _)| *name != goal.name)) {
            figures.push((&goal.name, outcome.loads.figure(&goal.figure)));
        }
        // JSON has no NaN.
        let finite = |x: f64| if x.is_finite() { x } else { 0.0 };
        Cycle {
            request: progress.request,
            nodes: part.total_nodes,
            iterations: outcome.iterations.nonlinear().saturating_sub(progress.earlier_iterations()),
            has_converged: outcome.status == Status::Converged,
            figures: figures
                .into_iter()
                .map(|(name, x)| (name.to_owned(), x.is_finite().then_some(x)))
                .collect(),
            goal: None,
            wall_force: force.map(finite),
            wall_normal,
            wall_area,
            pressure_range: [lowest, highest].map(finite),
            mass_flow: if has_duct { finite(mass_flow) } else { 0.0 },
        }
    }

    pub fn add_figure(&mut self, name: &str, value: Option<f64>) {
        self.figures.push((name.into(), value.filter(|value| value.is_finite())));
    }

    pub fn error_estimate(&self) -> Option<f64> {
        self.figure(ERROR_ESTIMATE)
    }

    pub fn figure(&self, name: &str) -> Option<f64> {
        self.figures.iter().find(|(other, _)| other == name)?.1
    }

    /// The greater relative change, of the force on the walls or of the mass flow.
    pub fn change_from(&self, earlier: &Cycle) -> f64 {
        let relative = |change: f64, size: f64| if size > 0.0 { change.abs() / size } else { 0.0 };
        let [lowest, highest] = self.pressure_range;
        // A uniform pressure on an open wall would hide the change.
        let [now, before] =
            [self, earlier].map(|cycle| difference(&cycle.wall_force, &scaled(&cycle.wall_normal, lowest)));
        let force = norm(&now)
            .max(LEAST_FORCE_SHARE * (highest - lowest).max(LEAST_PRESSURE_RANGE * highest) * self.wall_area);
        relative(norm(&difference(&now, &before)), force)
            .max(relative(self.mass_flow - earlier.mass_flow, self.mass_flow))
    }
}
