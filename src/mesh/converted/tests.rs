use super::*;
use crate::mesh::samples::{fillings, sample};
use crate::mesh::{AnyMesh, Mesh};
use std::io::Cursor;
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
