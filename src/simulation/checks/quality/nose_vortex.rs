//! Behind a bow shock, gas runs onto a blunt nose and spreads from one stagnation point.

use super::finding::{Evidence, Finding};
use crate::numbers::{dot, scaled};
use crate::tuning::quality::{DEAD_GAS_LOSS, NOSE_LIFT_OFF, UPSTREAM_COSINE};

/// The greatest speed, over the stream's, at which gas leaves a wall that faces the stream and runs toward the shock.
///
/// A ring vortex does that on its axis. Gas that has lost its head, as round a spike, has separated and is not judged.
pub fn lift_off<const D: usize, const M: usize>(evidence: &Evidence<D, M>) -> Option<Finding> {
    let Evidence { flow, supply, .. } = *evidence;
    let stream = supply.uniform_stream().filter(|stream| stream.mach > 1.0)?;
    let along = scaled(&stream.velocity, stream.speed().recip());
    let least_pressure =
        stream.pressure + DEAD_GAS_LOSS * (stream.pitot_pressure(flow.gas.model) - stream.pressure);
    let mut speeds = vec![0.0_f64; flow.owned().len()];
    for wall in flow.walls().filter(|wall| dot(&wall.unit_normal(), &along) > UPSTREAM_COSINE) {
        for gas in
            flow.geometry.neighbours(wall.node as usize).iter().map(|&other| &flow.nodes[other as usize])
        {
            let speed = -dot(&gas.velocity, &along).max(dot(&gas.velocity, &wall.unit_normal()));
            if speed > UPSTREAM_COSINE * gas.speed() && gas.pressure > least_pressure {
                speeds[wall.node as usize] = speeds[wall.node as usize].max(speed / stream.speed());
            }
        }
    }
    let peak = flow.peak(flow.wall_nodes(), |node| speeds[node])?;
    Some(Finding::new("nose_lift_off", peak.value, NOSE_LIFT_OFF, || {
        format!(
            "gas leaves the nose at {} and runs back toward the shock, at {:.1}% of the stream's speed. A vortex there \
             is numerical, unless another shock strikes the bow shock, and it lowers the pressure on the nose. \
             Align the cells with the shock, or make them rounder and more even between it and the nose.",
            flow.place_of(Some(peak)),
            100.0 * peak.value
        )
    }))
}
