//! Joins the wall faces of a plane mesh into closed bodies, and integrates round each.

use super::corners::Corners;
use super::flow::NodalFlow;
use crate::numbers::{difference, dot, sum};
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A wall face. It runs with the gas on its left.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct WallSegment {
    /// The global ids of the segment's points.
    ends: [u64; 2],
    boundary: u32,
    starts_sharp: u32,
    /// Along the stream and to its left.
    start: [f64; 2],
    step: [f64; 2],
    /// ∫ v·dx.
    circulation: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Body {
    /// The boundary of one of the body's faces.
    pub boundary: u32,
    pub centre: [f64; 2],
    /// The length is along the stream, and the width across it.
    pub length: f64,
    pub width: f64,
    pub has_sharp_edge: bool,
    /// Clockwise, which gives positive lift.
    pub circulation: f64,
}

impl Body {
    pub fn chord(&self) -> f64 {
        self.length.max(self.width)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct ClosedBodies {
    pub bodies: Vec<Body>,
    pub are_all_walls: bool,
}

impl ClosedBodies {
    /// `along` is the stream's unit vector. The walls of a plane mesh have few faces, so the root takes them all.
    pub fn find<const D: usize, const M: usize>(
        flow: &NodalFlow<D, M>,
        corners: &Corners,
        along: [f64; 2],
    ) -> Self {
        let turned = |x: [f64; D]| [x[0] * along[0] + x[1] * along[1], x[1] * along[0] - x[0] * along[1]];
        let segment = |face| {
            let points: [u32; 2] = flow.part.mesh.face_points(face).collect::<Vec<_>>().try_into().ok()?;
            let mut ends = flow.located(points);
            let ((from, x), (to, y)) = (ends.next()?, ends.next()?);
            let (a, b, step) = (&flow.nodes[from], &flow.nodes[to], difference(&y, &x));
            flow.owned().contains(&from).then(|| WallSegment {
                ends: points.map(|point| flow.part.point_ids[point as usize]),
                boundary: face.boundary,
                starts_sharp: corners.is_sharp(from).into(),
                start: turned(x),
                step: turned(step),
                circulation: 0.5 * dot(&sum(&a.velocity, &b.velocity), &step),
            })
        };
        let world = flow.world();
        let segments = world.gather(&flow.wall_faces().filter_map(segment).collect::<Vec<_>>());
        world.first(world.is_root().then(|| Self::joined(&segments, along))).unwrap_or_default()
    }

    fn joined(segments: &[WallSegment], along: [f64; 2]) -> Self {
        let mut unused: BTreeMap<_, _> = segments.iter().map(|segment| (segment.ends[0], segment)).collect();
        let (mut bodies, mut used) = (Vec::new(), 0);
        while let Some((start, first)) = unused.pop_first() {
            let (mut chain, mut end) = (vec![first], first.ends[1]);
            while let Some(next) = unused.remove(&end) {
                chain.push(next);
                end = next.ends[1];
            }
            if let Some(body) = (end == start).then(|| body_within(&chain, along)).flatten() {
                bodies.push(body);
                used += chain.len();
            }
        }
        ClosedBodies { bodies, are_all_walls: used == segments.len() }
    }
}

/// None if the loop encloses the gas.
fn body_within(chain: &[&WallSegment], along: [f64; 2]) -> Option<Body> {
    let total = |value: fn(&WallSegment) -> f64| chain.iter().map(|segment| value(segment)).sum::<f64>();
    let [[front, back], [bottom, top]] = [0, 1].map(|axis| {
        let values = || chain.iter().map(|segment| segment.start[axis]);
        [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
    });
    let (x, y) = (f64::midpoint(front, back), f64::midpoint(bottom, top));
    let is_clockwise = total(|segment| (segment.start[0] + 0.5 * segment.step[0]) * segment.step[1]) < 0.0;
    let body = Body {
        boundary: chain.first()?.boundary,
        centre: [x * along[0] - y * along[1], x * along[1] + y * along[0]],
        length: back - front,
        width: top - bottom,
        has_sharp_edge: chain.iter().any(|segment| segment.starts_sharp != 0),
        circulation: total(|segment| segment.circulation),
    };
    (is_clockwise && (body.circulation + x + y).is_finite()).then_some(body)
}
