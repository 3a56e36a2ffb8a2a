//! An `inflow` imposes its whole state, which is right only while no wave runs up to it from inside.

use super::finding::Finding;
use super::flow::{BoundaryLoad, NodalFlow};
use crate::case::Boundary;
use crate::gas::Condition;
use crate::numbers::{dot, norm};
use crate::tuning::quality::{GRAZING_INFLOW, INFLOW_MASS_ERROR};

/// The greatest excess of an inflow's mass flow over that of its given state, as a share of what all inflows
/// should deliver.
pub fn delivered_mass<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    loads: &[BoundaryLoad<D>],
) -> Option<Finding> {
    let sums = flow.boundary_sums(|index, patch| {
        // A supersonic inflow is imposed as a far field.
        match (&flow.boundaries[patch.boundary as usize].1, &flow.conditions[index]) {
            (Boundary::Inflow(_), Condition::Inflow(u) | Condition::Farfield(u)) => {
                let momentum = flow.gas.momentum(u);
                let leaving = dot(&momentum, &patch.normal);
                [-leaving, -leaving.min(0.0), norm(&momentum) * patch.area()]
            }
            _ => [0.0; 3],
        }
    });
    let [entering, head_on] = [1, 2].map(|k| sums.iter().map(|sums| sums[k]).sum::<f64>());
    if entering <= GRAZING_INFLOW * head_on {
        return None;
    }

    let inflows = (0..).zip(sums.iter().zip(loads)).filter(|(_, ([.., head_on], _))| *head_on > 0.0);
    let errors =
        inflows.map(|(boundary, ([given, ..], load))| (boundary, (-load.mass_flow - given) / entering));
    let (boundary, error): (u32, f64) = errors.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    Some(Finding::new("inflow_mass_error", error, INFLOW_MASS_ERROR, || {
        let patches = flow.geometry.patches.iter().filter(|patch| patch.boundary == boundary);
        let jump = |node: usize| {
            let ratio = |&other: &u32| flow.nodes[other as usize].pressure / flow.nodes[node].pressure;
            flow.geometry.neighbours(node).iter().map(|other| ratio(other).ln().abs()).fold(0.0, f64::max)
        };
        format!(
            "the inflow `{}` delivers {:.1}% {} mass than its given state carries, and that state fits the flow \
             worst at {}. If a shock has run up to it, move it upstream or relieve what chokes the flow. \
             If it is subsonic, use type = \"total-inlet\" or \"farfield\".",
            flow.name_of(boundary),
            100.0 * error.abs(),
            if error > 0.0 { "more" } else { "less" },
            flow.place_of(flow.peak(patches.map(|patch| patch.node as usize), jump))
        )
    }))
}
