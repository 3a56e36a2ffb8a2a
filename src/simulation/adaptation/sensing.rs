//! What a flow asks the next mesh to resolve.

use crate::case::{Boundary, CaseSettings};
use crate::numbers::linear_ramp;
use crate::parallel::Part;
use crate::remesh::{AdaptiveMesh, GoalError, MetricField, MetricSources};
use crate::simulation::results::Fields;
use crate::tuning::metric::{LEAST_PECLET, MOST_ASPECT_RATIO, SHOCK_LAYERS, SUBSONIC_SIDE, SUPERSONIC_SIDE};

/// `viscous_lengths` are those of the mixing, at all nodes. The next mesh is to have about `nodes`. Collective.
pub fn metric_of<'a, const D: usize>(
    case: &CaseSettings,
    mesh: &AdaptiveMesh,
    part: &'a Part<D>,
    (flow, viscous_lengths): (&Fields, &[f64]),
    (goal, nodes): (Option<&GoalError>, u64),
) -> MetricField<'a, D> {
    // The pressure alone would miss slip lines, and the density alone the foot of a hypersonic shock.
    let fields = [&flow.density, &flow.pressure].map(|values| values.iter().map(|x| x.ln()).collect());
    // Where the Mach numbers lie on both sides of 1, a shock may have subsonic gas behind it, and its place then
    // depends on all of that gas.
    let ranges = nearby_ranges(part, &flow.mach);
    let slowness = |&[least, _]: &[f64; 2]| 1.0 - linear_ramp(least, SUBSONIC_SIDE);
    let mobility: Vec<f64> =
        ranges.iter().map(|range| slowness(range) * linear_ramp(range[1], SUPERSONIC_SIDE)).collect();
    let [fast, slow] = MOST_ASPECT_RATIO;
    let aspect_ratios: Vec<f64> =
        ranges.iter().map(|range| fast * (slow / fast).powf(slowness(range))).collect();
    // On finer cells, viscous gas would creep round a base's edge with a suction that has no bound.
    let least_sizes: Vec<f64> =
        nearby_ranges(part, viscous_lengths).iter().map(|range| LEAST_PECLET * range[1]).collect();
    let sources = MetricSources {
        fields: &fields,
        nodes,
        goal,
        mobility: &mobility,
        aspect_ratios: &aspect_ratios,
        least_sizes: &least_sizes,
        is_wall: &walls_of(case, mesh),
    };
    MetricField::new(part, mesh, &sources)
}

/// Whether each boundary is a wall.
pub fn walls_of(case: &CaseSettings, mesh: &AdaptiveMesh) -> Vec<bool> {
    mesh.shape.boundary_names.iter().map(|name| matches!(case.boundaries[name], Boundary::Wall)).collect()
}

/// The least and the greatest of these positive `values` near each node.
fn nearby_ranges<const D: usize>(part: &Part<D>, values: &[f64]) -> Vec<[f64; 2]> {
    let part = part.closed();
    let mut ranges: Vec<[f64; 2]> = values.iter().map(|&value| [value; 2]).collect();
    let joined = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    for _ in 0..SHOCK_LAYERS {
        let before = ranges.clone();
        for (_, points) in part.mesh.cells.iter() {
            let nodes = || points.iter().map(|&point| part.node_of_point[point as usize] as usize);
            let range = nodes().map(|node| before[node]).fold([f64::MAX, 0.0], joined);
            nodes().for_each(|node| ranges[node] = joined(ranges[node], range));
        }
        part.halo.exchange(&mut ranges);
    }
    ranges
}
