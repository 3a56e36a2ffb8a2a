//! Where the mesh comes from.

use super::document::TomlNode;
use super::expression::Bound;
use super::geometry_keys::read_request;
use super::{Place, keys};
use crate::error::Result;
use crate::geometry::GeometryRequest;
use crate::mesh::{CellKind, limits};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
pub enum MeshSource {
    File(PathBuf),
    /// The solver meshes [`MeshSettings::geometry`].
    Geometry,
    /// The three lists have one length, 2 or 3, which `shape` fits.
    Box {
        lower: Vec<f64>,
        upper: Vec<f64>,
        cells: Vec<usize>,
        shape: Option<CellKind>,
    },
}

#[derive(Clone, Debug)]
pub struct MeshSettings {
    pub source: MeshSource,
    /// What the solver meshes, or what a mesh file was made of.
    pub geometry: Option<GeometryRequest>,
    /// For Gmsh's `-setnumber`, if the source is a `.geo` file.
    pub parameters: Vec<(String, f64)>,
    /// The factor on the mesh's coordinates.
    pub scale: f64,
    /// A file of new coordinates for the mesh's points, in the scaled lengths.
    pub points: Option<PathBuf>,
    /// Where the case says that it is axisymmetric, if it does.
    pub axisymmetric: Option<Place>,
    pub refine: u32,
    /// Where the file name or the box is given in the case.
    pub place: Place,
    /// Where the size is set: at `adapt.nodes` or `refine`, or else at the box's `cells` or the file name.
    pub refine_place: Place,
}

impl MeshSettings {
    pub(super) fn read(table: &TomlNode, case_file: &Path) -> Result<MeshSettings> {
        table.expect_keys(&keys::MESH)?;
        table.at_most_one("file", "box")?;
        let geometry = read_request(table, case_file)?;
        let (source, node) = match (table.get("box"), table.get("geometry")) {
            (Some(node), _) => (read_box(node)?, node),
            (_, Some(node)) if table.get("file").is_none() => (MeshSource::Geometry, node),
            _ => {
                let node = table.require("file", "file = \"wing.msh\", a `geometry` or a `box`")?;
                (MeshSource::File(node.input_path(case_file)?), node)
            }
        };
        Ok(MeshSettings {
            parameters: read_parameters(&table.section("parameters"), &source, node)?,
            source,
            geometry,
            scale: table.read("scale", read_scale)?.unwrap_or(1.0),
            points: table.read("points", |node| node.input_path(case_file))?,
            axisymmetric: table
                .read("axisymmetric", |node| Ok(node.flag()?.then(|| node.place.clone())))?
                .flatten(),
            refine: table.read("refine", |node| node.count(0..=limits::REFINEMENTS))?.unwrap_or(0),
            place: node.place.clone(),
            refine_place: table.get("refine").or(node.get("cells")).unwrap_or(node).place.clone(),
        })
    }

    /// The geometry, if the solver must mesh it.
    pub fn meshed_geometry(&self) -> Option<&GeometryRequest> {
        self.geometry.as_ref().filter(|_| self.source == MeshSource::Geometry)
    }
}

/// The limits keep a cell's volume far from overflow and underflow.
fn read_scale(node: &TomlNode) -> Result<f64> {
    let scale = node.number(Bound::POSITIVE)?;
    if (1e-30..=1e30).contains(&scale) { Ok(scale) } else { Err(node.must_be("from 1e-30 to 1e30")) }
}

fn read_parameters(
    table: &TomlNode,
    source: &MeshSource,
    source_node: &TomlNode,
) -> Result<Vec<(String, f64)>> {
    let is_geometry = matches!(source, MeshSource::File(path)
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("geo")));
    let mut parameters = Vec::new();
    for entry in table.entries()? {
        let name = entry.name();
        // The name goes on Gmsh's command line, where it must not pass for an option.
        if !name.starts_with(|first: char| first.is_ascii_alphabetic())
            || !name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        {
            return Err(entry.key.place.error("a parameter's name is a letter, then letters, digits or _"));
        }
        // If `--set` replaces the mesh, the file's parameters for the old geometry are ignored.
        let is_superseded = source_node.place.is_argument() && !entry.place.is_argument();
        if is_geometry {
            parameters.push((name.to_owned(), entry.number(Bound::Finite)?));
        } else if !is_superseded {
            return Err(entry.key.place.error("only a .geo file takes parameters; name one as `mesh.file`"));
        }
    }
    Ok(parameters)
}

fn read_box(table: &TomlNode) -> Result<MeshSource> {
    table.expect_keys(&keys::BOX)?;
    let lower = table.require("lower", "lower = [0, 0]")?;
    let upper = table.require("upper", "upper = [2, 1]")?;
    let cells = table.require("cells", "cells = [40, 20]")?;
    let dimension = lower.components()?.len();
    for node in [upper, cells] {
        if node.components()?.len() != dimension {
            return Err(node.must_be(format!("a vector of {dimension} components, as `lower` is")));
        }
    }
    let lower: Vec<f64> =
        lower.components()?.iter().map(|x| x.number(Bound::Finite)).collect::<Result<_>>()?;
    let upper = upper.components()?.iter().zip(&lower).map(|(x, &low)| x.number(Bound::Above(low)));
    let cells = cells.components()?.iter().map(|count| Ok(count.count(1..=u32::MAX)? as usize));
    let shapes: &[_] = if dimension == 2 {
        &[("quadrilateral", CellKind::Quadrilateral), ("triangle", CellKind::Triangle)]
    } else {
        &[
            ("hexahedron", CellKind::Hexahedron),
            ("tetrahedron", CellKind::Tetrahedron),
            ("prism", CellKind::Prism),
            ("pyramid", CellKind::Pyramid),
        ]
    };
    Ok(MeshSource::Box {
        upper: upper.collect::<Result<_>>()?,
        lower,
        cells: cells.collect::<Result<_>>()?,
        shape: table.read("shape", |node| node.choice(shapes))?,
    })
}
