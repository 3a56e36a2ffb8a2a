//! Curves in panels, one above the other.

use super::axes::{Axis, BOTTOM_MARGIN, PlotAxes, to_pixels};
use super::canvas::{Align, Canvas, SMALL, TITLE, text_width};
use super::colour::{CURVES, FOREGROUND, Rgb};
use super::interval::Interval;
use super::raster::Mask;
use crate::error::Result;
use std::path::Path;

const WIDTH: usize = 1000;
const TOP_MARGIN: usize = 62;
const LEGEND_ROWS: usize = 12;
const LEGEND_SAMPLE: [usize; 2] = [40, 30];

/// Widths in pixels; 0 draws none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineStyle {
    pub line: f64,
    pub dot: f64,
}

impl LineStyle {
    pub const LINE: LineStyle = LineStyle { line: 2.4, dot: 0.0 };
    pub const THIN: LineStyle = LineStyle { line: 1.4, dot: 0.0 };
    pub const DOTS: LineStyle = LineStyle { line: 0.0, dot: 5.0 };
    pub const LINE_AND_DOTS: LineStyle = LineStyle { line: 2.2, dot: 8.0 };

    /// Draws a polyline in pixel coordinates, with gaps at points that are not finite.
    fn trace(self, mask: &mut Mask, points: impl Iterator<Item = [f64; 2]>) {
        let mut previous = None;
        for point in points {
            let point = point.iter().all(|x| x.is_finite()).then_some(point);
            if let Some(point) = point {
                for (from, width) in [(previous.unwrap_or(point), self.line), (point, self.dot)] {
                    if width > 0.0 {
                        mask.stroke([from, point], width);
                    }
                }
            }
            previous = point;
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// For the legend, which leaves out curves with no name.
    pub name: String,
    pub colour: Rgb,
    pub style: LineStyle,
    /// A point that is not finite leaves a gap.
    pub points: Vec<[f64; 2]>,
}

impl Curve {
    /// A thin dark line, to compare others with.
    pub fn reference(name: &str, points: Vec<[f64; 2]>) -> Curve {
        Curve { name: name.to_owned(), colour: FOREGROUND, style: LineStyle::THIN, points }
    }

    /// A curve with the palette's colour number `index`.
    pub fn nth(index: usize, name: &str, style: LineStyle, points: Vec<[f64; 2]>) -> Curve {
        const LONGEST_NAME: usize = 28;
        let name = match name.char_indices().nth(LONGEST_NAME) {
            Some((end, _)) => format!("{}…", &name[..end]),
            None => name.to_owned(),
        };
        Curve { name, colour: CURVES[index % CURVES.len()], style, points }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Panel<'a> {
    pub label: &'a str,
    pub scale: Scale,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, from 0.
    Count,
    Logarithmic,
    /// Linear and downward, as pressure coefficients are drawn.
    Reversed,
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Scale::Linear | Scale::Count => value,
            Scale::Logarithmic => value.log10(),
            Scale::Reversed => -value,
        }
    }
}

impl Panel<'_> {
    fn axis(&self, pixels: usize) -> Axis {
        let points = self.curves.iter().flat_map(|curve| &curve.points);
        let mut interval = Interval::of(points.map(|point| self.scale.apply(point[1])));
        match self.scale {
            Scale::Linear => Axis::linear(self.label, padded(interval, 0.05), pixels, 50),
            Scale::Count => {
                interval.include(4.0);
                Axis::linear(self.label, Interval { low: 0.0, high: 1.1 * interval.high }, pixels, pixels / 4)
            }
            Scale::Logarithmic => {
                interval = if interval.is_empty() { Interval { low: -10.0, high: 0.0 } } else { interval };
                let decades = Interval { low: interval.low.floor() - 0.2, high: interval.high.ceil() + 0.2 };
                Axis::logarithmic(self.label, decades, pixels)
            }
            Scale::Reversed => {
                let mut axis = Axis::linear(self.label, padded(interval, 0.05), pixels, 50);
                for tick in axis.ticks.iter_mut().filter(|tick| tick.text != "0") {
                    tick.text = tick.text.strip_prefix('−').map_or(format!("−{}", tick.text), str::to_owned);
                }
                axis
            }
        }
    }
}

fn padded(interval: Interval, share: f64) -> Interval {
    let interval = interval.non_degenerate();
    Interval::around(interval.middle(), (0.5 + share) * interval.length())
}

/// Draws panels that share their horizontal axis, and the legend of the first.
pub fn draw_chart(path: &Path, title: &str, x_label: &str, panels: &[Panel]) -> Result<()> {
    const GAP: usize = 54;
    let height = if panels.len() == 1 { 560 } else { 280 };
    let points = panels.iter().flat_map(|panel| &panel.curves).flat_map(|curve| &curve.points);
    let x_interval = padded(Interval::of(points.map(|point| point[0])), 0.02);
    let y_axes: Vec<Axis> = panels.iter().map(|panel| panel.axis(height)).collect();
    let left = y_axes.iter().map(Axis::margin).max().unwrap_or(0);

    let curves = panels.iter().take(1).flat_map(|panel| &panel.curves);
    let legend: Vec<&Curve> = curves.filter(|curve| !curve.name.is_empty()).take(LEGEND_ROWS).collect();
    let widest_name = legend.iter().map(|curve| text_width(&curve.name, SMALL)).max();
    let right = widest_name.map_or(0, |name| LEGEND_SAMPLE[0] + name) + 52;

    let mut canvas = Canvas::blank([
        left + WIDTH + right,
        TOP_MARGIN + panels.len() * (height + GAP) + BOTTOM_MARGIN - GAP,
    ]);
    canvas.text(title, [left, TOP_MARGIN / 2], TITLE, Align::Left);
    for (index, (panel, y)) in panels.iter().zip(y_axes).enumerate() {
        let x = Axis::linear(if index + 1 == panels.len() { x_label } else { "" }, x_interval, WIDTH, 110);
        draw_panel(
            &mut canvas,
            &PlotAxes { x, y, corner: [left, TOP_MARGIN + index * (height + GAP)] },
            panel,
        );
    }
    for (row, curve) in legend.into_iter().enumerate() {
        draw_legend_entry(&mut canvas, [left + WIDTH + 20, TOP_MARGIN + row * LEGEND_SAMPLE[1]], curve);
    }
    canvas.save(path)
}

fn draw_panel(canvas: &mut Canvas, axes: &PlotAxes, panel: &Panel) {
    axes.draw_grid(canvas);
    let place = to_pixels([axes.x.interval, axes.y.interval], axes.size());
    for curve in &panel.curves {
        let mut mask = Mask::new(axes.size(), 0);
        curve.style.trace(&mut mask, curve.points.iter().map(|&[x, y]| place([x, panel.scale.apply(y)])));
        canvas.fill_mask(axes.corner, &mask, curve.colour);
    }
    axes.draw(canvas);
}

fn draw_legend_entry(canvas: &mut Canvas, [left, top]: [usize; 2], curve: &Curve) {
    let [width, height] = LEGEND_SAMPLE;
    let at = |share: f64| [share * width as f64, 0.5 * height as f64];
    let mut mask = Mask::new(LEGEND_SAMPLE, 0);
    LineStyle { dot: 0.0, ..curve.style }.trace(&mut mask, [at(0.1), at(0.9)].into_iter());
    if curve.style.dot > 0.0 {
        mask.stroke([at(0.5); 2], LineStyle::LINE_AND_DOTS.dot);
    }
    canvas.fill_mask([left, top], &mask, curve.colour);
    canvas.text(&curve.name, [left + width + 8, top + height / 2], SMALL, Align::Left);
}
