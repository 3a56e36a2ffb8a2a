//! Set-ups that do not share the symmetry of their mesh. Each function is collective.

use super::survey::{FaceCorner, Survey, SurveyedBoundary, rounded};
use crate::case::Boundary;
use crate::fem::RADIAL;
use crate::numbers::{dot, norm};
use crate::tuning::setup::{ACROSS_AXIS, ACROSS_SYMMETRY};
use std::collections::BTreeMap;

pub fn warnings<const D: usize>(survey: &Survey<D>) -> Vec<String> {
    let (case, mut warnings) = (survey.case, crossed_planes(survey));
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

/// The user gave no angle, so this tells which was found.
pub fn rotation_note<const D: usize>(survey: &Survey<D>) -> Option<String> {
    let degrees = survey.part.halo.rotation()?.degrees();
    Some(format!("the periodic sides are joined by a rotation of {}°", rounded(degrees, 7)))
}
