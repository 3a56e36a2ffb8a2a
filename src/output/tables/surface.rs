//! `surface.csv`, `surface.png` and `sensitivity.png`: the pressure on the walls, and the derivatives by their shape.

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
/// More panels would be too low to read.
const MOST_PANELS: usize = 4;

#[derive(bytemuck::Pod, bytemuck::Zeroable, Clone, Copy, Debug)]
#[repr(C)]
struct WallPoint {
    id: u64,
    /// In 2D, the point that follows along the wall, with the gas on the left.
    next: u64,
    position: [f64; 3],
    pressure: f64,
    mach: f64,
    /// The point's node; and once the point is gathered, its row of the derivatives.
    index: u64,
}

/// A wall's points on the root, in an order that the number of ranks does not change.
struct Wall<'a> {
    name: &'a str,
    points: Vec<WallPoint>,
    /// For each objective, the rows of its derivatives: by the three coordinates, and by the volume.
    derivatives: Vec<Vec<[f64; 4]>>,
}

pub fn write<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    settings: &TableSettings,
    directory: &Path,
) -> Result<()> {
    let world = part.halo.world();
    let shapes =
        settings.sensitivities.iter().filter_map(|found| Some((&*found.objective, found.shape.as_ref()?)));
    let (mut walls, (objectives, shapes)): (_, (Vec<&str>, Vec<_>)) = (Vec::new(), shapes.unzip());
    for (boundary, name) in part.mesh.boundary_names.iter().enumerate() {
        if settings.walls.contains(name) {
            let own = owned_points(part, fields, boundary);
            let derivatives = shapes.iter().map(|shape| {
                let row = |point: &WallPoint| {
                    let [x, y, z] = shape.by_position[point.index as usize];
                    [x, y, z, shape.by_volume[point.index as usize]]
                };
                world.gather(&Vec::from_iter(own.iter().map(row)))
            });
            let (derivatives, mut points) = (derivatives.collect(), world.gather(&own));
            points.iter_mut().zip(0..).for_each(|(point, index)| point.index = index);
            points.sort_unstable_by_key(|point| point.id);
            walls.push(Wall {
                name,
                points: if D == 2 { in_order_along_wall(&points) } else { points },
                derivatives,
            });
        }
    }
    if walls.is_empty() {
        return Ok(());
    }
    let report = || {
        let reference = settings.reference.as_ref();
        csv::save(directory, "surface.csv", &table(&walls, D, reference, &objectives))?;
        if settings.pictures {
            draw_pressure(&walls, D, reference, directory)?;
            draw_sensitivity(&walls, D, &objectives, directory)?;
        }
        Ok(())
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
            index: node as u64,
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

fn table(walls: &[Wall], dimension: usize, reference: Option<&Reference>, objectives: &[&str]) -> String {
    let columns = [Some("pressure"), reference.map(|_| "cp"), Some("mach")];
    let by = Vec::from_iter((0..dimension).chain([3]));
    let derivatives = objectives
        .iter()
        .flat_map(|name| by.iter().map(move |&k| csv::text(&format!("{name}_d{}", ["x", "y", "z", "V"][k]))));
    let derivatives: Vec<String> = derivatives.collect();
    let mut table = header(
        "boundary",
        dimension,
        columns.into_iter().flatten().chain(derivatives.iter().map(|name| &**name)),
    );
    for wall in walls {
        let name = csv::text(wall.name);
        for point in &wall.points {
            let cp = reference.map(|reference| reference.pressure_coefficient(point.pressure));
            let values = [Some(point.pressure), cp, Some(point.mach)];
            let derivatives =
                wall.derivatives.iter().flat_map(|rows| by.iter().map(|&k| &rows[point.index as usize][k]));
            csv::push_row(
                &mut table,
                &name,
                point.position[..dimension].iter().chain(values.iter().flatten()).chain(derivatives),
            );
        }
    }
    table
}

fn draw_pressure(
    walls: &[Wall],
    dimension: usize,
    reference: Option<&Reference>,
    directory: &Path,
) -> Result<()> {
    let curves = curves(walls, dimension, |_, point| {
        reference.map_or(point.pressure, |reference| reference.pressure_coefficient(point.pressure))
    });
    let panel = match reference {
        Some(_) => Panel { label: "Pressure coefficient", scale: Scale::Reversed, curves },
        None => Panel { label: "Pressure", scale: Scale::Linear, curves },
    };
    draw_chart(
        &directory.join("surface.png"),
        "Pressure on the walls",
        AXIS_NAMES[plot_axis(walls)],
        &[panel],
    )
}

fn draw_sensitivity(walls: &[Wall], dimension: usize, objectives: &[&str], directory: &Path) -> Result<()> {
    if objectives.is_empty() {
        return Ok(());
    }
    let panel = |(objective, &label): (usize, _)| {
        let by_volume = |wall: &Wall, point: &WallPoint| wall.derivatives[objective][point.index as usize][3];
        // The derivative is unbounded at a sharp edge, and would flatten the rest of the plot.
        let mut sizes: Vec<f64> = walls
            .iter()
            .flat_map(|wall| wall.points.iter().map(|point| by_volume(wall, point).abs()))
            .collect();
        sizes.sort_by(f64::total_cmp);
        let most = sizes.get(sizes.len() * 9 / 10).map_or(0.0, |typical| 3.0 * typical);
        let shown = |wall: &Wall, point: &WallPoint| {
            Some(by_volume(wall, point)).filter(|value| value.abs() <= most).unwrap_or(f64::NAN)
        };
        Panel { label, scale: Scale::Linear, curves: curves(walls, dimension, shown) }
    };
    let panels: Vec<Panel> = objectives.iter().take(MOST_PANELS).enumerate().map(panel).collect();
    let title = "Change for each unit of volume that a wall gains";
    draw_chart(&directory.join("sensitivity.png"), title, AXIS_NAMES[plot_axis(walls)], &panels)
}

fn curves(walls: &[Wall], dimension: usize, value: impl Fn(&Wall, &WallPoint) -> f64) -> Vec<Curve> {
    let axis = plot_axis(walls);
    let mut curves = Vec::new();
    for wall in walls {
        let place = |point: &WallPoint| [point.position[axis], value(wall, point)];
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
    curves
}

/// The horizontal axis of the plot: x, unless the walls hardly extend along it.
fn plot_axis(walls: &[Wall]) -> usize {
    let points = walls.iter().flat_map(|wall| &wall.points);
    let lengths = [0, 1, 2].map(|k| Interval::of(points.clone().map(|point| point.position[k])).length());
    [1, 2].into_iter().fold(0, |best, k| if lengths[k] > 10.0 * lengths[best] { k } else { best })
}
