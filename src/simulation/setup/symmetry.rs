//! Set-ups that do not share the symmetry of their mesh. Each function is collective.

use super::survey::{FaceCorner, Survey, rounded};
use crate::fem::RADIAL;
use crate::numbers::norm;
use crate::tuning::setup::ACROSS_AXIS;

pub fn warnings<const D: usize>(survey: &Survey<D>) -> Vec<String> {
    let (case, mut warnings) = (survey.case, Vec::new());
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

/// The user gave no angle, so this tells which was found.
pub fn rotation_note<const D: usize>(survey: &Survey<D>) -> Option<String> {
    let degrees = survey.part.halo.rotation()?.degrees();
    Some(format!("the periodic sides are joined by a rotation of {}°", rounded(degrees, 7)))
}
