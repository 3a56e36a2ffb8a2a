//! Reads a converted mesh, whole or in slices.

use super::header::{Chunk, DAMAGED, Header, is_converted, read_checked};
use crate::error::{Error, Result};
use crate::mesh::{AnyMesh, BoundaryFace, CellKind, Cells, LoadedMesh, Mesh, MeshOutline, limits};
use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// Consecutive points and consecutive cells of a mesh. Corners and faces have the whole mesh's numbers.
#[derive(Debug, Default)]
pub struct MeshSlice<const D: usize> {
    pub first_point: u64,
    pub points: Vec<[f64; D]>,
    pub first_cell: u64,
    pub cells: Cells,
    /// The boundary faces of the slice's cells, sorted by cell.
    pub faces: Vec<BoundaryFace>,
}

impl<const D: usize> MeshSlice<D> {
    pub fn whole(Mesh { points, cells, mut faces, .. }: Mesh<D>) -> Self {
        faces.sort_unstable_by_key(|face| (face.cell, face.side));
        MeshSlice { first_point: 0, points, first_cell: 0, cells, faces }
    }
}

/// A converted mesh whose header has been read. Errors name the file.
pub struct ConvertedFile<R = File> {
    path: PathBuf,
    source: R,
    header: Header,
}

impl ConvertedFile {
    /// `None` for a file in any other format, or for one that cannot be opened.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let Some(mut file) = path.is_file().then(|| File::open(path).ok()).flatten() else { return Ok(None) };
        let mut start = Vec::new();
        let is_read = (&file).take(64).read_to_end(&mut start).and_then(|_| file.rewind()).is_ok();
        (is_read && is_converted(&start)).then(|| Self::new(path, file)).transpose()
    }
}

/// The whole mesh, from a file's contents.
pub fn parse(path: &Path, bytes: &[u8]) -> Result<LoadedMesh> {
    let file = ConvertedFile::new(path, Cursor::new(bytes))?;
    let warnings = file.warnings().to_vec();
    let mesh = match file.outline().dimension() {
        2 => AnyMesh::Plane(file.whole()?),
        _ => AnyMesh::Solid(file.whole()?),
    };
    Ok(LoadedMesh { mesh, warnings })
}

fn refusal(path: &Path, reason: &str) -> Error {
    Error::Input(format!("{}: {reason}", path.display()))
}

impl<R: Read + Seek> ConvertedFile<R> {
    pub(super) fn new(path: &Path, mut source: R) -> Result<Self> {
        let header = Header::read(&mut source).map_err(|reason| refusal(path, &reason))?;
        Ok(ConvertedFile { path: path.into(), source, header })
    }

    pub fn outline(&self) -> &MeshOutline {
        &self.header.outline
    }

    pub fn warnings(&self) -> &[String] {
        &self.header.warnings
    }

    fn whole<const D: usize>(self) -> Result<Mesh<D>> {
        let boundary_names = self.outline().boundary_names.clone();
        let MeshSlice { points, cells, faces, .. } = self.slice(0, 1)?;
        Ok(Mesh { points, cells, faces, boundary_names })
    }

    /// The slice with this `index` among `count`. `D` must be the mesh's dimension.
    pub fn slice<const D: usize>(mut self, index: usize, count: usize) -> Result<MeshSlice<D>> {
        let Header { chunks, outline, .. } = &self.header;
        let (before, own) =
            chunks[..chunks.len() * (index + 1) / count].split_at(chunks.len() * index / count);
        let skipped =
            |count: fn(&Chunk) -> u32| before.iter().map(|chunk| u64::from(count(chunk))).sum::<u64>();
        let mut slice = MeshSlice {
            first_point: skipped(|chunk| chunk.points),
            first_cell: skipped(|chunk| chunk.cells),
            ..MeshSlice::default()
        };
        let damaged = || refusal(&self.path, DAMAGED);
        self.source.seek(SeekFrom::Current(skipped(|chunk| chunk.bytes) as i64)).map_err(|_| damaged())?;
        for chunk in own {
            let bytes = read_checked(&mut self.source, chunk.bytes, chunk.checksum)
                .map_err(|reason| refusal(&self.path, &reason))?;
            slice.decode(chunk, &bytes, outline).ok_or_else(damaged)?;
        }
        Ok(slice)
    }
}

impl<const D: usize> MeshSlice<D> {
    /// Adds a chunk. `None` if any number is out of its range.
    fn decode(&mut self, chunk: &Chunk, mut bytes: &[u8], outline: &MeshOutline) -> Option<()> {
        for point in bytes.split_off(..chunk.points as usize * 8 * D)?.as_chunks().0.as_chunks::<D>().0 {
            let point = point.map(f64::from_le_bytes);
            point.iter().all(|x| x.abs() <= limits::COORDINATE).then(|| self.points.push(point))?;
        }
        let (kinds, first) = (bytes.split_off(..chunk.cells as usize)?, self.cells.len());
        let mut numbers = bytes.as_chunks().0;
        for &kind in kinds {
            let kind = *CellKind::ALL.get(kind as usize).filter(|kind| kind.dimension() == D)?;
            let corners = numbers.split_off(..kind.corners())?.iter().copied().map(u32::from_le_bytes);
            corners.clone().all(|point| u64::from(point) < outline.points).then_some(())?;
            self.cells.push(kind, corners);
        }
        for face in numbers.as_chunks::<3>().0 {
            let [cell, side, boundary] = face.map(u32::from_le_bytes);
            let own = u64::from(cell).checked_sub(self.first_cell)? as usize;
            let is_valid = (first..self.cells.len()).contains(&own)
                && (side as usize) < self.cells.get(own).0.faces().len()
                && (boundary as usize) < outline.boundary_names.len()
                && self.faces.last().is_none_or(|last| last.cell <= cell);
            is_valid.then(|| self.faces.push(BoundaryFace { cell, side, boundary }))?;
        }
        Some(())
    }
}
