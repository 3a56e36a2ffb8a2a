//! Has Gmsh cut a CAD model into facets that are fine enough to stand for it.

use super::facets::centre;
use super::flaw::place;
use super::gmsh_run::{self, LISTING, RESULT, patience};
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::mesh::surface::{CadFormat, CadModel, RawFacets, facets_of_faces};
use crate::remesh::Point;
use crate::remesh::simplex::box_diagonal;
use crate::tuning::first_mesh::{CAD_BUDGET, CAD_FACETS, LEAST_CAD_FACET};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A face that is narrower than this share of the model may have no area.
const THIN_FACE: f64 = 1e-2;

/// A face or a solid of the model.
#[derive(Default)]
pub struct CadEntity {
    /// The path of labels that leads to it.
    pub label: String,
    pub faces: Vec<u32>,
    /// The lower and upper corners of the box round a face.
    bounds: [Point; 2],
}

pub struct CadFacets {
    /// In millimetres, unless the format has no unit. Each facet has the tag of its face.
    pub facets: RawFacets,
    pub faces: BTreeMap<u32, CadEntity>,
    pub solids: Vec<CadEntity>,
}

/// `factor` takes Gmsh's lengths to those of messages.
pub fn facets_of(model: &CadModel, path: &Path, factor: f64, interrupt: &Interrupt) -> Result<CadFacets> {
    let [coarse, fine] = LEAST_CAD_FACET;
    let first = facets_above(coarse, (model, path), factor, interrupt)?;
    // Edges of small radius take facets in inverse proportion to the least size.
    let least = (coarse * first.facets.facets.len() as f64 / CAD_BUDGET).max(fine);
    match (least < 0.7 * coarse).then(|| facets_above(least, (model, path), factor, interrupt)) {
        None | Some(Err(Error::Input(_))) => Ok(first),
        Some(finer) => finer,
    }
}

/// With no size below `least`, as a share of the model's diagonal.
fn facets_above(
    least: f64,
    (model, path): (&CadModel, &Path),
    factor: f64,
    interrupt: &Interrupt,
) -> Result<CadFacets> {
    let file = match model.format {
        CadFormat::Step => "model.step",
        CadFormat::Iges => "model.iges",
        CadFormat::Brep => "model.brep",
    };
    let subject = path.display().to_string();
    let result =
        gmsh_run::run(&subject, &script(file, least), Some((file, &model.bytes)), (interrupt, patience(0)))?;
    let (faces, solids) = entities(&result.listing);
    let errors = result.errors.first().map_or(String::new(), |error| format!(" ({error})"));
    if faces.is_empty() {
        return Err(Error::Input(format!(
            "{subject}: Gmsh finds no surfaces in it{errors}. Export the model's solids again, as STEP or STL"
        )));
    }
    let facets = result.mesh.map(|bytes| facets_of_faces(&bytes, path)).transpose()?.unwrap_or_default();
    let meshed = BTreeSet::from_iter(facets.facets.iter().map(|&(_, face)| face));
    let size = box_diagonal(faces.values().flat_map(|face| &face.bounds));
    // A thin face that is missing leaves a gap, which is judged later. A whole body would leave none.
    let is_wide =
        |[lower, upper]: &[Point; 2]| (0..3).filter(|&k| upper[k] - lower[k] > THIN_FACE * size).count() > 1;
    let what = match faces.iter().find(|(tag, face)| !meshed.contains(tag) && is_wide(&face.bounds)) {
        _ if meshed.is_empty() => "its faces".into(),
        Some((tag, face)) => {
            format!(
                "its face {tag}, near {},",
                place(&centre(&face.bounds).map(|x| factor * x), factor * size)
            )
        }
        None => return Ok(CadFacets { facets, faces, solids }),
    };
    Err(Error::Input(format!(
        "{subject}: Gmsh cannot cut {what} into facets{errors}. Heal the model in its CAD program, or export it as STL"
    )))
}

/// Gmsh must not switch to MeshAdapt for a few folded facets: at the tip of a cone that can take minutes.
fn script(file: &str, least: f64) -> String {
    let (per_circle, most) = CAD_FACETS;
    format!(
        r#"General.AbortOnError = 0;
Merge "{file}";
solids() = Volume{{:}};
If (#solids() == 0)
  Delete Model;
  Geometry.OCCSewFaces = 1;
  Merge "{file}";
EndIf
faces() = Surface{{:}};
If (#faces() == 0)
  Abort;
EndIf
For k In {{0:#faces() - 1}}
  box() = BoundingBox Surface{{faces(k)}};
  Printf("face %.0f %g %g %g %g %g %g", faces(k), box(0), box(1), box(2), box(3), box(4), box(5)) >> "{LISTING}";
  Printf(StrCat("label ", Surface{{faces(k)}})) >> "{LISTING}";
EndFor
solids() = Volume{{:}};
For k In {{0:#solids() - 1}}
  Printf("solid") >> "{LISTING}";
  Printf(StrCat("label ", Volume{{solids(k)}})) >> "{LISTING}";
  own() = Abs(Boundary{{ Volume{{solids(k)}}; }});
  For j In {{0:#own() - 1}}
    Printf("has %.0f", own(j)) >> "{LISTING}";
  EndFor
EndFor
box() = BoundingBox Surface{{faces()}};
size = Sqrt((box(3) - box(0))^2 + (box(4) - box(1))^2 + (box(5) - box(2))^2);
Mesh.MeshSizeFromCurvature = {per_circle};
Mesh.MinimumElementsPerTwoPi = {per_circle};
Mesh.MeshSizeMin = {least} * size;
Mesh.MeshSizeMax = {most} * size;
Mesh.AlgorithmSwitchOnFailure = 0;
Mesh 2;
Save "{RESULT}";"#
    )
}

/// The faces by their tags, and the solids.
fn entities(listing: &str) -> (BTreeMap<u32, CadEntity>, Vec<CadEntity>) {
    let mut found = Vec::<(Option<u32>, CadEntity)>::new();
    for line in listing.lines() {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let numbers = Vec::from_iter(rest.split(' ').map_while(|number| number.parse::<f64>().ok()));
        match (word, &numbers[..], found.last_mut()) {
            ("face", &[tag, x, y, z, right, back, top], _) => found.push((
                Some(tag as u32),
                CadEntity { bounds: [[x, y, z], [right, back, top]], ..Default::default() },
            )),
            ("solid", ..) => found.push((None, CadEntity::default())),
            ("label", _, Some((_, entity))) => entity.label = rest.into(),
            ("has", &[tag], Some((_, entity))) => entity.faces.push(tag as u32),
            _ => (),
        }
    }
    let (faces, solids): (Vec<_>, Vec<_>) = found.into_iter().partition(|(tag, _)| tag.is_some());
    (
        faces.into_iter().filter_map(|(tag, face)| Some((tag?, face))).collect(),
        solids.into_iter().map(|(_, solid)| solid).collect(),
    )
}
