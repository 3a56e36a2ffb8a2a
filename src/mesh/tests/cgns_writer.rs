//! Writes CGNS trees: in ADF as its specification lays it out, and in HDF5 with that format's own library.

use super::listing::{Item, Listing};
use super::other_writers::{faces_with_cells, sorted};
use crate::mesh::raw::ElementShape;
use crate::numbers::distinct;
use hdf5::types::FixedAscii;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CgnsLayout {
    /// One mixed section, with conditions on lists of its faces.
    Mixed,
    /// No faces, and conditions on lists of nodes.
    NodeLists,
    /// No conditions, and a section for each boundary.
    Sections,
    /// Cells by their faces.
    Polyhedra,
    /// Faces alone, with the cells on their two sides in the array of this name.
    Parents(&'static str),
}

pub struct TreeNode {
    name: String,
    label: String,
    data_type: &'static str,
    data: Vec<u8>,
    children: Vec<TreeNode>,
}

impl TreeNode {
    pub fn new(name: &str, label: &str, data_type: &'static str, data: Vec<u8>) -> Self {
        TreeNode { name: name.into(), label: label.into(), data_type, data, children: Vec::new() }
    }

    pub fn integers(name: &str, label: &str, values: impl IntoIterator<Item = u64>) -> Self {
        Self::new(name, label, "I4", values.into_iter().flat_map(|x| (x as i32).to_le_bytes()).collect())
    }

    pub fn text(name: &str, label: &str, text: &str) -> Self {
        Self::new(name, label, "C1", text.into())
    }

    /// A text whose label follows from its name.
    pub fn property(name: &str, text: &str) -> Self {
        Self::text(name, &format!("{name}_t"), text)
    }

    /// A node with no data, whose label follows from its name.
    pub fn holder(name: &str, children: impl IntoIterator<Item = TreeNode>) -> Self {
        Self::new(name, &format!("{name}_t"), "MT", Vec::new()).with(children)
    }

    pub fn with(mut self, children: impl IntoIterator<Item = TreeNode>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn reals(name: &str, label: &str, values: &[f64]) -> Self {
        Self::new(name, label, "R8", values.iter().flat_map(|x| x.to_le_bytes()).collect())
    }

    /// The descendant at this path.
    pub fn at(&mut self, path: &str) -> &mut TreeNode {
        path.split('/')
            .fold(self, |node, name| node.children.iter_mut().find(|child| child.name == name).unwrap())
    }

    pub fn add(&mut self, child: TreeNode) {
        self.children.push(child);
    }
}

pub fn condition<const N: usize>(name: &str, kind: &str, range: [u64; N]) -> TreeNode {
    TreeNode::text(name, "BC_t", kind).with([TreeNode::integers("PointRange", "IndexRange_t", range)])
}

/// It is structured if it has several `sizes`.
pub fn zone(name: &str, sizes: &[u64], points: &[[f64; 3]], axes: usize, sides: Vec<TreeNode>) -> TreeNode {
    let coordinate = |axis: usize| {
        let values = Vec::from_iter(points.iter().map(|x| x[axis]));
        TreeNode::reals(["CoordinateX", "CoordinateY", "CoordinateZ"][axis], "DataArray_t", &values)
    };
    TreeNode::integers(name, "Zone_t", [sizes, sizes, sizes].concat()).with([
        TreeNode::property("ZoneType", if sizes.len() > 1 { "Structured" } else { "Unstructured" }),
        TreeNode::holder("GridCoordinates", (0..axes).map(coordinate)),
        TreeNode::holder("ZoneBC", sides),
    ])
}

pub fn root(dimension: u64, zones: impl IntoIterator<Item = TreeNode>) -> TreeNode {
    TreeNode::new("root", "Root", "MT", Vec::new()).with([
        TreeNode::new("CGNSLibraryVersion", "CGNSLibraryVersion_t", "R4", 3.4_f32.to_le_bytes().into()),
        TreeNode::integers("Base", "CGNSBase_t", [dimension; 2]).with(zones),
    ])
}

pub fn unstructured(listing: &Listing, layout: CgnsLayout) -> TreeNode {
    let (dimension, mut sections, mut count) = (listing.dimension, Vec::new(), 0);
    let mut section = |name: &str, kind: u64, elements: Vec<Vec<u64>>| {
        sections.push(TreeNode::integers(name, "Elements_t", [kind, 0]).with([
            TreeNode::integers("ElementRange", "IndexRange_t", [count + 1, count + elements.len() as u64]),
            TreeNode::integers("ElementConnectivity", "DataArray_t", elements.concat()),
        ]));
        count += elements.len() as u64;
    };
    let typed = |item: &Item| {
        let number =
            if let ElementShape::Cell(kind) = item.shape { [5, 7, 10, 17, 14, 12][kind as usize] } else { 3 };
        [&[number][..], &item.nodes].concat()
    };
    let counted = |items: &[u64]| [&[items.len() as u64][..], items].concat();
    let (cells, groups) = (listing.of_dimension(dimension), (1..).zip(&listing.names));
    let mut numbered: Vec<Vec<u64>> = listing.items.iter().map(|item| sorted(&item.nodes)).collect();
    match layout {
        CgnsLayout::Mixed => section("all", 20, listing.items.iter().map(typed).collect()),
        CgnsLayout::NodeLists => section("cells", 20, cells.map(typed).collect()),
        CgnsLayout::Sections => {
            section("cells", 20, cells.map(typed).collect());
            groups
                .clone()
                .for_each(|(group, name)| section(name, 20, listing.group(group).map(typed).collect()));
        }
        CgnsLayout::Polyhedra => {
            let faces = faces_with_cells(listing);
            section("faces", 22, faces.values().map(|(nodes, _)| counted(nodes)).collect());
            numbered = faces.into_keys().collect();
            let number = |side: &Vec<u64>| numbered.binary_search(&sorted(side)).unwrap() as u64 + 1;
            let polyhedron = |cell: &Item| counted(&Vec::from_iter(cell.sides().iter().map(number)));
            section("cells", 23, cells.map(polyhedron).collect());
        }
        CgnsLayout::Parents(name) => {
            let faces = faces_with_cells(listing);
            let face = |(nodes, _): &(Vec<u64>, _)| [&[[3, 5, 7][nodes.len() - 2]][..], nodes].concat();
            section("faces", 20, faces.values().map(face).collect());
            let columns = 0..if name == "ParentData" { 4 } else { 2 };
            let parents =
                columns.flat_map(|side| faces.values().map(move |(_, cells)| *cells.get(side).unwrap_or(&0)));
            sections[0].add(TreeNode::integers(name, "DataArray_t", parents));
            numbered = faces.into_keys().collect();
        }
    }
    let condition = |(group, name): (i32, &String)| {
        let number =
            |face: &Item| numbered.iter().position(|nodes| *nodes == sorted(&face.nodes)).unwrap() as u64 + 1;
        let (location, list) = match layout {
            CgnsLayout::NodeLists => {
                ("Vertex", distinct(listing.group(group).flat_map(|face| face.nodes.clone())))
            }
            _ => ("FaceCenter", listing.group(group).map(number).collect()),
        };
        TreeNode::text(&format!("BC{group}"), "BC_t", "FamilySpecified").with([
            TreeNode::property("FamilyName", name),
            TreeNode::property("GridLocation", location),
            TreeNode::integers("PointList", "IndexArray_t", list),
        ])
    };
    let conditions = groups.filter(|_| layout != CgnsLayout::Sections).map(condition).collect();
    let points: Vec<[f64; 3]> = listing.nodes.iter().map(|node| node.1).collect();
    let zone = zone("Zone", &[points.len() as u64], &points, dimension, conditions);
    root(dimension as u64, [zone.with(sections)])
}

/// Two blocks of 2 × 2 × 3 cells, which fill half of a cylinder round the x axis. Their inner faces are collapsed
/// onto it, and the second runs the other way.
pub fn structured_cgns() -> Vec<u8> {
    let block = |name: &str, sign: f64, kind: &str| {
        let position = |node: u32| {
            let [i, j, k] = [node % 3, node / 3 % 3, node / 9].map(f64::from);
            let (sine, cosine) = (sign * k * std::f64::consts::FRAC_PI_6).sin_cos();
            [i, j * cosine, j * sine]
        };
        let faces = TreeNode::property("GridLocation", "FaceCenter");
        let conditions = vec![
            condition("axis", "BCDegenerateLine", [1, 1, 1, 3, 1, 4]),
            condition("casing", "BCWall", [3, 3, 4, 1, 3, 1]),
            condition("end", kind, [3, 1, 1, 3, 2, 3]).with([faces]),
        ];
        zone(name, &[3, 3, 4], &Vec::from_iter((0..36).map(position)), 3, conditions)
    };
    adf(&root(3, [block("upper", 1.0, "BCInflow"), block("lower", -1.0, "BCOutflow")]))
}

pub fn adf(root: &TreeNode) -> Vec<u8> {
    let mut bytes = format!("\0\0\0\0{:<96}L{:<85}", "ADF Database Version A02011>", "").into_bytes();
    let start = append_adf(root, &mut bytes);
    bytes.splice(134..146, pointer(start).into_bytes());
    bytes
}

fn pointer(position: usize) -> String {
    format!("{:08X}{:04X}", position / 4096, position % 4096)
}

/// Returns where the node starts.
fn append_adf(node: &TreeNode, bytes: &mut Vec<u8>) -> usize {
    let entry = |child: &TreeNode| format!("{:<32}{}", child.name, pointer(append_adf(child, bytes)));
    let entries: String = node.children.iter().map(entry).collect();
    let mut record = |tags: [&str; 2], body: &[u8]| {
        let (start, end) = (bytes.len(), pointer(bytes.len() + 16 + body.len()));
        bytes.extend([tags[0].as_bytes(), end.as_bytes(), body, tags[1].as_bytes()].concat());
        pointer(start)
    };
    let (table, chunk) = (record(["SNTb", "snTE"], entries.as_bytes()), record(["DaTa", "dEnD"], &node.data));
    let (TreeNode { name, label, data_type, .. }, count, start) = (node, node.children.len(), bytes.len());
    let (length, chunks) =
        (node.data.len() / data_type[1..].parse().unwrap_or(1), usize::from(!node.data.is_empty()));
    bytes.extend(
        format!("NoDe{name:<32}{label:<32}{count:08X}{count:08X}{table}{data_type:<32}01{length:08X}{:088}{chunks:04X}{chunk}TaiL", 0).bytes(),
    );
    start
}

pub fn hdf5(root: &TreeNode) -> Vec<u8> {
    fn write_data<T: hdf5::H5Type + bytemuck::Pod>(node: &TreeNode, group: &hdf5::Group) {
        let values: Vec<T> = bytemuck::pod_collect_to_vec(&node.data);
        group.new_dataset_builder().with_data(&values).create(" data").unwrap();
    }
    fn append(node: &TreeNode, parent: &hdf5::Group) {
        let group = parent.create_group(&node.name).unwrap();
        for (name, text) in [("label", &*node.label), ("type", node.data_type)] {
            let text = FixedAscii::<33>::from_ascii(text).unwrap();
            group.new_attr::<FixedAscii<33>>().create(name).unwrap().write_scalar(&text).unwrap();
        }
        match node.data_type {
            "I4" => write_data::<i32>(node, &group),
            "R4" => write_data::<f32>(node, &group),
            "R8" => write_data::<f64>(node, &group),
            "C1" => write_data::<u8>(node, &group),
            _ => (),
        }
        node.children.iter().for_each(|child| append(child, &group));
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mesh.cgns");
    let file = hdf5::File::create(&path).unwrap();
    root.children.iter().for_each(|child| append(child, &file));
    file.close().unwrap();
    std::fs::read(path).unwrap()
}
