//! A CGNS file as a tree of nodes, whichever way it is stored.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::read::encoding::padded_name;
use crate::mesh::read::values::little_endian;
use crate::text;

/// The nodes that describe a mesh. Of others, such as solutions, only the names are read.
pub const MESH_LABELS: [&str; 24] = [
    "CGNSLibraryVersion_t",
    "CGNSBase_t",
    "Zone_t",
    "ZoneType_t",
    "GridCoordinates_t",
    "Rind_t",
    "DataArray_t",
    "Elements_t",
    "IndexRange_t",
    "IndexArray_t",
    "ZoneBC_t",
    "BC_t",
    "GridLocation_t",
    "FamilyName_t",
    "ZoneGridConnectivity_t",
    "GridConnectivity_t",
    "GridConnectivity1to1_t",
    "GridConnectivityProperty_t",
    "Periodic_t",
    "Family_t",
    "FamilyBC_t",
    "Descriptor_t",
    "DataClass_t",
    "DataConversion_t",
];
/// The deepest node that the reader needs lies within six others.
pub const MAX_DEPTH: usize = 7;
/// The data type of a node that stands for one elsewhere.
pub const LINK: &str = "LK";

#[derive(Clone, Default)]
pub enum NodeData {
    #[default]
    Empty,
    /// The `file` is empty for a node of the same file.
    Link {
        file: String,
        path: String,
    },
    Text(Vec<u8>),
    Integers(Vec<i64>),
    Reals(Vec<f64>),
}

impl NodeData {
    pub fn link(file: &[u8], path: &[u8]) -> NodeData {
        let [file, path] =
            [file, path].map(|text| text::from_utf8_or_latin1(text).trim_matches(['\0', ' ']).to_owned());
        NodeData::Link { file, path }
    }

    /// `data_type` is CGNS's: `I4`, `R8` and so on.
    pub fn decode(data_type: &str, bytes: Vec<u8>, big_endian: bool) -> NodeData {
        fn numbers<const N: usize, T>(bytes: &[u8], big_endian: bool, convert: fn([u8; N]) -> T) -> Vec<T> {
            bytes.as_chunks().0.iter().map(|&word| convert(little_endian(word, big_endian))).collect()
        }
        match data_type {
            "C1" => NodeData::Text(bytes),
            "I4" | "U4" => {
                NodeData::Integers(numbers(&bytes, big_endian, |word| i32::from_le_bytes(word).into()))
            }
            "I8" | "U8" => NodeData::Integers(numbers(&bytes, big_endian, i64::from_le_bytes)),
            "R4" => NodeData::Reals(numbers(&bytes, big_endian, |word| f32::from_le_bytes(word).into())),
            "R8" => NodeData::Reals(numbers(&bytes, big_endian, f64::from_le_bytes)),
            _ => NodeData::Empty,
        }
    }
}

#[derive(Clone, Default)]
pub struct CgnsNode {
    pub name: String,
    pub label: String,
    /// With the first index running fastest.
    pub data: NodeData,
    /// Sorted by name, so that the order of the file does not matter.
    pub children: Vec<CgnsNode>,
}

impl CgnsNode {
    pub fn named(&self, name: &str) -> Option<&CgnsNode> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn labelled<'a>(&'a self, label: &'a str) -> impl Iterator<Item = &'a CgnsNode> + Clone {
        self.children.iter().filter(move |child| child.label == label)
    }

    pub fn require(&self, name: &str) -> MeshResult<&CgnsNode> {
        self.named(name).ok_or_else(|| self.lacks(name))
    }

    pub fn lacks(&self, what: &str) -> MeshError {
        MeshError::new(format!(
            "{:?} has no {what}, which a mesh needs; export the whole mesh again",
            self.name
        ))
    }

    /// The memory that the node takes, with all below it.
    pub fn bytes(&self) -> u64 {
        let data = size_of_val(self.integers()) + size_of_val(self.reals()) + size_of::<Self>();
        data as u64 + self.children.iter().map(CgnsNode::bytes).sum::<u64>()
    }

    /// Empty if the data is of another type.
    pub fn integers(&self) -> &[i64] {
        if let NodeData::Integers(values) = &self.data { values } else { &[] }
    }

    pub fn reals(&self) -> &[f64] {
        if let NodeData::Reals(values) = &self.data { values } else { &[] }
    }

    pub fn text(&self) -> MeshResult<String> {
        padded_name(if let NodeData::Text(bytes) = &self.data { bytes } else { &[] })
    }

    /// The text of the first child with this label.
    pub fn text_of(&self, label: &str) -> MeshResult<Option<String>> {
        self.labelled(label).next().map(CgnsNode::text).transpose()
    }
}
