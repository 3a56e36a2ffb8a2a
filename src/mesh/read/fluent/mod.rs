//! Fluent's mesh and case files, which list faces and the cells on their two sides.

mod syntax;

use super::encoding::group_name;
use super::face_list::FaceList;
use super::scanner::{Scanner, read_array};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::RawMesh;
use crate::numbers::distinct;
use std::collections::BTreeMap;
use std::mem::take;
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
/// The type of a zone of cells that are no part of the domain.
const DEAD: u64 = 0;

pub fn recognises(bytes: &[u8]) -> bool {
    matches!(bytes.trim_ascii_start(), [b'(', b'0'..=b'9', ..])
}

pub fn parse(bytes: &[u8]) -> MeshResult<RawMesh> {
    let lists = ListReader { text: Scanner::new(bytes), encoding: SectionEncoding::Text };
    let mut reader = FluentReader { lists, dimension: 3, ..Default::default() };
    reader.sections()?;
    reader.finish()
}

struct FluentZone {
    /// The zone's number, read as decimal and as hexadecimal.
    numbers: [Option<i32>; 2],
    name: String,
    /// Such as `fluid`, `solid` or `wall`.
    kind: String,
}

/// A face that may lie on the boundary.
struct BoundingFace {
    face: usize,
    zone: i32,
    cells: [u64; 2],
    offset: usize,
}

#[derive(Default)]
struct FluentReader<'a> {
    lists: ListReader<'a>,
    dimension: usize,
    raw_mesh: RawMesh,
    faces: FaceList,
    /// The faces that are declared, less those that are read.
    faces_left: i128,
    cell_zones: Vec<SectionHeader>,
    bounding: Vec<BoundingFace>,
    zones: Vec<FluentZone>,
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
        if header.zone != 0 && index == CELLS {
            // The cells' types follow from their faces.
            self.cell_zones.push(header);
        } else if header.zone != 0 && header.count() > 0 {
            self.lists.text.expect("(", "the section's data")?;
            if index == NODES { self.nodes(&header) } else { self.zone_faces(&header) }?;
            return self.lists.close_data();
        }
        self.lists.leave_section(1)
    }

    fn nodes(&mut self, header: &SectionHeader) -> MeshResult<()> {
        self.lists.text.check_count(header.count(), "nodes", 4, limits::POINTS)?;
        let dimension =
            header.form.filter(|form| (2..=3).contains(form)).map_or(self.dimension, |form| form as usize);
        for tag in header.items.clone() {
            let offset = self.lists.next_offset();
            let position = read_array(dimension, || self.lists.real("a coordinate"))?;
            self.raw_mesh.add_node(tag, position, offset)?;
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
            if header.kind != Some(INTERIOR) || cells.contains(&0) {
                self.bounding.push(BoundingFace { face, zone: header.zone, cells, offset });
            }
        }
        Ok(())
    }

    fn zone(&mut self) -> MeshResult<()> {
        let offset = self.lists.text.offset();
        self.lists.text.expect("(", "a zone's number, type and name")?;
        let number = String::from_utf8_lossy(self.lists.atom("a zone's number")?);
        let numbers = [10, 16].map(|radix| i32::from_str_radix(&number, radix).ok());
        let (kind, name) = (self.lists.atom("a zone's type")?, self.lists.atom("a zone's name")?);
        // The two sides of a thin wall are one boundary.
        let name = name.strip_suffix(b"-shadow").filter(|_| kind == b"wall").unwrap_or(name);
        let (name, kind) = (group_name(name, offset)?, group_name(kind, offset)?);
        self.zones.push(FluentZone { numbers, name, kind });
        self.lists.leave_section(2)
    }

    /// Fluent writes zone numbers in decimal, though all others are hexadecimal. Cubit writes them in hexadecimal too.
    fn zones_by_number(&self) -> BTreeMap<i32, &FluentZone> {
        let face_zones = self.bounding.iter().map(|face| face.zone);
        let used = distinct(face_zones.chain(self.cell_zones.iter().map(|header| header.zone)));
        let read_in =
            |radix: usize| self.zones.iter().filter_map(move |zone| Some((zone.numbers[radix]?, zone)));
        let score = |radix| {
            (read_in(radix).count(), read_in(radix).filter(|(number, _)| used.contains(number)).count())
        };
        read_in(usize::from(score(1) > score(0))).collect()
    }

    fn finish(mut self) -> MeshResult<RawMesh> {
        self.cell_zones.sort_by_key(|header| header.items.start);
        let (mut raw_mesh, mut faces) = (take(&mut self.raw_mesh), take(&mut self.faces));
        let zones = self.zones_by_number();
        let kind_without_gas = |header: &SectionHeader| match zones.get(&header.zone).map(|zone| &*zone.kind)
        {
            Some(kind @ ("solid" | "dead")) => Some(kind),
            _ => (header.kind == Some(DEAD)).then_some("dead"),
        };
        // Some meshers call every zone solid, or give none a type.
        let has_fluid = self.cell_zones.iter().any(|header| kind_without_gas(header).is_none());
        let left_out = |header: &SectionHeader| kind_without_gas(header).filter(|_| has_fluid);
        let name_of = |zone: i32| zones.get(&zone).map_or(zone.to_string(), |zone| zone.name.clone());
        for header in &self.cell_zones {
            if let Some(kind) = left_out(header) {
                raw_mesh
                    .warn(format!("the cells of the {kind} zone {:?} are left out", name_of(header.zone)));
            }
        }
        let offset_of = |cell: u64| {
            let started = self.cell_zones.partition_point(|header| header.items.start <= cell);
            let header = self.cell_zones[..started].last();
            (cell > 0 && header.and_then(left_out).is_none())
                .then(|| header.map_or(0, |header| header.offset))
        };
        faces.add_cells(&mut raw_mesh, offset_of)?;
        let dimension = match raw_mesh.elements.iter().rposition(|elements| !elements.list().is_empty()) {
            Some(dimension) => dimension,
            None if faces.len() > 0 => {
                return Err(MeshError::new(
                    "the file holds only a surface mesh; fill it with cells, and export it again",
                ));
            }
            None => return Err(self.lists.text.truncated("its cells")),
        };
        for face in
            self.bounding.iter().filter(|face| face.cells.into_iter().any(|cell| offset_of(cell).is_some()))
        {
            raw_mesh.groups.entry((dimension - 1, face.zone)).or_insert_with(|| vec![name_of(face.zone)]);
            faces.add_to_group(face.face, face.zone, face.offset, &mut raw_mesh);
        }
        Ok(raw_mesh)
    }
}
