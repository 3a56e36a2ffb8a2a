//! Scanline rasterisation of polygons and lines. Pixel (i, j) has its centre at (i + ½, j + ½).

use super::interval::Interval;
use crate::numbers::{difference, scaled, sum};
use std::ops::Range;

/// A rectangle of pixels, row by row from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster<T> {
    pub size: [usize; 2],
    pub pixels: Vec<T>,
}

/// A position in pixel coordinates, and the values to interpolate from it.
pub type Corner<const N: usize> = ([f64; 2], [f64; N]);

impl<T: Copy> Raster<T> {
    pub fn new(size: [usize; 2], background: T) -> Self {
        Raster { size, pixels: [background].repeat(size[0] * size[1]) }
    }

    /// The pixels along `axis` whose centres lie from `low` to `high`.
    #[inline]
    fn centres_between(&self, axis: usize, low: f64, high: f64) -> Range<usize> {
        // Casts saturate and round down; they are much faster than `ceil` on the base instruction set.
        let before = (low - 0.5) as u32;
        let first = before as usize + usize::from(f64::from(before) + 0.5 < low);
        first..((high + 0.5) as u32 as usize).min(self.size[axis])
    }

    /// Visits the pixels inside a convex polygon, whose sides come in any order.
    ///
    /// Values run linearly along the sides, and then along each row. That is exact for linear data,
    /// continuous from one polygon to the next, and bilinear on an upright rectangle.
    pub fn polygon<const N: usize>(
        &mut self,
        sides: &[[Corner<N>; 2]],
        mut visit: impl FnMut(&mut T, [f64; N]),
    ) {
        // Prevents gaps between two polygons that share a side.
        const SLACK: f64 = 1e-9;
        let heights = Interval::of(sides.iter().map(|[(start, _), _]| start[1]));
        for row in self.centres_between(1, heights.low - SLACK, heights.high + SLACK) {
            let y = row as f64 + 0.5;
            let (mut left, mut right) = ((f64::INFINITY, [0.0; N]), (f64::NEG_INFINITY, [0.0; N]));
            for [(from, from_values), (to, to_values)] in sides {
                let (down_from, down_to) = (y - from[1], y - to[1]);
                let crosses =
                    down_from * down_to <= 0.0 || down_from.abs() <= SLACK || down_to.abs() <= SLACK;
                if crosses && from[1] != to[1] {
                    let t = (down_from / (to[1] - from[1])).clamp(0.0, 1.0);
                    let crossing = (from[0] + t * (to[0] - from[0]), between(from_values, to_values, t));
                    left = if crossing.0 < left.0 { crossing } else { left };
                    right = if crossing.0 > right.0 { crossing } else { right };
                }
            }
            let columns = self.centres_between(0, left.0 - SLACK, right.0 + SLACK);
            let step = (right.0 - left.0 + SLACK * SLACK).recip();
            let mut t = ((columns.start as f64 + 0.5 - left.0) * step).clamp(0.0, 1.0);
            for pixel in self.pixels[row * self.size[0]..].get_mut(columns).unwrap_or_default() {
                visit(pixel, between(&left.1, &right.1, t));
                t += step;
            }
        }
    }
}

#[inline]
fn between<const N: usize>(from: &[f64; N], to: &[f64; N], t: f64) -> [f64; N] {
    sum(from, &scaled(&difference(to, from), t))
}

/// The coverage of each pixel, from 0 to 255.
pub type Mask = Raster<u8>;

impl Mask {
    /// Draws an antialiased line with round ends, or a dot if the ends coincide.
    pub fn stroke(&mut self, [from, to]: [[f64; 2]; 2], width: f64) {
        let reach = 0.5 * width + 0.5;
        let along = [to[0] - from[0], to[1] - from[1]];
        let squared_length = (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
        for row in self.centres_between(1, from[1].min(to[1]) - reach, from[1].max(to[1]) + reach) {
            let y = row as f64 + 0.5 - from[1];
            // Only this stretch of the line comes near the row.
            let near = [y - reach, y + reach].map(|y| (y / along[1]).clamp(0.0, 1.0));
            let [p, q] = if along[1] == 0.0 { [0.0, 1.0] } else { near }.map(|t| from[0] + t * along[0]);
            for column in self.centres_between(0, p.min(q) - reach, p.max(q) + reach) {
                let x = column as f64 + 0.5 - from[0];
                let t = ((x * along[0] + y * along[1]) / squared_length).clamp(0.0, 1.0);
                let distance = ((x - t * along[0]).powi(2) + (y - t * along[1]).powi(2)).sqrt();
                let pixel = &mut self.pixels[row * self.size[0] + column];
                *pixel = (*pixel).max((255.0 * (reach - distance)) as u8);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polygons_tile_without_gaps_and_interpolate_exactly() {
        // The hub and the diagonals pass through pixel centres, and the rim lies off the raster.
        let rim = [[-3.5, -3.5], [30.5, -9.5], [24.5, 24.5], [-7.0, 21.0]];
        let linear = |[x, y]: [f64; 2]| 2.0 + 3.0 * x - y;
        let mut raster = Raster::new([20, 16], f64::NAN);
        for side in 0..4 {
            let corners = [[10.5, 10.5], rim[side], rim[(side + 1) % 4]];
            let corner = |k: usize| (corners[k % 3], [linear(corners[k % 3])]);
            raster.polygon(&[0, 2, 1].map(|k| [corner(k), corner(k + 1)]), |pixel, [value]| *pixel = value);
        }
        for (index, value) in raster.pixels.iter().enumerate() {
            let centre = [(index % 20) as f64 + 0.5, (index / 20) as f64 + 0.5];
            assert!((value - linear(centre)).abs() < 1e-12, "{centre:?}");
        }
    }

    #[test]
    fn a_stroke_inks_its_own_area_in_any_direction() {
        for degrees in (0..360).step_by(15) {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let mut mask = Mask::new([100, 100], 0);
            mask.stroke([[50.0, 50.0], [50.0 + 40.0 * cos, 50.0 + 40.0 * sin]], 4.0);
            let inked: f64 = mask.pixels.iter().map(|&opacity| f64::from(opacity) / 255.0).sum();
            assert!((inked / (160.0 + 4.0 * std::f64::consts::PI) - 1.0).abs() < 0.03, "{degrees}: {inked}");
        }
    }
}
