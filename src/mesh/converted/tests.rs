use super::header::{Chunk, Header, checksum};
use super::*;
use crate::mesh::samples::{fillings, sample};
use crate::mesh::{AnyMesh, BoundaryFace, CellKind, Mesh, MeshOutline, limits};
use std::io::{Cursor, Seek, Write};
use std::path::Path;

fn converted<const D: usize>(mesh: &Mesh<D>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(mesh, &["a flaw".into()], Default::default(), &mut bytes).unwrap();
    bytes
}

#[test]
fn the_mesh_comes_back_whole_and_from_any_number_of_slices() {
    for filling in fillings::<3>() {
        let mut mesh = sample([7, 6, 8], filling);
        let bytes = converted(&mesh);
        mesh.faces.sort_unstable_by_key(|face| (face.cell, face.side));
        let loaded = parse(Path::new("a"), &bytes).unwrap();
        assert_eq!((loaded.mesh, loaded.warnings), (AnyMesh::Solid(mesh.clone()), vec!["a flaw".to_owned()]));
        for count in [2, 3, 50] {
            let mut joined = Mesh { boundary_names: mesh.boundary_names.clone(), ..Mesh::default() };
            for index in 0..count {
                let file = ConvertedFile::new(Path::new("a"), Cursor::new(&bytes)).unwrap();
                let slice = file.slice::<3>(index, count).unwrap();
                let sizes = [joined.points.len(), joined.cells.len()].map(|size| size as u64);
                assert_eq!([slice.first_point, slice.first_cell], sizes);
                assert!(slice.cells.len() <= mesh.cells.len() / count + 128);
                joined.points.extend(slice.points);
                joined.faces.extend(slice.faces);
                slice.cells.iter().for_each(|(kind, corners)| joined.cells.push(kind, corners));
            }
            assert_eq!(joined, mesh);
        }
    }
}

/// A sparse file has the header of the largest mesh, and only the last of its chunks.
#[test]
fn the_last_slice_of_the_largest_mesh_has_its_numbers() {
    let (points, cells, earlier) = (limits::POINTS as u32, limits::CELLS as u32, 4095);
    let corners = Vec::from_iter(points - 8..points);
    let numbers = corners.iter().copied().chain([cells - 1, 5, 0]).flat_map(u32::to_le_bytes);
    let last = [vec![0; 8 * 24], vec![CellKind::Hexahedron as u8], numbers.collect()].concat();
    let share = |total: u32, index: u32| (total + index) / earlier;
    let chunk = |index| {
        let (points, cells) = (share(points - 8, index), share(cells - 1, index));
        Chunk { points, cells, bytes: 24 * points + 33 * cells, checksum: 0 }
    };
    let mut chunks = Vec::from_iter((0..earlier).map(chunk));
    let skipped: i64 = chunks.iter().map(|chunk| i64::from(chunk.bytes)).sum();
    chunks.push(Chunk { points: 8, cells: 1, bytes: last.len() as u32, checksum: checksum(&last) });
    let mut outline = MeshOutline::of(&sample([1; 3], Some(CellKind::Hexahedron)), false);
    (outline.points, outline.cells) = (points.into(), cells.into());
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(
        &Header { outline, warnings: Vec::new(), provenance: Default::default(), chunks }.to_bytes(),
    )
    .unwrap();
    file.seek_relative(skipped).and_then(|()| file.write_all(&last)).and_then(|()| file.rewind()).unwrap();

    let slice = ConvertedFile::new(Path::new("a"), file).unwrap().slice::<3>(99_999, 100_000).unwrap();
    assert_eq!([slice.first_point, slice.first_cell], [points - 8, cells - 1].map(u64::from));
    assert_eq!(slice.cells.get(0), (CellKind::Hexahedron, &corners[..]));
    assert_eq!(slice.faces, [BoundaryFace { cell: cells - 1, side: 5, boundary: 0 }]);
}

#[test]
fn any_changed_or_missing_byte_is_noticed() {
    let bytes = converted(&sample([12, 12], None));
    for place in 12..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        for damaged in [&changed[..], &bytes[..place]] {
            let error = parse(Path::new("a.eulermesh"), damaged).unwrap_err().to_string();
            assert!(error.starts_with("a.eulermesh: "), "{error}");
            assert!(error.contains("`euler-mpi convert` again"), "{error}");
        }
    }
}
