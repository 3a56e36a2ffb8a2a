//! An open boundary along a supersonic stream reflects a part of each oblique shock that meets it.

use super::finding::{Evidence, Finding};
use super::flow::PointState;
use crate::gas::Condition;
use crate::numbers::{difference, dot, norm};
use crate::tuning::quality::REFLECTED_RISE;

/// The greatest relative rise of pressure in a shock on an open boundary, where its reflection reaches a wall.
pub fn reflected_shock<const D: usize, const M: usize>(evidence: &Evidence<D, M>) -> Option<Finding> {
    let Evidence { flow, supply, shocks, .. } = *evidence;
    let (world, stream) = (flow.world(), supply.stream.filter(|stream| stream.mach > 1.0)?);
    let mut rises = vec![0.0_f64; flow.owned().len()];
    for (patch, condition) in flow.geometry.patches.iter().zip(flow.conditions) {
        let outside = match condition {
            Condition::Inflow(u) | Condition::Farfield(u) => PointState::of(flow.gas, u),
            Condition::Outflow | Condition::PressureOutlet(_) => stream,
            _ => continue,
        };
        let (node, crossing) = (patch.node as usize, dot(&outside.velocity, &patch.unit_normal()));
        if shocks.core.has(node) && crossing.abs() * outside.mach < outside.speed() {
            rises[node] = rises[node].max(flow.nodes[node].pressure / outside.pressure - 1.0);
        }
    }

    let hits: Vec<usize> = flow.owned().filter(|&node| rises[node] > REFLECTED_RISE).collect();
    let places: Vec<f64> = hits.iter().flat_map(|&node| flow.geometry.position[node]).collect();
    let reaches_wall = |from: &[f64; D]| {
        let is_in_mach_cone = |node: usize| {
            let path = difference(&flow.geometry.position[node], from);
            dot(&path, &stream.velocity) > (1.0 - stream.mach.powi(-2)).sqrt() * norm(&path) * stream.speed()
        };
        u8::from(flow.wall_nodes().any(is_in_mach_cone))
    };
    let mut is_felt: Vec<u8> =
        world.broadcast(world.gather(&places)).as_chunks().0.iter().map(reaches_wall).collect();
    world.max_each(&mut is_felt);
    let own = hits.iter().zip(&is_felt[world.offset(hits.len() as u64) as usize..]);
    let peak =
        flow.peak(own.filter(|(_, is_felt)| **is_felt > 0).map(|(&node, _)| node), |node| rises[node])?;
    Some(Finding::new("reflected_shock", peak.value, REFLECTED_RISE, || {
        format!(
            "a shock that raises the pressure by {:.0}% meets the open boundary at {}. That boundary runs along the \
             stream, so it reflects a false wave, which reaches the walls. Move it away until the shock leaves \
             downstream, or tilt it so that the gas crosses it faster than sound.",
            100.0 * peak.value,
            flow.place_of(Some(peak))
        )
    }))
}
