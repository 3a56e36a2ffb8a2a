//! Shaded pictures of the boundary of a 3D mesh, in parallel projection.

use super::axes::to_pixels;
use super::camera::Camera;
use super::canvas::{Align, Canvas, SMALL, TITLE};
use super::colour::{FOREGROUND, Rgb, WHITE};
use super::colour_bar::{ColourBar, ColourIndex, OUTSIDE};
use super::field::PictureField;
use super::interval::Interval;
use super::outliers::usual_range;
use super::raster::Raster;
use super::shading::{corner_light, lit};
use super::skin::{Skin, wetted_area};
use super::triad::{TRIAD, draw_triad};
use super::wall_layout::WallLayout;
use crate::numbers::norm;
use std::array::from_fn;

const MAX_SIZE: [f64; 2] = [1100.0, 800.0];
const MIN_SIZE: [usize; 2] = [760, 320];
const TOP_MARGIN: usize = 76;
/// The share of a body's area in view at each end of its values that the colour bar leaves out. Stagnation points and
/// sharp edges would otherwise take most of the colours from its shocks.
const OUTLYING_AREA: f64 = 0.01;
/// In samples: a step in depth that is outlined, and how far dry sides recede, so that a thin wall shows its wet one.
const DEPTH_STEP: f32 = 16.0;
const DRY_OFFSET: f64 = 0.25;
/// Below this sum of its channels, a colour is too dark for dark contours.
const DARK: u16 = 230;
const LIGHT_CONTOUR: Rgb = [190, 190, 205];

#[derive(Clone, Copy, PartialEq)]
pub enum SurfaceKind {
    Body,
    /// Walls round the gas. Those that hide it are left out.
    Duct,
    Boundary,
}

impl SurfaceKind {
    pub fn of(walls: &WallLayout) -> SurfaceKind {
        if walls.is_body { SurfaceKind::Body } else { SurfaceKind::Duct }
    }
}

/// The nearest face at one point of the picture. There are 2 × 2 to a pixel, for antialiasing.
#[derive(Clone, Copy)]
struct SurfaceSample {
    nearness: f32,
    colour_index: ColourIndex,
    light: u8,
    /// The number of contour levels below the value.
    band: u8,
}

const BACKGROUND: SurfaceSample =
    SurfaceSample { nearness: f32::MIN, colour_index: OUTSIDE, light: 0, band: 0 };

pub struct SurfaceView<'a> {
    skin: &'a Skin,
    camera: Camera,
    kind: SurfaceKind,
    /// In the camera's axes: the points, and each face's area times its normal into the gas.
    projected: Vec<[f64; 3]>,
    areas: Vec<[f64; 3]>,
    light: Vec<[f64; 4]>,
    shown_faces: Vec<usize>,
}

impl<'a> SurfaceView<'a> {
    /// From `inside` the gas, it shows only the faces whose wetted side is in view, if there are any.
    pub fn new(skin: &'a Skin, camera: Camera, kind: SurfaceKind, inside: bool) -> Self {
        let projected = Vec::from_iter(skin.points.iter().map(|point| camera.project(point)));
        let areas = Vec::from_iter(
            skin.faces.iter().map(|face| wetted_area(face.iter().map(|&point| projected[point]))),
        );
        let is_wet = |area: &[f64; 3]| area[2] > 1e-9 * norm(area);
        let hides_dry = (inside || kind == SurfaceKind::Duct) && areas.iter().any(is_wet);
        let shown_faces = (0..areas.len()).filter(|&face| !hides_dry || is_wet(&areas[face])).collect();
        let light = corner_light(&skin.faces, &areas, projected.len());
        SurfaceView { skin, camera, kind, projected, areas, light, shown_faces }
    }

    /// The picture of `values` at the points of the skin, with so many contour lines.
    pub fn draw(
        &self,
        field: &PictureField,
        values: &[f64],
        range: Option<Interval>,
        contours: u8,
    ) -> Canvas {
        let over_points = |value: &dyn Fn(usize) -> f64| {
            Interval::of(
                self.shown_faces.iter().flat_map(|&face| &self.skin.faces[face]).map(|&point| value(point)),
            )
        };
        let is_trimmed = self.kind == SurfaceKind::Body && field.has_contours();
        let range = range.or_else(|| self.trimmed_range(values).filter(|_| is_trimmed));
        let bar = ColourBar::new(field, over_points(&|point| values[point]), range);
        let bounds: [_; 3] = from_fn(|k| over_points(&|point| self.projected[point][k]).non_degenerate());
        let scale = (MAX_SIZE[0] / bounds[0].length()).min(MAX_SIZE[1] / bounds[1].length());
        let size = [0, 1].map(|k| ((scale * bounds[k].length()).round() as usize).max(MIN_SIZE[k]));
        let window = [0, 1].map(|k| Interval::around(bounds[k].middle(), 0.51 * size[k] as f64 / scale));

        let [width, height] = size;
        let mut canvas = Canvas::blank([TRIAD + width + bar.margin(height), TOP_MARGIN + height + 36]);
        let subject = if self.kind == SurfaceKind::Boundary { "boundary" } else { "walls" };
        canvas.text(&format!("{} on the {subject}", field.title()), [36, TOP_MARGIN / 2], TITLE, Align::Left);
        canvas.text(&bar.extremes(), [canvas.size[0] - 24, TOP_MARGIN / 2 + 2], SMALL, Align::Right);
        let contours = if field.has_contours() { contours } else { 0 };
        let samples = self.paint((window, bounds[2].middle()), size, values, &bar, contours);
        for row in 0..height {
            for (column, pixel) in canvas.row_mut([TRIAD, TOP_MARGIN + row], width).iter_mut().enumerate() {
                *pixel = pixel_colour(&samples, [column, row], &bar);
            }
        }
        bar.draw(&mut canvas, [TRIAD + width, TOP_MARGIN], height);
        draw_triad(&mut canvas, self.camera, TOP_MARGIN + height - TRIAD, 3);
        canvas
    }

    /// The range of `values` on all but the outlying area of the faces that are turned to the camera.
    fn trimmed_range(&self, values: &[f64]) -> Option<Interval> {
        let mut areas = vec![0.0; values.len()];
        for (face, area) in self.skin.faces.iter().zip(&self.areas) {
            face.iter().for_each(|&point| areas[point] += area[2].max(0.0) / face.len() as f64);
        }
        usual_range(values.iter().copied().zip(areas), OUTLYING_AREA)
    }

    /// The z-buffer. Nearness counts in samples from the `middle` depth.
    fn paint(
        &self,
        (window, middle): ([Interval; 2], f64),
        size: [usize; 2],
        values: &[f64],
        bar: &ColourBar,
        contours: u8,
    ) -> Raster<SurfaceSample> {
        let mut samples = Raster::new(size.map(|pixels| 2 * pixels), BACKGROUND);
        let (place, scale) = (to_pixels(window, samples.size), samples.size[0] as f64 / window[0].length());
        let (lowest, bands_per_unit) = (bar.interval().low, f64::from(contours) / bar.interval().length());
        let mut sides = Vec::new();
        for &face in &self.shown_faces {
            let (points, offset) =
                (&self.skin.faces[face], DRY_OFFSET * f64::from(self.areas[face][2] < 0.0));
            let corner = |k: usize| {
                let [x, y, nearness] = self.projected[points[k]];
                (
                    place([x, y]),
                    [scale * (nearness - middle) - offset, values[points[k]], self.light[face][k]],
                )
            };
            sides.clear();
            sides.extend((0..points.len()).map(|k| [corner(k), corner((k + 1) % points.len())]));
            samples.polygon(&sides, |sample, [nearness, value, light]| {
                if nearness as f32 > sample.nearness {
                    *sample = SurfaceSample {
                        nearness: nearness as f32,
                        colour_index: bar.colour_index(value),
                        light: (255.0 * light) as u8,
                        band: (((value - lowest) * bands_per_unit + 0.5) as u8).min(contours),
                    };
                }
            });
        }
        samples
    }
}

/// The mean of a pixel's samples. Outlines and contours lie where a sample differs from the next.
#[inline]
fn pixel_colour(samples: &Raster<SurfaceSample>, [column, row]: [usize; 2], bar: &ColourBar) -> Rgb {
    let [width, height] = samples.size;
    let at = |x: usize, y: usize| {
        samples.pixels[(2 * row + y).min(height - 1) * width + (2 * column + x).min(width - 1)]
    };
    if [at(0, 0), at(2, 0), at(0, 2), at(1, 1), at(2, 2)].iter().all(|sample| sample.colour_index == OUTSIDE)
    {
        return WHITE;
    }
    let mut total = [0_u16; 3];
    for [x, y] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
        let (own, next) = (at(x, y), [at(x + 1, y), at(x, y + 1)]);
        let colour = bar.colour(own.colour_index);
        let colour = if next.iter().any(|next| (next.nearness - own.nearness).abs() > DEPTH_STEP) {
            FOREGROUND
        } else if own.colour_index == OUTSIDE {
            WHITE
        } else if next.iter().any(|next| next.band != own.band) {
            if colour.map(u16::from).iter().sum::<u16>() < DARK { LIGHT_CONTOUR } else { FOREGROUND }
        } else {
            lit(colour, f32::from(own.light) / 255.0)
        };
        total = from_fn(|k| total[k] + u16::from(colour[k]));
    }
    total.map(|channel| (channel / 4) as u8)
}
