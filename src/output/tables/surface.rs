//! `surface.csv` and `surface.png`: the pressure on the walls.

use super::columns::header;
use super::{TableSettings, csv};
use crate::case::Reference;
use crate::error::Result;
use crate::output::pictures::{Curve, Interval, LineStyle, Panel, Scale, draw_chart};
use crate::output::sampling::AXIS_NAMES;
use crate::parallel::Part;
use crate::simulation::Fields;
use std::collections::BTreeMap;
use std::path::Path;

const NO_POINT: u64 = u64::MAX;

#[derive(bytemuck::Pod, bytemuck::Zeroable, Clone, Copy, Debug)]
#[repr(C)]
struct WallPoint {
    id: u64,
    /// In 2D, the point that follows along the wall, with the gas on the left.
    next: u64,
    position: [f64; 3],
    pressure: f64,
    mach: f64,
}

/// A wall's points on the root, in an order that the number of ranks does not change.
struct Wall<'a> {
    name: &'a str,
    points: Vec<WallPoint>,
}

pub fn write<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    settings: &TableSettings,
    directory: &Path,
) -> Result<()> {
    let world = part.halo.world();
    let mut walls = Vec::new();
    for (boundary, name) in part.mesh.boundary_names.iter().enumerate() {
        if settings.walls.contains(name) {
            let mut points = world.gather(&owned_points(part, fields, boundary));
            points.sort_unstable_by_key(|point| point.id);
            walls.push(Wall { name, points: if D == 2 { in_order_along_wall(&points) } else { points } });
        }
    }
    if walls.is_empty() {
        return Ok(());
    }
    let report = || {
        let reference = settings.reference.as_ref();
        csv::save(directory, "surface.csv", &table(&walls, D, reference))?;
        if settings.pictures { draw(&walls, D, reference, directory) } else { Ok(()) }
    };
    world.on_root(report).map(drop)
}

fn owned_points<const D: usize>(part: &Part<D>, fields: &Fields, boundary: usize) -> Vec<WallPoint> {
    let mut next_of = BTreeMap::new();
    for &face in part.mesh.faces.iter().filter(|face| face.boundary as usize == boundary) {
        let mut points = part.mesh.face_points(face).map(|point| point as usize).peekable();
        while let Some(point) = points.next() {
            if part.owns_point(point) {
                let next = points.peek().filter(|_| D == 2).map_or(NO_POINT, |&next| part.point_ids[next]);
                next_of.entry(point).and_modify(|known| *known = next.min(*known)).or_insert(next);
            }
        }
    }
    let describe = |(point, next): (usize, u64)| {
        let node = part.node_of_point[point] as usize;
        let mut position = [0.0; 3];
        position[..D].copy_from_slice(&part.mesh.points[point]);
        WallPoint {
            id: part.point_ids[point],
            next,
            position,
            pressure: fields.pressure[node],
            mach: fields.mach[node],
        }
    };
    next_of.into_iter().map(describe).collect()
}

/// Orders the points along the wall: first open curves from end to end, then each closed loop from its
/// point of greatest x (an aerofoil's trailing edge). `points` must be sorted by id.
fn in_order_along_wall(points: &[WallPoint]) -> Vec<WallPoint> {
    let successor = |index: usize| points.binary_search_by_key(&points[index].next, |point| point.id).ok();
    let mut is_followed = vec![false; points.len()];
    (0..points.len()).filter_map(successor).for_each(|index| is_followed[index] = true);
    let mut starts: Vec<usize> = (0..points.len()).collect();
    starts.sort_by(|&a, &b| {
        is_followed[a].cmp(&is_followed[b]).then(points[b].position[0].total_cmp(&points[a].position[0]))
    });
    let (mut walked, mut is_walked) = (Vec::new(), vec![false; points.len()]);
    for start in starts {
        let mut here = Some(start);
        while let Some(index) = here.filter(|&index| !is_walked[index]) {
            is_walked[index] = true;
            walked.push(points[index]);
            here = successor(index);
        }
    }
    walked
}

fn table(walls: &[Wall], dimension: usize, reference: Option<&Reference>) -> String {
    let columns = [Some("pressure"), reference.map(|_| "cp"), Some("mach")];
    let mut table = header("boundary", dimension, columns.into_iter().flatten());
    for wall in walls {
        let name = csv::text(wall.name);
        for point in &wall.points {
            let cp = reference.map(|reference| reference.pressure_coefficient(point.pressure));
            let values = [Some(point.pressure), cp, Some(point.mach)];
            csv::push_row(
                &mut table,
                &name,
                point.position[..dimension].iter().chain(values.iter().flatten()),
            );
        }
    }
    table
}

fn draw(walls: &[Wall], dimension: usize, reference: Option<&Reference>, directory: &Path) -> Result<()> {
    let axis = plot_axis(walls);
    let place = |point: &WallPoint| {
        let value =
            reference.map_or(point.pressure, |reference| reference.pressure_coefficient(point.pressure));
        [point.position[axis], value]
    };
    let mut curves = Vec::new();
    for wall in walls {
        let (mut sides, mut is_body) = ([Vec::new(), Vec::new()], false);
        for stretch in wall.points.chunk_by(|a, b| a.next == b.id) {
            let is_loop = stretch[stretch.len() - 1].next == stretch[0].id;
            let points: Vec<_> = stretch.iter().chain(is_loop.then_some(&stretch[0])).map(place).collect();
            // A loop runs from its trailing edge along the lower side, and turns at its leading edge.
            let turn = (0..points.len())
                .min_by(|&a, &b| points[a][0].total_cmp(&points[b][0]))
                .filter(|_| is_loop && axis == 0);
            is_body |= turn.is_some();
            let turn = turn.unwrap_or(0);
            sides[0].extend(points[turn..].iter().chain([&[f64::NAN; 2]]));
            sides[1].extend(points[..=turn].iter().chain([&[f64::NAN; 2]]));
        }
        let style = if dimension == 2 { LineStyle::LINE } else { LineStyle::DOTS };
        for (points, side) in sides.into_iter().zip(if is_body { &[", upper", ", lower"][..] } else { &[""] })
        {
            curves.push(Curve::nth(curves.len(), &format!("{}{side}", wall.name), style, points));
        }
    }
    let panel = match reference {
        Some(_) => Panel { label: "Pressure coefficient", scale: Scale::Reversed, curves },
        None => Panel { label: "Pressure", scale: Scale::Linear, curves },
    };
    draw_chart(&directory.join("surface.png"), "Pressure on the walls", AXIS_NAMES[axis], &[panel])
}

/// The horizontal axis of the plot: x, unless the walls hardly extend along it.
fn plot_axis(walls: &[Wall]) -> usize {
    let points = walls.iter().flat_map(|wall| &wall.points);
    let lengths = [0, 1, 2].map(|k| Interval::of(points.clone().map(|point| point.position[k])).length());
    [1, 2].into_iter().fold(0, |best, k| if lengths[k] > 10.0 * lengths[best] { k } else { best })
}
