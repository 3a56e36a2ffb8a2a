//! Doubts about the boundaries through which gas should leave. Each function is collective.

use super::quality::NodalFlow;
use crate::case::Boundary;
use crate::gas::Condition;
use crate::numbers::dot;
use crate::simulation::figures::loads::BoundaryFlow;
use crate::simulation::input::data::CaseData;
use crate::tuning::quality::{ENTERING_MACH, NOTABLE_SHARE, SAME_STATE, UNSTARTED_PRESSURE};

/// For each boundary, the share of its area whose patches, given by index, meet a condition.
pub fn shares<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    counts: impl Fn(usize) -> bool,
) -> Vec<f64> {
    let areas = flow.boundary_sums(|index, patch| [patch.area(), patch.area() * f64::from(counts(index))]);
    areas.iter().map(|[all, counted]| counted / all).collect()
}

pub fn subsonic_shares<const D: usize, const M: usize>(flow: &NodalFlow<D, M>) -> Vec<f64> {
    shares(flow, |patch| flow.nodes[flow.geometry.patches[patch].node as usize].mach < 1.0)
}

/// `ambient_temperature` is that of the gas outside an outlet that states none, if the case has a gas constant.
pub fn doubtful_outflows<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    ambient_temperature: Option<f64>,
) -> Vec<String> {
    let entering = shares(flow, |patch| {
        let patch = &flow.geometry.patches[patch];
        let gas = &flow.nodes[patch.node as usize];
        -dot(&gas.velocity, &patch.unit_normal()) * gas.mach > ENTERING_MACH * gas.speed()
    });
    let mut warnings = expelled_shocks(flow, |boundary, _| entering[boundary] > 0.5);
    for (((name, boundary), subsonic), entering) in
        flow.boundaries.iter().zip(subsonic_shares(flow)).zip(entering)
    {
        if matches!(boundary, Boundary::Outflow) && subsonic > NOTABLE_SHARE {
            warnings.push(format!(
                "the flow is subsonic on {:.0}% of the outflow `{name}`, where nothing then sets the pressure. \
                 Use type = \"pressure-outlet\" or \"farfield\" there.",
                100.0 * subsonic
            ));
        }
        match boundary {
            Boundary::Outflow if entering > NOTABLE_SHARE => warnings.push(format!(
                "gas enters through {:.0}% of the outflow `{name}`, which does not say what enters. \
                 Move it downstream, or use type = \"pressure-outlet\" or \"farfield\" there.",
                100.0 * entering
            )),
            Boundary::Outlet(outlet) if entering > NOTABLE_SHARE && !outlet.states_backflow() => {
                let assumed = ambient_temperature.map_or(String::new(), |value| format!(", {value:.4e}"));
                warnings.push(format!(
                    "gas enters through {:.0}% of the pressure outlet `{name}`, with the total temperature of the \
                     weakest supply{assumed}. Give that outlet a `backflow_temperature`, or move it downstream.",
                    100.0 * entering
                ))
            }
            _ => (),
        }
    }
    warnings
}

/// A line for each outlet that holds a high pressure against a supersonic stream, if it `is_at_fault`. That takes the
/// outlet's index, and whether its pressure is above the stream's pitot pressure.
pub fn expelled_shocks<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    is_at_fault: impl Fn(usize, bool) -> bool,
) -> Vec<String> {
    let (mut highest, mut streams) = (vec![0.0_f64; flow.boundaries.len()], Vec::new());
    for (patch, condition) in flow.geometry.patches.iter().zip(flow.conditions) {
        let highest = &mut highest[patch.boundary as usize];
        match condition {
            Condition::PressureOutlet(ambient) => *highest = highest.max(ambient.pressure),
            Condition::Inflow(u) | Condition::Farfield(u) => {
                streams.push([flow.gas.pressure(u), flow.gas.mach(u), u[0]])
            }
            _ => (),
        }
    }
    flow.world().max_each(&mut highest);
    let Some([pressure, mach, density]) =
        flow.world().least(streams.into_iter()).filter(|[_, mach, _]| *mach > 1.0)
    else {
        return Vec::new();
    };
    let (model, stream) = (flow.gas.model, [density, pressure]);
    let pitot = model.pitot_pressure(stream, mach * model.sound_speed(stream)) / pressure;
    let describe = |(boundary, ratio): (usize, f64)| {
        (ratio > UNSTARTED_PRESSURE && is_at_fault(boundary, ratio > pitot)).then(|| {
            format!(
                "the back pressure at `{}` is {ratio:.3} times the stream's, and has expelled the shock from the \
                 intake. Behind that shock the gas reaches only about {pitot:.3} times, so the flow reverses or \
                 buzzes. Lower the back pressure, or choke the duct with a throat and follow it with a [time] table.",
                flow.boundaries[boundary].0
            )
        })
    };
    highest.iter().map(|highest| highest / pressure).enumerate().filter_map(describe).collect()
}

/// A line for each mass-flow outlet that passes less than it was given at this `time`.
pub fn choked_outlets<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    flows: &[BoundaryFlow],
    time: f64,
) -> Vec<String> {
    let describe = |((name, boundary), flow): (&(String, Boundary), &BoundaryFlow)| {
        let Boundary::Outlet(outlet) = boundary else { return None };
        let given = outlet
            .mass_flow()?
            .at([0.0; 3], time)
            .ok()
            .filter(|given| flow.mass_flow < (1.0 - SAME_STATE) * given)?;
        Some(format!(
            "the outlet `{name}` passes {:.6e}, and not its `mass_flow` of {given:.6e}. The flow is choked, or an intake \
             captures no more, so no back pressure gives that flow. Lower it, or use a \"pressure-outlet\".",
            flow.mass_flow
        ))
    };
    data.boundaries.iter().zip(flows).filter_map(describe).collect()
}
