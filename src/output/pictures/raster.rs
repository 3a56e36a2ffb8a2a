//! Which pixels a triangle or a stroke covers. Pixel (i, j) has its centre at (i + ½, j + ½).

use std::ops::Range;

/// A rectangle of pixels, row by row from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster<T> {
    pub size: [usize; 2],
    pub pixels: Vec<T>,
}

impl<T: Clone> Raster<T> {
    pub fn new(size: [usize; 2], background: T) -> Self {
        Raster { size, pixels: vec![background; size[0] * size[1]] }
    }

    /// The pixels along `axis` whose centres lie from `low` to `high`.
    fn centres_between(&self, axis: usize, low: f64, high: f64) -> Range<usize> {
        // Casts saturate, and the second one rounds down.
        let before = (low - 0.5) as usize;
        let first = before.saturating_add(usize::from(before as f64 + 0.5 < low));
        first..((high + 0.5) as usize).min(self.size[axis])
    }

    /// Visits the pixels inside a triangle, each with the weights of the three corners.
    pub fn triangle(&mut self, [a, b, c]: [[f64; 2]; 3], mut visit: impl FnMut(&mut T, [f64; 3])) {
        // Lets no pixel slip between two triangles that share a side.
        const SLACK: f64 = 1e-9;
        let [columns, rows] = [0, 1].map(|k| {
            self.centres_between(k, a[k].min(b[k]).min(c[k]) - SLACK, a[k].max(b[k]).max(c[k]) + SLACK)
        });
        let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
        let area = u[0] * v[1] - u[1] * v[0];
        if columns.is_empty() || area.abs() < SLACK {
            return;
        }
        let scale = area.recip();
        for row in rows {
            let y = row as f64 + 0.5 - a[1];
            for column in columns.clone() {
                let x = column as f64 + 0.5 - a[0];
                let (s, t) = ((x * v[1] - y * v[0]) * scale, (y * u[0] - x * u[1]) * scale);
                if s >= -SLACK && t >= -SLACK && s + t <= 1.0 + SLACK {
                    visit(&mut self.pixels[row * self.size[0] + column], [1.0 - s - t, s, t]);
                }
            }
        }
    }
}

/// How much of each pixel is inked, from 0 to 255.
pub type Mask = Raster<u8>;

impl Mask {
    /// A smooth line with round ends; a dot if both are the same.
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
    fn triangles_tile_without_gaps_and_interpolate_exactly() {
        // The hub and the diagonals pass through pixel centres, and the rim lies off the raster.
        let rim = [[-3.5, -3.5], [30.5, -9.5], [24.5, 24.5], [-7.0, 21.0]];
        let linear = |[x, y]: [f64; 2]| 2.0 + 3.0 * x - y;
        let mut raster = Raster::new([20, 16], f64::NAN);
        for side in 0..4 {
            let corners = [[10.5, 10.5], rim[side], rim[(side + 1) % 4]];
            raster.triangle(corners, |pixel, w| *pixel = (0..3).map(|k| w[k] * linear(corners[k])).sum());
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
            let inked: f64 = mask.pixels.iter().map(|&ink| f64::from(ink) / 255.0).sum();
            assert!((inked / (160.0 + 4.0 * std::f64::consts::PI) - 1.0).abs() < 0.03, "{degrees}: {inked}");
        }
    }
}
