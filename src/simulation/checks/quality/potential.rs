//! A uniform subsonic stream with no shock is a potential flow. In the plane, its bodies have no drag, and only a
//! sharp edge gives them circulation.

use super::bodies::{Body, ClosedBodies};
use super::finding::{Evidence, Finding};
use super::flow::{BoundaryLoad, NodalFlow, PointState, coordinates};
use crate::case::Boundary;
use crate::numbers::dot;
use crate::tuning::quality::{CIRCULATION, LEAST_THICKNESS, SUBSONIC_DRAG};

pub fn findings<const D: usize, const M: usize>(evidence: &Evidence<D, M>) -> [Option<Finding>; 2] {
    let Evidence { flow, supply, shocks, corners, loads } = *evidence;
    let applies = |stream: &PointState<D>| {
        D == 2
            && !flow.part.is_axisymmetric
            && stream.mach > 0.0
            && stream.mach < 1.0
            && shocks.core.is_empty(flow.geometry)
    };
    let Some(stream) = supply.uniform_stream().filter(applies) else { return [None, None] };
    let found = ClosedBodies::find(flow, corners, [0, 1].map(|axis| stream.velocity[axis] / stream.speed()));
    [circulation(flow, &stream, &found.bodies), drag(flow, &stream, &found, loads)]
}

/// A body's circulation, as the lift coefficient that it gives on the body's own chord.
fn circulation<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    stream: &PointState<D>,
    bodies: &[Body],
) -> Option<Finding> {
    let smooth = bodies.iter().filter(|body| !body.has_sharp_edge);
    let lifts = smooth.map(|body| (body, 2.0 * body.circulation / (stream.speed() * body.chord())));
    let (body, lift) = lifts.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    Some(Finding::new("smooth_body_circulation", lift, CIRCULATION, || {
        format!(
            "the body `{}` round {} has no sharp edge, but a circulation worth a lift coefficient of {lift:.2}. \
             Its circulation is not determined by the Euler equations: the mesh and the scheme chose it. \
             Do not trust the lift. Give the body a sharp trailing edge or, if the flow is symmetric, \
             solve half of it with a symmetry plane.",
            flow.name_of(body.boundary),
            coordinates(&body.centre)
        )
    }))
}

/// D'Alembert's paradox holds for all bodies together, in an unbounded stream. The coefficient is on their width.
fn drag<const D: usize, const M: usize>(
    flow: &NodalFlow<D, M>,
    stream: &PointState<D>,
    found: &ClosedBodies,
    loads: &[BoundaryLoad<D>],
) -> Option<Finding> {
    let is_bounded =
        flow.has_boundary(|boundary| matches!(boundary, Boundary::Periodic { .. } | Boundary::Symmetry));
    let widest = found.bodies.iter().max_by(|a, b| a.width.total_cmp(&b.width));
    let widest = widest.filter(|_| found.are_all_walls && !is_bounded)?;
    let width: f64 = found.bodies.iter().map(|body| body.width.max(LEAST_THICKNESS * body.length)).sum();
    let walls = (0..).zip(loads).filter(|&(boundary, _)| flow.is_wall(boundary));
    let force = walls.map(|(_, load)| dot(&load.force, &stream.velocity)).sum::<f64>() / stream.speed();
    let drag = force / (stream.dynamic_pressure() * width);
    Some(Finding::new("subsonic_drag", drag, SUBSONIC_DRAG, || {
        format!(
            "the walls, such as `{}` round {}, have a drag coefficient of {drag:.3} on their frontal width, \
             but subsonic inviscid flow with no shock has no drag. Refine the mesh at the nose and the tail, \
             and keep the far field at least 20 chords away.",
            flow.name_of(widest.boundary),
            coordinates(&widest.centre)
        )
    }))
}
