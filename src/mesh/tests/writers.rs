//! Writes a listing in each format, as the formats' specifications lay it out.

use super::listing::{Item, Listing};
use crate::mesh::CellKind;
use crate::mesh::raw::ElementShape;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Gmsh { version: u8, encoding: Encoding, parametric: bool },
    Su2,
}

impl Format {
    pub const TEXT_2: Format = Format::Gmsh { version: 2, encoding: Encoding::Text, parametric: false };
    pub const TEXT_4: Format = Format::Gmsh { version: 4, encoding: Encoding::Text, parametric: false };
    pub const TEXT: [Format; 3] = [Format::TEXT_2, Format::TEXT_4, Format::Su2];

    pub fn gmsh() -> impl Iterator<Item = Format> {
        [Encoding::Text, Encoding::LittleEndian, Encoding::BigEndian].into_iter().flat_map(|encoding| {
            let format = |(version, parametric)| Format::Gmsh { version, encoding, parametric };
            [(2, false), (2, true), (4, false), (4, true)].map(format)
        })
    }

    pub fn all() -> impl Iterator<Item = Format> {
        Format::gmsh().chain([Format::Su2])
    }

    pub fn write(self, listing: &Listing) -> Vec<u8> {
        self.sections(listing).concat()
    }

    pub fn text(self, listing: &Listing) -> String {
        String::from_utf8(self.write(listing)).unwrap()
    }

    pub fn sections(self, listing: &Listing) -> Vec<Vec<u8>> {
        let Format::Gmsh { version, encoding, parametric } = self else {
            return su2(listing).map(String::into_bytes).into();
        };
        let data = NumberWriter::new(encoding, if version == 2 { 4 } else { 8 });
        let mut out = Gmsh { version, parametric, data, sections: Vec::new() };
        out.preamble(listing);
        if version == 2 {
            out.version_2(listing)
        } else {
            out.version_4(listing)
        }
        out.sections
    }
}

/// Gmsh's types of first and second order, and VTK's type.
fn type_numbers(shape: ElementShape) -> [i32; 3] {
    match shape {
        ElementShape::Point => [15, 15, 1],
        ElementShape::Line => [1, 8, 3],
        ElementShape::Cell(CellKind::Triangle) => [2, 9, 5],
        ElementShape::Cell(CellKind::Quadrilateral) => [3, 10, 9],
        ElementShape::Cell(CellKind::Tetrahedron) => [4, 11, 10],
        ElementShape::Cell(CellKind::Hexahedron) => [5, 12, 12],
        ElementShape::Cell(CellKind::Prism) => [6, 13, 13],
        ElementShape::Cell(CellKind::Pyramid) => [7, 14, 14],
    }
}

fn gmsh_type(item: &Item) -> i32 {
    type_numbers(item.shape)[usize::from(item.nodes.len() > item.shape.corners())]
}

fn su2(listing: &Listing) -> [String; 4] {
    let dimension = listing.dimension;
    let list = |keyword: &str, items: Vec<&Item>| {
        let index = |tag: &u64| listing.nodes.iter().position(|node| node.0 == *tag).unwrap();
        let line = |item: &Item| {
            let points: String = item.nodes.iter().map(|tag| format!(" {}", index(tag))).collect();
            format!("{}{points}\n", type_numbers(item.shape)[2])
        };
        format!("{keyword}= {}\n{}", items.len(), items.iter().copied().map(line).collect::<String>())
    };
    let points = listing.nodes.iter().enumerate().map(|(index, (_, position))| {
        format!("{}{index}\n", position[..dimension].iter().map(|x| format!("{x:e} ")).collect::<String>())
    });
    let markers = (1..).zip(&listing.names).map(|(group, name)| {
        format!("MARKER_TAG= {name}\n{}", list("MARKER_ELEMS", listing.group(group).collect()))
    });
    [
        format!("NDIME= {dimension}\n"),
        list("NELEM", listing.of_dimension(dimension).collect()),
        format!("NPOIN= {}\n{}", listing.nodes.len(), points.collect::<String>()),
        format!("NMARK= {}\n{}", listing.names.len(), markers.collect::<String>()),
    ]
}

/// Numbers as text, or in binary.
pub struct NumberWriter {
    bytes: Vec<u8>,
    encoding: Encoding,
    /// The bytes of a size in binary.
    width: usize,
}

impl NumberWriter {
    pub fn new(encoding: Encoding, width: usize) -> Self {
        NumberWriter { bytes: Vec::new(), encoding, width }
    }

    /// What has been written since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    pub fn field(&mut self, text: String, little_endian: &[u8]) -> &mut Self {
        match self.encoding {
            Encoding::Text => self.bytes.extend((text + " ").bytes()),
            Encoding::LittleEndian => self.bytes.extend(little_endian),
            Encoding::BigEndian => self.bytes.extend(little_endian.iter().rev()),
        }
        self
    }

    pub fn ints(&mut self, values: &[i32]) -> &mut Self {
        values.iter().fold(self, |out, value| out.field(value.to_string(), &value.to_le_bytes()))
    }

    pub fn sizes(&mut self, values: &[u64]) -> &mut Self {
        let width = self.width;
        values.iter().fold(self, |out, value| out.field(value.to_string(), &value.to_le_bytes()[..width]))
    }

    pub fn reals(&mut self, values: &[f64]) -> &mut Self {
        values.iter().fold(self, |out, value| out.field(format!("{value:e}"), &value.to_le_bytes()))
    }

    pub fn end_record(&mut self) {
        if self.encoding == Encoding::Text {
            self.bytes.push(b'\n');
        }
    }

    fn line(&mut self, text: impl ToString) {
        self.bytes.extend((text.to_string() + "\n").bytes());
    }
}

struct Gmsh {
    version: u8,
    parametric: bool,
    data: NumberWriter,
    sections: Vec<Vec<u8>>,
}

impl Gmsh {
    fn close(&mut self, name: &str) {
        if self.data.encoding != Encoding::Text {
            self.data.line("");
        }
        let body = self.data.take();
        self.sections.push([format!("${name}\n").into(), body, format!("$End{name}\n").into()].concat());
    }

    fn preamble(&mut self, listing: &Listing) {
        let binary = self.data.encoding != Encoding::Text;
        self.data.line(format!("{} {} 8", if self.version == 2 { "2.2" } else { "4.1" }, u8::from(binary)));
        if binary {
            self.data.ints(&[1]);
        }
        self.close("MeshFormat");
        if !listing.names.is_empty() {
            self.data.line(listing.names.len());
            for (group, name) in (1..).zip(&listing.names) {
                self.data.line(format!("{} {group} \"{name}\"", listing.dimension - 1));
            }
            self.close("PhysicalNames");
        }
    }

    fn version_2(&mut self, listing: &Listing) {
        self.data.line(listing.nodes.len());
        for (tag, position) in &listing.nodes {
            self.data.sizes(&[*tag]).reals(position);
            if self.parametric {
                self.data.ints(&[2, 1]).reals(&[0.25, 0.5]);
            }
            self.data.end_record();
        }
        self.close(if self.parametric { "ParametricNodes" } else { "Nodes" });

        let entries = listing.items.iter().flat_map(|item| {
            let groups: &[i32] = if item.groups.is_empty() { &[0] } else { &item.groups };
            groups.iter().map(move |&group| (item, group))
        });
        self.data.line(entries.clone().count());
        for (tag, (item, group)) in (1..).zip(entries) {
            let kind = gmsh_type(item);
            let head: &[i32] =
                if self.data.encoding == Encoding::Text { &[tag, kind, 2] } else { &[kind, 1, 2, tag] };
            self.data.ints(head).ints(&[group, 77]).sizes(&item.nodes).end_record();
        }
        self.close("Elements");
    }

    /// Each item is an entity of its own.
    fn version_4(&mut self, listing: &Listing) {
        let items = || (1..).zip(&listing.items);
        let entities = |dimension| items().filter(move |(_, item)| item.shape.dimension() == dimension);
        self.data.sizes(&[0, 1, 2, 3].map(|dimension| entities(dimension).count() as u64)).end_record();
        for (tag, item) in (0..4).flat_map(entities) {
            let (bounds, bounding_count): (&[f64], &[u64]) =
                if item.shape == ElementShape::Point { (&[0.0; 3], &[]) } else { (&[0.0; 6], &[0]) };
            self.data.ints(&[tag]).reals(bounds).sizes(&[item.groups.len() as u64]).ints(&item.groups);
            self.data.sizes(bounding_count).end_record();
        }
        self.close("Entities");

        let tags = || listing.nodes.iter().map(|node| node.0);
        let blocks = listing.nodes.chunks(5);
        let range = [tags().min().unwrap(), tags().max().unwrap()];
        self.data.sizes(&[blocks.len() as u64, tags().len() as u64]).sizes(&range).end_record();
        for (block, dimension) in blocks.zip((0..4).cycle()) {
            let parameters = vec![0.5; if self.parametric { dimension as usize } else { 0 }];
            self.data.ints(&[dimension, 1, self.parametric.into()]).sizes(&[block.len() as u64]).end_record();
            block.iter().for_each(|(tag, _)| self.data.sizes(&[*tag]).end_record());
            block.iter().for_each(|(_, position)| self.data.reals(position).reals(&parameters).end_record());
        }
        self.close("Nodes");

        let count = listing.items.len() as u64;
        self.data.sizes(&[count, count, 1, count]).end_record();
        for (tag, item) in items() {
            self.data.ints(&[item.shape.dimension() as i32, tag, gmsh_type(item)]).sizes(&[1]).end_record();
            self.data.sizes(&[tag as u64]).sizes(&item.nodes).end_record();
        }
        self.close("Elements");
    }
}
