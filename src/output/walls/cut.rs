//! Where a plane meets the walls.

use super::chains::chains;
use super::facet::{WallFacet, Wrench};
use super::surface::{WallFace, WallSurface};
use crate::case::Vector3;
use crate::numbers::{difference, dot, each};
use std::collections::BTreeMap;

/// A place on an edge of a wall.
#[derive(Clone, Copy)]
pub struct CutPoint {
    pub wall: usize,
    pub position: Vector3,
    /// The lower end comes first, so that both faces at the edge give the same place to the last digit.
    ends: [usize; 2],
    share: f64,
}

impl CutPoint {
    /// Interpolates values at the surface's points.
    pub fn value(&self, at: impl Fn(usize) -> f64) -> f64 {
        let [low, high] = self.ends.map(at);
        // At an end, it does not matter whether the other has a value.
        if self.share == 0.0 { low } else { low + self.share * (high - low) }
    }
}

/// Points on the plane count as below it. That is the limit of a plane just above, which has no special cases.
pub struct Cut<'a> {
    surface: &'a WallSurface,
    heights: Vec<f64>,
    faces: Vec<&'a WallFace>,
    /// Whether the heights are measured against the normal.
    is_reversed: bool,
}

impl<'a> Cut<'a> {
    /// The `normal` is of unit length. A plane at the very end of a wall gives that end's outline.
    pub fn new(surface: &'a WallSurface, point: &Vector3, normal: &Vector3) -> Self {
        let tolerance = surface.tolerance();
        let from_side = |sign: f64| {
            let heights =
                surface.points.iter().map(|at| sign * dot(&difference(&at.position, point), normal));
            let heights =
                Vec::from_iter(heights.map(|height| if height.abs() > tolerance { height } else { 0.0 }));
            let has_corner =
                |face: &WallFace, above| face.corners.iter().any(|&k| (heights[k] > 0.0) == above);
            let faces = surface.faces.iter().filter(|face| has_corner(face, true) && has_corner(face, false));
            Cut { surface, faces: faces.collect(), heights, is_reversed: sign < 0.0 }
        };
        let above = from_side(1.0);
        if above.counted_faces().next().is_some() {
            return above;
        }
        let below = from_side(-1.0);
        if above.is_empty() || below.counted_faces().next().is_some() { below } else { above }
    }

    pub fn is_empty(&self) -> bool {
        self.faces.is_empty()
    }

    fn counted_faces(&self) -> impl Iterator<Item = &'a WallFace> {
        self.faces.iter().copied().filter(|face| self.surface.counts(face.wall))
    }

    /// On the walls that count, in no order.
    pub fn counted_points(&self) -> impl Iterator<Item = CutPoint> {
        self.counted_faces().flat_map(|face| self.crossings(face)).map(|(point, _)| point)
    }

    /// The load on the walls that count, for each unit of length along the normal.
    pub fn load(&self, ambient: f64, centre: &Vector3) -> Wrench {
        let mut total = Wrench::default();
        for facet in self.counted_faces().flat_map(|face| WallFacet::all_of(self.surface, face)) {
            facet.add_load(&mut total, &facet.rate(facet.corners.map(|k| self.heights[k])), ambient, centre);
        }
        total
    }

    /// Seen from where the normal points, the gas is on the left of each curve. A closed one starts farthest `aft`,
    /// and ends there again. Where two walls meet, the point is given for each. In 2D each curve is one point.
    pub fn curves(&self, aft: &Vector3) -> Vec<Vec<CutPoint>> {
        if self.surface.dimension == 2 {
            return self.faces.iter().map(|face| vec![self.crossings(face)[0].0]).collect();
        }
        let mut segments: Vec<[CutPoint; 2]> = Vec::new();
        for crossings in self.faces.iter().map(|face| self.crossings(face)) {
            for (k, &(from, _)) in crossings.iter().enumerate().filter(|(_, (_, rises))| !rises) {
                let (to, _) = crossings[(k + 1) % crossings.len()];
                segments.push(if self.is_reversed { [to, from] } else { [from, to] });
            }
        }
        let edge = |point: &CutPoint| point.ends.map(|end| self.surface.points[end].id);
        let starts = BTreeMap::from_iter(segments.iter().map(|[from, _]| edge(from)).zip(0..));
        let successors = Vec::from_iter(segments.iter().map(|[_, to]| starts.get(&edge(to)).copied()));
        let points_of = |chain: Vec<usize>| {
            let mut points = Vec::from_iter(chain.into_iter().flat_map(|segment| segments[segment]));
            points.dedup_by_key(|point| (point.wall, point.position));
            points
        };
        chains(&successors, |segment| dot(&segments[segment][0].position, aft))
            .into_iter()
            .map(points_of)
            .collect()
    }

    /// Each place where the way round a face passes the plane, and whether it rises there.
    fn crossings(&self, face: &WallFace) -> Vec<(CutPoint, bool)> {
        let crossing = |(&from, &to): (&usize, &usize)| {
            let rises = self.heights[to] > 0.0;
            ((self.heights[from] > 0.0) != rises).then(|| {
                let ends = if rises { [from, to] } else { [to, from] };
                let [low, high] = ends.map(|end| self.heights[end]);
                let point = CutPoint { wall: face.wall, position: [0.0; 3], ends, share: low / (low - high) };
                let position = each!(d => point.value(|end| self.surface.points[end].position[d]));
                (CutPoint { position, ..point }, rises)
            })
        };
        face.corners.iter().zip(face.corners.iter().cycle().skip(1)).filter_map(crossing).collect()
    }
}
