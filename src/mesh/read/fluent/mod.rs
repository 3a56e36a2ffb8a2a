//! Fluent's mesh and case files, which list faces and the cells on their two sides.

mod syntax;

use super::encoding::group_name;
use super::face_list::FaceList;
use super::scanner::Scanner;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::{ElementShape, RawMesh, RawNode};
use std::collections::BTreeMap;
use syntax::{ListReader, SectionEncoding, SectionHeader};

const DIMENSION: u64 = 2;
const NODES: u64 = 10;
const CELLS: u64 = 12;
const FACES: u64 = 13;
const ZONE_SETTINGS: u64 = 39;
const ZONE_NAME: u64 = 45;
const CELL_TREE: u64 = 58;
const FACE_TREE: u64 = 59;
/// The type of a zone of faces that gas crosses.
const INTERIOR: u64 = 2;

pub fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes.trim_ascii_start(), [b'(', b'0'..=b'9', ..])
}

pub fn parse(bytes: &[u8]) -> MeshResult<RawMesh> {
    let mut reader = FluentReader {
        lists: ListReader { text: Scanner::new(bytes), encoding: SectionEncoding::Text },
        dimension: 3,
        raw_mesh: RawMesh::default(),
        faces: FaceList::default(),
        faces_left: 0,
        cell_zones: Vec::new(),
        zones: BTreeMap::new(),
    };
    reader.sections()?;
    reader.finish()
}

struct FluentZone {
    name: String,
    is_solid: bool,
}

struct FluentReader<'a> {
    lists: ListReader<'a>,
    dimension: usize,
    raw_mesh: RawMesh,
    faces: FaceList,
    /// The faces that are declared, less those that are read.
    faces_left: i128,
    cell_zones: Vec<SectionHeader>,
    zones: BTreeMap<u64, FluentZone>,
}

impl FluentReader<'_> {
    fn sections(&mut self) -> MeshResult<()> {
        while let Some(index) = self.lists.next_section()? {
            match index {
                DIMENSION => {
                    self.dimension = if self.lists.decimal("the dimension")? == 2 { 2 } else { 3 };
                    self.lists.leave_section(1)?;
                }
                NODES | CELLS | FACES => self.grid_section(index)?,
                ZONE_SETTINGS | ZONE_NAME => self.zone()?,
                CELL_TREE | FACE_TREE => {
                    let text = "the mesh has hanging nodes, from Fluent's adaptation or a hexcore or cut-cell mesher. \
                                Export a mesh whose neighbours share whole faces; `[adapt]` can refine it";
                    return Err(MeshError::at(self.lists.text.offset(), text));
                }
                _ => self.lists.leave_section(1)?,
            }
        }
        if self.faces_left > 0 || self.raw_mesh.nodes.is_empty() {
            return Err(self.lists.text.truncated("all its nodes and faces"));
        }
        Ok(())
    }

    fn grid_section(&mut self, index: u64) -> MeshResult<()> {
        let header = self.lists.header()?;
        if index == FACES {
            self.faces_left += i128::from(header.count()) * if header.zone == 0 { 1 } else { -1 };
        }
        if header.zone == 0 {
            return self.lists.leave_section(1);
        }
        if index == CELLS {
            // Their types follow from their faces.
            self.cell_zones.push(header);
            return self.lists.leave_section(1);
        }
        if header.count() == 0 {
            return self.lists.leave_section(1);
        }
        self.lists.open("the section's data")?;
        if index == NODES { self.nodes(&header) } else { self.zone_faces(&header) }?;
        self.lists.close_data()
    }

    fn nodes(&mut self, header: &SectionHeader) -> MeshResult<()> {
        self.lists.text.check_count(header.count(), "nodes", 4, limits::POINTS)?;
        let dimension =
            header.form.filter(|form| (2..=3).contains(form)).map_or(self.dimension, |form| form as usize);
        for tag in header.items.clone() {
            let (offset, mut position) = (self.lists.next_offset(), [0.0; 3]);
            for x in &mut position[..dimension] {
                *x = self.lists.real("a coordinate")?;
            }
            self.raw_mesh.add_node(RawNode { tag, position, offset })?;
        }
        Ok(())
    }

    fn zone_faces(&mut self, header: &SectionHeader) -> MeshResult<()> {
        let mut nodes = Vec::new();
        for _ in 0..self.lists.text.check_count(header.count(), "faces", 8, 2 * limits::ELEMENTS)? {
            let offset = self.lists.next_offset();
            let corners = match header.form {
                Some(corners @ 2..=4) => corners,
                _ => self.lists.integer("the number of a face's nodes")?,
            };
            nodes.clear();
            for _ in 0..corners {
                nodes.push(self.lists.integer("a node number")?);
            }
            let face = self.faces.push(&nodes);
            let cells = [self.lists.integer("a cell number")?, self.lists.integer("a cell number")?];
            cells.into_iter().filter(|&cell| cell > 0).for_each(|cell| self.faces.attach(face, cell));
            let may_bound = header.kind != Some(INTERIOR) || cells.contains(&0);
            if let Some(shape) = ElementShape::of_side(nodes.len()).filter(|_| may_bound) {
                self.raw_mesh.group_by_number(shape.dimension(), header.zone);
                self.raw_mesh.append(shape, header.zone, offset, &nodes);
            }
        }
        Ok(())
    }

    /// Here alone the zone's number is decimal.
    fn zone(&mut self) -> MeshResult<()> {
        let offset = self.lists.text.offset();
        self.lists.open("a zone's number, type and name")?;
        let zone = self.lists.decimal("a zone's number")?;
        let (kind, name) = (self.lists.atom("a zone's type")?, self.lists.atom("a zone's name")?);
        // The two sides of a thin wall are one boundary.
        let name = name.strip_suffix(b"-shadow").filter(|_| kind == b"wall").unwrap_or(name);
        self.zones.insert(zone, FluentZone { name: group_name(name, offset)?, is_solid: kind == b"solid" });
        self.lists.leave_section(2)
    }

    fn finish(mut self) -> MeshResult<RawMesh> {
        for (&(_, zone), names) in &mut self.raw_mesh.groups {
            if let Some(zone) = self.zones.get(&(zone as u64)) {
                *names = vec![zone.name.clone()];
            }
        }
        let solid =
            |header: &SectionHeader| self.zones.get(&(header.zone as u64)).filter(|zone| zone.is_solid);
        // Some meshers call every zone solid.
        let has_fluid = self.cell_zones.iter().any(|header| solid(header).is_none());
        for zone in self.cell_zones.iter().filter_map(solid).filter(|_| has_fluid) {
            self.raw_mesh.warn(format!("the cells of the solid zone {:?} are left out", zone.name));
        }
        self.cell_zones.sort_by_key(|header| header.items.start);
        self.faces.add_cells(&mut self.raw_mesh, |cell| {
            let started = self.cell_zones.partition_point(|header| header.items.start <= cell);
            match self.cell_zones[..started].last() {
                Some(header) if has_fluid && solid(header).is_some() => None,
                header => Some(header.map_or(0, |header| header.offset)),
            }
        })?;
        if !self.raw_mesh.has_cells() {
            return Err(self.lists.text.truncated("its cells, as if it held only a surface mesh"));
        }
        Ok(self.raw_mesh)
    }
}
