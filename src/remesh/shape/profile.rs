//! A surface of revolution. Its squared radius is a piecewise cubic, which is exact for cones, cylinders and spheres.

use super::axis::{AxialPoint, RevolutionAxis};
use crate::numbers::{add_scaled, difference, dot, norm, scaled};
use crate::remesh::simplex::{Point, combination, unit};
use crate::remesh::tensor::{IDENTITY, Tensor, outer_square, sandwich};
use crate::tuning::shape::*;

const MOST_NEWTON_STEPS: usize = 12;

pub struct RevolvedProfile {
    pub axis: RevolutionAxis,
    /// Each has its distance along the axis, and its squared radius.
    knots: Vec<[f64; 2]>,
    /// Between each knot and the next.
    pieces: Vec<ProfilePiece>,
}

struct ProfilePiece {
    /// The first of the four knots that the cubic passes through.
    stencil: usize,
    divided_differences: [f64; 4],
    /// Whether the points here lie on the cubic.
    holds: bool,
}

impl RevolvedProfile {
    /// The points are in order along the axis. None if they have too few stations.
    pub fn through(axis: RevolutionAxis, points: &[AxialPoint]) -> Option<RevolvedProfile> {
        let knots = spaced_knots(points);
        let differences: Vec<[f64; 4]> = knots.windows(4).map(divided_differences).collect();
        let last = differences.len().checked_sub(1)?;
        // The essentially non-oscillatory stencil reaches across no ridge, and no jump in curvature.
        let piece = |k: usize| {
            let roughness = |s: usize| differences[s][3].abs() * if s + 1 == k { CENTRAL_BIAS } else { 1.0 };
            let stencils = k.saturating_sub(2)..=k.min(last);
            let stencil = stencils.min_by(|&a, &b| roughness(a).total_cmp(&roughness(b))).unwrap_or(last);
            ProfilePiece { stencil, divided_differences: differences[stencil], holds: true }
        };
        let pieces = (0..knots.len() - 1).map(piece).collect();
        let mut profile = RevolvedProfile { axis, knots, pieces };
        for k in 0..profile.pieces.len() {
            // The cubic term is large where ridges lie too close together for any stencil.
            let width = profile.knots[k + 1][0] - profile.knots[k][0];
            let cubic_term = profile.pieces[k].divided_differences[3].abs() * width.powi(3);
            profile.pieces[k].holds = cubic_term < MOST_CUBIC_TERM * profile.tolerance(k);
        }
        for point in points {
            let k = profile.piece_at(point.station);
            profile.pieces[k].holds &= profile.misfit(k, point.station, &point.radial) < profile.tolerance(k);
        }
        Some(profile)
    }

    /// Of the squared radius. It is wider at a tip, where a nose such as von Kármán's is no polynomial.
    fn tolerance(&self, piece: usize) -> f64 {
        let largest = self.knots[piece][1].max(self.knots[piece + 1][1]);
        largest * (PROFILE_MISFIT[0] + PROFILE_MISFIT[1] * self.taper(piece))
    }

    /// Rises from 0 on a cylinder to 1 for a piece that ends on the axis.
    fn taper(&self, piece: usize) -> f64 {
        let [a, b] = [piece, piece + 1].map(|k| self.knots[k][1]);
        ((a - b) / a.max(b)).powi(2)
    }

    /// Whether a point lies on the surface, between its ends.
    pub fn contains(&self, point: &Point) -> bool {
        let (station, radial) = self.axis.split(point);
        let (piece, last) = (self.piece_at(station), self.pieces.len());
        let margin = RING_MARGIN * (self.knots[piece + 1][0] - self.knots[piece][0]);
        (self.knots[0][0] - margin..self.knots[last][0] + margin).contains(&station)
            && self.misfit(piece, station, &radial) < self.tolerance(piece)
    }

    fn misfit(&self, piece: usize, station: f64, radial: &Point) -> f64 {
        (dot(radial, radial) - self.squared_radius(piece, station)[0]).abs()
    }

    fn piece_at(&self, station: f64) -> usize {
        self.knots[1..self.pieces.len()].partition_point(|knot| knot[0] <= station)
    }

    /// With its first and second derivatives.
    fn squared_radius(&self, piece: usize, station: f64) -> [f64; 3] {
        let ProfilePiece { stencil, divided_differences, .. } = self.pieces[piece];
        (0..4).rev().fold([0.0; 3], |[value, slope, bend], k| {
            let offset = station - self.knots[stencil + k][0];
            [value * offset + divided_differences[k], slope * offset + value, bend * offset + 2.0 * slope]
        })
    }

    /// The pieces that a facet lies on, without those that it only touches.
    pub fn pieces_under(&self, corners: &[Point; 3]) -> [usize; 2] {
        let mut stations = corners.map(|corner| self.axis.split(&corner).0);
        stations.sort_by(f64::total_cmp);
        let margin = RING_MARGIN * (stations[2] - stations[0]);
        [stations[0] + margin, stations[2] - margin].map(|station| self.piece_at(station))
    }

    pub fn holds(&self, [first, last]: [usize; 2]) -> bool {
        self.pieces[first..=last].iter().all(|piece| piece.holds)
    }

    /// Whether the profile has a corner where the piece starts.
    pub fn has_corner_before(&self, piece: usize) -> bool {
        let [station, square] = self.knots[piece];
        let slope = |k: usize| self.squared_radius(k, station)[1].atan2(2.0 * square.sqrt());
        let chord = |k: usize| {
            let [from, to] = [self.knots[k], self.knots[k + 1]];
            (to[1].sqrt() - from[1].sqrt()).atan2(to[0] - from[0])
        };
        let turn = (chord(piece) - chord(piece - 1)).abs();
        let share = PROFILE_CORNER[1] + self.taper(piece).max(self.taper(piece - 1));
        (slope(piece) - slope(piece - 1)).abs() > PROFILE_CORNER[0] + share * turn
    }

    /// The surface of these pieces, continued beyond their ends.
    pub fn band(&self, pieces: [usize; 2]) -> RevolvedBand<'_> {
        RevolvedBand { profile: self, pieces }
    }
}

/// Knots that lie too close would magnify the points' errors. Rings come first, since a ridge is one.
fn spaced_knots(points: &[AxialPoint]) -> Vec<[f64; 2]> {
    let mut kept: Vec<(&AxialPoint, bool)> = Vec::new();
    for (k, point) in points.iter().enumerate() {
        let is_wanted = point.is_on_ring || k == 0 || k + 1 == points.len();
        let gap = |last: &AxialPoint| (point.station - last.station) / point.step.min(last.step);
        match kept.last_mut() {
            Some((last, true)) if is_wanted && gap(last) > RING_MARGIN => kept.push((point, true)),
            Some(last) if gap(last.0) < KNOT_SPACING => {
                if is_wanted && !last.1 {
                    *last = (point, true);
                }
            }
            _ => kept.push((point, is_wanted)),
        }
    }
    kept.iter().map(|(point, _)| [point.station, dot(&point.radial, &point.radial)]).collect()
}

fn divided_differences(knots: &[[f64; 2]]) -> [f64; 4] {
    let mut table = [0, 1, 2, 3].map(|k| knots[k][1]);
    for order in 1..4 {
        for k in (order..4).rev() {
            table[k] = (table[k] - table[k - 1]) / (knots[k][0] - knots[k - order][0]);
        }
    }
    table
}

/// The zero level of the squared distance from the axis less the squared radius.
#[derive(Clone, Copy)]
pub struct RevolvedBand<'a> {
    pub profile: &'a RevolvedProfile,
    pieces: [usize; 2],
}

impl RevolvedBand<'_> {
    /// The level, its gradient, and the second derivative of the squared radius.
    fn level(&self, point: &Point) -> (f64, Point, f64) {
        let (station, radial) = self.profile.axis.split(point);
        let piece = self.profile.piece_at(station).clamp(self.pieces[0], self.pieces[1]);
        let [square, slope, bend] = self.profile.squared_radius(piece, station);
        let gradient = combination(&[radial, self.profile.axis.direction], &[2.0, -slope]);
        (dot(&radial, &radial) - square, gradient, bend)
    }

    /// It points away from the axis, and vanishes at the tip of a cone.
    pub fn gradient(&self, point: &Point) -> Point {
        self.level(point).1
    }

    /// By Newton's method, within the plane whose unit normal is `held`, unless that is 0.
    pub fn project(&self, mut point: Point, held: &Point) -> Point {
        for _ in 0..MOST_NEWTON_STEPS {
            let (level, gradient, _) = self.level(&point);
            let way = difference(&gradient, &scaled(held, dot(held, &gradient)));
            let share = level / dot(&way, &way);
            if !(f64::EPSILON..f64::INFINITY).contains(&share.abs()) {
                break;
            }
            add_scaled(&mut point, -share.clamp(-1.0, 1.0), &way);
        }
        point
    }

    pub fn squared_curvature(&self, point: &Point) -> Tensor {
        let (_, gradient, bend) = self.level(point);
        let along = outer_square(&self.profile.axis.direction);
        let hessian = combination(&[IDENTITY, along], &[2.0, -2.0 - bend]);
        let tangential = difference(&IDENTITY, &outer_square(&unit(&gradient)));
        sandwich(&scaled(&sandwich(&tangential, &hessian), norm(&gradient).recip()), &IDENTITY)
    }
}
