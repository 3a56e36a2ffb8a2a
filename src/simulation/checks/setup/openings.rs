//! Inlets and outlets through which the gas cannot flow as the case says. Each function is collective.

use super::survey::{FaceCorner, Survey, SurveyedBoundary, rounded};
use crate::case::{Boundary, FlowField, InletDirection, Primitive};
use crate::numbers::{dot, norm};
use crate::tuning::setup::{DOUBTFUL_SHARE, GRAZING_COSINE, LEAVING_COSINE, SUBSONIC_MACH};

pub fn warnings<const D: usize>(survey: &Survey<D>) -> Vec<String> {
    let mut warnings = Vec::new();
    let supply = greatest_total_pressure(survey);
    for boundary in &survey.boundaries {
        let mut warn = |key: &str, message: Option<String>| {
            let path = ["boundary", boundary.name, key];
            warnings.extend(message.map(|message| survey.case.warning_at(&path, message)));
        };
        match boundary.condition {
            Boundary::Inflow(field) if !is_exact_solution(survey, field) => {
                warn("type", subsonic_inflow(survey, boundary, field));
                warn("state", outward_inflow(survey, boundary, field));
            }
            inlet
                if let Some(direction) = inlet.inlet_direction().filter(|direction| direction.is_given()) =>
            {
                warn("direction", outward_direction::<D>(boundary, direction));
            }
            // A source or a rotor can pump the gas up to any pressure.
            Boundary::Outlet(outlet)
                if let (Some(given), None, None) =
                    (outlet.pressure(), &survey.case.source, survey.case.frame) =>
            {
                let least = |t| boundary.least(|corner| given.at(corner.position, t).unwrap_or(0.0));
                let pressure = survey.times().map(least).fold(f64::INFINITY, f64::min);
                warn("pressure", supply.and_then(|supply| back_pressure(boundary.name, pressure, supply)));
            }
            _ => (),
        }
    }
    warnings
}

/// A study of convergence imposes its exact solution on any boundary, at any speed.
fn is_exact_solution<const D: usize>(survey: &Survey<D>, field: &FlowField) -> bool {
    let is_exact = survey.case.exact.as_ref().is_some_and(|exact| exact.shares_background_with(field));
    is_exact && !field.is_uniform()
}

/// A quantity of the field at a corner, or NaN.
fn sample(field: &FlowField, corner: &FaceCorner, time: f64, quantity: impl Fn(Primitive) -> f64) -> f64 {
    field.at(corner.position, time).map_or(f64::NAN, quantity)
}

fn subsonic_inflow<const D: usize>(
    survey: &Survey<D>,
    inflow: &SurveyedBoundary,
    field: &FlowField,
) -> Option<String> {
    let mach = |corner: &FaceCorner, t| sample(field, corner, t, |state| state.mach(survey.case.gas.model));
    let share = |t| inflow.mean(|corner| f64::from(mach(corner, t) < SUBSONIC_MACH));
    survey.times().all(|t| share(t) > DOUBTFUL_SHARE).then(|| {
        format!(
            "the inflow `{}` is subsonic on {:.0}% of its area, down to Mach {}. An `inflow` imposes the whole \
             state, which is one condition too many there, and reflects waves. Use type = \"farfield\" or \
             \"total-inlet\".",
            inflow.name,
            100.0 * share(0.0),
            rounded(inflow.least(|corner| mach(corner, 0.0)), 3)
        )
    })
}

fn outward_inflow<const D: usize>(
    survey: &Survey<D>,
    inflow: &SurveyedBoundary,
    field: &FlowField,
) -> Option<String> {
    let points_outward = |t| {
        let normal_speed =
            inflow.mean(|corner| sample(field, corner, t, |state| dot(&state.velocity, &corner.normal)));
        normal_speed
            > LEAVING_COSINE * inflow.mean(|corner| sample(field, corner, t, |state| norm(&state.velocity)))
    };
    survey.times().all(points_outward).then(|| {
        format!(
            "the velocity of the inflow `{}` points out of the domain, which lies toward {}. Turn the state's \
             velocity, or check which boundary has this name. Where gas should leave, use type = \"outflow\" or \
             \"farfield\".",
            inflow.name,
            inward_normal::<D>(inflow)
        )
    })
}

fn outward_direction<const D: usize>(inlet: &SurveyedBoundary, direction: &InletDirection) -> Option<String> {
    let at = |corner: &FaceCorner| direction.at(corner.position, 0.0).ok().flatten().unwrap_or_default();
    let share =
        |sign: f64| inlet.mean(|corner| f64::from(sign * dot(&at(corner), &corner.normal) > GRAZING_COSINE));
    let fault = match [share(1.0), share(-1.0)] {
        [outward, _] if outward > DOUBTFUL_SHARE => {
            format!("points out of the domain on {:.0}% of its area", 100.0 * outward)
        }
        [_, 0.0] => "runs along it".to_owned(),
        _ => return None,
    };
    Some(format!(
        "the `direction` of the inlet `{}` {fault}, so no gas can enter there. Point it inward, toward {}, or \
         remove it to have the inward normal.",
        inlet.name,
        inward_normal::<D>(inlet)
    ))
}

/// The mean inward normal, as a case file would give it.
fn inward_normal<const D: usize>(boundary: &SurveyedBoundary) -> String {
    // Adding zero turns -0 into 0.
    let component = |d: usize| (100.0 * boundary.mean(|corner| -corner.normal[d])).round() / 100.0 + 0.0;
    format!("[{}]", (0..D).map(|d| component(d).to_string()).collect::<Vec<_>>().join(", "))
}

/// The greatest total pressure of any supply, and its boundary's name. An ejector's outlet is above its weaker inlet.
fn greatest_total_pressure<'a, const D: usize>(survey: &Survey<'a, D>) -> Option<(f64, &'a str)> {
    let total = |state: Primitive| state.total_pressure(survey.case.gas.model);
    let supplies = survey.boundaries.iter().filter_map(|boundary| {
        let greatest = |pressure: &dyn Fn(&FaceCorner, f64) -> f64| {
            survey.times().map(|t| boundary.greatest(|corner| pressure(corner, t))).fold(0.0, f64::max)
        };
        let pressure = match boundary.condition {
            Boundary::TotalInlet(reservoir) => {
                greatest(&|corner, t| reservoir.at(corner.position, t).map_or(f64::NAN, |gas| gas.pressure))
            }
            // A pump reaches whatever pressure it needs.
            Boundary::MassFlowInlet(_) => f64::INFINITY,
            condition => {
                condition.field().map(|field| greatest(&|corner, t| sample(field, corner, t, total)))?
            }
        };
        Some((pressure, boundary.name))
    });
    supplies.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(pressure, _)| *pressure > 0.0)
}

fn back_pressure(outlet: &str, pressure: f64, (total_pressure, inlet): (f64, &str)) -> Option<String> {
    let [shown, shown_total] = [pressure, total_pressure].map(|pressure| rounded(pressure, 7));
    (pressure > total_pressure && shown != shown_total).then(|| {
        format!(
            "the pressure of the outlet `{outlet}`, {shown}, is above the total pressure of the inlet `{inlet}`, \
             {shown_total}, so the gas would flow backward. Lower the one or raise the other, and check that both \
             are absolute and in the same unit."
        )
    })
}
