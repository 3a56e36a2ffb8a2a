//! A case on its mesh, with the sums over boundaries that the checks share.

use crate::case::Vector3;
use crate::case::{Boundary, CaseSettings};
use crate::fem::{FacePiece, Patch};
use crate::numbers::{in_space, scaled};
use crate::parallel::{Part, World};
use crate::tuning::setup::SAMPLED_TIMES;

/// A corner of a boundary face, at an owned node.
pub struct FaceCorner {
    pub node: u32,
    pub position: Vector3,
    /// Outward, of unit length.
    pub normal: Vector3,
    pub area: f64,
}

/// This rank's share of a boundary. Every method is collective.
pub struct SurveyedBoundary<'a> {
    pub name: &'a str,
    pub condition: &'a Boundary,
    pub corners: Vec<FaceCorner>,
    world: World,
}

impl SurveyedBoundary<'_> {
    pub fn integral(&self, value: impl Fn(&FaceCorner) -> f64) -> f64 {
        self.world.sum(self.corners.iter().map(|corner| corner.area * value(corner)).sum())
    }

    /// The mean by area. It is NaN if any value is.
    pub fn mean(&self, value: impl Fn(&FaceCorner) -> f64) -> f64 {
        self.integral(value) / self.integral(|_| 1.0)
    }

    /// Passes over values that are NaN.
    pub fn greatest(&self, value: impl Fn(&FaceCorner) -> f64) -> f64 {
        self.world.max(self.corners.iter().map(value).fold(f64::NEG_INFINITY, f64::max))
    }

    pub fn least(&self, value: impl Fn(&FaceCorner) -> f64) -> f64 {
        -self.greatest(|corner| -value(corner))
    }
}

pub struct Survey<'a, const D: usize> {
    pub case: &'a CaseSettings,
    pub part: &'a Part<D>,
    pub world: World,
    /// All but the periodic ones and the axis.
    pub boundaries: Vec<SurveyedBoundary<'a>>,
    /// The corners of the box around the whole mesh.
    pub bounds: [Vector3; 2],
}

impl<'a, const D: usize> Survey<'a, D> {
    /// Collective.
    pub fn new(case: &'a CaseSettings, part: &'a Part<D>) -> Self {
        let world = part.halo.world();
        let boundary = |name: &'a String| SurveyedBoundary {
            name,
            condition: &case.boundaries[name],
            corners: Vec::new(),
            world,
        };
        let mut boundaries: Vec<_> = part.mesh.boundary_names.iter().map(boundary).collect();
        for FacePiece { patch, position, normal } in Patch::pieces(part) {
            boundaries[patch.boundary as usize].corners.push(FaceCorner {
                node: patch.node,
                position: in_space(&position),
                normal: scaled(&in_space(&normal), patch.area().recip()),
                area: patch.area(),
            });
        }
        boundaries.retain(|boundary| world.any(!boundary.corners.is_empty()));
        let (lower, upper) = part.mesh.bounds();
        let bounds = [in_space(&lower.map(|x| world.min(x))), in_space(&upper.map(|x| world.max(x)))];
        Survey { case, part, world, boundaries, bounds }
    }

    pub fn centre(&self) -> Vector3 {
        std::array::from_fn(|d| self.bounds[0][d].midpoint(self.bounds[1][d]))
    }

    pub fn walls(&self) -> impl Iterator<Item = &SurveyedBoundary<'a>> {
        self.boundaries.iter().filter(|boundary| matches!(boundary.condition, Boundary::Wall))
    }

    /// Times from the start of the run to its end. Their spacing is uneven, so as not to keep step with a period.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        let (end, count) = self.case.time.map_or((0.0, 1), |time| (time.end, SAMPLED_TIMES));
        (0..count).map(move |k| end * (f64::from(k) / f64::from(SAMPLED_TIMES - 1)).sqrt())
    }
}

/// A number for a message, to so many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
