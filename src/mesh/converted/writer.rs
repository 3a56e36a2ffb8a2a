//! Writes a converted mesh.

use super::header::{Chunk, Header, checksum};
use crate::mesh::{BoundaryFace, Mesh, MeshOutline, Provenance};
use std::io::{self, Write};

/// Every rank reads the list of chunks, so it stays short.
const MOST_CHUNKS: usize = 4096;
const LEAST_CHUNK_CELLS: usize = 64;

pub fn write<const D: usize>(
    mesh: &Mesh<D>,
    warnings: &[String],
    provenance: Provenance,
    file: &mut impl Write,
) -> io::Result<()> {
    let mut faces = mesh.faces.clone();
    faces.sort_unstable_by_key(|face| (face.cell, face.side));
    let count = (mesh.cells.len() / LEAST_CHUNK_CELLS).clamp(1, MOST_CHUNKS);
    // Encoding each chunk twice is cheaper than holding them all.
    let encoded = || (0..count).map(|index| encode(mesh, &faces, index, count));
    let chunks = encoded().map(|(chunk, _)| chunk).collect();
    let header =
        Header { outline: MeshOutline::of(mesh, true), warnings: warnings.to_vec(), provenance, chunks };
    file.write_all(&header.to_bytes())?;
    encoded().try_for_each(|(_, bytes)| file.write_all(&bytes))
}

fn encode<const D: usize>(
    mesh: &Mesh<D>,
    faces: &[BoundaryFace],
    index: usize,
    count: usize,
) -> (Chunk, Vec<u8>) {
    let [points, cells] =
        [mesh.points.len(), mesh.cells.len()].map(|total| total * index / count..total * (index + 1) / count);
    let mut bytes: Vec<u8> =
        mesh.points[points.clone()].as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect();
    bytes.extend(cells.clone().map(|cell| mesh.cells.get(cell).0 as u8));
    bytes.extend(cells.clone().flat_map(|cell| mesh.cells.get(cell).1).flat_map(|point| point.to_le_bytes()));
    let [first, end] =
        [cells.start, cells.end].map(|cell| faces.partition_point(|it| (it.cell as usize) < cell));
    let numbers = faces[first..end].iter().flat_map(|face| [face.cell, face.side, face.boundary]);
    bytes.extend(numbers.flat_map(u32::to_le_bytes));
    let [points, cells, length] = [points.len(), cells.len(), bytes.len()].map(|count| count as u32);
    (Chunk { points, cells, bytes: length, checksum: checksum(&bytes) }, bytes)
}
