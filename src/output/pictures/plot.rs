//! The `plot` command: pictures from the files of a finished run.

use super::canvas::Canvas;
use super::framing::default_window;
use super::interval::Interval;
use super::section::{Plane, Section, mesh_bounds};
use super::section_view::SectionView;
use super::solution_file::read_solution;
use super::surface_view::{Camera, SurfaceView};
use super::{DEFAULT_FIELDS, history, middle_plane};
use crate::error::{Error, Result};
use crate::mesh::{AnyMesh, Mesh};
use crate::output::folder::{HISTORY, make_room};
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
    let (mesh, fields) = read_solution(directory)?;
    let plotter = Plotter { directory, options, fields: &fields };
    let mut paths = match mesh {
        AnyMesh::Plane(_) if options.surface || options.slice.is_some() => Err(Error::Input(format!(
            "{} holds a 2D result: leave out --slice and --surface, which are for 3D",
            directory.display()
        ))),
        AnyMesh::Plane(mesh) => plotter.draw_section(&mesh),
        AnyMesh::Solid(mesh) if options.surface => plotter.draw_boundary(&mesh),
        AnyMesh::Solid(mesh) => plotter.draw_section(&mesh),
    }?;
    if directory.join(HISTORY).is_file() {
        paths.push(free_path(directory, history::PICTURE)?);
        history::draw_history(directory)?;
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
}

impl Plotter<'_> {
    fn draw_section<const D: usize>(&self, mesh: &Mesh<D>) -> Result<Vec<PathBuf>> {
        let world = World::SERIAL;
        let plane = self.options.slice.unwrap_or_else(|| middle_plane(world, mesh, self.fields));
        let owns_cell = vec![true; mesh.cells.len()];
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
        let suffix = self.options.slice.map_or(String::new(), |_| format!("-{}", cut.replace('=', "")));
        self.save_each(&suffix, |quantity, values| {
            view.draw(quantity, values, self.options.range).expect("a lone rank is the root")
        })
    }

    fn draw_boundary(&self, mesh: &Mesh<3>) -> Result<Vec<PathBuf>> {
        let everywhere = [Interval::around(0.0, f64::INFINITY); 3];
        let region = self.options.window("XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX")?.unwrap_or(everywhere);
        let camera = Camera::new(self.options.view.unwrap_or([-30.0, 25.0]));
        let view = SurfaceView::new(mesh, camera, region, self.options.inside)
            .ok_or_else(|| empty_view_error("--window", mesh))?;
        self.save_each("-surface", |quantity, values| view.draw(quantity, values, self.options.range))
    }

    fn save_each(&self, suffix: &str, draw: impl Fn(Quantity, &[f64]) -> Canvas) -> Result<Vec<PathBuf>> {
        let quantities =
            if self.options.field.is_empty() { &DEFAULT_FIELDS[..] } else { &self.options.field };
        let save = |&quantity: &Quantity| {
            let points = 0..self.fields.density.len() as u32;
            let values: Vec<f64> = points.map(|point| quantity.at(self.fields, point)).collect();
            let path = free_path(self.directory, &format!("{}{suffix}.png", quantity.name()))?;
            draw(quantity, &values).save(&path).map(|()| path)
        };
        quantities.iter().map(save).collect()
    }
}

fn empty_view_error<const D: usize>(what: &str, mesh: &Mesh<D>) -> Error {
    let bounds = mesh_bounds(World::SERIAL, mesh).into_iter().zip(AXIS_NAMES);
    let extents: Vec<_> =
        bounds.map(|(interval, name)| format!("{name} from {} to {}", interval.low, interval.high)).collect();
    Error::Input(format!("{what} shows nothing of the mesh, which spans {}", extents.join(", ")))
}
