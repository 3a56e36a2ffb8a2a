//! The directions along which forces become coefficients.

use crate::case::Reference;
use crate::numbers::{cross, norm, scaled};

pub type Vector3 = [f64; 3];

/// Unit vectors. In this order they are right-handed.
#[derive(Clone, Copy, Debug)]
pub struct WindAxes {
    pub drag: Vector3,
    /// The axis of the side force and of the pitching moment.
    pub side: Vector3,
    pub lift: Vector3,
}

impl WindAxes {
    /// Without an `up`, lift is to the stream's left in 2D, and toward z in 3D.
    pub fn new(dimension: usize, reference: &Reference, up: Option<Vector3>) -> WindAxes {
        let drag = unit(reference.state.velocity);
        let side = match up {
            Some(up) => unit(cross(&up, &drag)),
            None if dimension == 2 => [0.0, 0.0, -1.0],
            // A vertical stream has no side that is nearer to z.
            None if drag[0] == 0.0 && drag[1] == 0.0 => [0.0, 1.0, 0.0],
            None => unit(cross(&[0.0, 0.0, 1.0], &drag)),
        };
        WindAxes { drag, side, lift: cross(&drag, &side) }
    }
}

fn unit(a: Vector3) -> Vector3 {
    scaled(&a, norm(&a).recip())
}
