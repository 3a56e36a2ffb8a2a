//! Writes a listing as Fluent, Exodus, MEDIT and UGRID files, as their specifications lay them out.

use super::cgns_writer::{CgnsLayout, adf, hdf5, unstructured};
use super::listing::{Item, Listing};
use super::writers::Encoding::{self, BigEndian, LittleEndian, Text};
use super::writers::NumberWriter;
use crate::mesh::CellKind::{self, Hexahedron, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use crate::mesh::raw::ElementShape;
use crate::numbers::distinct;
use std::collections::BTreeMap;
use std::io::Write;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OtherFormat {
    Fluent(Encoding),
    Exodus,
    /// Version 0 is text.
    Medit(i32),
    Ugrid(Encoding),
    FortranUgrid,
    CgnsAdf(CgnsLayout),
    CgnsHdf5(CgnsLayout),
}

impl OtherFormat {
    pub fn all() -> impl Iterator<Item = OtherFormat> {
        use CgnsLayout::{Mixed, NodeLists, Parents, Polyhedra, Sections};
        let layouts =
            [Mixed, NodeLists, Sections, Polyhedra, Parents("ParentElements"), Parents("ParentData")];
        [Self::Fluent(Text), Self::Fluent(LittleEndian), Self::Exodus]
            .into_iter()
            .chain([0, 2, 3, 4].map(Self::Medit))
            .chain([Self::Ugrid(Text), Self::Ugrid(BigEndian), Self::FortranUgrid])
            .chain(layouts.map(Self::CgnsAdf))
            .chain([Self::CgnsHdf5(Mixed)])
    }

    pub fn has_names(self) -> bool {
        !matches!(self, OtherFormat::Medit(_) | OtherFormat::Ugrid(_) | OtherFormat::FortranUgrid)
    }

    pub fn write(self, listing: &Listing) -> Vec<u8> {
        match self {
            OtherFormat::Fluent(encoding) => fluent(listing, encoding),
            OtherFormat::Exodus => exodus(listing, listing.dimension),
            OtherFormat::Medit(version) => medit(listing, version),
            OtherFormat::Ugrid(encoding) => ugrid(listing, encoding).concat(),
            OtherFormat::FortranUgrid => fortran_records(&ugrid(listing, LittleEndian), 100),
            OtherFormat::CgnsAdf(layout) => adf(&unstructured(listing, layout)),
            OtherFormat::CgnsHdf5(layout) => hdf5(&unstructured(listing, layout)),
        }
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    std::process::Command::new("xz").args(["-0", "--stdout"]).arg(file.path()).output().unwrap().stdout
}

pub fn sorted(nodes: &[u64]) -> Vec<u64> {
    distinct(nodes.iter().copied())
}

/// Each face once, by its sorted nodes, with its nodes in order and its cells' numbers.
pub fn faces_with_cells(listing: &Listing) -> BTreeMap<Vec<u64>, (Vec<u64>, Vec<u64>)> {
    let mut faces = BTreeMap::new();
    for (cell, item) in (1..).zip(listing.of_dimension(listing.dimension)) {
        item.sides()
            .into_iter()
            .for_each(|side| faces.entry(sorted(&side)).or_insert((side, Vec::new())).1.push(cell));
    }
    faces
}

fn of_kind(listing: &Listing, kind: CellKind) -> impl Iterator<Item = &Item> + Clone {
    listing.items.iter().filter(move |item| item.shape == ElementShape::Cell(kind))
}

fn fluent(listing: &Listing, encoding: Encoding) -> Vec<u8> {
    let (dimension, nodes, mut faces) = (listing.dimension, listing.nodes.len(), faces_with_cells(listing));
    let cells = listing.of_dimension(dimension).count();
    let count = faces.len();
    let counts = format!("(10 (0 1 {nodes:x} 0))\n(13 (0 1 {count:x} 0))\n(12 (2 1 {cells:x} 1 0))\n");
    let mut bytes = format!("(0 \"a comment :)\")\n(2 {dimension})\n{counts}").into_bytes();
    let mut section = |index: u32, header: String, fill: &dyn Fn(&mut NumberWriter)| {
        let (mut data, is_binary) = (NumberWriter::new(encoding, 4), encoding != Text);
        fill(&mut data);
        let index = if is_binary { 3000 + index } else { index };
        let end = if is_binary { format!(")\nEnd of Binary Section   {index})\n") } else { "))\n".into() };
        bytes.extend([format!("({index} ({header})(").into_bytes(), data.take(), end.into_bytes()].concat());
    };
    section(10, format!("1 1 {nodes:x} 1 {dimension}"), &|data| {
        listing.nodes.iter().for_each(|(_, x)| data.reals(&x[..dimension]).end_record());
    });
    let mut zones: Vec<Vec<_>> = (1..=listing.names.len() as i32)
        .map(|group| listing.group(group).map(|face| faces.remove(&sorted(&face.nodes)).unwrap()).collect())
        .collect();
    zones.push(faces.into_values().collect());
    let mut first = 1;
    for (zone, faces) in zones.iter().enumerate() {
        let kind = if zone == listing.names.len() { 2 } else { 3 };
        section(13, format!("{:x} {first:x} {:x} {kind} 0", 10 + zone, first + faces.len() - 1), &|data| {
            for (nodes, cells) in faces {
                let sides = [cells[0], *cells.get(1).unwrap_or(&0)];
                for number in [&[nodes.len() as u64][..], nodes, &sides].concat() {
                    data.field(format!("{number:x}"), &(number as u32).to_le_bytes());
                }
                data.end_record();
            }
        });
        first += faces.len();
    }
    for (zone, name) in (10..).zip(&listing.names) {
        bytes.extend(format!("(39 ({zone} wall {name} 1)(\n(note . \"a ) \\\" (\")\n))\n").bytes());
    }
    bytes
}

fn medit(listing: &Listing, version: i32) -> Vec<u8> {
    let mut out =
        NumberWriter::new(if version == 0 { Text } else { LittleEndian }, if version == 4 { 8 } else { 4 });
    let mut bytes = match version {
        0 => b"# a comment\nMeshVersionFormatted 2\n".to_vec(),
        _ => [1, version].map(i32::to_le_bytes).concat(),
    };
    let mut close = |keyword: &str, code: i32, data: Vec<u8>| {
        let width = if version < 3 { 4 } else { 8 };
        let next = (bytes.len() + 4 + width + data.len()) as u64;
        let head = [&code.to_le_bytes()[..], &next.to_le_bytes()[..width]].concat();
        bytes.extend([if version == 0 { format!("\n{keyword}\n").into() } else { head }, data].concat());
    };
    close("Dimension", 3, out.ints(&[listing.dimension as i32]).take());
    out.sizes(&[listing.nodes.len() as u64]).end_record();
    listing.nodes.iter().for_each(|(_, x)| out.reals(&x[..listing.dimension]).sizes(&[0]).end_record());
    close("Vertices", 4, out.take());
    close("Corners", 13, out.sizes(&[1, 1]).take());
    let kinds = CellKind::ALL.map(ElementShape::Cell).into_iter().chain([ElementShape::Line]);
    let keywords = ["Triangles", "Quadrilaterals", "Tetrahedra", "Hexahedra", "Prisms", "Pyramids", "Edges"];
    for ((shape, keyword), code) in kinds.zip(keywords).zip([6, 7, 8, 10, 9, 49, 5]) {
        let items = listing.items.iter().filter(|item| item.shape == shape);
        out.sizes(&[items.clone().count() as u64]).end_record();
        items.for_each(|item| out.sizes(&item.nodes).sizes(&[item.groups[0] as u64]).end_record());
        close(keyword, code, out.take());
    }
    close("End", 54, Vec::new());
    bytes
}

/// The header and the rest, which are the two records of a Fortran file.
fn ugrid(listing: &Listing, encoding: Encoding) -> [Vec<u8>; 2] {
    let mut out = NumberWriter::new(encoding, 4);
    let kinds = [Triangle, Quadrilateral, Tetrahedron, Pyramid, Prism, Hexahedron];
    let counts = kinds.map(|kind| of_kind(listing, kind).count() as u64);
    out.sizes(&[listing.nodes.len() as u64]).sizes(&counts).end_record();
    let header = out.take();
    listing.nodes.iter().for_each(|(_, x)| out.reals(x).end_record());
    let faces = || kinds[..2].iter().flat_map(|&kind| of_kind(listing, kind));
    faces().for_each(|item| out.sizes(&item.nodes).end_record());
    faces().for_each(|item| out.sizes(&[item.groups[0] as u64]).end_record());
    for item in kinds[2..].iter().flat_map(|&kind| of_kind(listing, kind)) {
        match item.nodes[..] {
            [a, b, c, d, apex] => out.sizes(&[b, a, apex, c, d]).end_record(),
            _ => out.sizes(&item.nodes).end_record(),
        }
    }
    if listing.dimension == 2 {
        let edges = listing.of_dimension(1);
        out.sizes(&[edges.clone().count() as u64]).end_record();
        edges.for_each(|edge| out.sizes(&edge.nodes).ints(&edge.groups[..1]).end_record());
    }
    [header, out.take()]
}

/// Records as gfortran writes them, split if over `most` bytes. A negative length shows that there is more.
pub fn fortran_records(records: &[Vec<u8>], most: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    for record in records {
        for (index, part) in record.chunks(most).enumerate() {
            let mark = |has_more: bool| (if has_more { -1 } else { 1 } * part.len() as i32).to_le_bytes();
            bytes.extend([&mark((index + 1) * most < record.len()), part, &mark(index > 0)].concat());
        }
    }
    bytes
}

/// The corners of each side, from 1, as the Exodus manual lists them.
fn exodus_sides(kind: CellKind) -> &'static [&'static [usize]] {
    match kind {
        Triangle => &[&[1, 2], &[2, 3], &[3, 1]],
        Quadrilateral => &[&[1, 2], &[2, 3], &[3, 4], &[4, 1]],
        Tetrahedron => &[&[1, 2, 4], &[2, 3, 4], &[1, 4, 3], &[1, 3, 2]],
        Hexahedron => {
            &[&[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 4, 8, 7], &[1, 5, 8, 4], &[1, 4, 3, 2], &[5, 6, 7, 8]]
        }
        Prism => &[&[1, 2, 5, 4], &[2, 3, 6, 5], &[1, 4, 6, 3], &[1, 3, 2], &[4, 5, 6]],
        Pyramid => &[&[1, 2, 5], &[2, 3, 5], &[3, 4, 5], &[4, 1, 5], &[1, 4, 3, 2]],
    }
}

pub fn exodus(listing: &Listing, coordinates: usize) -> Vec<u8> {
    let mut file = ClassicNetcdf::default();
    let shape = [file.dimension("num_dim", coordinates), file.dimension("num_nodes", listing.nodes.len())];
    let along = |axis: usize| listing.nodes.iter().flat_map(move |(_, x)| x[axis].to_be_bytes());
    file.variable("coord", &shape, "", 6, (0..coordinates).flat_map(along).collect());
    let (mut sides, mut elements, mut blocks) = (BTreeMap::new(), 0, 0);
    for (kind, type_name) in
        CellKind::ALL.into_iter().zip(["TRI3", "QUAD4", "TETRA", "HEX8", "wedge", "PYRAMID5"])
    {
        let items = of_kind(listing, kind);
        if kind.dimension() != listing.dimension || items.clone().count() == 0 {
            continue;
        }
        blocks += 1;
        let count = file.dimension(&format!("num_el_in_blk{blocks}"), items.clone().count());
        let width = file.dimension(&format!("num_nod_per_el{blocks}"), kind.corners());
        let nodes = items.clone().flat_map(|item| item.nodes.clone());
        file.integers(&format!("connect{blocks}"), &[count, width], type_name, nodes);
        for item in items {
            elements += 1;
            for (side, corners) in (1..).zip(exodus_sides(kind)) {
                sides.insert(distinct(corners.iter().map(|k| item.nodes[k - 1])), [elements, side]);
            }
        }
    }
    let (all, sets) =
        (file.dimension("num_el_blk", blocks), file.dimension("num_side_sets", listing.names.len()));
    file.integers("eb_prop1", &[all], "", 1..=blocks as u64);
    file.integers("ss_prop1", &[sets], "", 1..=listing.names.len() as u64);
    let width = file.dimension("len_name", 8);
    let names = listing.names.iter().flat_map(|name| format!("{name:\0<8}").into_bytes());
    file.variable("ss_names", &[sets, width], "", 2, names.collect());
    for set in 1..=listing.names.len() as i32 {
        let count = file.dimension(&format!("num_side_ss{set}"), listing.group(set).count());
        for (k, list) in ["elem", "side"].into_iter().enumerate() {
            let values = listing.group(set).map(|face| sides[&sorted(&face.nodes)][k]);
            file.integers(&format!("{list}_ss{set}"), &[count], "", values);
        }
    }
    file.bytes()
}

#[derive(Default)]
struct ClassicNetcdf {
    /// The header's entry for each dimension.
    dimensions: Vec<Vec<u8>>,
    /// The header's entry for each variable, but for the place of its data, and that data.
    variables: Vec<[Vec<u8>; 2]>,
}

fn words(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u32).to_be_bytes()).collect()
}

fn text(text: &str) -> Vec<u8> {
    [words(&[text.len()]), format!("{text:\0<0$}", text.len().next_multiple_of(4)).into()].concat()
}

impl ClassicNetcdf {
    fn dimension(&mut self, name: &str, length: usize) -> usize {
        self.dimensions.push([text(name), words(&[length])].concat());
        self.dimensions.len() - 1
    }

    /// `element` is any `elem_type`, and `kind` the number of the data's type.
    fn variable(&mut self, name: &str, shape: &[usize], element: &str, kind: usize, data: Vec<u8>) {
        let attribute = [words(&[12, 1]), text("elem_type"), words(&[2]), text(element)].concat();
        let attributes = if element.is_empty() { words(&[0, 0]) } else { attribute };
        let entry = [text(name), words(&[shape.len()]), words(shape), attributes, words(&[kind, data.len()])];
        self.variables.push([entry.concat(), data]);
    }

    fn integers(&mut self, name: &str, shape: &[usize], element: &str, values: impl Iterator<Item = u64>) {
        self.variable(name, shape, element, 4, values.flat_map(|x| (x as u32).to_be_bytes()).collect());
    }

    fn header(&self, mut start: usize) -> Vec<u8> {
        let mut parts = vec![b"CDF\x01".to_vec(), words(&[0, 10, self.dimensions.len()])];
        parts.extend([self.dimensions.concat(), words(&[0, 0, 11, self.variables.len()])]);
        for [entry, data] in &self.variables {
            parts.extend([entry.clone(), words(&[start])]);
            start += data.len();
        }
        parts.concat()
    }

    fn bytes(&self) -> Vec<u8> {
        let data = self.variables.iter().flat_map(|[_, data]| data.clone());
        self.header(self.header(0).len()).into_iter().chain(data).collect()
    }
}
