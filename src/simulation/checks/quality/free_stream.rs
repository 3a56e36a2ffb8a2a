//! A supersonic stream feels nothing of a shock until it meets it.

use super::finding::{Evidence, Finding};
use super::node_set::NodeSet;
use crate::gas::Condition;
use crate::numbers::dot;
use crate::tuning::quality::{PRESSURE_DIP, SHOCK_MARGIN, UNDISTURBED};

/// How far the pressure falls below the stream's, where the undisturbed stream meets a shock.
pub fn pressure_dip<const D: usize, const M: usize>(evidence: &Evidence<D, M>) -> Option<Finding> {
    let Evidence { flow, supply, shocks, corners, .. } = *evidence;
    let stream = supply.stream.filter(|_| supply.least_mach > 1.0 && !shocks.core.is_empty(flow.geometry))?;
    let dip = |node: usize| 1.0 - flow.nodes[node].pressure / stream.pressure;
    let geometry = flow.geometry;
    let is_like_stream = |node: usize| {
        dip(node).abs() < UNDISTURBED && (flow.nodes[node].mach / stream.mach - 1.0).abs() < UNDISTURBED
    };
    let mut is_entry = vec![false; geometry.owned()];
    for (patch, condition) in geometry.patches.iter().zip(flow.conditions) {
        let is_given = matches!(condition, Condition::Inflow(_) | Condition::Farfield(_));
        is_entry[patch.node as usize] |= is_given && dot(&stream.velocity, &patch.normal) < 0.0;
    }
    // Gas behind a tail shock is like the stream too, but is not joined to the inflow.
    let undisturbed = NodeSet::of(geometry, |node| is_entry[node] && is_like_stream(node))
        .and_downstream(geometry, |_| stream.velocity, is_like_stream)
        .widened(geometry, SHOCK_MARGIN + 1);
    // A fan lowers the pressure too, but unlike an undershoot it starts outside the shock, at a wall or in strength.
    let mut least_fan = vec![PRESSURE_DIP; geometry.owned()];
    flow.wall_nodes().for_each(|node| least_fan[node] = UNDISTURBED);
    let expanded = NodeSet::of(geometry, |node| dip(node) > least_fan[node] && !shocks.zone.has(node))
        .and_downstream(geometry, |_| stream.velocity, |node| dip(node) > UNDISTURBED)
        .widened(geometry, SHOCK_MARGIN + 1);
    let is_judged = |&node: &usize| {
        shocks.zone.has(node) && undisturbed.has(node) && !(expanded.has(node) || corners.zone.has(node))
    };
    let peak = flow.peak(flow.owned().filter(is_judged), dip)?;
    Some(Finding::new("pressure_dip", peak.value.max(0.0), PRESSURE_DIP, || {
        format!(
            "just ahead of the shock at {}, the pressure dips {:.0}% below that of the supersonic stream. \
             This undershoot is numerical, and spoils the least pressure and the greatest Mach number. \
             Align the cells with the shock, or try a smoother scheme with --set scheme.q=2.",
            flow.place_of(Some(peak)),
            100.0 * peak.value
        )
    }))
}
