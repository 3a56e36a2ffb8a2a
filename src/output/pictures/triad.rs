//! The coordinate axes, drawn in a corner of a picture.

use super::camera::Camera;
use super::canvas::{Align, Canvas, SMALL};
use super::colour::FOREGROUND;
use super::raster::Mask;
use crate::output::sampling::AXIS_NAMES;
use std::array::from_fn;

/// The side of its square, in pixels.
pub const TRIAD: usize = 170;

/// At the canvas's left, from the row `top`.
pub fn draw_triad(canvas: &mut Canvas, camera: Camera, top: usize, dimension: usize) {
    let origin = 0.5 * TRIAD as f64;
    let mut mask = Mask::new([TRIAD; 2], 0);
    for (axis, name) in AXIS_NAMES.into_iter().enumerate().take(dimension) {
        let [right, up, _] = camera.project(&from_fn(|k| f64::from(k == axis)));
        let at = |length: f64| [origin + length * right, origin - length * up];
        mask.stroke([at(0.0), at(50.0)], 2.0);
        let [x, y] = at(50.0 + 16.0 / right.hypot(up).max(0.1));
        canvas.text(name, [x as usize, top + y as usize], SMALL, Align::Centre);
    }
    canvas.fill_mask([0, top], &mask, FOREGROUND);
}
