//! Finds shocks from the flow itself, so that a fault of the scheme's detector cannot hide.

use super::flow::NodalFlow;
use super::node_set::NodeSet;
use crate::numbers::{difference, dot};
use crate::tuning::quality::{SHOCK_MARGIN, SHOCK_RISE};

pub struct Shocks {
    /// The nodes at which the pressure rises steeply along the stream, in or beside supersonic flow.
    pub core: NodeSet,
    /// The core, and the rings round it in which a captured shock leaves its errors.
    pub zone: NodeSet,
}

impl Shocks {
    pub fn find<const D: usize, const M: usize>(flow: &NodalFlow<D, M>) -> Self {
        let geometry = flow.geometry;
        let fast = NodeSet::of(geometry, |node| flow.nodes[node].mach > 1.0).widened(geometry, 1);
        if fast.is_empty(geometry) {
            return Shocks { core: fast.clone(), zone: fast };
        }
        let log_pressure: Vec<f64> = flow.nodes.iter().map(|gas| gas.pressure.ln()).collect();
        let transit = transit_times(flow, &fast);
        let rise = |node: usize| {
            let term = |link: usize| {
                let jump = log_pressure[geometry.neighbour[link] as usize] - log_pressure[node];
                jump * dot(&geometry.c_ij[link], &flow.nodes[node].velocity)
            };
            transit[node] * geometry.links(node).map(term).sum::<f64>() / geometry.mass[node]
        };
        let core = NodeSet::of(geometry, |node| fast.has(node) && rise(node) > SHOCK_RISE);
        Shocks { zone: core.clone().widened(geometry, SHOCK_MARGIN), core }
    }
}

/// The time in which the gas passes the longest cell at each `wanted` node. A thin cell counts by its length
/// along the stream.
fn transit_times<const D: usize, const M: usize>(flow: &NodalFlow<D, M>, wanted: &NodeSet) -> Vec<f64> {
    let mut times = vec![0.0_f64; flow.owned().len()];
    for (_, points) in flow.part.mesh.cells.iter() {
        let corners = || flow.located(points.iter().copied());
        for (node, x) in corners().filter(|&(node, _)| flow.owned().contains(&node) && wanted.has(node)) {
            let velocity = &flow.nodes[node].velocity;
            let reach = corners().map(|(_, y)| dot(&difference(&y, &x), velocity).abs()).fold(0.0, f64::max);
            times[node] = times[node].max(reach / dot(velocity, velocity).max(f64::MIN_POSITIVE));
        }
    }
    times
}
