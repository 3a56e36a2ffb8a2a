//! The start of a converted mesh, which tells where its chunks are.

use crate::mesh::{MeshOutline, Provenance, limits};
use serde::{Deserialize, Serialize};
use std::io::Read;

pub const EXTENSION: &str = "eulermesh";
const SIGNATURE: &[u8; 12] = b"\x89euler-mesh\n";
const VERSION: u32 = 1;
/// The signature, the version, and the length and checksum of the text.
const PREFIX_BYTES: u64 = 24;

pub(super) const DAMAGED: &str =
    "the file is damaged or cut short; copy it again, or run `euler-mpi convert` again";

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub outline: MeshOutline,
    /// The warnings that reading the original mesh gave.
    pub warnings: Vec<String>,
    /// The provenance of the original mesh.
    #[serde(default)]
    pub provenance: Provenance,
    pub chunks: Vec<Chunk>,
}

/// Consecutive points, consecutive cells, and the boundary faces of those cells.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Chunk {
    pub points: u32,
    pub cells: u32,
    pub bytes: u32,
    pub checksum: u32,
}

pub fn is_converted(start: &[u8]) -> bool {
    start.starts_with(SIGNATURE)
}

pub(super) fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

/// The next `count` bytes, if they have this checksum.
pub(super) fn read_checked(source: &mut impl Read, count: u32, expected: u32) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    source
        .take(count.into())
        .read_to_end(&mut bytes)
        .map_err(|error| format!("cannot read the mesh: {error}"))?;
    if bytes.len() == count as usize && checksum(&bytes) == expected {
        Ok(bytes)
    } else {
        Err(DAMAGED.into())
    }
}

impl Header {
    pub fn to_bytes(&self) -> Vec<u8> {
        let text = serde_json::to_vec(self).expect("plain data serialises");
        let numbers = [VERSION, text.len() as u32, checksum(&text)].map(u32::to_le_bytes);
        [SIGNATURE, numbers.as_flattened(), &text].concat()
    }

    /// From the start of a file.
    pub fn read(source: &mut impl Read) -> Result<Header, String> {
        let mut prefix = [0; PREFIX_BYTES as usize];
        source.read_exact(&mut prefix).map_err(|_| DAMAGED)?;
        let word = |k: usize| u32::from_le_bytes(prefix[SIGNATURE.len()..].as_chunks().0[k]);
        if word(0) != VERSION {
            return Err(format!(
                "the file is in version {} of the format, and this euler-mpi reads version {VERSION}; \
                 use a newer euler-mpi, or run `euler-mpi convert` again",
                word(0)
            ));
        }
        let header = serde_json::from_slice(&read_checked(source, word(1), word(2))?).ok();
        header.filter(Header::is_consistent).ok_or(DAMAGED.into())
    }

    fn is_consistent(&self) -> bool {
        let total = |count: fn(&Chunk) -> u32| self.chunks.iter().map(|it| u64::from(count(it))).sum::<u64>();
        let outline = &self.outline;
        (2..=3).contains(&outline.dimension())
            && outline.boundary_faces.len() == outline.boundary_names.len()
            && [outline.points, outline.cells] == [total(|chunk| chunk.points), total(|chunk| chunk.cells)]
            && (1..=limits::POINTS as u64).contains(&outline.points)
            && (1..=limits::CELLS as u64).contains(&outline.cells)
    }
}
