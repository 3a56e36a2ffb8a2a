//! Doubts about a result, and what to try when there is none. Each function is collective.

use super::data::CaseData;
use crate::case::Boundary;
use crate::numbers::{dot, norm};
use crate::solver::{NonlinearProblem, Status, Strategy};

/// Shares of an outflow's area that deserve a warning. A corner node alone does not.
const NOTABLE_SHARE: f64 = 0.01;

pub fn warnings<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    problem: &NonlinearProblem<D, M>,
    status: Status,
) -> Vec<String> {
    let mut warnings = if status == Status::Stopped { Vec::new() } else { doubtful_outflows(data, problem) };
    if status == Status::NotConverged {
        warnings.push(format!("{}\n{}", where_residual_sits(data, problem), what_to_try(data)));
    }
    warnings
}

fn doubtful_outflows<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    problem: &NonlinearProblem<D, M>,
) -> Vec<String> {
    let gas = problem.gas();
    let mut areas = vec![[0.0; 3]; data.boundaries.len()];
    for patch in &problem.geometry().patches {
        let u = &problem.state()[patch.node as usize];
        let outward_mach = dot(&gas.velocity(u), &patch.unit_normal()) / gas.sound_speed(u);
        let [all, subsonic, entering] = &mut areas[patch.boundary as usize];
        *all += patch.area();
        *subsonic += patch.area() * f64::from(gas.mach(u) < 1.0);
        *entering += patch.area() * f64::from(outward_mach < -0.01);
    }
    problem.world().sum_each(areas.as_flattened_mut());

    let mut warnings = Vec::new();
    for ((name, boundary), [all, subsonic, entering]) in data.boundaries.iter().zip(areas) {
        let (subsonic, entering) = (subsonic / all, entering / all);
        if matches!(boundary, Boundary::Outflow) && subsonic > NOTABLE_SHARE {
            warnings.push(format!(
                "the flow is subsonic on {:.0}% of the outflow `{name}`, where nothing then sets the pressure. \
                 Use type = \"pressure-outlet\" or \"farfield\" there.",
                100.0 * subsonic
            ));
        }
        if matches!(boundary, Boundary::Outflow | Boundary::PressureOutlet { .. }) && entering > NOTABLE_SHARE
        {
            warnings.push(format!(
                "gas enters through {:.0}% of the outflow `{name}`, which does not say what enters. \
                 Move it downstream, or use type = \"farfield\" there.",
                100.0 * entering
            ));
        }
    }
    warnings
}

fn where_residual_sits<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    problem: &NonlinearProblem<D, M>,
) -> String {
    let (world, geometry) = (problem.world(), problem.geometry());
    let largest = world.max(problem.residual().iter().map(norm).fold(0.0, f64::max));
    let worst = problem.residual().iter().position(|residual| norm(residual) == largest).map(|node| {
        let coordinates = geometry.position[node].map(|x| format!("{x:.4e}")).join(", ");
        let patch = geometry.patches.iter().find(|patch| patch.node as usize == node);
        let boundary = patch
            .map_or(String::new(), |patch| format!(" on `{}`", data.boundaries[patch.boundary as usize].0));
        format!(
            "({coordinates}){boundary}, where the Mach number is {:.2}",
            problem.gas().mach(&problem.state()[node])
        )
    });
    let count =
        world.sum(problem.residual().iter().filter(|residual| norm(residual) > 0.1 * largest).count() as u64);
    let place = world.first(worst).unwrap_or_else(|| "no finite value".to_owned());
    format!("the residual is largest at {place}; {count} nodes hold a tenth of that or more.")
}

fn what_to_try<const D: usize, const M: usize>(data: &CaseData<D, M>) -> &'static str {
    match (data.case.solver.strategy, data.case.time) {
        (Strategy::Published, _) => {
            "The published strategy often stalls: try --set solver.strategy=adaptive."
        }
        (_, Some(_)) => {
            "Even a very short time step failed. Check the states and the boundaries near that place, \
             or try a smoother scheme with --set scheme.q=2."
        }
        (_, None) => {
            "Check the cells and the boundaries near that place. If the residual was still falling, raise \
             solver.max_iterations and --resume. Otherwise try a smoother scheme with --set scheme.q=2; \
             a flow that never settles needs a [time] table. Options after `--` can end or hinder the solve too."
        }
    }
}
