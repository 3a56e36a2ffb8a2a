//! The viewpoint of a parallel projection.

use super::wall_layout::WallLayout;
use crate::numbers::{cross, dot};

/// In degrees: how far the camera rises over a round and over a flat body, and its least turn toward the nose.
const ROUND_RISE: f64 = 25.0;
const FLAT_RISE: f64 = 60.0;
const LEAST_TURN: f64 = 25.0;

/// The directions of the picture's right, its top and the viewer.
#[derive(Clone, Copy, Debug)]
pub struct Camera([[f64; 3]; 3]);

impl Camera {
    /// With z for `up`, it starts on the negative y axis, turns toward x, and then rises; both in degrees.
    pub fn turned(angles: [f64; 2], up: usize) -> Camera {
        let (right, up) = (unit_vector([2, 0, 0][up], 1.0), unit_vector(up, 1.0));
        Camera::moved([cross(&right, &up), right, up], angles)
    }

    /// Looks from ahead at the side that shows the most. The blunter the body, the more it shows of the nose.
    pub fn facing(walls: &WallLayout) -> Camera {
        let WallLayout { aft, side, up, shown_area, best_end, .. } = *walls;
        // Whole degrees keep the round-off of the areas out of the picture.
        let turn = shown_area[aft].atan2(shown_area[side].max(shown_area[up])).to_degrees().round();
        let rise = if walls.is_flat { FLAT_RISE } else { ROUND_RISE };
        let axes = [unit_vector(side, best_end[side]), unit_vector(aft, best_end[aft]), unit_vector(up, 1.0)];
        Camera::moved(axes, [turn.max(LEAST_TURN), best_end[up] * rise])
    }

    /// Turns from the direction `start` toward `next`, and then rises toward `up`.
    fn moved([start, next, up]: [[f64; 3]; 3], [turn, rise]: [f64; 2]) -> Camera {
        let between = |from: [f64; 3], to: [f64; 3], degrees: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            [0, 1, 2].map(|k| cos * from[k] + sin * to[k])
        };
        let level = between(start, next, turn);
        let (viewer, top) = (between(level, up, rise), between(level, up, rise + 90.0));
        Camera([cross(&top, &viewer), top, viewer])
    }

    pub fn project(self, point: &[f64; 3]) -> [f64; 3] {
        self.0.map(|direction| dot(&direction, point))
    }
}

fn unit_vector(axis: usize, sign: f64) -> [f64; 3] {
    [0, 1, 2].map(|k| if k == axis { sign } else { 0.0 })
}
