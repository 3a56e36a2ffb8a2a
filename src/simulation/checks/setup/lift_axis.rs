//! A direction of lift that does not suit the stream or the walls. Each function that takes a survey is collective.

use super::survey::Survey;
use crate::case::{Axes, Boundary, Vector3};
use crate::numbers::dot;
use crate::tuning::setup::{AXIS_COSINE, EDGE_ON_SHARE, GRAZING_COSINE, TWO_SIDED_SHARE};

pub fn warning<const D: usize>(survey: &Survey<D>) -> Option<String> {
    let (case, reference) = (survey.case, survey.case.reference?);
    survey.walls().next()?;
    let axes = reference.wind;
    let (cause, better) =
        if D == 2 { in_plane(&axes, case.up)? } else { (in_space(survey, &axes)?, axes.side) };
    let ((sign, axis), better) = (nearest_axis(&axes.up), nearest_axis(&better).1);
    let vector =
        |axis: usize, length: i32| format!("{:?}", &[0, 1, 2].map(|d| length * i32::from(d == axis))[..D]);
    let confirmation = match case.up {
        None => format!(", or up = {} if that is meant", vector(axis, sign)),
        Some(_) => String::new(),
    };
    let message = format!(
        "lift is taken toward {}{}, but {cause}. For lift toward +{}, set up = {} under [reference]{confirmation}.",
        if sign > 0 { "+" } else { "-" },
        ["x", "y", "z"][axis],
        ["x", "y", "z"][better],
        vector(better, 1)
    );
    Some(case.warning_at(&["reference", "up"], message))
}

/// The cause for doubt, and a likelier direction.
fn in_plane(axes: &Axes, up: Option<Vector3>) -> Option<(&'static str, Vector3)> {
    let is_upside_down = up.is_none() && axes.up[1] < -AXIS_COSINE;
    is_upside_down.then_some(("only because the stream runs toward -x", [0.0, 1.0, 0.0]))
}

/// The cause for doubt. The likelier direction is always that of the side force.
fn in_space<const D: usize>(survey: &Survey<D>, axes: &Axes) -> Option<&'static str> {
    let (case, [x, y, z]) = (survey.case, axes.aft.map(f64::abs));
    let area: f64 = survey.walls().map(|wall| wall.integral(|_| 1.0)).sum();
    let [toward_lift, toward_side] = [axes.up, axes.side].map(|axis| projections(survey, &axis));
    let is_edge_on = |[front, back]: [f64; 2]| front + back < EDGE_ON_SHARE * area;
    let is_body = toward_side[0].min(toward_side[1]) > TWO_SIDED_SHARE * toward_side[0].max(toward_side[1]);
    // A case with a floor alone and no `area` may want only the pressure coefficient.
    let wants_lift = (is_body || case.gives(&["reference", "area"])) && !is_edge_on(toward_side);

    if case.up.is_none() && z > AXIS_COSINE {
        Some("that is arbitrary, as the stream runs along z, the default `up`")
    } else if case.up.is_none() && z == 0.0 && !case.reference?.is_flight && x.min(y) > GRAZING_COSINE {
        Some("the stream is turned toward y, as by `angle`, so its incidence shows only in `side_force`")
    } else if wants_lift && is_edge_on(toward_lift) {
        Some("no wall faces that way, so it is always 0")
    } else if case.up.is_none()
        && wants_lift
        && is_mirrored(survey, &axes.up)
        && !is_mirrored(survey, &axes.side)
    {
        Some("the body has a symmetry plane across that axis, so its two halves cancel")
    } else {
        None
    }
}

/// The projected areas of the walls that face toward `axis`, and away from it.
fn projections<const D: usize>(survey: &Survey<D>, axis: &Vector3) -> [f64; 2] {
    [1.0, -1.0].map(|sign| {
        survey.walls().map(|wall| wall.integral(|corner| (sign * dot(&corner.normal, axis)).max(0.0))).sum()
    })
}

/// Whether a wall meets a symmetry plane that is normal to `axis`. One that it does not meet may be the ground.
fn is_mirrored<const D: usize>(survey: &Survey<D>, axis: &Vector3) -> bool {
    let mut is_on_wall = vec![false; survey.part.halo.owned()];
    survey.walls().flat_map(|wall| &wall.corners).for_each(|corner| is_on_wall[corner.node as usize] = true);
    let planes = survey.boundaries.iter().filter(|boundary| matches!(boundary.condition, Boundary::Symmetry));
    let mut meetings =
        planes.flat_map(|plane| &plane.corners).filter(|corner| is_on_wall[corner.node as usize]);
    survey.world.any(meetings.any(|corner| dot(&corner.normal, axis).abs() > AXIS_COSINE))
}

/// The axis's sign and index.
fn nearest_axis(vector: &Vector3) -> (i32, usize) {
    let axis = (1..3).fold(0, |best, d| if vector[d].abs() > vector[best].abs() { d } else { best });
    (vector[axis].signum() as i32, axis)
}
