//! Applies every measure to one flow.

use super::corners::Corners;
use super::finding::{Evidence, Finding};
use super::flow::{BoundaryLoad, NodalFlow};
use super::node_set::NodeSet;
use super::shocks::Shocks;
use super::supply::Supply;
use super::{
    free_stream, inflow, invariants, nose_vortex, pitot, potential, reflection, separation, wall_loss,
};
use crate::tuning::quality::REVERSED_SHARE;

pub struct Judgement {
    pub findings: Vec<Finding>,
    shocks: Shocks,
}

impl Judgement {
    /// There is a load for each boundary. None if the state is not physical.
    pub fn of<const D: usize, const M: usize>(
        flow: &NodalFlow<D, M>,
        loads: &[BoundaryLoad<D>],
        has_sources: bool,
    ) -> Option<Self> {
        if !flow.is_physical() {
            return None;
        }
        let shocks = Shocks::find(flow);
        let mut findings = vec![flow.frame.is_none().then(|| inflow::delivered_mass(flow, loads)).flatten()];
        if let Some(supply) = &Supply::of(flow).filter(|_| !has_sources) {
            let corners = Corners::find(flow);
            let regular =
                NodeSet::of(flow.geometry, |node| !(shocks.zone.has(node) || corners.zone.has(node)));
            let evidence = &Evidence { flow, supply, shocks: &shocks, corners: &corners, loads };
            findings.push(invariants::total_enthalpy(evidence, &regular));
            findings.push(invariants::total_pressure_gain(evidence, &regular));
            // The other measures compare with a stream that is uniform as the walls see it.
            if flow.frame.is_none() {
                findings.extend(wall_loss::findings(evidence));
                findings.push(separation::reversed_flow(evidence));
                findings.extend(potential::findings(evidence));
                findings.push(free_stream::pressure_dip(evidence));
                findings.push(pitot::nose_pressure(evidence));
                findings.push(nose_vortex::lift_off(evidence));
                findings.push(reflection::reflected_shock(evidence));
            }
        }
        let findings = findings.into_iter().flatten().filter(|finding| finding.value.is_finite()).collect();
        Some(Judgement { findings, shocks })
    }

    pub fn is_in_shock(&self, node: usize) -> bool {
        self.shocks.zone.has(node)
    }

    /// From a smooth wall or from a corner.
    pub fn is_separated(&self) -> bool {
        self.findings.iter().any(|finding| finding.key == separation::KEY && finding.value > REVERSED_SHARE)
    }
}
