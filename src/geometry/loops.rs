//! Joins the stretches of a 2D geometry into closed loops.

use super::model::Model;
use super::names;
use super::request::GeometryRequest;
use crate::numbers::{cross, difference, dot};
use crate::remesh::Point;
use crate::remesh::simplex::{angle_between, bounding_box, distance};
use crate::tuning::mending::WELD;

/// An outline to revolve reaches down to the axis, unless its ends are nearer along it than this share of its length.
const RING_GAP: f64 = 0.1;
/// An aerofoil's nose is round, however few its points, if its neighbours turn by this share of its own turn.
const ROUND_NOSE: f64 = 0.1;
/// An outline of fewer points is a polygon.
const LEAST_ROUND_POINTS: usize = 13;

/// Each point, with the component of the edge that leaves it.
pub type Loop = Vec<(Point, u32)>;

/// By the winding number.
pub fn encloses(polygon: &Loop, point: &Point) -> bool {
    let arm = |k: usize| difference(&polygon[k % polygon.len()].0, point);
    let turn = |k: usize| cross(&arm(k), &arm(k + 1))[2].atan2(dot(&arm(k), &arm(k + 1)));
    (0..polygon.len()).map(turn).sum::<f64>().abs() > 1.0
}

/// The foremost point, if the outline curves on both sides of it.
pub fn round_nose(own: &Loop) -> Option<usize> {
    let at = |k: usize| own[k % own.len()].0;
    let turn = |k: usize| angle_between(&difference(&at(k + 1), &at(k)), &difference(&at(k + 2), &at(k + 1)));
    let nose = (0..own.len())
        .min_by(|&a, &b| own[a].0[0].total_cmp(&own[b].0[0]))
        .filter(|_| own.len() >= LEAST_ROUND_POINTS)?;
    let [before, here, after] = [2, 1, 0].map(|back| turn(nose + own.len() - back));
    (before.min(after) > ROUND_NOSE * here && before.max(after) < here).then_some(nose)
}

/// A stretch that starts where the last one ended goes on from it. A straight edge closes each loop.
pub fn loops_of(model: &mut Model, request: &GeometryRequest) -> Vec<Loop> {
    let tolerance = WELD * model.size();
    let is_same = |a: &(Point, u32), b: &(Point, u32)| distance(&a.0, &b.0) < tolerance;
    let is_closed = |own: &Loop| own.len() > 1 && is_same(&own[0], &own[own.len() - 1]);
    let mut loops = Vec::<Loop>::new();
    for (points, component) in &model.stretches {
        let mut run = Vec::from_iter(points.iter().map(|&point| (point, *component)));
        run.dedup_by(|a, b| is_same(a, b));
        match loops.last_mut().filter(|last| !is_closed(last) && is_same(&last[last.len() - 1], &run[0])) {
            Some(last) => _ = last.splice(last.len() - 1.., run),
            None => loops.push(run),
        }
    }
    for own in &mut loops {
        let (ends, [lower, upper]) =
            ([own[0], own[own.len() - 1]], bounding_box(own.iter().map(|(point, _)| point)));
        if is_closed(own) {
            own.pop();
        } else if request.cut().is_some_and(|(axis, _)| axis == 1)
            && (ends[0].0[0] - ends[1].0[0]).abs() > RING_GAP * (upper[0] - lower[0])
        {
            let [start, end] = [0, 1].map(|k| match (request.is_inside, ends[k].0[0] < ends[1 - k].0[0]) {
                (true, true) => names::index_of(&mut model.names, "inlet"),
                (true, false) => names::index_of(&mut model.names, "outlet"),
                (false, _) => ends[k].1,
            });
            if ends[1].0[1] > 0.0 {
                own.last_mut().into_iter().for_each(|last| last.1 = end);
                own.push(([ends[1].0[0], 0.0, 0.0], ends[1].1));
            }
            own.extend((ends[0].0[1] > 0.0).then_some(([ends[0].0[0], 0.0, 0.0], start)));
        }
    }
    loops
}
