//! Assigns each boundary face to one named group.

use super::format::format_centroid;
use super::numbering::NodeNumbering;
use super::thin_walls::InnerWalls;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::faces::{FaceKey, OuterFace, face_key};
use crate::mesh::polytope::drop_repeats;
use crate::mesh::raw::RawMesh;
use crate::mesh::{BoundaryFace, Mesh, MeshRequest};
use std::collections::{BTreeMap, BTreeSet};

/// The boundary name for faces that are in no group.
pub const UNNAMED: &str = "unnamed";

/// The faces of one group in the file.
#[derive(Default)]
struct FaceGroup {
    /// Indices of outer faces, each with the offset of the element that lists it.
    faces: BTreeMap<usize, usize>,
    /// The group's elements that are not on the domain's boundary.
    off_boundary: Vec<FaceKey>,
}

type FaceGroups<'a> = BTreeMap<&'a str, FaceGroup>;

/// Fills in the mesh's faces and boundary names. Returns the walls that lie inside the domain, and warnings.
pub fn name_faces<const D: usize>(
    mesh: &mut Mesh<D>,
    outer: &[OuterFace],
    numbering: &NodeNumbering,
    raw_mesh: &RawMesh,
    request: &MeshRequest,
) -> MeshResult<(InnerWalls, Vec<String>)> {
    mesh.faces =
        outer.iter().map(|face| BoundaryFace { cell: face.cell, side: face.side, boundary: 0 }).collect();
    let groups = find_groups(raw_mesh, D - 1, outer, numbering)?;
    let (mut inner_walls, mut warnings) = (Vec::new(), Vec::new());
    for (&name, group) in groups.iter().filter(|(_, group)| !group.off_boundary.is_empty()) {
        if group.faces.is_empty() && request.walls.iter().any(|wall| wall == name) {
            inner_walls.push(name);
        } else if !request.interior.iter().any(|interior| interior == name) {
            warnings.push(format!(
                "ignoring {} of the {} faces of group {name:?}, which are not on the boundary of the domain. For a \
                 two-sided wall, give a group of such faces alone the type \"wall\"",
                group.off_boundary.len(),
                group.off_boundary.len() + group.faces.len()
            ));
        }
    }
    let mut chosen = choose_groups(mesh, &groups, &mut warnings)?;
    choose_node_sets(mesh, raw_mesh, numbering, &mut chosen);
    warnings.extend(unnamed_warning(mesh, &chosen));

    let outer_names = chosen.iter().map(|name| name.unwrap_or(UNNAMED));
    let names = Vec::from_iter(BTreeSet::from_iter(outer_names.chain(inner_walls.iter().copied())));
    let index = |name: &str| names.partition_point(|&other| other < name) as u32;
    for (face, name) in mesh.faces.iter_mut().zip(chosen) {
        face.boundary = index(name.unwrap_or(UNNAMED));
    }
    mesh.boundary_names = names.iter().map(|&name| name.to_owned()).collect();
    let faces = |name: &str| groups[name].off_boundary.iter().copied().zip(std::iter::repeat(index(name)));
    Ok((inner_walls.into_iter().flat_map(faces).collect(), warnings))
}

fn find_groups<'a>(
    raw_mesh: &'a RawMesh,
    dimension: usize,
    outer: &[OuterFace],
    numbering: &NodeNumbering,
) -> MeshResult<FaceGroups<'a>> {
    let mut groups = FaceGroups::new();
    let mut points = Vec::new();
    for (element, tags) in raw_mesh.elements[dimension].iter() {
        let Some(names) = raw_mesh.groups.get(&(dimension, element.entity_tag)) else { continue };
        numbering.points_of(element, tags, &mut points)?;
        drop_repeats(&mut points);
        // A face that is collapsed onto an axis bounds nothing.
        if points.len() <= dimension {
            continue;
        }
        let (key, _) = face_key(&points);
        let found = outer.binary_search_by_key(&key, |face| face.key);
        for name in names {
            let group = groups.entry(name).or_default();
            match found {
                Ok(face) => _ = group.faces.insert(face, element.offset),
                Err(_) => group.off_boundary.push(key),
            }
        }
    }
    Ok(groups)
}

/// The smaller set comes first, since the nodes of a narrow boundary may all be its neighbour's too.
fn choose_node_sets<'a, const D: usize>(
    mesh: &Mesh<D>,
    raw_mesh: &'a RawMesh,
    numbering: &NodeNumbering,
    chosen: &mut [Option<&'a str>],
) {
    let mut sets = Vec::from_iter(&raw_mesh.node_sets);
    sets.sort_by_key(|(_, tags)| tags.len());
    for (name, tags) in sets {
        let points: BTreeSet<u32> = tags.iter().filter_map(|&tag| numbering.point(tag)).collect();
        for (&face, choice) in mesh.faces.iter().zip(&mut *chosen).filter(|(_, choice)| choice.is_none()) {
            *choice = mesh.face_points(face).all(|point| points.contains(&point)).then_some(name);
        }
    }
}

/// The group of each face. A group nested in a larger one takes precedence, as "flap" does over
/// "walls". Any other overlap is an error, because the boundary condition would be ambiguous.
fn choose_groups<'a, const D: usize>(
    mesh: &Mesh<D>,
    groups: &FaceGroups<'a>,
    warnings: &mut Vec<String>,
) -> MeshResult<Vec<Option<&'a str>>> {
    let mut smallest_first = Vec::from_iter(groups);
    smallest_first.sort_by_key(|(_, group)| group.faces.len());
    let mut chosen = vec![None; mesh.faces.len()];
    for (&name, group) in smallest_first {
        let mut nested = BTreeSet::new();
        for (&face, &offset) in &group.faces {
            let assigned = *chosen[face].get_or_insert(name);
            if assigned == name || !nested.insert(assigned) {
                continue;
            }
            let inner = &groups[assigned].faces;
            if inner.len() == group.faces.len() || !inner.keys().all(|face| group.faces.contains_key(face)) {
                let text = format!(
                    "the boundary face at {} is in both {assigned:?} and {name:?}. A face takes one boundary \
                     condition, so leave it in one of these groups",
                    format_face_position(mesh, face)
                );
                return Err(MeshError::at(offset, text));
            }
        }
        if !nested.is_empty() {
            let nested = nested.iter().map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
            warnings.push(format!("group {name:?} keeps only those of its faces that are not in {nested}"));
        }
    }
    Ok(chosen)
}

/// Unnamed faces are expected when there are no groups. Otherwise they are a forgotten curve, or a
/// crack between two regions that do not share their nodes.
fn unnamed_warning<const D: usize>(mesh: &Mesh<D>, chosen: &[Option<&str>]) -> Option<String> {
    let unnamed: Vec<usize> = (0..chosen.len()).filter(|&face| chosen[face].is_none()).collect();
    let mut points: Vec<u32> = unnamed.iter().flat_map(|&face| mesh.face_points(mesh.faces[face])).collect();
    // Adding zero makes -0 equal to 0.
    let position = |point: u32| mesh.points[point as usize].map(|x| (x + 0.0).to_bits());
    points.sort_unstable_by_key(|&point| (position(point), point));
    points.dedup();
    if let Some(coincident) = points.array_windows().find(|&&[a, b]| position(a) == position(b)) {
        return Some(format!(
            "two nodes coincide at {}, so the mesh has a crack there, whose sides are in the boundary \
             {UNNAMED:?}. If gas should cross it, name the true boundaries, and give {UNNAMED:?} no condition",
            format_centroid(&mesh.points, coincident)
        ));
    }
    let first = *unnamed.first().filter(|_| unnamed.len() < chosen.len())?;
    Some(format!(
        "the boundary {UNNAMED:?} holds the faces that are in no group: {} of {}, the first at {}",
        unnamed.len(),
        chosen.len(),
        format_face_position(mesh, first)
    ))
}

pub fn format_face_position<const D: usize>(mesh: &Mesh<D>, face: usize) -> String {
    format_centroid(&mesh.points, &Vec::from_iter(mesh.face_points(mesh.faces[face])))
}
