//! The cells and boundary faces of an unstructured zone.

use super::element_types::{MIXED, POLYGONS, POLYHEDRA, from_version_3_0, shape_of};
use super::patches::{PatchExtent, ZonePatch};
use super::tree::CgnsNode;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawElement, RawMesh};
use crate::mesh::read::face_list::FaceList;
use std::collections::BTreeMap;

pub struct UnstructuredZone<'a> {
    pub node: &'a CgnsNode,
    /// The tag of its first node.
    pub first_tag: u64,
    pub node_count: u64,
    /// Of its cells.
    pub dimension: usize,
    pub is_version_3_0: bool,
}

/// An element one dimension below the cells.
struct SideElement<'a> {
    face: usize,
    /// Its section's name, unless the section holds inner faces too.
    section: Option<&'a str>,
    is_in_patch: bool,
}

#[derive(Default)]
struct ZoneSides<'a> {
    faces: FaceList,
    by_number: BTreeMap<i64, SideElement<'a>>,
}

impl<'a> UnstructuredZone<'a> {
    pub fn add(&self, patches: &[ZonePatch], raw_mesh: &mut RawMesh) -> MeshResult<()> {
        let mut sections: Vec<&CgnsNode> = self.node.labelled("Elements_t").collect();
        if sections.is_empty() {
            return Err(self.node.lacks("elements"));
        }
        // Polyhedra refer to the faces of other sections.
        sections.sort_by_key(|section| section.integers().first() == Some(&POLYHEDRA));
        let has_polyhedra = sections.last().is_some_and(|last| last.integers().first() == Some(&POLYHEDRA));
        let mut sides = ZoneSides::default();
        for section in sections {
            self.add_section(section, has_polyhedra, &mut sides, raw_mesh)?;
        }
        sides.faces.add_cells(raw_mesh, |_| Some(0))?;
        self.add_boundaries(patches, &mut sides, raw_mesh)
    }

    fn tag(&self, node: i64) -> MeshResult<u64> {
        let index = (node as u64).checked_sub(1).filter(|&index| index < self.node_count);
        let tag = index.map(|index| self.first_tag + index);
        tag.ok_or_else(|| MeshError::damaged(format!("zone {:?} has no node {node}", self.node.name)))
    }

    fn type_number(&self, stored: i64) -> i64 {
        if self.is_version_3_0 { from_version_3_0(stored) } else { stored }
    }

    fn add_section(
        &self,
        section: &'a CgnsNode,
        has_polyhedra: bool,
        sides: &mut ZoneSides<'a>,
        raw_mesh: &mut RawMesh,
    ) -> MeshResult<()> {
        let flawed = |flaw: &str| MeshError::damaged(format!("section {:?} {flaw}", section.name));
        let (&[stored_type, ..], &[first, last]) =
            (section.integers(), section.require("ElementRange")?.integers())
        else {
            return Err(flawed("lacks its type or its range"));
        };
        let section_type = self.type_number(stored_type);
        let mut rest = section.require("ElementConnectivity")?.integers();
        let mut take = |count: i64| rest.split_off(..count as usize).ok_or_else(|| flawed("ends early"));
        // Before version 4 each polygon or polyhedron started with its length.
        let starts = section.named("ElementStartOffset").map(CgnsNode::integers);
        let parents = section.named("ParentElements").map_or(&[][..], CgnsNode::integers);
        let mut tags = Vec::new();
        for (index, number) in (first..=last).enumerate() {
            let element_type =
                if section_type == MIXED { self.type_number(take(1)?[0]) } else { section_type };
            let (shape, items) = match (shape_of(element_type), element_type, starts) {
                (Some((shape, nodes)), ..) => (Some(shape), take(nodes as i64)?),
                (_, POLYGONS | POLYHEDRA, Some(starts)) => match starts.get(index..index + 2) {
                    Some(&[start, end]) => (None, take(end.wrapping_sub(start))?),
                    _ => return Err(flawed("lacks offsets")),
                },
                (_, POLYGONS | POLYHEDRA, None) => (None, take(1).and_then(|length| take(length[0]))?),
                _ => return Err(flawed(&format!("has the unknown element type {element_type}"))),
            };
            if element_type == POLYHEDRA {
                for face in items {
                    let side =
                        sides.by_number.get(&face.wrapping_abs()).ok_or_else(|| flawed("lacks a face"))?;
                    sides.faces.attach(side.face, number as u64);
                }
                continue;
            }
            tags.clear();
            for &node in items {
                tags.push(self.tag(node)?);
            }
            // Polygons are the faces of a 3D mesh, and may be the cells or the edges of a 2D one.
            let dimension = shape.map_or(if tags.len() == 2 { 1 } else { 2 }, ElementShape::dimension);
            if dimension + 1 == self.dimension {
                raw_mesh.has_high_order |= shape.is_some_and(|shape| tags.len() > shape.corners());
                let face = sides.faces.push(&tags[..shape.map_or(tags.len(), ElementShape::corners)]);
                let name = shape.map(|_| &*section.name);
                sides.by_number.insert(number, SideElement { face, section: name, is_in_patch: false });
                let cells =
                    [index, index + parents.len() / 2].map(|at| parents.get(at).copied().unwrap_or(0));
                for cell in cells.into_iter().filter(|&cell| cell > 0 && shape.is_none() && !has_polyhedra) {
                    sides.faces.attach(face, cell as u64);
                }
            } else if dimension == self.dimension {
                let shape = shape.or(ElementShape::of_side(tags.len())).ok_or_else(|| {
                    MeshError::new(format!(
                        "element {number} is a polygon of {} sides; mesh the domain with triangles and quadrilaterals",
                        tags.len()
                    ))
                })?;
                raw_mesh.add_element(
                    RawElement { tag: number as u64, shape, entity_tag: NO_ENTITY, offset: 0 },
                    &tags,
                );
            }
        }
        Ok(())
    }

    /// A face in no patch takes the name of its section, as in SU2.
    fn add_boundaries(
        &self,
        patches: &[ZonePatch],
        sides: &mut ZoneSides,
        raw_mesh: &mut RawMesh,
    ) -> MeshResult<()> {
        let add_group = |raw_mesh: &mut RawMesh, name: &str, faces: &[usize]| {
            let entity_tag = raw_mesh.new_group(self.dimension - 1, name.into());
            for nodes in faces.iter().map(|&face| sides.faces.nodes(face)) {
                ElementShape::of_side(nodes.len())
                    .inspect(|&shape| raw_mesh.append(shape, entity_tag, 0, nodes));
            }
        };
        let mut has_node_sets = false;
        for patch in patches {
            let most = self.node_count.max(sides.by_number.len() as u64);
            let numbers = match patch.extent {
                PatchExtent::List(numbers) => numbers.to_vec(),
                PatchExtent::Range(&[a, b]) if a.abs_diff(b) < most => (a.min(b)..=a.max(b)).collect(),
                PatchExtent::Range(_) => return Err(patch.out_of_bounds()),
            };
            // Some writers leave out the location of a set of faces.
            let is_section =
                matches!(patch.extent, PatchExtent::Range(range) if self.is_section_range(range));
            let are_sides = numbers.iter().all(|number| sides.by_number.contains_key(number));
            let are_nodes = numbers.iter().all(|&number| self.tag(number).is_ok());
            if patch.is_of_nodes && !(are_sides && (is_section || !are_nodes)) {
                let tags: Vec<u64> = numbers.iter().map(|&node| self.tag(node)).collect::<MeshResult<_>>()?;
                raw_mesh.node_sets.entry(patch.name.clone()).or_default().extend(tags);
                has_node_sets = true;
                continue;
            }
            // A patch of cells or of points is no boundary.
            let faces = numbers.iter().filter_map(|number| {
                let side = sides.by_number.get_mut(number)?;
                side.is_in_patch = true;
                Some(side.face)
            });
            add_group(raw_mesh, &patch.name, &Vec::from_iter(faces));
        }
        let mut by_section: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for side in sides.by_number.values().filter(|side| !side.is_in_patch && !has_node_sets) {
            side.section.inspect(|&name| by_section.entry(name).or_default().push(side.face));
        }
        by_section.iter().for_each(|(name, faces)| add_group(raw_mesh, name, faces));
        Ok(())
    }

    fn is_section_range(&self, range: &[i64]) -> bool {
        let mut ranges = self.node.labelled("Elements_t").filter_map(|section| section.named("ElementRange"));
        ranges.any(|of_section| of_section.integers() == range)
    }
}
