//! Along a streamline, total enthalpy is constant and total pressure never rises. A rotating frame has rothalpy for both.

use super::finding::{Evidence, Finding};
use super::node_set::NodeSet;
use crate::tuning::quality::{TOTAL_ENTHALPY_ERROR, TOTAL_PRESSURE_GAIN};

/// The greatest relative distance from the supplied range, among the `regular` nodes.
pub fn total_enthalpy<const D: usize, const M: usize>(
    &Evidence { flow, supply, .. }: &Evidence<D, M>,
    regular: &NodeSet,
) -> Option<Finding> {
    let [least, greatest] = supply.total_enthalpy;
    let error = |node: usize| {
        let enthalpy = flow.nodes[node].total_enthalpy;
        (enthalpy / greatest - 1.0).max(1.0 - enthalpy / least)
    };
    let peak = flow.peak(flow.owned().filter(|&node| regular.has(node)), error)?;
    Some(Finding::new("total_enthalpy_error", peak.value.max(0.0), TOTAL_ENTHALPY_ERROR, || {
        format!(
            "the {} is {:.1}% off that of the entering gas at {}, outside any shock. \
             Steady flow keeps it, so the temperature there is wrong. Refine the mesh there and upstream.",
            if flow.frame.is_some() { "rothalpy" } else { "total enthalpy" },
            100.0 * peak.value,
            flow.place_of(Some(peak))
        )
    }))
}

/// The greatest excess over the supplied total pressure, among the `regular` nodes, as a share of the head.
pub fn total_pressure_gain<const D: usize, const M: usize>(
    &Evidence { flow, supply, .. }: &Evidence<D, M>,
    regular: &NodeSet,
) -> Option<Finding> {
    let gain = |node: usize| (flow.nodes[node].total_pressure - supply.total_pressure[1]) / supply.head;
    let peak = flow.peak(flow.owned().filter(|&node| regular.has(node)), gain)?;
    Some(Finding::new("total_pressure_gain", peak.value.max(0.0), TOTAL_PRESSURE_GAIN, || {
        format!(
            "the total pressure at {} exceeds that of the entering gas by {:.0}% of the total less the static \
             pressure. It can only fall, so the pressure or the speed there is wrong. Refine the mesh there.",
            flow.place_of(Some(peak)),
            100.0 * peak.value
        )
    }))
}
