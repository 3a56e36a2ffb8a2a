//! Inviscid flow does not leave a smooth wall ahead of its rear stagnation point.

use super::finding::{Evidence, Finding};
use super::flow::NodalFlow;
use crate::numbers::{difference, dot};
use crate::tuning::quality::{DEAD_GAS_LOSS, REVERSED_SHARE};

pub const KEY: &str = "reversed_wall_share";

/// The share of the walls' area on which gas that has lost most of its head runs against the stream.
///
/// Gas also runs against the stream round a nose at incidence or a U-bend, but keeps its total pressure there.
pub fn reversed_flow<const D: usize, const M: usize>(evidence: &Evidence<D, M>) -> Option<Finding> {
    let Evidence { flow, supply, corners, .. } = *evidence;
    let direction = supply.direction?;
    let dead_below = match supply.stream.filter(|stream| stream.mach > 1.0) {
        Some(stream) => {
            let pitot = stream.pitot_pressure(flow.gas.model);
            pitot - DEAD_GAS_LOSS * (pitot - stream.pressure)
        }
        None => supply.total_pressure[0] - DEAD_GAS_LOSS * supply.head,
    };
    let is_reversed = |node: usize| {
        let gas = &flow.nodes[node];
        dot(&gas.velocity, &direction) < 0.0 && gas.total_pressure < dead_below
    };
    let area = flow.wall_integral(|_| 1.0);
    if area <= 0.0 {
        return None;
    }
    let share = flow.wall_integral(|node| f64::from(is_reversed(node) && !corners.zone.has(node))) / area;

    // Gas that leaves the wall at a corner may do so in the exact flow too, and gets no warning.
    let points = separation_points(flow, is_reversed).into_iter().filter(|&node| !corners.zone.has(node));
    let first = flow.peak(points, |node| -dot(&flow.geometry.position[node], &direction));
    let limit = if first.is_some() { REVERSED_SHARE } else { f64::INFINITY };
    Some(Finding::new(KEY, share, limit, || {
        format!(
            "the flow separates from the smooth wall at {}, and runs backwards along {:.0}% of the walls. \
             Only numerical loss or a strong shock can cause that in inviscid flow, so the forces are in doubt. \
             Refine the mesh along the wall upstream of that place, and see whether it persists.",
            flow.place_of(first),
            100.0 * share
        )
    }))
}

/// The owned reversed nodes that run head on into another node of a wall face.
fn separation_points<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    is_reversed: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let mut points = Vec::new();
    for face in flow.wall_faces() {
        let corners = || flow.located(flow.part.mesh.face_points(face));
        for (node, x) in corners().filter(|&(node, _)| flow.owned().contains(&node) && is_reversed(node)) {
            let meets = |(other, y): (usize, [f64; D])| {
                let (own, theirs, step) =
                    (&flow.nodes[node].velocity, &flow.nodes[other].velocity, difference(&y, &x));
                dot(own, theirs) < 0.0 && dot(own, &step) > 0.0 && dot(theirs, &step) < 0.0
            };
            points.extend(corners().any(meets).then_some(node));
        }
    }
    points
}
