//! Contour lines on a section.

use super::axes::to_pixels;
use super::interval::Interval;
use super::raster::Mask;
use super::section::{Section, Vertex};

/// The lines that a picture has unless the user asks for another number.
pub const DEFAULT_CONTOURS: u8 = 15;

/// So many levels, each in the middle of an equal share of `interval`. Uniform gas at either end then gets no line.
pub fn levels(interval: Interval, count: u8) -> Vec<f64> {
    (0..count).map(|k| interval.low + interval.length() * (f64::from(k) + 0.5) / f64::from(count)).collect()
}

/// Collective: lines of this `width` in pixels, where `values` cross the ascending `levels`.
pub fn trace<const D: usize>(
    section: &Section<D>,
    (window, size): ([Interval; 2], [usize; 2]),
    values: &[f64],
    levels: &[f64],
    width: f64,
) -> Mask {
    let (mut lines, place, mut crossings) = (Mask::new(size, 0), to_pixels(window, size), Vec::new());
    section.for_each_polygon(|sides| {
        let range = Interval::of(sides.iter().flatten().map(|vertex| vertex.value(values)));
        let above = &levels[levels.partition_point(|&level| level < range.low)..];
        for &level in above.iter().take_while(|&&level| level < range.high) {
            let crossing = |ends: &[Vertex; 2]| {
                let [a, b] = ends.each_ref().map(|vertex| vertex.value(values) - level);
                let at = |k: usize| ends[0].at[k] + a / (a - b) * (ends[1].at[k] - ends[0].at[k]);
                ((a > 0.0) != (b > 0.0)).then(|| place([at(0), at(1)]))
            };
            crossings.clear();
            crossings.extend(sides.iter().filter_map(crossing));
            crossings.as_chunks().0.iter().for_each(|&line| lines.stroke(line, width));
        }
    });
    section.world.max_each(&mut lines.pixels);
    lines
}
