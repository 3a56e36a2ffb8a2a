//! One section of the walls: its curves, its chord and its coefficients.

use super::cut::{Cut, CutPoint};
use super::surface::WallSurface;
use crate::case::{CaseSettings, Reference, SectionPlane, Vector3};
use crate::numbers::{add_scaled, cross, difference, dot, norm, scaled, sum};
use crate::output::pictures::Interval;
use serde_json::{Value, json};

/// A direction that is within this sine of a plane's normal gives none in the plane.
const LEAST_SINE: f64 = 1e-3;
/// The coefficients that the parts of a body add up to, even for half a model.
pub const ADDITIVE: [&str; 7] = ["lift", "drag", "moment", "side_force", "axial", "normal", "pitch"];

pub struct WallSection<'a> {
    pub plane: &'a SectionPlane,
    pub curves: Vec<Vec<CutPoint>>,
    /// Whether it meets a wall that counts. If it does, the others have no part in its chord.
    pub counts: bool,
    cut: Cut<'a>,
    dimension: usize,
    /// Unit vectors along the chord, and across it.
    aft: Vector3,
    up: Vector3,
    /// False for a cut across the body, or through a 2D mesh.
    is_streamwise: bool,
    /// The leading and the trailing edge.
    edges: [Vector3; 2],
    /// It is 0 if it is no more than round-off.
    chord: f64,
}

impl<'a> WallSection<'a> {
    /// The error is the warning for a plane that misses the walls.
    pub fn new(
        case: &CaseSettings,
        surface: &'a WallSurface,
        plane: &'a SectionPlane,
    ) -> Result<Self, String> {
        let (body_aft, body_up) = case
            .reference
            .map_or(([1.0, 0.0, 0.0], [0.0, 0.0, 1.0]), |found| (found.body.aft, found.body.up));
        let (body_side, is_solid) = (cross(&body_up, &body_aft), surface.dimension == 3);
        let streamwise = in_plane(&body_aft, &plane.normal).filter(|_| is_solid);
        let aft = streamwise.or(in_plane(&body_side, &plane.normal).filter(|_| is_solid)).unwrap_or(body_aft);
        // The upper side of a fin is its right.
        let across = cross(&plane.normal, &aft);
        let leaning =
            [body_up, body_side].map(|axis| dot(&across, &axis)).into_iter().find(|x| x.abs() > LEAST_SINE);
        let sign = leaning.map_or(1.0, f64::signum);

        let cut = Cut::new(surface, &plane.point, &scaled(&plane.normal, sign));
        if cut.is_empty() {
            return Err(miss(surface, plane));
        }
        let (curves, counts) = (cut.curves(&aft), cut.counted_points().next().is_some());
        let outline = match is_solid {
            true => Vec::from_iter(curves.iter().flatten().map(|point| (point.wall, point.position))),
            false => Vec::from_iter(surface.points.iter().map(|point| (point.wall, point.position))),
        };
        let outline = outline.into_iter().filter(|&(wall, _)| surface.counts(wall) || !counts);
        let tolerance = surface.tolerance();
        let edges = ends_along(&Vec::from_iter(outline.map(|(_, position)| position)), &aft, tolerance);
        let chord = Some(dot(&difference(&edges[1], &edges[0]), &aft)).filter(|&chord| chord > tolerance);
        Ok(WallSection {
            plane,
            curves,
            counts,
            cut,
            dimension: surface.dimension,
            aft,
            up: scaled(&across, sign),
            is_streamwise: streamwise.is_some(),
            edges,
            chord: chord.unwrap_or(0.0),
        })
    }

    /// NaN if there is no chord.
    pub fn x_over_c(&self, point: &CutPoint) -> f64 {
        let distance = dot(&difference(&point.position, &self.edges[0]), &self.aft);
        if self.chord > 0.0 { distance / self.chord } else { f64::NAN }
    }

    /// Its entry in the summary.
    pub fn figures(&self, reference: Option<&Reference>) -> Value {
        let mut entry = json!({
            "station": dot(&self.plane.point, &self.plane.normal),
            "chord": self.chord,
            "leading_edge": self.edges[0][..self.dimension],
            "trailing_edge": self.edges[1][..self.dimension],
            "force": self.cut.load(0.0, &[0.0; 3]).force[..self.dimension],
        });
        if let Some(reference) = reference {
            let load = self.cut.load(reference.state.pressure, &reference.moment_centre);
            let coefficients = load.coefficients(reference, self.dimension);
            let shares = ADDITIVE.into_iter().filter_map(|name| Some((name, coefficients.get(name)?)));
            let of_aerofoil =
                (self.is_streamwise && self.counts && self.chord > 0.0).then(|| self.on_chord(reference));
            shares
                .chain(of_aerofoil.into_iter().flatten())
                .for_each(|(name, value)| entry[name] = json!(value));
        }
        entry
    }

    /// The coefficients of an aerofoil: in its plane, on its own chord, and about its quarter chord.
    fn on_chord(&self, reference: &Reference) -> [(&'static str, f64); 4] {
        let mut quarter = scaled(&self.edges[0], 0.75);
        add_scaled(&mut quarter, 0.25, &self.edges[1]);
        let load = self.cut.load(reference.state.pressure, &quarter);
        let side = cross(&self.up, &self.aft);
        let wind = in_plane(&reference.wind.aft, &self.plane.normal).unwrap_or(self.aft);
        [
            ("cl", dot(&load.force, &cross(&wind, &side))),
            ("cd", dot(&load.force, &wind)),
            ("cn", dot(&load.force, &self.up)),
            ("cm", dot(&load.moment, &side) / self.chord),
        ]
        .map(|(name, value)| (name, value / (reference.dynamic_pressure() * self.chord)))
    }
}

/// The unit vector in a plane that is nearest to this one.
fn in_plane(direction: &Vector3, normal: &Vector3) -> Option<Vector3> {
    let along = difference(direction, &scaled(normal, dot(direction, normal)));
    (norm(&along) > LEAST_SINE).then(|| scaled(&along, norm(&along).recip()))
}

/// The first and the last of the `points` in a direction. A blunt end is stood for by its middle.
fn ends_along(points: &[Vector3], direction: &Vector3, tolerance: f64) -> [Vector3; 2] {
    let extent = Interval::of(points.iter().map(|point| dot(point, direction)));
    [extent.low, extent.high].map(|end| {
        let on_end = points.iter().filter(|point| (dot(point, direction) - end).abs() <= tolerance);
        let middle = [0, 1, 2].map(|k| Interval::of(on_end.clone().map(|point| point[k])).middle());
        sum(&middle, &scaled(direction, end - dot(&middle, direction)))
    })
}

fn miss(surface: &WallSurface, plane: &SectionPlane) -> String {
    let (extent, station) = (surface.extent_along(&plane.normal), dot(&plane.point, &plane.normal));
    let reason = match extent.is_empty() {
        true => "the case has no wall; remove the section".to_owned(),
        false => format!(
            "along its normal it is at {}, and the walls lie between {} and {}; change its `point` or its `normal`",
            station as f32, extent.low as f32, extent.high as f32
        ),
    };
    plane.place.describe(format!("section `{}` cuts no wall, and is left out: {reason}", plane.name))
}
