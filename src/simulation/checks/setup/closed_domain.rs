//! Steady streams that have no way out. Each function is collective.

use super::survey::{Survey, SurveyedBoundary};
use crate::case::Vector3;
use crate::case::{Boundary, FlowField};
use crate::numbers::{difference, dot, in_space, norm};
use crate::tuning::setup::{GRAZING_COSINE, IMPACT_SHARE, PERIOD_COSINE};

pub fn warning<const D: usize>(survey: &Survey<D>) -> Option<String> {
    if survey.case.time.is_some() || survey.boundaries.iter().any(lets_gas_out) {
        return None;
    }
    let is_solid = |boundary: &&SurveyedBoundary| boundary.condition.is_closed();
    if let Some(inlet) = survey.boundaries.iter().find(|boundary| !is_solid(boundary)) {
        let message = format!(
            "gas enters through `{}`, but the domain is otherwise closed, so there is no steady stream. Give a \
             boundary the type \"outflow\", \"pressure-outlet\" or \"farfield\", or follow the filling with a [time] \
             table.",
            inlet.name
        );
        return Some(survey.case.warning_at(&["boundary", inlet.name, "type"], message));
    }
    let wall = wall_in_the_way(survey).filter(|_| !stream_follows_a_period(survey))?;
    let message = format!(
        "the initial stream runs into `{wall}`, and the domain is closed, so there is no steady stream. Let the gas \
         in and out, as with type = \"farfield\", or make the case transient to see it slosh."
    );
    Some(survey.case.warning_at(&["boundary", wall, "type"], message))
}

fn velocity(field: &FlowField, x: Vector3) -> Vector3 {
    field.at(x, 0.0).map_or([0.0; 3], |state| state.velocity)
}

fn lets_gas_out(boundary: &SurveyedBoundary) -> bool {
    match boundary.condition {
        Boundary::Inflow(field) => {
            let leaving = boundary.greatest(|corner| {
                let velocity = velocity(field, corner.position);
                dot(&velocity, &corner.normal) - GRAZING_COSINE * norm(&velocity)
            });
            leaving > 0.0
        }
        Boundary::Periodic { .. } => false,
        other => !other.is_closed() && !other.is_inlet(),
    }
}

/// Gas at rest meets no wall, and nor does a vortex that fits the domain.
fn wall_in_the_way<'a, const D: usize>(survey: &Survey<'a, D>) -> Option<&'a str> {
    let velocity = |x| velocity(&survey.case.initial, x);
    let speeds = survey.part.mesh.points.iter().map(|x| norm(&velocity(in_space(x))));
    let fastest = survey.world.max(speeds.fold(0.0, f64::max));
    let is_hit = |wall: &&SurveyedBoundary| {
        wall.greatest(|corner| dot(&velocity(corner.position), &corner.normal)) > IMPACT_SHARE * fastest
    };
    survey.boundaries.iter().find(is_hit).map(|wall| wall.name)
}

/// As through a periodic channel or a row of bodies. The images of one node are a period apart.
fn stream_follows_a_period<const D: usize>(survey: &Survey<D>) -> bool {
    let part = survey.part;
    let mut first_images = vec![None; part.halo.nodes()];
    let follows = part.mesh.points.iter().zip(&part.node_of_point).any(|(x, &node)| {
        let period = in_space(&difference(x, first_images[node as usize].get_or_insert(*x)));
        let velocity = velocity(&survey.case.initial, in_space(x));
        dot(&velocity, &period).abs() > PERIOD_COSINE * norm(&velocity) * norm(&period)
    });
    survey.world.any(follows)
}
