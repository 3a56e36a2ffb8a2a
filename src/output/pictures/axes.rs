//! Axes with ticks at round numbers, and the frame of a plot.

use super::canvas::{Align, Canvas, LABEL, SMALL, text_width};
use super::colour::{FOREGROUND, GRID};
use super::interval::Interval;

const TICK_LENGTH: usize = 7;
/// From the side of the box to its tick labels.
pub const TICK_LABEL_OFFSET: usize = TICK_LENGTH + 7;
/// The pixels needed below the box for the horizontal axis.
pub const BOTTOM_MARGIN: usize = 88;

pub struct Tick {
    /// Pixels from the low end.
    pub offset: usize,
    pub text: String,
}

pub struct Axis {
    pub label: String,
    pub interval: Interval,
    pub pixels: usize,
    pub ticks: Vec<Tick>,
}

impl Axis {
    /// Ticks stand at least `spacing` pixels apart, where there is room for two.
    pub fn linear(label: &str, interval: Interval, pixels: usize, spacing: usize) -> Axis {
        let step = round_step(interval.length() / (pixels as f64 / spacing as f64).max(2.0));
        let size = interval.low.abs().max(interval.high.abs());
        Axis::with_ticks(label, interval, pixels, step, |value| number(value, step, size))
    }

    /// An axis of whole powers of ten; `interval` holds the exponents.
    pub fn logarithmic(label: &str, interval: Interval, pixels: usize) -> Axis {
        let step = round_step(interval.length() * 36.0 / pixels as f64).max(1.0);
        Axis::with_ticks(label, interval, pixels, step, power_of_ten)
    }

    fn with_ticks(
        label: &str,
        interval: Interval,
        pixels: usize,
        step: f64,
        text: impl Fn(f64) -> String,
    ) -> Axis {
        let multiples =
            (interval.low / step - 1e-6).ceil() as i64..=(interval.high / step + 1e-6).floor() as i64;
        let tick = |multiple| {
            let value = multiple as f64 * step;
            let offset = ((interval.fraction(value) * pixels as f64) as usize).min(pixels - 1);
            Tick { offset, text: text(value) }
        };
        Axis { label: label.to_owned(), interval, pixels, ticks: multiples.take(pixels).map(tick).collect() }
    }

    pub fn widest_tick(&self) -> usize {
        self.ticks.iter().map(|tick| text_width(&tick.text, SMALL)).max().unwrap_or(0)
    }

    /// The pixels needed beside the box, for a vertical axis.
    pub fn margin(&self) -> usize {
        TICK_LABEL_OFFSET + self.widest_tick() + 58
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= 0.999 * least).unwrap_or(10.0)
}

/// Formats `value` with enough digits to resolve `step`, in a notation that suits numbers up to `size`.
pub fn number(value: f64, step: f64, size: f64) -> String {
    let exponent = |x: f64| (x.abs().log10() + 1e-9).floor();
    let text = if value.abs() < 0.5 * 10f64.powf(exponent(step)) {
        "0".to_owned()
    } else if (1e-3..1e7).contains(&size) {
        format!("{value:.*}", -exponent(step) as usize)
    } else {
        format!("{value:.*e}", (exponent(value) - exponent(step)) as usize)
    };
    text.replace('-', "−")
}

fn power_of_ten(exponent: f64) -> String {
    const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |character: char| character.to_digit(10).map_or('⁻', |digit| SUPERSCRIPTS[digit as usize]);
    "10".chars().chain((exponent.round() as i64).to_string().chars().map(raise)).collect()
}

/// Two axes, and the top left corner of their box on the canvas.
pub struct PlotAxes {
    pub x: Axis,
    pub y: Axis,
    pub corner: [usize; 2],
}

impl PlotAxes {
    pub fn size(&self) -> [usize; 2] {
        [self.x.pixels, self.y.pixels]
    }

    pub fn draw_grid(&self, canvas: &mut Canvas) {
        let ([left, top], [width, height]) = (self.corner, self.size());
        for tick in &self.x.ticks {
            canvas.fill([left + tick.offset, top], [1, height], GRID);
        }
        for tick in &self.y.ticks {
            canvas.fill([left, top + height - 1 - tick.offset], [width, 1], GRID);
        }
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let ([left, top], [width, height]) = (self.corner, self.size());
        let bottom = top + height;
        draw_box(canvas, self.corner, self.size());
        for tick in &self.x.ticks {
            canvas.fill([left + tick.offset, bottom], [1, TICK_LENGTH], FOREGROUND);
            canvas.text(
                &tick.text,
                [left + tick.offset, bottom + TICK_LABEL_OFFSET + 9],
                SMALL,
                Align::Centre,
            );
        }
        for tick in &self.y.ticks {
            let row = bottom - 1 - tick.offset;
            canvas.fill([left - TICK_LENGTH, row], [TICK_LENGTH, 1], FOREGROUND);
            canvas.text(&tick.text, [left - TICK_LABEL_OFFSET, row], SMALL, Align::Right);
        }
        canvas.text(&self.x.label, [left + width / 2, bottom + 58], LABEL, Align::Centre);
        canvas.text(&self.y.label, [left + 32 - self.y.margin(), top + height / 2], LABEL, Align::Upward);
    }
}

/// A thin line just outside a rectangle.
pub fn draw_box(canvas: &mut Canvas, [left, top]: [usize; 2], [width, height]: [usize; 2]) {
    for row in [top - 1, top + height] {
        canvas.fill([left - 1, row], [width + 2, 1], FOREGROUND);
    }
    for column in [left - 1, left + width] {
        canvas.fill([column, top], [1, height], FOREGROUND);
    }
}

/// The map from coordinates in `window` to an image of `size` pixels, with the second coordinate
/// upward.
pub fn to_pixels(window: [Interval; 2], size: [usize; 2]) -> impl Fn([f64; 2]) -> [f64; 2] + Copy {
    let scale = [0, 1].map(|k| size[k] as f64 / window[k].length());
    move |[x, y]| [(x - window[0].low) * scale[0], (window[1].high - y) * scale[1]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_say_where_they_stand_at_any_scale() {
        for exponent in -12..12 {
            for (low, high) in [(0.0, 1.0), (-3.3, 7.1), (0.99991, 1.00032), (-8.0, -7.5), (2.0, 2.0)] {
                let interval =
                    Interval::of([low, high].map(|end| end * 10f64.powi(exponent))).non_degenerate();
                let axis = Axis::linear("", interval, 1000, 100);
                assert!((3..=11).contains(&axis.ticks.len()), "{interval:?}");
                for tick in axis.ticks {
                    let said: f64 = tick.text.replace('−', "-").parse().unwrap();
                    assert!(
                        (1000.0 * interval.fraction(said) - tick.offset as f64).abs() < 1.01,
                        "{}",
                        tick.text
                    );
                }
            }
        }
    }

    #[test]
    fn powers_of_ten_are_raised() {
        assert_eq!([-12.0, -0.0, 3.0].map(power_of_ten), ["10⁻¹²", "10⁰", "10³"]);
    }
}
