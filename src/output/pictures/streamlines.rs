//! Evenly spaced streamlines on a section, after Jobard and Lefer. They are traced through the picture's pixels,
//! so no search for cells is needed.

use super::axes::to_pixels;
use super::interval::Interval;
use super::raster::{Mask, Raster};
use super::section::{Section, Vertex};
use crate::numbers::{add_scaled, difference, dot, norm, scaled, sum};
use rustc_hash::FxHashMap;

/// Gas below this share of the greatest speed counts as still, since its direction is noise.
const STILL: f64 = 1e-5;
/// In pixels: how near a line may come to another or to itself, an arrow's size, and the way between arrows.
const CLEARANCE: f64 = 3.0;
const ARROW: f64 = 7.0;
const ARROW_SPACING: usize = 420;
/// The steps in which a line must leave a square of side `CLEARANCE`. If it is there later, it has come round.
const LOOP_STEPS: i32 = 12;
const NO_GAS: [f64; 2] = [f64::NEG_INFINITY; 2];
const HALF_COVERED: u8 = 128;

/// Positions in the picture, one pixel apart, in the direction of the flow.
pub type Streamline = Vec<[f64; 2]>;

/// The velocity within the section at each pixel's centre, in the picture's coordinates.
pub struct VelocityImage(Raster<[f64; 2]>);

impl VelocityImage {
    /// Collective. No line crosses the `outline`, so even a wall thinner than a pixel stops it.
    pub fn new<const D: usize>(
        section: &Section<D>,
        window: [Interval; 2],
        outline: &Mask,
        velocity: &[[f64; 3]],
    ) -> VelocityImage {
        let (mut image, place) = (Raster::new(outline.size, NO_GAS), to_pixels(window, outline.size));
        let components =
            section.plane.axes().map(|k| Vec::from_iter(velocity.iter().map(|vector| vector[k])));
        let corner = |vertex: &Vertex| (place(vertex.at), [0, 1].map(|k| vertex.value(&components[k])));
        let still = STILL * section.world.max(Interval::of(velocity.iter().map(norm)).high);
        let [across, up] = [0, 1].map(|k| outline.size[k] as f64 / window[k].length());
        let mut polygon = Vec::new();
        section.for_each_polygon(|sides| {
            polygon.clear();
            polygon.extend(sides.iter().map(|[start, end]| [corner(start), corner(end)]));
            image.polygon(&polygon, |pixel, [u, v]| {
                *pixel = if norm(&[u, v]) > still { [across * u, -up * v] } else { [0.0; 2] };
            });
        });
        section.world.max_each(image.pixels.as_flattened_mut());
        let covered = image.pixels.iter_mut().zip(&outline.pixels).filter(|(_, ink)| **ink >= HALF_COVERED);
        covered.for_each(|(pixel, _)| *pixel = NO_GAS);
        VelocityImage(image)
    }

    /// About `count` lines across the picture's shorter side. Each starts at the first place from the left that is
    /// far from all others, so closed eddies get theirs too.
    pub fn streamlines(&self, count: u8) -> Vec<Streamline> {
        let [width, height] = self.0.size;
        let spacing = (width.min(height) as f64 / f64::from(count)).max(2.0 * CLEARANCE);
        let [mut near, mut touching] = [(); 2].map(|()| Mask::new(self.0.size, 0));
        let mut lines = Vec::new();
        for (column, row) in (2..width).step_by(2).flat_map(|x| (2..height).step_by(2).map(move |y| (x, y))) {
            let seed = [column as f64 + 0.5, row as f64 + 0.5];
            if is_covered(&near, seed) {
                continue;
            }
            let line = self.trace(seed, &touching);
            let is_kept = line.len() as f64 > spacing.min(4.0 * ARROW);
            for stretch in line.chunks(4).filter(|_| line.len() > 1) {
                let ends = [stretch[0], stretch[stretch.len() - 1]];
                near.stroke(ends, 2.0 * if is_kept { spacing } else { CLEARANCE });
                if is_kept {
                    touching.stroke(ends, 2.0 * CLEARANCE);
                }
            }
            lines.extend(is_kept.then_some(line));
        }
        lines
    }

    /// Both ways from the seed, until the line leaves the gas, stagnates, closes, or meets what is `taken`.
    fn trace(&self, seed: [f64; 2], taken: &Mask) -> Streamline {
        let (mut line, mut first_visit) = (vec![seed], FxHashMap::default());
        for sign in [-1, 1] {
            // The upstream half is traced away from the seed, and must end at it.
            line.reverse();
            let (mut at, mut steps) = (seed, 0_i32);
            while let Some(next) = self.step(at, f64::from(sign)).filter(|&next| !is_covered(taken, next)) {
                (at, steps) = (next, steps + sign);
                line.push(at);
                let first = *first_visit.entry(at.map(|x| (x / CLEARANCE) as u32)).or_insert(steps);
                if (steps - first).abs() > LOOP_STEPS {
                    break;
                }
            }
        }
        line
    }

    /// The midpoint rule. A sharp turn marks a point of stagnation.
    fn step(&self, from: [f64; 2], length: f64) -> Option<[f64; 2]> {
        let first = self.direction(from)?;
        let middle = self.direction(sum(&from, &scaled(&first, 0.5 * length)))?;
        let to = sum(&from, &scaled(&middle, length));
        (dot(&first, &self.direction(to)?) > 0.5).then_some(to)
    }

    /// Bilinear between the pixels' centres. `None` outside the gas, and where it is still.
    fn direction(&self, at: [f64; 2]) -> Option<[f64; 2]> {
        let ([x, y], [width, height]) = (at.map(|x| x - 0.5), self.0.size);
        let (column, row) = (x as usize, y as usize);
        if x < 0.0 || y < 0.0 || column + 1 >= width || row + 1 >= height {
            return None;
        }
        let mut velocity = [0.0; 2];
        for (down, height_share) in [1.0 - y.fract(), y.fract()].into_iter().enumerate() {
            for (right, share) in [1.0 - x.fract(), x.fract()].into_iter().enumerate() {
                add_scaled(
                    &mut velocity,
                    share * height_share,
                    &self.0.pixels[(row + down) * width + column + right],
                );
            }
        }
        let speed = norm(&velocity);
        speed.is_normal().then(|| scaled(&velocity, speed.recip()))
    }
}

fn is_covered(mask: &Mask, [x, y]: [f64; 2]) -> bool {
    mask.pixels[y as usize * mask.size[0] + x as usize] >= HALF_COVERED
}

/// The lines, with arrows along them.
pub fn stroke_streamlines(lines: &[Streamline], size: [usize; 2], width: f64) -> Mask {
    let mut mask = Mask::new(size, 0);
    for line in lines {
        line.windows(2).for_each(|ends| mask.stroke([ends[0], ends[1]], width));
        for tip in ((line.len().min(ARROW_SPACING) / 2).max(1)..line.len()).step_by(ARROW_SPACING) {
            let [x, y] = scaled(&difference(&line[tip - 1], &line[tip]), ARROW);
            for spread in [-0.45, 0.45] {
                mask.stroke([line[tip], sum(&line[tip], &[x - spread * y, y + spread * x])], width);
            }
        }
    }
    mask
}
