//! The cells and boundary faces of an unstructured zone.

use super::element_types::{MIXED, POLYGONS, POLYHEDRA, from_version_3_0, shape_of};
use super::patches::{PatchExtent, PatchLocation, ZonePatch};
use super::tree::CgnsNode;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawElement, RawMesh};
use crate::mesh::read::face_list::FaceList;
use std::collections::{BTreeMap, BTreeSet};

pub struct UnstructuredZone<'a> {
    pub node: &'a CgnsNode,
    /// The tag of the zone's first node.
    pub first_tag: u64,
    pub node_count: u64,
    pub cell_count: u64,
    /// The dimension of the zone's cells.
    pub dimension: usize,
    pub is_version_3_0: bool,
}

/// An element one dimension below the cells.
struct SideElement<'a> {
    face: usize,
    /// The name of the face's section, unless the section holds inner faces too.
    section: Option<&'a str>,
    /// The numbers of the cells on the face's two sides, where the file gives them, and otherwise 0.
    parents: [i64; 2],
    is_in_patch: bool,
}

#[derive(Default)]
struct ZoneSides<'a> {
    faces: FaceList,
    by_number: BTreeMap<i64, SideElement<'a>>,
    /// The numbers of the cells that the sections list.
    listed_cells: Vec<i64>,
    last_number: i64,
}

impl<'a> UnstructuredZone<'a> {
    pub fn add(&self, patches: &[ZonePatch], raw_mesh: &mut RawMesh) -> MeshResult<()> {
        let mut sections: Vec<&CgnsNode> = self.node.labelled("Elements_t").collect();
        if sections.is_empty() {
            return Err(self.node.lacks("elements"));
        }
        // Polyhedra refer to the faces of other sections.
        sections.sort_by_key(|section| section.integers().first() == Some(&POLYHEDRA));
        let mut sides = ZoneSides::default();
        for section in sections {
            self.add_section(section, &mut sides, raw_mesh)?;
        }
        // A cell may be given only as the parent of its faces.
        if (sides.listed_cells.len() as u64) < self.cell_count || sides.listed_cells.is_empty() {
            sides.listed_cells.sort_unstable();
            for side in sides.by_number.values() {
                let is_unlisted = |cell: &i64| *cell > 0 && sides.listed_cells.binary_search(cell).is_err();
                let unlisted: Vec<i64> = side.parents.into_iter().filter(is_unlisted).collect();
                unlisted.into_iter().for_each(|cell| sides.faces.attach(side.face, cell as u64));
            }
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
        // Both arrays start with a column for each side. The second is that of versions before 3.1.
        let parents = section.named("ParentElements").or(section.named("ParentData"));
        let parents = parents.map_or(&[][..], CgnsNode::integers);
        let count = last.abs_diff(first).saturating_add(1) as usize;
        sides.last_number = sides.last_number.max(last);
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
                _ => {
                    return Err(MeshError::new(format!(
                        "section {:?} has elements of type {element_type}, which is none of CGNS's standard shapes; \
                         export the mesh with linear elements",
                        section.name
                    )));
                }
            };
            if element_type == POLYHEDRA {
                for face in items {
                    let side =
                        sides.by_number.get(&face.wrapping_abs()).ok_or_else(|| flawed("lacks a face"))?;
                    sides.faces.attach(side.face, number as u64);
                }
                sides.listed_cells.push(number);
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
                let parents =
                    [index, index.saturating_add(count)].map(|at| parents.get(at).copied().unwrap_or(0));
                let is_inner = parents.iter().all(|&cell| cell > 0) && parents[0] != parents[1];
                let section = shape.filter(|_| !is_inner).map(|_| &*section.name);
                sides.by_number.insert(number, SideElement { face, section, parents, is_in_patch: false });
            } else if dimension == self.dimension {
                sides.listed_cells.push(number);
                let element =
                    |shape| RawElement { tag: number as u64, shape, entity_tag: NO_ENTITY, offset: 0 };
                match shape {
                    Some(shape) => raw_mesh.add_element(element(shape), &tags),
                    None => sides.faces.push_polygon(&tags, number as u64),
                }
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
        let (mut has_node_conditions, mut periodic_sets) = (false, Vec::<BTreeSet<u64>>::new());
        for patch in patches {
            if let Some(tags) = self.nodes_of(patch, sides)? {
                patch.add_node_set(&tags, raw_mesh);
                has_node_conditions |= !patch.is_periodic;
                periodic_sets.extend(patch.is_periodic.then(|| tags.into_iter().collect()));
                continue;
            }
            // A patch of cells or of points is no boundary.
            let numbers: Vec<i64> = match patch.extent {
                PatchExtent::List(numbers) => numbers.to_vec(),
                PatchExtent::Range(&[a, b]) if a.max(b) <= sides.last_number => {
                    sides.by_number.range(a.min(b)..=a.max(b)).map(|(&number, _)| number).collect()
                }
                PatchExtent::Range(_) => return Err(patch.out_of_bounds()),
            };
            let entity_tag = patch.new_group(self.dimension - 1, raw_mesh);
            for number in numbers {
                if let Some(side) = sides.by_number.get_mut(&number) {
                    side.is_in_patch = true;
                    sides.faces.add_to_group(side.face, entity_tag, 0, raw_mesh);
                }
            }
        }
        let mut section_tags: BTreeMap<&str, i32> = BTreeMap::new();
        for side in sides.by_number.values().filter(|side| !side.is_in_patch && !has_node_conditions) {
            let holds_side =
                |set: &BTreeSet<u64>| sides.faces.nodes(side.face).iter().all(|tag| set.contains(tag));
            if let Some(name) = side.section.filter(|_| !periodic_sets.iter().any(holds_side)) {
                let new_group = || raw_mesh.new_group(self.dimension - 1, name.into());
                let entity_tag = *section_tags.entry(name).or_insert_with(new_group);
                sides.faces.add_to_group(side.face, entity_tag, 0, raw_mesh);
            }
        }
        Ok(())
    }

    /// The tags of a patch's nodes. `None` if it lists elements, though some writers then leave out its location.
    fn nodes_of(&self, patch: &ZonePatch, sides: &ZoneSides) -> MeshResult<Option<Vec<u64>>> {
        let most = self.node_count.max(sides.by_number.len() as u64);
        let numbers = match patch.extent {
            _ if patch.location != PatchLocation::Nodes => return Ok(None),
            PatchExtent::List(numbers) => numbers.to_vec(),
            PatchExtent::Range(&[a, b]) if a.abs_diff(b) < most => (a.min(b)..=a.max(b)).collect(),
            PatchExtent::Range(_) => return Err(patch.out_of_bounds()),
        };
        let mut ranges = self.node.labelled("Elements_t").filter_map(|section| section.named("ElementRange"));
        let is_section = ranges.any(|range| patch.extent == PatchExtent::Range(range.integers()));
        let are_sides = numbers.iter().all(|number| sides.by_number.contains_key(number));
        let tags: MeshResult<Vec<u64>> = numbers.iter().map(|&node| self.tag(node)).collect();
        if are_sides && (is_section || tags.is_err()) { Ok(None) } else { tags.map(Some) }
    }
}
