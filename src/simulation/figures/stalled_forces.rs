//! The mean and the spread of the forces, for a flow that has no steady state.

use super::loads::Loads;
use crate::case::Boundary;
use crate::simulation::input::data::CaseData;
use crate::simulation::results::{Scatter, StalledForces};

impl StalledForces {
    /// From the loads after each iteration. `None` without walls, or with under two iterations.
    pub(in crate::simulation) fn of<const D: usize, const M: usize>(
        data: &CaseData<D, M>,
        iterations: &[Loads],
    ) -> Option<Self> {
        let walls: Vec<usize> =
            (0..data.boundaries.len()).filter(|&k| matches!(data.boundaries[k].1, Boundary::Wall)).collect();
        if walls.is_empty() || iterations.len() < 2 {
            return None;
        }
        let force = |axis: usize| {
            Scatter::of(
                iterations.iter().map(|loads| walls.iter().map(|&k| loads.boundaries[k].force[axis]).sum()),
            )
        };
        let mut figures: Vec<_> =
            ["force_x", "force_y", "force_z"].into_iter().zip((0..D).map(force)).collect();
        let coefficients = iterations.iter().map(|loads| loads.coefficients);
        if let Some(all) = coefficients.collect::<Option<Vec<_>>>() {
            figures.push(("lift", Scatter::of(all.iter().map(|each| each.lift))));
            figures.push(("drag", Scatter::of(all.iter().map(|each| each.drag))));
            figures.push(("moment", Scatter::of(all.iter().map(|each| each.moment))));
        }
        Some(StalledForces { iterations: iterations.len(), figures })
    }

    /// Describes the coefficients if there are any, and otherwise the force.
    pub(in crate::simulation) fn describe(&self) -> String {
        let first = self.figures.iter().position(|(name, _)| *name == "lift").unwrap_or(0);
        let listed = self.figures[first..]
            .iter()
            .map(|(name, Scatter { mean, spread })| format!("{name} {mean:.4e} ± {spread:.1e}"));
        format!(
            "over the last {} iterations, which made no progress, the walls had {}. \
             These show how far the answer is undecided. For a mean in time, use a [time] table.",
            self.iterations,
            listed.collect::<Vec<_>>().join(", ")
        )
    }
}

impl Scatter {
    fn of(values: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let count = values.len() as f64;
        let mean = values.clone().sum::<f64>() / count;
        Scatter { mean, spread: (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt() }
    }
}
