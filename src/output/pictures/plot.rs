//! The `plot` command: pictures from the files of a finished run.

use super::animation::save_animation;
use super::canvas::{Align, Canvas, LABEL};
use super::contours::DEFAULT_CONTOURS;
use super::framing::default_window;
use super::interval::Interval;
use super::section::{Plane, Section, mesh_bounds};
use super::section_view::SectionView;
use super::solution_file::{read_solution, read_state};
use super::surface_view::{Camera, SurfaceView};
use super::{DEFAULT_FIELDS, history, middle_plane, nodal_values};
use crate::error::{Error, Result};
use crate::mesh::{AnyMesh, Mesh};
use crate::output::fields::series::{ListedSnapshot, listed_snapshots};
use crate::output::folder::{HISTORY, make_room, read_summary};
use crate::output::progress::write_line;
use crate::output::sampling::{AXIS_NAMES, Quantity};
use crate::parallel::World;
use crate::simulation::Fields;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone, Debug, Default)]
pub struct PlotOptions {
    /// The fields to draw [default: mach,density]
    #[arg(long, value_name = "FIELD", value_delimiter = ',')]
    field: Vec<Quantity>,
    /// Cut a 3D result by this plane, such as z=0.1 [default: through the middle]
    #[arg(long, value_name = "AXIS=POSITION", conflicts_with = "surface")]
    slice: Option<Plane>,
    /// Draw the shaded boundary of a 3D result
    #[arg(long)]
    surface: bool,
    /// Look at the boundary from within the gas, which uncovers a body or the floor of a duct
    #[arg(long, requires = "surface")]
    inside: bool,
    /// Where the boundary is seen from, in degrees: from -y toward x, then up toward z [default: -30,25]
    #[arg(long, value_name = "TURN,RISE", requires = "surface", allow_hyphen_values = true, value_parser = pair)]
    view: Option<[f64; 2]>,
    /// Show only LEFT,RIGHT,BOTTOM,TOP; with --surface, XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX
    #[arg(long, value_name = "BOUNDS", allow_hyphen_values = true, value_parser = intervals)]
    window: Option<Box<[Interval]>>,
    /// Show the whole domain, however small the body in it
    #[arg(long, conflicts_with = "window")]
    whole: bool,
    /// The ends of the colour bar [default: the extremes in view]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = interval)]
    range: Option<Interval>,
    /// The number of contour lines; 0 also leaves out the sonic line [default: 15, or 0 with --animate]
    #[arg(long, value_name = "COUNT", conflicts_with = "surface")]
    contours: Option<u8>,
    /// Make a GIF of each field from the snapshots of a transient run
    #[arg(long)]
    animate: bool,
}

type Parsed<T> = std::result::Result<T, &'static str>;

fn numbers(text: &str) -> Parsed<Vec<f64>> {
    let number = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.abs() < 1e100);
    text.split(',').map(number).collect::<Option<_>>().ok_or("write numbers with commas between them")
}

fn pair(text: &str) -> Parsed<[f64; 2]> {
    numbers(text)?.try_into().map_err(|_| "write two numbers with a comma between them")
}

fn ordered([low, high]: [f64; 2]) -> Parsed<Interval> {
    let is_wide = high - low > 1e-12 * low.abs().max(1e-88);
    is_wide.then_some(Interval { low, high }).ok_or("each lower bound must come before a greater upper bound")
}

fn interval(text: &str) -> Parsed<Interval> {
    ordered(pair(text)?)
}

fn intervals(text: &str) -> Parsed<Box<[Interval]>> {
    match numbers(text)?.as_chunks() {
        (pairs, []) => pairs.iter().copied().map(ordered).collect(),
        _ => Err("write a lower and an upper bound for each axis, such as -0.5,1.5,-1,1"),
    }
}

impl PlotOptions {
    fn window<const N: usize>(&self, form: &str) -> Result<Option<[Interval; N]>> {
        let wrong = |_| Error::Input(format!("--window needs {} numbers here: {form}", 2 * N));
        self.window.as_deref().map(|intervals| intervals.try_into().map_err(wrong)).transpose()
    }
}

/// Draws the results in `directory` and returns the pictures' paths. Needs no MPI.
pub fn plot(directory: &Path, options: &PlotOptions) -> Result<Vec<PathBuf>> {
    let snapshots = if options.animate { listed_snapshots(directory)? } else { Vec::new() };
    let (mesh, fields) = match snapshots.last() {
        Some(last) => read_state(&directory.join(&last.name))?,
        None if options.animate => {
            return Err(Error::Input(format!(
                "{} has no snapshots to animate: run a transient case with `interval` under [output]",
                directory.display()
            )));
        }
        None => read_solution(directory)?,
    };
    let plotter = Plotter { directory, options, fields: &fields, snapshots: &snapshots };
    let mut paths = match mesh {
        AnyMesh::Plane(_) if options.surface || options.slice.is_some() => Err(Error::Input(format!(
            "{} holds a 2D result: leave out --slice and --surface, which are for 3D",
            directory.display()
        ))),
        AnyMesh::Plane(mesh) => plotter.draw_section(&mesh),
        AnyMesh::Solid(mesh) if options.surface => plotter.draw_boundary(&mesh),
        AnyMesh::Solid(mesh) => plotter.draw_section(&mesh),
    }?;
    // Explicit steps have no iterations.
    let summary = read_summary(directory).unwrap_or_default();
    let is_explicit = summary["settings"]["time"]["method"] == "ssp-rk3";
    if directory.join(HISTORY).is_file() && !is_explicit && !options.animate {
        paths.push(free_path(directory, history::PICTURE)?);
        history::draw_history(directory, summary["settings"]["solver"]["strategy"] == "published")?;
    }
    Ok(paths)
}

/// The path for a picture, cleared of any file of the user's.
fn free_path(directory: &Path, name: &str) -> Result<PathBuf> {
    if let Some(warning) = make_room(directory, name)? {
        write_line(std::io::stderr(), &format!("warning: {warning}"));
    }
    Ok(directory.join(name))
}

struct Plotter<'a> {
    directory: &'a Path,
    options: &'a PlotOptions,
    fields: &'a Fields,
    /// The snapshots to animate, if any.
    snapshots: &'a [ListedSnapshot],
}

impl Plotter<'_> {
    fn draw_section<const D: usize>(&self, mesh: &Mesh<D>) -> Result<Vec<PathBuf>> {
        let world = World::SERIAL;
        let owns_cell = vec![true; mesh.cells.len()];
        let plane = self.options.slice.unwrap_or_else(|| middle_plane(world, mesh, &owns_cell, self.fields));
        let section = Section::new(world, mesh, &owns_cell, plane);
        let bounds = section.bounds();
        let cut = format!("{}={}", AXIS_NAMES[plane.axis], plane.position);
        if bounds.iter().any(|interval| interval.length() < 1e-100) {
            return Err(empty_view_error(&format!("the plane {cut}"), mesh));
        }
        let window = match self.options.window::<2>("LEFT,RIGHT,BOTTOM,TOP")? {
            Some(window) if (0..2).any(|k| window[k].intersection(bounds[k]).length() <= 0.0) => {
                return Err(empty_view_error("--window", mesh));
            }
            Some(window) => window,
            None if self.options.whole => bounds,
            None => default_window(world, bounds, &section.outline()),
        };
        let view = SectionView::new(&section, window);
        let contours =
            self.options.contours.unwrap_or(if self.options.animate { 0 } else { DEFAULT_CONTOURS });
        let suffix = self.options.slice.map_or(String::new(), |_| format!("-{}", cut.replace('=', "")));
        self.save_each(mesh, &suffix, |quantity, values, range| {
            view.draw(quantity, values, range, contours).expect("a lone rank is the root")
        })
    }

    fn draw_boundary(&self, mesh: &Mesh<3>) -> Result<Vec<PathBuf>> {
        let everywhere = [Interval::around(0.0, f64::INFINITY); 3];
        let region = self.options.window("XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX")?.unwrap_or(everywhere);
        let camera = Camera::new(self.options.view.unwrap_or([-30.0, 25.0]));
        let view = SurfaceView::new(mesh, camera, region, self.options.inside)
            .ok_or_else(|| empty_view_error("--window", mesh))?;
        self.save_each(mesh, "-surface", |quantity, values, range| view.draw(quantity, values, range))
    }

    fn save_each<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        suffix: &str,
        draw: impl Fn(Quantity, &[f64], Option<Interval>) -> Canvas,
    ) -> Result<Vec<PathBuf>> {
        let quantities =
            if self.options.field.is_empty() { &DEFAULT_FIELDS[..] } else { &self.options.field };
        let save = |&quantity: &Quantity| {
            let values_of = |fields: &Fields| nodal_values(quantity, mesh, fields, |point| point as usize);
            let extension = if self.options.animate { "gif" } else { "png" };
            let path = free_path(self.directory, &format!("{}{suffix}.{extension}", quantity.name()))?;
            match self.options.animate {
                true => self.animate(&path, values_of, |values, range| draw(quantity, values, Some(range))),
                false => draw(quantity, &values_of(self.fields), self.options.range).save(&path),
            }
            .map(|()| path)
        };
        quantities.iter().map(save).collect()
    }

    /// With one colour bar for all snapshots, which are read one at a time.
    fn animate(
        &self,
        path: &Path,
        values_of: impl Fn(&Fields) -> Vec<f64>,
        draw: impl Fn(&[f64], Interval) -> Canvas,
    ) -> Result<()> {
        let values_at = |number: usize| {
            let file = self.directory.join(&self.snapshots[number].name);
            let (_, fields) = read_state(&file)?;
            if fields.density.len() != self.fields.density.len() {
                return Err(Error::Input(format!(
                    "{} is not on the last snapshot's mesh: run the case again",
                    file.display()
                )));
            }
            Ok(values_of(&fields))
        };
        let mut range = Interval::EMPTY;
        for number in (0..self.snapshots.len()).filter(|_| self.options.range.is_none()) {
            values_at(number)?.into_iter().for_each(|value| range.include(value));
        }
        save_animation(path, self.snapshots.len(), |number| {
            let mut canvas = draw(&values_at(number)?, self.options.range.unwrap_or(range));
            let place = [canvas.size[0] - 16, canvas.size[1] - 22];
            canvas.text(&format!("t = {}", self.snapshots[number].time as f32), place, LABEL, Align::Right);
            Ok(canvas)
        })
    }
}

fn empty_view_error<const D: usize>(what: &str, mesh: &Mesh<D>) -> Error {
    let bounds = mesh_bounds(World::SERIAL, mesh).into_iter().zip(AXIS_NAMES);
    let extents: Vec<_> =
        bounds.map(|(interval, name)| format!("{name} from {} to {}", interval.low, interval.high)).collect();
    Error::Input(format!("{what} shows nothing of the mesh, which spans {}", extents.join(", ")))
}
