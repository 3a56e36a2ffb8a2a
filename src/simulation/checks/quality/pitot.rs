//! The gas that comes to rest behind a detached bow shock has the pitot pressure, which in an ideal gas is Rayleigh's.

use super::finding::{Evidence, Finding};
use crate::case::Boundary;
use crate::numbers::dot;
use crate::tuning::quality::{OTHER_SHOCKS, PITOT_ERROR, PRECOMPRESSION, STAGNANT_MACH};

/// The relative error at the wall node of greatest pressure. No node need lie on the stagnation point, so the
/// node's total pressure stands for that point's pressure.
pub fn nose_pressure<const D: usize, const M: usize>(evidence: &Evidence<D, M>) -> Option<Finding> {
    let Evidence { flow, supply, corners, .. } = *evidence;
    // A back pressure sets the strength of the shocks in a duct.
    let has_back_pressure = flow.has_boundary(|boundary| matches!(boundary, Boundary::Outlet(_)));
    let stream = supply.uniform_stream().filter(|stream| stream.mach > 1.0 && !has_back_pressure)?;
    let nose = flow.peak(flow.wall_nodes(), |node| flow.nodes[node].pressure)?;
    let is_blunt = flow.at_peak(nose, |node| f64::from(corners.is_sharp(node))) == 0.0;
    let is_stagnant = flow.at_peak(nose, |node| flow.nodes[node].mach) < STAGNANT_MACH;

    let station = |node: usize| dot(&flow.geometry.position[node], &stream.velocity);
    let nose_station = flow.at_peak(nose, station);
    let is_compressed_ahead = flow.world().any(flow.wall_nodes().any(|node| {
        let gas = &flow.nodes[node];
        station(node) < nose_station && gas.mach > 1.0 && gas.pressure > PRECOMPRESSION * stream.pressure
    }));

    let found = flow.at_peak(nose, |node| flow.nodes[node].total_pressure);
    let error = found / stream.pitot_pressure(flow.gas.model) - 1.0;
    (is_blunt && is_stagnant && !is_compressed_ahead && error < OTHER_SHOCKS).then(|| {
        Finding::new("pitot_pressure_error", error, PITOT_ERROR[D - 2], || {
            format!(
                "the stagnation pressure at {} is {:.1}% {} {} pitot pressure, which holds behind a \
                 single bow shock. Align the cells with the shock, or put more of them between it and the nose.",
                flow.place_of(Some(nose)),
                100.0 * error.abs(),
                if error > 0.0 { "above" } else { "below" },
if flow.gas.model.table().is_some() { "the" } else { "Rayleigh's" }
            )
        })
    })
}
