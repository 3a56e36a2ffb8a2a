//! The axes of a body and of the wind, which orient a flight condition and its loads.

use super::document::TomlNode;
use super::vectors::{VectorReader, unit};
use crate::error::Result;
use crate::numbers::{cross, difference, dot, each, norm, scaled};

pub type Vector3 = [f64; 3];

/// At a smaller angle between two directions, round-off would choose the plane that they span.
pub(super) const LEAST_SINE: f64 = 1e-6;
const X: Vector3 = [1.0, 0.0, 0.0];

/// Unit vectors, which are right-handed in this order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    /// From the nose to the tail, or along the wind.
    pub aft: Vector3,
    /// Toward the pilot's right.
    pub side: Vector3,
    pub up: Vector3,
}

impl Axes {
    /// With the part of `up` that lies across the unit vector `aft`. `None` if it has none.
    pub fn spanned(aft: Vector3, up: Vector3) -> Option<Axes> {
        let side = cross(&up, &aft);
        let side = unit(side).filter(|_| norm(&side) > LEAST_SINE)?;
        Some(Axes { aft, side, up: cross(&aft, &side) })
    }

    /// With the default `up`: to the left of `aft` in 2D, and toward z in 3D.
    pub fn upright(aft: Vector3, dimension: usize) -> Axes {
        let side = if dimension == 2 { [0.0, 0.0, -1.0] } else { [0.0, 1.0, 0.0] };
        let toward_z = Axes::spanned(aft, [0.0, 0.0, 1.0]).filter(|_| dimension == 3);
        toward_z.unwrap_or(Axes { aft, side, up: cross(&aft, &side) })
    }

    /// The direction of the wind at an angle of attack and of sideslip, in radians.
    pub fn wind_at(&self, [alpha, beta]: [f64; 2]) -> Vector3 {
        each!(d => (self.aft[d] * alpha.cos() + self.up[d] * alpha.sin()) * beta.cos() - self.side[d] * beta.sin())
    }

    /// The inverse of [`Self::wind_at`].
    pub fn angles_of(&self, wind: &Vector3) -> [f64; 2] {
        let [aft, side, up] = self.components(wind);
        [up.atan2(aft), (-side).atan2(aft.hypot(up))]
    }

    pub fn components(&self, vector: &Vector3) -> Vector3 {
        [self.aft, self.side, self.up].map(|axis| dot(&axis, vector))
    }

    /// The axes of the right wing going down, of the nose going up, and of the nose going right.
    pub fn roll_pitch_yaw(&self) -> [Vector3; 3] {
        [scaled(&self.aft, -1.0), self.side, scaled(&self.up, -1.0)]
    }
}

/// What `[reference]` says of the body's attitude.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attitude {
    axis: Option<Vector3>,
    pub up: Option<Vector3>,
    pub dimension: usize,
}

impl Attitude {
    pub fn read(table: &TomlNode, dimension: usize, vectors: &mut VectorReader) -> Result<Self> {
        let mut direction = |key| {
            table.read(key, |node| unit(vectors.point(node)?).ok_or_else(|| node.must_be("other than zero")))
        };
        let found = Attitude { axis: direction("axis")?, up: direction("up")?, dimension };
        match found.axis {
            Some(_) if found.flight_axes().is_none() => {
                Err(table.section("up").must_be("a direction across `axis`, not along it"))
            }
            _ => Ok(found),
        }
    }

    /// The axes to which `alpha` and `beta` refer. `None` if `up` is along x, and no other axis is given.
    pub fn flight_axes(&self) -> Option<Axes> {
        self.along(self.axis.or_else(|| self.across_up(X))?)
    }

    /// The axes for a stream that is given as a vector. By default the body lies along the nearest coordinate axis.
    pub fn axes_facing(&self, stream: Vector3) -> Option<Axes> {
        let default_up = Axes::upright(X, self.dimension).up;
        let coordinate_axes = (0..6).map(|k| each!(d => f64::from(d == k / 2) * [1.0, -1.0][k % 2]));
        let level = coordinate_axes.filter(|axis| dot(axis, &self.up.unwrap_or(default_up)).abs() < 0.9);
        let nearest = level
            .filter_map(|axis| self.across_up(axis))
            .filter(|axis| dot(axis, &stream) > LEAST_SINE)
            .max_by(|a, b| dot(a, &stream).total_cmp(&dot(b, &stream)));
        self.along(self.axis.or(nearest).unwrap_or(stream))
    }

    /// With this unit vector as `aft`.
    pub fn along(&self, aft: Vector3) -> Option<Axes> {
        self.up.map_or(Some(Axes::upright(aft, self.dimension)), |up| Axes::spanned(aft, up))
    }

    fn across_up(&self, axis: Vector3) -> Option<Vector3> {
        let across = self.up.map_or(axis, |up| difference(&axis, &scaled(&up, dot(&axis, &up))));
        unit(across).filter(|_| norm(&across) > LEAST_SINE)
    }
}
