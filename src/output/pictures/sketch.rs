//! A picture of a geometry's components, each in its colour, with any flaw marked.

use super::camera::Camera;
use super::canvas::{Align, Canvas, SMALL};
use super::colour::{CURVES, FOREGROUND, GRID, Rgb, WHITE};
use super::interval::Interval;
use super::raster::{Mask, Raster};
use super::shading::{corner_light, lit};
use super::skin::wetted_area;
use super::triad::{TRIAD, draw_triad};
use crate::error::Result;
use crate::geometry::Sketch;
use std::path::Path;

const VIEW: [usize; 2] = [720, 560];
const LEGEND_ROW: usize = 34;
const LEGEND_COLUMNS: usize = 4;
const MOST_NAMES: usize = 24;
const MARK: Rgb = [230, 20, 20];
/// In pixels. A smaller flaw gets a ring, so that it can be found.
const RING_RADIUS: f64 = 26.0;

/// In 3D it has two views from opposite sides. Marks show through the faces.
pub fn draw_sketch(sketch: &Sketch, path: &Path) -> Result<()> {
    let views: &[[f64; 2]] =
        if sketch.dimension == 2 { &[[0.0, 90.0]] } else { &[[-40.0, 30.0], [140.0, -30.0]] };
    let names =
        if sketch.marks.is_empty() { &sketch.names[..sketch.names.len().min(MOST_NAMES)] } else { &[] };
    let (width, rows) = (2 * VIEW[0], names.len().div_ceil(LEGEND_COLUMNS));
    let mut canvas = Canvas::blank([width, VIEW[1] + LEGEND_ROW * (rows + 1)]);
    for (index, &angles) in views.iter().enumerate() {
        let size = [width / views.len(), VIEW[1]];
        let view = draw_view(sketch, Camera::turned(angles, 2), size);
        for (row, pixels) in view.pixels.chunks(size[0]).enumerate() {
            canvas.row_mut([index * size[0], row], size[0]).copy_from_slice(pixels);
        }
    }
    for (index, name) in names.iter().enumerate() {
        let [left, middle] = [
            24 + index % LEGEND_COLUMNS * width / LEGEND_COLUMNS,
            VIEW[1] + LEGEND_ROW * (1 + index / LEGEND_COLUMNS),
        ];
        canvas.fill([left, middle - 10], [20, 20], colour_of(index as u32));
        canvas.text(&String::from_iter(name.chars().take(22)), [left + 30, middle], SMALL, Align::Left);
    }
    canvas.save(path)
}

/// Past the first colours, paler ones follow.
fn colour_of(component: u32) -> Rgb {
    let paleness = [0.0, 0.45, 0.7][component as usize / CURVES.len() % 3];
    CURVES[component as usize % CURVES.len()]
        .map(|channel| (f64::from(channel) * (1.0 - paleness) + 255.0 * paleness) as u8)
}

fn draw_view(sketch: &Sketch, camera: Camera, size: [usize; 2]) -> Canvas {
    let faces =
        Vec::from_iter(sketch.faces.iter().map(|(corners, _)| corners.map(|corner| camera.project(&corner))));
    let bounds =
        [0, 1].map(|k| Interval::of(faces.iter().flatten().map(|corner| corner[k])).non_degenerate());
    let scale = 0.85 * (size[0] as f64 / bounds[0].length()).min(size[1] as f64 / bounds[1].length());
    let pixel = |at: [f64; 3]| {
        [0, 1].map(|k| 0.5 * size[k] as f64 + [scale, -scale][k] * (at[k] - bounds[k].middle()))
    };
    let colour = |face: usize| if sketch.marks.is_empty() { colour_of(sketch.faces[face].1) } else { GRID };

    let mut canvas = Canvas::new(size, WHITE);
    if sketch.dimension == 2 {
        for component in 0..sketch.names.len() as u32 {
            let mut mask = Mask::new(size, 0);
            let own = faces.iter().zip(&sketch.faces).filter(|(_, face)| face.1 == component);
            own.for_each(|(&[from, to, _], _)| mask.stroke([from, to].map(pixel), 3.0));
            canvas.fill_mask(
                [0, 0],
                &mask,
                if sketch.marks.is_empty() { colour_of(component) } else { FOREGROUND },
            );
        }
    } else {
        let areas = Vec::from_iter(faces.iter().map(|&corners| wetted_area(corners)));
        let light =
            corner_light(&Vec::from_iter((0..faces.len()).map(|face| vec![face])), &areas, faces.len());
        let mut nearest = Raster::new(size, (f64::MIN, WHITE));
        for (face, corners) in faces.iter().enumerate() {
            let sides = [0, 1, 2].map(|k| [corners[k], corners[(k + 1) % 3]].map(|at| (pixel(at), [at[2]])));
            let shade = lit(colour(face), light[face][0] as f32);
            nearest.polygon(&sides, |known, [nearness]| {
                *known = if nearness > known.0 { (nearness, shade) } else { *known }
            });
        }
        canvas.pixels = nearest.pixels.into_iter().map(|(_, shade)| shade).collect();
    }

    let (mut mask, marks) =
        (Mask::new(size, 0), sketch.marks.iter().map(|ends| ends.map(|end| pixel(camera.project(&end)))));
    marks.clone().for_each(|ends| mask.stroke(ends, 3.0));
    let reach = [0, 1].map(|k| Interval::of(marks.clone().flatten().map(|at| at[k])));
    if !sketch.marks.is_empty() && reach.iter().all(|along| along.length() < RING_RADIUS) {
        let on_ring = |step: u32| {
            [0, 1].map(|k| reach[k].middle() + RING_RADIUS * (0.2 * f64::from(step) + 1.57 * k as f64).cos())
        };
        (0..32).for_each(|step| mask.stroke([on_ring(step), on_ring(step + 1)], 2.0));
    }
    canvas.fill_mask([0, 0], &mask, MARK);
    draw_triad(&mut canvas, camera, size[1] - TRIAD, sketch.dimension);
    canvas
}
