//! The `plot` command: pictures from the files of a finished run.

use super::animation::save_animation;
use super::camera::Camera;
use super::canvas::{Align, Canvas, LABEL};
use super::contours::DEFAULT_CONTOURS;
use super::field::{PictureField, SECTION_FIELDS, WALL_FIELD};
use super::framing::default_window;
use super::history;
use super::interval::Interval;
use super::plot_options::PlotOptions;
use super::scene::PictureScene;
use super::section::{Section, mesh_bounds};
use super::section_view::SectionView;
use super::skin::Skin;
use super::slice_choice::default_plane;
use super::solution_file::{StoredSolution, read_solution, read_state};
use super::surface_view::{SurfaceKind, SurfaceView};
use super::wall_layout::WallLayout;
use super::wall_table::mark_walls;
use crate::error::{Error, Result};
use crate::mesh::{AnyMesh, Mesh};
use crate::output::fields::series::{ListedSnapshot, listed_snapshots};
use crate::output::folder::{HISTORY, make_room, read_summary};
use crate::output::progress::write_line;
use crate::output::sampling::AXIS_NAMES;
use crate::parallel::World;
use std::path::{Path, PathBuf};

/// The turn and the rise from which the whole boundary is seen.
const BOUNDARY_VIEW: [f64; 2] = [-30.0, 25.0];

/// Draws the results in `directory` and returns the pictures' paths. Needs no MPI.
pub fn plot(directory: &Path, options: &PlotOptions) -> Result<Vec<PathBuf>> {
    let snapshots = if options.animate { listed_snapshots(directory)? } else { Vec::new() };
    let (mesh, flow) = match snapshots.last() {
        Some(last) => read_state(&directory.join(&last.name))?,
        None if options.animate => {
            return Err(Error::Input(format!(
                "{} has no snapshots to animate: run a transient case with `interval` under [output]",
                directory.display()
            )));
        }
        None => read_solution(directory)?,
    };
    let named = options.field.iter().map(|name| PictureField::named(name, &flow.arrays));
    let plotter = Plotter {
        directory,
        options,
        named: named.collect::<Result<_>>()?,
        flow: &flow,
        snapshots: &snapshots,
    };
    let mut paths = match mesh {
        AnyMesh::Plane(_) if options.surface || options.walls || options.slice.is_some() => {
            Err(Error::Input(format!(
                "{} holds a 2D result: leave out --slice, --surface and --walls, which are for 3D",
                directory.display()
            )))
        }
        AnyMesh::Plane(mesh) => plotter.draw(&mesh),
        AnyMesh::Solid(mut mesh) => {
            mark_walls(&mut mesh, directory);
            plotter.draw(&mesh)
        }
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
    /// The fields that the user asked for.
    named: Vec<PictureField>,
    flow: &'a StoredSolution,
    /// The snapshots to animate, if any.
    snapshots: &'a [ListedSnapshot],
}

impl Plotter<'_> {
    fn draw<const D: usize>(&self, mesh: &Mesh<D>) -> Result<Vec<PathBuf>> {
        let (options, fields) = (self.options, &self.flow.fields);
        let scene = PictureScene {
            world: World::SERIAL,
            mesh,
            owns_cell: &vec![true; mesh.cells.len()],
            is_wall: &Vec::from_iter(mesh.boundary_names.iter().map(|name| !name.is_empty())),
            velocity: &fields.velocity,
            pressure: &fields.pressure,
        };
        let walls = WallLayout::of(&scene);
        if options.surface || options.walls {
            self.draw_surface(&scene, walls.as_ref())
        } else {
            self.draw_section(&scene, walls.as_ref())
        }
    }

    fn draw_section<const D: usize>(
        &self,
        scene: &PictureScene<D>,
        walls: Option<&WallLayout>,
    ) -> Result<Vec<PathBuf>> {
        let (options, mesh) = (self.options, scene.mesh);
        let plane = options.slice.unwrap_or_else(|| default_plane(scene, walls));
        let section = Section::new(scene.world, mesh, scene.owns_cell, plane);
        let bounds = section.bounds();
        let cut = format!("{}={}", AXIS_NAMES[plane.axis], plane.position);
        if bounds.iter().any(|interval| interval.length() < 1e-100) {
            return Err(empty_view_error(&format!("the plane {cut}"), mesh));
        }
        let window = match options.window::<2>("LEFT,RIGHT,BOTTOM,TOP")? {
            Some(window) if (0..2).any(|k| window[k].intersection(bounds[k]).length() <= 0.0) => {
                return Err(empty_view_error("--window", mesh));
            }
            Some(window) => window,
            None if options.whole => bounds,
            None => default_window(&section, bounds, walls),
        };
        let view = SectionView::new(
            &section,
            window,
            walls.is_some_and(|body| body.is_immersed) && window != bounds,
        );
        let contours = self.contours(options.streamlines.is_none());
        let suffix = options.slice.map_or(String::new(), |_| format!("-{}", cut.replace('=', "")))
            + options.streamlines.map_or("", |_| "-streamlines");
        self.save_each(mesh, &SECTION_FIELDS, &suffix, |field, flow, values, range| {
            let streamlines = options.streamlines.map(|count| view.streamlines(&flow.fields.velocity, count));
            view.draw(field, values, range, contours, streamlines.as_deref())
                .expect("a lone rank is the root")
        })
    }

    fn draw_surface<const D: usize>(
        &self,
        scene: &PictureScene<D>,
        walls: Option<&WallLayout>,
    ) -> Result<Vec<PathBuf>> {
        let (options, mesh) = (self.options, scene.mesh);
        if options.walls && walls.is_none() {
            return Err(Error::Input(format!(
                "{} has no surface.csv that lists this mesh's walls: use --surface to draw the whole boundary",
                self.directory.display()
            )));
        }
        let region = options.window::<3>("XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX")?;
        let is_framed = region.is_none() && !options.whole;
        let walls = walls.filter(|walls| options.walls || (walls.is_body && is_framed));
        let every = vec![true; scene.is_wall.len()];
        let (chosen, kind) = match walls {
            Some(walls) if is_framed => (&walls.chosen[..], SurfaceKind::of(walls)),
            Some(_) => (scene.is_wall, SurfaceKind::Duct),
            None => (&every[..], SurfaceKind::Boundary),
        };
        let is_in_region = |&face: &_| {
            let centre = |k: usize| scene.mean(face, |point| mesh.points[point][k]);
            region.is_none_or(|region| (0..D).all(|k| region[k].contains(centre(k))))
        };
        let skin = Skin::gather(scene, scene.faces_on(chosen).filter(is_in_region), u64::from);
        if skin.faces.is_empty() {
            return Err(empty_view_error("--window", mesh));
        }
        let camera = match (options.view, walls) {
            (None, Some(walls)) => Camera::facing(walls),
            (view, _) => Camera::turned(view.unwrap_or(BOUNDARY_VIEW), options.up.unwrap_or(2)),
        };
        let view = SurfaceView::new(&skin, camera, kind, options.inside);
        let contours = self.contours(walls.is_some());
        let (defaults, suffix) =
            if options.walls { (&[WALL_FIELD][..], "-walls") } else { (&SECTION_FIELDS[..], "-surface") };
        self.save_each(mesh, defaults, suffix, |field, _, values, range| {
            view.draw(field, &skin.collect(|point| values[point as usize]), range, contours)
        })
    }

    fn contours(&self, by_default: bool) -> u8 {
        self.options.contours.unwrap_or(if by_default && !self.options.animate {
            DEFAULT_CONTOURS
        } else {
            0
        })
    }

    fn save_each<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        defaults: &[PictureField],
        suffix: &str,
        draw: impl Fn(&PictureField, &StoredSolution, &[f64], Option<Interval>) -> Canvas,
    ) -> Result<Vec<PathBuf>> {
        let save = |field: &PictureField| {
            let values_of = |flow: &StoredSolution| {
                field.values(mesh, &flow.fields, &flow.arrays, |point| point as usize)
            };
            let extension = if self.options.animate { "gif" } else { "png" };
            let path = free_path(self.directory, &format!("{}{suffix}.{extension}", field.file_stem()))?;
            if self.options.animate {
                self.animate(&path, values_of, |flow, values, range| draw(field, flow, values, Some(range)))?;
            } else {
                draw(field, self.flow, &values_of(self.flow), self.options.range).save(&path)?;
            }
            Ok(path)
        };
        if self.named.is_empty() { defaults } else { &self.named }.iter().map(save).collect()
    }

    /// With one colour bar for all snapshots, which are read one at a time.
    fn animate(
        &self,
        path: &Path,
        values_of: impl Fn(&StoredSolution) -> Vec<f64>,
        draw: impl Fn(&StoredSolution, &[f64], Interval) -> Canvas,
    ) -> Result<()> {
        let flow_at = |number: usize| {
            let file = self.directory.join(&self.snapshots[number].name);
            let (_, flow) = read_state(&file)?;
            if flow.fields.density.len() != self.flow.fields.density.len() {
                return Err(Error::Input(format!(
                    "{} is not on the last snapshot's mesh: run the case again",
                    file.display()
                )));
            }
            Ok(flow)
        };
        let mut range = Interval::EMPTY;
        for number in (0..self.snapshots.len()).filter(|_| self.options.range.is_none()) {
            values_of(&flow_at(number)?).into_iter().for_each(|value| range.include(value));
        }
        save_animation(path, self.snapshots.len(), |number| {
            let flow = flow_at(number)?;
            let mut canvas = draw(&flow, &values_of(&flow), self.options.range.unwrap_or(range));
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
