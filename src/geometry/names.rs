//! The names of a geometry's components.

use super::cad::CadFacets;
use super::request::{AXIS, FAR_FIELD, SYMMETRY};
use crate::mesh::surface::{CadFormat, CadModel, StepSolid, solids_of};
use crate::mesh::{KdTree, limits};
use crate::numbers::distinct;
use crate::remesh::simplex::{bounding_box, distance};
use crate::tuning::mending::GAP;
use std::collections::BTreeMap;

/// How the names start that exporters give to what the user has not named.
const BOILERPLATE: [&str; 9] = [
    "created by",
    "open cascade",
    "exported",
    "ascii",
    "visualization toolkit",
    "none",
    "default",
    "=>",
    "trimmed",
];
/// The same, for names that a number follows.
const NUMBERED: [&str; 7] = ["", "face", "shapes", "solid", "compound", "shell", "surface"];
/// More names of faces than this were not given by hand.
const MOST_FACE_NAMES: usize = 50;

/// The name, if a user gave it.
pub fn given(name: &str) -> Option<&str> {
    let (name, lower) = (name.trim(), name.trim().to_lowercase());
    let word = lower.trim_end_matches(|letter: char| !letter.is_alphabetic());
    (!BOILERPLATE.iter().any(|start| lower.starts_with(start)) && !NUMBERED.contains(&word)).then_some(name)
}

/// The index of a component, which may be new. It must not pass for a boundary that the solver adds.
pub fn index_of(names: &mut Vec<String>, name: &str) -> u32 {
    let mut name = name.replace(['"', '\n', '\r', '\0'], " ");
    name.truncate(name.floor_char_boundary(limits::NAME_BYTES - 16));
    if [FAR_FIELD, SYMMETRY, AXIS].contains(&&*name) {
        name += "-wall";
    }
    let index = names.iter().position(|known| *known == name).unwrap_or(names.len());
    names.extend((index == names.len()).then_some(name));
    index as u32
}

/// The last name in a path of labels. OpenVSP puts a component's name after the first comma.
fn of_label(label: &str) -> Option<&str> {
    let last = label.rsplit('/').find_map(given)?;
    Some(last.strip_prefix("Surf_").and_then(|rest| rest.split(',').nth(1)).map_or(last, str::trim))
}

/// For each solid and then for the faces in none, its faces' tags and names. `stem` names what has no name.
pub fn of_cad(model: &CadModel, cad: &CadFacets, stem: &str) -> Vec<BTreeMap<u32, String>> {
    let listed = if model.format == CadFormat::Step {
        solids_of(&String::from_utf8_lossy(&model.bytes))
    } else {
        Vec::new()
    };
    let face_names =
        distinct(listed.iter().flat_map(|solid| &solid.face_names).filter_map(|name| given(name)));
    let millimetres = 1e3 * model.unit.map_or(1e-3, |(_, metres)| metres);
    let mut groups = Vec::new();
    for (number, solid) in (1..).zip(&cad.solids) {
        let faces = distinct(solid.faces.iter().copied());
        let own = listing_of((&faces, number - 1), cad, &listed, millimetres);
        let (product, body) = (of_label(&solid.label), own.and_then(|own| given(&own.name)));
        // A product of several solids does not tell them apart.
        let is_shared = cad.solids.iter().filter(|other| of_label(&other.label) == product).count() > 1;
        let name = match if is_shared { body.or(product) } else { product.or(body) } {
            Some(name) => name.to_owned(),
            None if cad.solids.len() == 1 => stem.to_owned(),
            None => format!("{stem}-{number}"),
        };
        let named_faces =
            own.filter(|own| own.face_names.len() == faces.len() && face_names.len() <= MOST_FACE_NAMES);
        let of_face = |(index, tag): (usize, u32)| {
            (tag, named_faces.and_then(|own| given(&own.face_names[index])).unwrap_or(&name).to_owned())
        };
        groups.push(BTreeMap::from_iter(faces.iter().copied().enumerate().map(of_face)));
    }
    let free = Vec::from_iter(
        cad.faces.iter().filter(|(tag, _)| !groups.iter().any(|group| group.contains_key(tag))),
    );
    let are_few = distinct(free.iter().map(|(_, face)| of_label(&face.label))).len() <= MOST_FACE_NAMES;
    let name = |label| of_label(label).filter(|_| are_few).unwrap_or(stem).to_owned();
    groups.push(free.into_iter().map(|(&tag, face)| (tag, name(&face.label))).collect());
    groups
}

/// The file's entry for the solid with these faces and this index. Its vertices tell, unless an assembly has moved it
/// or a twin. The order and the number of faces then do.
fn listing_of<'a>(
    (faces, index): (&[u32], usize),
    cad: &CadFacets,
    listed: &'a [StepSolid],
    millimetres: f64,
) -> Option<&'a StepSolid> {
    let own = cad.facets.facets.iter().filter(|(_, face)| faces.binary_search(face).is_ok());
    let points = distinct(own.flat_map(|&(corners, _)| corners));
    let points = Vec::from_iter(points.into_iter().map(|point| cad.facets.points[point as usize]));
    let ([lower, upper], tree) = (bounding_box(&points), KdTree::new(&points));
    let has = |vertex: &[f64; 3]| {
        let mut found = false;
        let reach = GAP[0] * distance(&lower, &upper);
        tree.for_each_within(&[-reach, reach].map(|step| vertex.map(|x| millimetres * x + step)), |_| {
            found = true
        });
        found
    };
    let is_alike = |solid: &&StepSolid| solid.face_names.len() == faces.len();
    let is_in_place = |solid: &&StepSolid| solid.vertices.iter().all(has);
    let in_order = listed.get(index).filter(|_| listed.len() == cad.solids.len()).filter(is_alike);
    let in_place = listed.iter().filter(is_in_place).max_by_key(|solid| solid.vertices.len());
    let only_alike = listed.iter().find(is_alike).filter(|_| listed.iter().filter(is_alike).count() == 1);
    in_order.filter(is_in_place).or(in_place).or(in_order).or(only_alike)
}
