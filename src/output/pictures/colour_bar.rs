//! Maps a field's values to colours, and draws the colour bar.

use super::axes::{Axis, TICK_LABEL_OFFSET, draw_box, number};
use super::canvas::{Align, Canvas, SMALL};
use super::colour::{FOREGROUND, GREY, Rgb, WHITE, schlieren_shade};
use super::field::PictureField;
use super::interval::Interval;
use crate::output::sampling::Quantity;

/// A pixel's value, quantised to one byte. Ranks merge their images by taking the maximum.
pub type ColourIndex = u8;

pub const OUTSIDE: ColourIndex = 0;
const NOT_A_NUMBER: ColourIndex = 1;
const LOWEST: ColourIndex = 2;
const STEPS: f64 = (ColourIndex::MAX - LOWEST) as f64;

const GAP: usize = 28;
const WIDTH: usize = 26;

pub struct ColourBar {
    /// The least and greatest value in view.
    found: Interval,
    interval: Interval,
    colours: [Rgb; 256],
}

impl ColourBar {
    /// Covers `chosen`, or else the values `found`.
    pub fn new(field: &PictureField, found: Interval, chosen: Option<Interval>) -> ColourBar {
        let map = field.colour_map();
        let colours = std::array::from_fn(|colour_index| match colour_index as ColourIndex {
            OUTSIDE => WHITE,
            NOT_A_NUMBER => GREY,
            colour_index if field.is(Quantity::Schlieren) => {
                schlieren_shade(f64::from(colour_index - LOWEST) / STEPS)
            }
            colour_index => map.at(f64::from(colour_index - LOWEST) / STEPS),
        });
        ColourBar { found, interval: chosen.unwrap_or(found).non_degenerate(), colours }
    }

    pub fn interval(&self) -> Interval {
        self.interval
    }

    #[inline]
    pub fn colour_index(&self, value: f64) -> ColourIndex {
        let steps = (value - self.interval.low) * (STEPS / self.interval.length());
        if value.is_finite() { LOWEST.saturating_add((steps + 0.5) as ColourIndex) } else { NOT_A_NUMBER }
    }

    /// The value in the middle of a colour, or NaN if it stands for none.
    pub fn value(&self, colour_index: ColourIndex) -> f64 {
        let steps = colour_index.checked_sub(LOWEST).map_or(f64::NAN, f64::from);
        self.interval.low + steps / STEPS * self.interval.length()
    }

    #[inline]
    pub fn colour(&self, colour_index: ColourIndex) -> Rgb {
        self.colours[usize::from(colour_index)]
    }

    /// The minimum and maximum as text, since ticks seldom fall on them.
    pub fn extremes(&self) -> String {
        if self.found.is_empty() {
            return "no finite value".to_owned();
        }
        // Four digits of each, so that a near vacuum does not read as 0; more if they would look alike.
        let step =
            |value: f64| (1e-3 * value.abs()).min(0.1 * self.found.non_degenerate().length()).max(1e-300);
        let [low, high] =
            [self.found.low, self.found.high].map(|value| number(value, step(value), value.abs()));
        format!("min {low}   max {high}")
    }

    fn axis(&self, height: usize) -> Axis {
        Axis::linear("", self.interval, height, 44)
    }

    /// The width in pixels that the bar needs beside a picture of this height.
    pub fn margin(&self, height: usize) -> usize {
        GAP + WIDTH + TICK_LABEL_OFFSET + self.axis(height).widest_tick() + 24
    }

    /// Draws beside a picture whose top right corner is given.
    pub fn draw(&self, canvas: &mut Canvas, [right, top]: [usize; 2], height: usize) {
        let (left, last_row) = (right + GAP, top + height - 1);
        for offset in 0..height {
            let value = self.interval.low + (offset as f64 + 0.5) / height as f64 * self.interval.length();
            canvas.fill([left, last_row - offset], [WIDTH, 1], self.colour(self.colour_index(value)));
        }
        draw_box(canvas, [left, top], [WIDTH, height]);
        for tick in self.axis(height).ticks {
            canvas.fill([left + WIDTH, last_row - tick.offset], [TICK_LABEL_OFFSET / 2, 1], FOREGROUND);
            canvas.text(
                &tick.text,
                [left + WIDTH + TICK_LABEL_OFFSET, last_row - tick.offset],
                SMALL,
                Align::Left,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extremes_keep_the_digits_that_tell() {
        let said = |low, high| {
            ColourBar::new(&PictureField::Flow(Quantity::Density), Interval { low, high }, None).extremes()
        };
        assert_eq!(said(1.23456e-6, 5.0), "min 1.235e−6   max 5.000");
        assert_eq!(said(0.0, 101_325.2), "min 0   max 101325");
        assert_eq!(said(1.00001, 1.00021), "min 1.00001   max 1.00021");
    }

    #[test]
    fn values_past_a_chosen_range_take_its_end_colours() {
        let bar = ColourBar::new(
            &PictureField::Flow(Quantity::Mach),
            Interval::EMPTY,
            Some(Interval { low: 1.0, high: 2.0 }),
        );
        assert_eq!(
            [-7.0, 9.0, f64::NAN].map(|value| bar.colour_index(value)),
            [LOWEST, ColourIndex::MAX, NOT_A_NUMBER]
        );
    }
}
