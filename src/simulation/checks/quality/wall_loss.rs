//! The gas along a wall keeps its total pressure until it meets a shock.

use super::finding::{Evidence, Finding};
use super::flow::NodalFlow;
use super::node_set::NodeSet;
use super::supply::Supply;
use crate::tuning::quality::{ENTROPY_LAYER, JUDGED_WALL_SHARE, WALL_LOSS};

/// The loss on walls with no shock upstream, and apart from it the loss behind supersonic expansion corners.
pub fn findings<const D: usize, const M: usize>(evidence: &Evidence<D, M>) -> [Option<Finding>; 2] {
    let Evidence { flow, supply, shocks, corners, .. } = *evidence;
    let downstream = |is_start: &dyn Fn(usize) -> bool| {
        NodeSet::of(flow.geometry, is_start).and_downstream(
            flow.geometry,
            |node| flow.nodes[node].velocity,
            |_| true,
        )
    };
    // The gas overexpands at a corner and recompresses, which is no shock of the exact flow.
    let expanded = downstream(&|node| corners.is_convex(node) && flow.nodes[node].mach > 1.0);
    let shocked =
        downstream(&|node| shocks.core.has(node) && !(expanded.has(node) && corners.zone.has(node)));
    // Behind an edge at which the gas separates, the loss is that of mixing.
    let separated = downstream(&|node| flow.is_mixed && corners.is_convex(node) && corners.is_sharp(node));
    let is_judged =
        |node| !(separated.has(node) || shocked.has(node) || shocks.zone.has(node) || corners.zone.has(node));
    // Near vacuum, the layer itself drives a shock along the wall. So only shocks ahead of the corner excuse it.
    let shocked_first = downstream(&|node| shocks.core.has(node) && !expanded.has(node));
    [
        loss(flow, supply, |node| is_judged(node) && !expanded.has(node)),
        entropy_layer(flow, supply, |node| {
            expanded.has(node) && !shocked_first.has(node) && !corners.zone.has(node)
        }),
    ]
}

fn loss<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    supply: &Supply<D>,
    is_judged: impl Fn(usize) -> bool,
) -> Option<Finding> {
    let loss = |node: usize| (supply.total_pressure[0] - flow.nodes[node].total_pressure) / supply.head;
    let mean = wall_mean(flow, &is_judged, loss)?.max(0.0);
    Some(Finding::new("wall_total_pressure_loss", mean, WALL_LOSS, || {
        format!(
            "the walls with no shock upstream have lost {:.0}% of the total less the static pressure on average, \
             and most at {}. That loss is numerical: it slows the gas and adds drag. \
             Use more cells along the wall upstream of that place, above all where it is strongly curved.",
            100.0 * mean,
            flow.place_of(flow.peak(flow.wall_nodes().filter(|&node| is_judged(node)), loss))
        )
    }))
}

/// Total pressure is too sensitive a measure at high Mach numbers, so this one is the density that is missing
/// at the wall's own pressure and total enthalpy.
fn entropy_layer<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    supply: &Supply<D>,
    is_judged: impl Fn(usize) -> bool,
) -> Option<Finding> {
    let deficit = |node: usize| {
        1.0 - flow.gas.model.temperature_ratio(flow.nodes[node].total_pressure / supply.total_pressure[0])
    };
    let mean = wall_mean(flow, &is_judged, deficit)?.max(0.0);
    Some(Finding::new("corner_entropy_layer", mean, ENTROPY_LAYER, || {
        format!(
            "an expansion corner has left a layer of entropy on the wall, where the density is {:.0}% too low \
             on average, and most at {}. The wall's temperature, Mach number and pressure there are in doubt. \
             Round the corner over several cells, or refine the mesh towards it.",
            100.0 * mean,
            flow.place_of(flow.peak(flow.wall_nodes().filter(|&node| is_judged(node)), deficit))
        )
    }))
}

/// The mean by area. `None` if the judged nodes are so few that a local error could decide it.
fn wall_mean<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    is_judged: impl Fn(usize) -> bool,
    value: impl Fn(usize) -> f64,
) -> Option<f64> {
    let area = flow.wall_integral(|node| f64::from(is_judged(node)));
    (area > JUDGED_WALL_SHARE * flow.wall_integral(|_| 1.0))
        .then(|| flow.wall_integral(|node| if is_judged(node) { value(node) } else { 0.0 }) / area)
}
