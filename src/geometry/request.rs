//! What a case asks of its geometry, and the far field that follows from it.

use crate::remesh::Point;
use crate::tuning::first_mesh::{FAR_FIELD as SUBSONIC_DISTANCE, NEAREST_FAR_FIELD, STAND_OFF};
use std::path::PathBuf;

/// The names of the boundaries that the solver adds.
pub const FAR_FIELD: &str = "farfield";
pub const SYMMETRY: &str = "symmetry";
pub const AXIS: &str = "axis";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct GeometryRequest {
    pub files: Vec<PathBuf>,
    /// The coordinate that is not negative in the gas.
    pub symmetry: Option<usize>,
    pub is_axisymmetric: bool,
    /// Whether the gas is inside the geometry.
    pub is_inside: bool,
    /// Whether the file's own numbers are kept, in place of metres, since the case scales them.
    pub keeps_numbers: bool,
    /// In diagonals of the box round the geometry, if the case gives it.
    pub far_field: Option<f64>,
    /// That of the free stream.
    pub mach: f64,
    /// Points that the far field must enclose.
    pub enclosed: Vec<Point>,
}

impl GeometryRequest {
    /// The plane at which the gas ends, by its normal's axis and its boundary's name.
    pub fn cut(&self) -> Option<(usize, &'static str)> {
        if self.is_axisymmetric { Some((1, AXIS)) } else { self.symmetry.map(|axis| (axis, SYMMETRY)) }
    }

    /// A power of two unless it is given, so that neighbouring Mach numbers share a mesh.
    pub fn far_field_distance(&self, dimension: usize) -> f64 {
        let kind = usize::from(dimension == 3 || self.is_axisymmetric);
        let needed = STAND_OFF[kind] / (self.mach * self.mach - 1.0).max(f64::MIN_POSITIVE);
        self.far_field
            .unwrap_or(needed.clamp(NEAREST_FAR_FIELD, SUBSONIC_DISTANCE[kind]).log2().ceil().exp2())
    }

    /// The corners of the far field round a geometry with these `bounds`, whose diagonal is `size`.
    pub(super) fn far_field_box(&self, dimension: usize, bounds: [Point; 2], size: f64) -> [Point; 2] {
        let ([mut lower, mut upper], distance) = (bounds, size * self.far_field_distance(dimension));
        for k in 0..dimension {
            let enclosed = self.enclosed.iter().map(|point| point[k]);
            lower[k] = enclosed.clone().fold(lower[k] - distance, |least, x| least.min(x - size));
            upper[k] = enclosed.fold(upper[k] + distance, |most, x| most.max(x + size));
        }
        self.cut().into_iter().for_each(|(axis, _)| lower[axis] = 0.0);
        [lower, upper]
    }

    /// The files, for a message.
    pub fn name(&self) -> String {
        Vec::from_iter(self.files.iter().map(|file| file.display().to_string())).join(", ")
    }
}
