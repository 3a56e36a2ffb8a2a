//! Tells a corner of a polyline, however gentle, from the turn that a smooth curve makes at each point.

use crate::numbers::{cross, difference, dot, norm, scaled};
use crate::remesh::simplex::{Point, angle_between, combination, distance, unit};
use crate::tuning::shape::{CURVATURE_SPIKE, ROUND_OFF_ANGLE, SHARP_ANGLE, STRAIGHT_SHARE};

/// Whether each point is a corner. The ends of an open line are; a closed one lists each point once.
pub fn find_corners(points: &[Point], is_closed: bool) -> Vec<bool> {
    let count = points.len();
    let step = |k: usize, way: isize| (k + count).wrapping_add_signed(way) % count;
    let edges = |k: usize| {
        [difference(&points[k], &points[step(k, -1)]), difference(&points[step(k, 1)], &points[k])]
    };
    let turn = |k: usize| angle_between(&edges(k)[0], &edges(k)[1]);
    let is_sharp = |k: usize| (!is_closed && (k == 0 || k == count - 1)) || turn(k) > SHARP_ANGLE;

    // The curvature of the circle through three points, along its axis, is constant on an arc.
    let bend = |k: usize| {
        let chord = distance(&points[step(k, -1)], &points[step(k, 1)]);
        scaled(&cross(&unit(&edges(k)[0]), &unit(&edges(k)[1])), 2.0 / chord)
    };
    let bends: Vec<Option<Point>> = (0..count).map(|k| (!is_sharp(k)).then(|| bend(k))).collect();
    let is_corner = |k: usize| {
        let Some(here) = bends[k] else { return true };
        let sides = [-1, 1].map(|way| bends[step(k, way)].map(|near| (near, bends[step(k, 2 * way)])));
        turn(k) > ROUND_OFF_ANGLE
            && (ends_a_straight(&here, &sides) || is_spike(&here, &sides, edges(k).map(|e| norm(&e))))
    };
    let corners: Vec<bool> = (0..count).map(is_corner).collect();
    // Two edges between corners are too few to show a curve.
    (0..count)
        .map(|k| corners[k] || (corners[step(k, -1)] && corners[step(k, 1)] && turn(k) > ROUND_OFF_ANGLE))
        .collect()
}

/// The bends of the next two points on one side, as far as no sharp corner hides them.
type NextBends = Option<(Point, Option<Point>)>;

/// A straight stretch must stay straight. A point of inflection is no such stretch.
fn ends_a_straight(here: &Point, sides: &[NextBends; 2]) -> bool {
    [[0, 1], [1, 0]].into_iter().any(|[side, opposite]| {
        sides[side].is_some_and(|(near, far)| {
            let goes_on = sides[opposite].is_some_and(|(next, _)| dot(&next, here) > 0.5 * dot(here, here));
            let is_inflection = goes_on && far.is_some_and(|far| dot(&far, here) < -0.25 * dot(here, here));
            norm(&near) < STRAIGHT_SHARE * norm(here) && !is_inflection
        })
    })
}

/// Whether the bend exceeds what the two sides predict, by much more than it varies along them.
fn is_spike(here: &Point, sides: &[NextBends; 2], lengths: [f64; 2]) -> bool {
    let [Some((before, Some(far_before))), Some((after, Some(far_after)))] = *sides else { return false };
    let span = lengths[0] + lengths[1];
    let excess = distance(here, &combination(&[before, after], &lengths.map(|length| length / span)));
    let variation = distance(&before, &far_before) + distance(&after, &far_after);
    excess > CURVATURE_SPIKE * variation + ROUND_OFF_ANGLE / span
}
