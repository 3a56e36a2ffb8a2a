//! Set-ups that do not share the symmetry of their mesh. Each function is collective.

use super::survey::{FaceCorner, Survey, SurveyedBoundary, rounded};
use crate::case::Boundary;
use crate::fem::RADIAL;
use crate::numbers::{dot, norm};
use crate::tuning::setup::{ACROSS_AXIS, ACROSS_SYMMETRY, SWEPT_SHARE};
use std::collections::BTreeMap;

pub fn warnings<const D: usize>(survey: &Survey<D>) -> Vec<String> {
    let (case, mut warnings) = (survey.case, crossed_planes(survey));
    warnings.extend(swept_boundaries(survey));
    if !case.is_axisymmetric() {
        return warnings;
    }
    for boundary in &survey.boundaries {
        let Some(field) = boundary.condition.field() else { continue };
        let sine = |corner: &FaceCorner| match field.at(corner.position, 0.0) {
            Ok(state) if corner.position[RADIAL] == 0.0 => {
                state.velocity[RADIAL].abs() / norm(&state.velocity)
            }
            _ => 0.0,
        };
        if boundary.greatest(sine) > ACROSS_AXIS {
            let message = format!(
                "the gas at `{}` has a radial velocity on the axis. In an axisymmetric mesh that is no angle of \
                 attack: the gas spreads from the axis on all sides. Remove the angle, or use a 3D mesh.",
                boundary.name
            );
            warnings.push(case.warning_at(&["boundary", boundary.name, "state"], message));
        }
    }
    let is_surveyed = |name: &String| survey.boundaries.iter().any(|boundary| boundary.name == name);
    for (name, _) in
        case.boundaries.iter().filter(|(name, boundary)| boundary.is_inlet() && !is_surveyed(name))
    {
        let message =
            format!("the inlet `{name}` lies on the axis, so it has no area. Check which way x and y run.");
        warnings.push(case.warning_at(&["boundary", name, "type"], message));
    }
    warnings
}

/// A symmetry plane, like a wall, turns a stream that crosses it. A stream is judged where its boundary meets one.
fn crossed_planes<const D: usize>(survey: &Survey<D>) -> Vec<String> {
    let streams =
        survey.boundaries.iter().filter_map(|boundary| Some((boundary, boundary.condition.field()?)));
    let mut velocities = BTreeMap::new();
    for (boundary, field) in streams {
        let given = boundary
            .corners
            .iter()
            .filter_map(|corner| Some((corner.node, field.at(corner.position, 0.0).ok()?.velocity)));
        velocities.extend(given.filter(|(_, velocity)| norm(velocity) > 0.0));
    }
    let sine = |corner: &FaceCorner| {
        velocities
            .get(&corner.node)
            .map_or(0.0, |velocity| dot(velocity, &corner.normal).abs() / norm(velocity))
    };
    let planes = survey.boundaries.iter().filter(|boundary| matches!(boundary.condition, Boundary::Symmetry));
    let warning = |plane: &SurveyedBoundary| {
        let sine = plane.greatest(sine);
        (sine > ACROSS_SYMMETRY).then(|| {
            let message = format!(
                "the stream crosses the symmetry plane `{}` at {}°, so the flow is not symmetric. The plane turns the \
                 stream as a wall would. Turn the stream into the plane, or mesh the whole body.",
                plane.name,
                rounded(sine.min(1.0).asin().to_degrees(), 2)
            );
            survey.case.warning_at(&["boundary", plane.name, "type"], message)
        })
    };
    planes.filter_map(warning).collect()
}

/// What stands still in a rotating frame must be a surface of revolution.
fn swept_boundaries<const D: usize>(survey: &Survey<D>) -> Vec<String> {
    let (case, Some(frame)) = (survey.case, survey.case.frame) else { return Vec::new() };
    let is_still = |boundary: &&SurveyedBoundary| {
        boundary.condition.is_closed() && case.walls.get(boundary.name).is_none_or(|wall| !wall.rotates)
    };
    let warning = |boundary: &SurveyedBoundary| {
        let across =
            boundary.integral(|corner| dot(&frame.velocity_at(&corner.position), &corner.normal).abs());
        (across > SWEPT_SHARE * boundary.integral(|corner| norm(&frame.velocity_at(&corner.position)))).then(|| {
            let message = format!(
                "`{}` does not turn with the frame, but is no surface of revolution about its axis, so the flow cannot \
                 be steady. Check the axis, make it a wall that turns, or mesh the whole body.",
                boundary.name
            );
            case.warning_at(&["boundary", boundary.name, "type"], message)
        })
    };
    survey.boundaries.iter().filter(is_still).filter_map(warning).collect()
}

/// The user gave no angle, so this tells which was found.
pub fn rotation_note<const D: usize>(survey: &Survey<D>) -> Option<String> {
    let degrees = survey.part.halo.rotation()?.degrees();
    Some(format!("the periodic sides are joined by a rotation of {}°", rounded(degrees, 7)))
}
