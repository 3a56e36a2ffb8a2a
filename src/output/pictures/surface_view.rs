//! Shaded pictures of the boundary of a 3D mesh, in parallel projection.

use super::axes::to_pixels;
use super::canvas::{Align, Canvas, SMALL, TITLE};
use super::colour::{FOREGROUND, Rgb, WHITE};
use super::colour_bar::ColourBar;
use super::interval::Interval;
use super::raster::{Mask, Raster};
use crate::mesh::Mesh;
use crate::numbers::{difference, dot, norm, scaled};
use crate::output::sampling::{AXIS_NAMES, Quantity};
use std::array::from_fn;

const MAX_SIZE: [f64; 2] = [1100.0, 800.0];
const MIN_HEIGHT: usize = 320;
const TOP_MARGIN: usize = 76;
const TRIAD: usize = 170;

/// The directions of the picture's right, its top and the viewer.
#[derive(Clone, Copy, Debug)]
pub struct Camera([[f64; 3]; 3]);

impl Camera {
    /// Starts on the negative y axis with z upward, turns toward x, and then rises; both in degrees.
    pub fn new([azimuth, elevation]: [f64; 2]) -> Camera {
        let ((sin, cos), (rise, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
        Camera([[cos, sin, 0.0], [-rise * sin, rise * cos, level], [level * sin, -level * cos, rise]])
    }

    fn project(self, point: &[f64]) -> [f64; 3] {
        self.0.map(|direction| direction.iter().zip(point).map(|(a, b)| a * b).sum())
    }
}

/// A boundary face as the camera sees it.
struct ProjectedFace {
    points: Vec<usize>,
    brightness: f64,
}

pub struct SurfaceView {
    camera: Camera,
    projected: Vec<[f64; 3]>,
    visible_faces: Vec<ProjectedFace>,
}

impl SurfaceView {
    /// Shows the faces centred in `region`, from outside the gas or from `inside` it. None if there are none.
    pub fn new<const D: usize>(
        mesh: &Mesh<D>,
        camera: Camera,
        region: [Interval; D],
        inside: bool,
    ) -> Option<Self> {
        const LIGHT_DIRECTION: [f64; 3] = [-0.28, 0.6, 0.75];
        let projected: Vec<_> = mesh.points.iter().map(|point| camera.project(point)).collect();
        let project_face = |&face| {
            let points: Vec<usize> = mesh.face_points(face).map(|point| point as usize).collect();
            let centre =
                |k: usize| points.iter().map(|&p| mesh.points[p][k]).sum::<f64>() / points.len() as f64;
            let normal = unit_normal(&points, &projected).map(|x| if inside { -x } else { x });
            let light = dot(&normal, &LIGHT_DIRECTION);
            let shows = (!inside || normal[2] > 0.0) && (0..D).all(|k| region[k].contains(centre(k)));
            shows.then_some(ProjectedFace { points, brightness: 0.62 + 0.38 * light.abs() })
        };
        let visible_faces: Vec<ProjectedFace> = mesh.faces.iter().filter_map(project_face).collect();
        (!visible_faces.is_empty()).then_some(SurfaceView { camera, projected, visible_faces })
    }

    /// The picture of `values` at the points of the mesh.
    pub fn draw(&self, quantity: Quantity, values: &[f64], range: Option<Interval>) -> Canvas {
        let over_points = |value: &dyn Fn(usize) -> f64| {
            Interval::of(
                self.visible_faces
                    .iter()
                    .flat_map(|project_face| &project_face.points)
                    .map(|&point| value(point)),
            )
        };
        let bar = ColourBar::new(quantity, over_points(&|point| values[point]), range);
        let bounds = [0, 1].map(|k| over_points(&|point| self.projected[point][k]).non_degenerate());
        let scale = (MAX_SIZE[0] / bounds[0].length()).min(MAX_SIZE[1] / bounds[1].length());
        let size = [MAX_SIZE[0] as usize, ((scale * bounds[1].length()) as usize).max(MIN_HEIGHT)];
        let window = [0, 1].map(|k| Interval::around(bounds[k].middle(), 0.51 * size[k] as f64 / scale));

        let [width, height] = size;
        let mut canvas = Canvas::blank([TRIAD + width + bar.margin(height), TOP_MARGIN + height + 36]);
        canvas.text(
            &format!("{} on the boundary", quantity.title()),
            [36, TOP_MARGIN / 2],
            TITLE,
            Align::Left,
        );
        canvas.text(&bar.extremes(), [TRIAD + width, TOP_MARGIN / 2 + 2], SMALL, Align::Right);
        // Antialiasing by 2 × 2 supersampling.
        let samples = self.paint(window, size.map(|pixels| 2 * pixels), values, &bar).pixels;
        for row in 0..height {
            for (column, pixel) in canvas.row_mut([TRIAD, TOP_MARGIN + row], width).iter_mut().enumerate() {
                let block =
                    [0, 1, 2 * width, 2 * width + 1].map(|k| samples[4 * width * row + 2 * column + k].1);
                *pixel =
                    from_fn(|k| (block.iter().map(|colour| u16::from(colour[k])).sum::<u16>() / 4) as u8);
            }
        }
        bar.draw(&mut canvas, [TRIAD + width, TOP_MARGIN], height);
        self.draw_triad(&mut canvas, TOP_MARGIN + height - TRIAD);
        canvas
    }

    /// The z-buffer: the depth and colour of the nearest face at each pixel.
    fn paint(
        &self,
        window: [Interval; 2],
        size: [usize; 2],
        values: &[f64],
        bar: &ColourBar,
    ) -> Raster<(f64, Rgb)> {
        let mut raster = Raster::new(size, (f64::NEG_INFINITY, WHITE));
        let place = to_pixels(window, size);
        for ProjectedFace { points, brightness } in &self.visible_faces {
            let corner = |k: usize| {
                let point = points[k % points.len()];
                let [x, y, nearness] = self.projected[point];
                (place([x, y]), [nearness, values[point]])
            };
            let sides: Vec<_> = (0..points.len()).map(|k| [corner(k), corner(k + 1)]).collect();
            raster.polygon(&sides, |pixel, [nearness, value]| {
                if nearness > pixel.0 {
                    let colour = bar.colour(bar.colour_index(value));
                    *pixel = (nearness, colour.map(|channel| (brightness * f64::from(channel)) as u8));
                }
            });
        }
        raster
    }

    fn draw_triad(&self, canvas: &mut Canvas, top: usize) {
        let origin = 0.5 * TRIAD as f64;
        let mut mask = Mask::new([TRIAD; 2], 0);
        for (axis, name) in AXIS_NAMES.into_iter().enumerate() {
            let [right, up, _] = self.camera.0.map(|direction| direction[axis]);
            let at = |length: f64| [origin + length * right, origin - length * up];
            mask.stroke([at(0.0), at(50.0)], 2.0);
            let [x, y] = at(50.0 + 16.0 / right.hypot(up).max(0.1));
            canvas.text(name, [x as usize, top + y as usize], SMALL, Align::Centre);
        }
        canvas.fill_mask([0, top], &mask, FOREGROUND);
    }
}

/// From the diagonals of a quadrilateral, which for a triangle are two of its sides.
fn unit_normal(face: &[usize], points: &[[f64; 3]]) -> [f64; 3] {
    let diagonal = |from: usize| difference(&points[face[(from + 2) % face.len()]], &points[face[from]]);
    let (a, b) = (diagonal(0), diagonal(1));
    let normal: [f64; 3] = from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
    scaled(&normal, norm(&normal).recip())
}
