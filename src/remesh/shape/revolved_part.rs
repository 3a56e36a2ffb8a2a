//! Fits one surface of revolution to a set of facets, and keeps those that lie on it.

use super::axis::RevolutionAxis;
use super::profile::RevolvedProfile;
use super::surface::BoundarySurface;
use crate::numbers::{add_scaled, difference, dot, norm, scaled, symmetric_eigen};
use crate::remesh::simplex::{Point, angle_between, combination, unit};
use crate::remesh::tensor::{full, outer_square};
use crate::tuning::shape::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct RevolvedPart {
    pub profile: RevolvedProfile,
    pub facets: Vec<usize>,
    /// 1 if the facets face away from the axis, and -1 if they face it.
    side: f64,
}

impl RevolvedPart {
    /// The largest connected set of the facets that lies on a surface of revolution, with an axis near the guess.
    pub fn among(
        surface: &BoundarySurface,
        facets: &[usize],
        joins: &[bool],
        guess: RevolutionAxis,
    ) -> Option<Self> {
        let (points, edges) = points_and_edges(surface, facets);
        let axis = guess.fitted(&points, &edges);
        let profile = RevolvedProfile::through(axis, &axis.sorted(&points, &edges))?;
        let facing = |facet: usize| facing(surface, &profile, facet);
        let side = facets.iter().map(|&facet| facing(facet)).sum::<f64>().signum();
        let fitting: FxHashSet<usize> =
            facets.iter().copied().filter(|&facet| side * facing(facet) > LEAST_FACING).collect();
        let (mut largest, mut seen) = (Vec::new(), FxHashSet::default());
        for &seed in facets.iter().filter(|facet| fitting.contains(facet)) {
            if !seen.contains(&seed) {
                let may_step = |edge: usize, next: usize| joins[edge] && fitting.contains(&next);
                let joined: Vec<usize> = surface.spread(&[seed], may_step).collect();
                seen.extend(joined.iter().copied());
                largest = std::cmp::max_by_key(largest, joined, Vec::len);
            }
        }
        is_round(surface, &largest, &axis).then_some(RevolvedPart { profile, facets: largest, side })
    }

    /// Adds the facets next to the part that lie on it, though its fit did not see them.
    pub fn annex(&mut self, surface: &BoundarySurface, may_step: impl Fn(usize, usize) -> bool) {
        let fits = |facet: usize| {
            surface.corners(facet).iter().all(|corner| self.profile.contains(corner))
                && self.side * facing(surface, &self.profile, facet) > LEAST_FACING
        };
        let wider = surface.spread(&self.facets, |edge, next| may_step(edge, next) && fits(next)).collect();
        self.facets = wider;
    }
}

/// The cosine between the normals of a facet and of the surface, or 0 if the facet cannot lie on it.
fn facing(surface: &BoundarySurface, profile: &RevolvedProfile, facet: usize) -> f64 {
    let corners = surface.corners(facet);
    let pieces = profile.pieces_under(&corners);
    let gradient = |point: &Point| profile.band(pieces).gradient(point);
    let edges = [0, 1, 2].map(|k| [corners[k], corners[(k + 1) % 3]]);
    // An edge through the axis does not tell which way round the surface goes.
    let is_diameter = |ends: &[Point; 2]| {
        let [from, to] = ends.map(|end| gradient(&end));
        angle_between(&from, &to) > FOLD_ANGLE
            && norm(&from).min(norm(&to)) > TIP_GRADIENT * norm(&from).max(norm(&to))
    };
    let is_flat_end = edges.iter().all(|ends| profile.axis.is_ring(ends));
    if !profile.holds(pieces) || is_flat_end || edges.iter().any(is_diameter) {
        return 0.0;
    }
    dot(&unit(&gradient(&combination(&corners, &[1.0 / 3.0; 3]))), &surface.normals[facet])
}

/// The edges of a bar or of a chamfer lie on a cylinder too, but they are few or sharp.
fn is_round(surface: &BoundarySurface, facets: &[usize], axis: &RevolutionAxis) -> bool {
    let (points, [first, second]) = (points_and_edges(surface, facets).0, axis.across());
    let radials = points.iter().map(|point| axis.split(point).1);
    let mut azimuths: Vec<f64> =
        radials.map(|radial| dot(&radial, &first).atan2(dot(&radial, &second))).collect();
    azimuths.sort_by(f64::total_cmp);
    azimuths.dedup_by(|next, last| *next - *last < MERIDIAN_GAP);
    let is_gentle = |edge: usize| (MERIDIAN_GAP..SHARP_ANGLE).contains(&surface.dihedral(edge));
    let gentle = facets.iter().filter(|&&facet| surface.edges_of[facet].into_iter().any(is_gentle));
    azimuths.len() >= LEAST_MERIDIANS && gentle.count() >= LEAST_ROUND_FACETS
}

fn points_and_edges(surface: &BoundarySurface, facets: &[usize]) -> (Vec<Point>, Vec<[usize; 2]>) {
    let (mut points, mut edges, mut index) = (Vec::new(), Vec::new(), FxHashMap::default());
    for &facet in facets {
        let [a, b, c] = surface.facets[facet].map(|point| {
            *index.entry(point).or_insert_with(|| {
                points.push(surface.position(point));
                points.len() - 1
            })
        });
        edges.extend([[a, b], [b, c], [c, a]]);
    }
    (points, edges)
}

/// A slender body is longest along its axis, and the normals of a cone vary least along it.
pub fn guess_axes(surface: &BoundarySurface, facets: &[usize]) -> [RevolutionAxis; 2] {
    let principal = |values: Vec<Point>, sign: f64| {
        let mean = scaled(&combination(&values, &vec![1.0; values.len()]), 1.0 / values.len() as f64);
        let mut spread = [0.0; 6];
        values
            .iter()
            .for_each(|value| add_scaled(&mut spread, sign, &outer_square(&difference(value, &mean))));
        let (sizes, directions) = symmetric_eigen(full(&spread));
        (mean, directions[(0..3).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).unwrap_or(0)])
    };
    let (origin, longest) = principal(facets.iter().flat_map(|&facet| surface.corners(facet)).collect(), 1.0);
    let (_, steadiest) = principal(facets.iter().map(|&facet| surface.normals[facet]).collect(), -1.0);
    [longest, steadiest].map(|direction| RevolutionAxis { origin, direction })
}
