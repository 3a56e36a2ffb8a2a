//! `euler-mpi new`: a short case to edit, for any mesh or geometry.

use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::geometry::{GeometryRequest, MeshingLimits, Model, rounded};
use crate::mesh::surface::is_geometry;
use crate::mesh::{self, AnyMesh, Mesh, MeshRequest};
use crate::output::{print_line, print_warning, write_atomically};
use crate::parallel::World;
use crate::remesh::simplex::{Point, bounding_box};
use crate::simulation::MemoryBudget;
use std::path::{Path, PathBuf, absolute};

/// Parts of a boundary's name, and the type that they suggest. The first that fits counts.
const GUESSES: [(&[&str], &str); 3] = [
    (&["sym", "axis"], "symmetry"),
    (&["wall", "foil", "body", "wing", "lower", "upper"], "wall"),
    (&["far", "free", "inlet", "inflow", "outlet", "outflow", "outer", "outside", "exit"], "farfield"),
];

/// By default the case is named after the source, in the working folder. It replaces no file.
pub fn write(source: &Path, target: Option<PathBuf>) -> Result<()> {
    let name = Path::new(source.file_prefix().unwrap_or("case".as_ref()));
    let target = target.unwrap_or_else(|| name.with_extension("toml"));
    if target.symlink_metadata().is_ok() {
        return Err(Error::Input(format!(
            "{} exists; move it away, or name another: euler-mpi new {} NAME.toml",
            target.display(),
            source.display()
        )));
    }
    let limits = MeshingLimits {
        max_bytes: MemoryBudget::of(World::SERIAL).max_file_bytes(),
        interrupt: &Interrupt::default(),
    };
    let path = quoted(&seen_from(&target, source).to_string_lossy());
    let text = if is_geometry(source) {
        let request = GeometryRequest { files: vec![source.into()], ..Default::default() };
        of_geometry(&Model::read(&request, &limits)?, &path)
    } else {
        let loaded = mesh::read(source, &MeshRequest { max_bytes: limits.max_bytes, ..Default::default() })?;
        loaded.warnings.iter().for_each(|warning| print_warning(warning));
        match &loaded.mesh {
            AnyMesh::Plane(mesh) => of_mesh(mesh, &path),
            AnyMesh::Solid(mesh) => of_mesh(mesh, &path),
        }
    };
    write_atomically(&target, text.as_bytes())?;
    print_line(&format!("wrote {0}. Edit it, and then run: euler-mpi check {0}", target.display()));
    Ok(())
}

/// The path by which the case at `target` finds the `source`.
fn seen_from(target: &Path, source: &Path) -> PathBuf {
    let (Ok(target), Ok(whole)) = (absolute(target), absolute(source)) else { return source.into() };
    let folder = target.parent().unwrap_or(&target);
    whole.strip_prefix(folder).map_or(whole.clone(), Path::to_owned)
}

/// The stream must not cross an axis or a plane of symmetry across z.
fn state(is_level: bool) -> String {
    format!(
        "[states.flight]\naltitude = 0                 # metres in the standard atmosphere; or give pressure and density\n\
         mach = 0.5\nalpha = {}                    # degrees toward z, or toward y in 2D\n",
        if is_level { 0 } else { 2 }
    )
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn of_geometry(model: &Model, path: &str) -> String {
    let (dimension, bounds) = (model.dimension(), model.bounds());
    let is_revolved = dimension == 2 && model.is_open_along_axis();
    let plane = [1, 2].into_iter().find(|&axis| dimension == 3 && model.is_half(axis));
    let half = match plane {
        _ if is_revolved => "axisymmetric = true          # revolves the outline about x".into(),
        Some(axis) => format!(
            "symmetry = \"{}\"               # the geometry ends at this plane",
            ["x", "y", "z"][axis]
        ),
        None => "# symmetry = \"y\"             # solves only the side y >= 0".to_owned(),
    };
    let state = state(is_revolved || plane == Some(2));
    let example = model.names.first().map_or(String::new(), |name| quoted(name));
    format!(
        "# The geometry {}.\n# Its components are walls: {}\n[mesh]\ngeometry = {path}\n{half}\n\n{state}\n\
         # [boundary]                 # makes a component something else\n\
         # {example} = {{ type = \"pressure-outlet\", pressure = 1e5 }}\n\n{}\n\
         [adapt]\ngoal = \"drag\"                # the figure that gets an error bar\n\
         nodes = {}                # or give its `tolerance`\n",
        model.units[0],
        model.names.join(", "),
        reference(bounds, dimension),
        [10000, 40000][dimension - 2],
    )
}

fn of_mesh<const D: usize>(mesh: &Mesh<D>, path: &str) -> String {
    let ((lower, upper), mut points) = (mesh.bounds(), vec![Vec::new(); mesh.boundary_names.len()]);
    for &face in &mesh.faces {
        points[face.boundary as usize].extend(mesh.face_points(face).map(|point| mesh.position(point)));
    }
    let (mut lines, mut walls) = (String::new(), Vec::new());
    for (name, points) in mesh.boundary_names.iter().zip(points) {
        let by_name =
            GUESSES.iter().find(|(parts, _)| parts.iter().any(|part| name.to_lowercase().contains(part)));
        let [low, high] = bounding_box(&points);
        let is_outer = (0..D)
            .any(|k| high[k] == upper[k] || (low[k] == lower[k] && lower[k] != 0.0) || high[k] == lower[k]);
        let kind = by_name.map_or(if is_outer { "farfield" } else { "wall" }, |&(_, kind)| kind);
        let state = if kind == "farfield" { ", state = \"flight\"" } else { "" };
        lines += &format!("{} = {{ type = \"{kind}\"{state} }}\n", quoted(name));
        walls.extend(points.into_iter().filter(|_| kind == "wall"));
    }
    let state = state(false);
    let reference =
        if walls.is_empty() { String::new() } else { format!("\n{}", reference(bounding_box(&walls), D)) };
    format!(
        "[mesh]\nfile = {path}\n\n{state}\n[initial]\nstate = \"flight\"\n\n\
         [boundary]                   # guessed from their names and places: check each\n{lines}{reference}"
    )
}

fn reference([lower, upper]: [Point; 2], dimension: usize) -> String {
    let [length, width, height] = [0, 1, 2].map(|k| upper[k] - lower[k]);
    let length = if length > 0.0 { length } else { width.max(height) };
    let area = if dimension == 3 {
        format!("area = {}\n", rounded(length * width.max(height)))
    } else {
        String::new()
    };
    format!(
        "[reference]                  # the sizes of the box round the walls: give your own\nstate = \"flight\"\nlength = {}\n{area}",
        rounded(length)
    )
}
