mod boxes;
mod cgns;
mod cgns_writer;
mod damage;
mod forms;
mod groups;
mod joints;
mod listing;
mod openfoam;
mod other_formats;
mod other_writers;
mod plot3d;
mod validity;
mod writers;

use super::read::load;
use super::{AnyMesh, LoadedMesh, Mesh, MeshRequest};
use crate::error::{Error, Result};
use proptest::test_runner::{Config, RngSeed};
use std::path::Path;

fn read_bytes(bytes: impl Into<Vec<u8>>) -> Result<LoadedMesh> {
    read_for(bytes, &MeshRequest { conditions: vec!["unnamed".into()], ..MeshRequest::default() })
}

fn read_for(bytes: impl Into<Vec<u8>>, request: &MeshRequest) -> Result<LoadedMesh> {
    load(bytes.into(), Path::new("m"), request)
}

fn plane(loaded: &LoadedMesh) -> &Mesh<2> {
    let AnyMesh::Plane(mesh) = &loaded.mesh else { panic!("the mesh is not 2D") };
    mesh
}

/// Each boundary's name and number of faces, as in `inlet 4, wall 12`.
fn boundaries(loaded: &LoadedMesh) -> String {
    let (names, faces) = match &loaded.mesh {
        AnyMesh::Plane(mesh) => (&mesh.boundary_names, &mesh.faces),
        AnyMesh::Solid(mesh) => (&mesh.boundary_names, &mesh.faces),
    };
    let entry =
        |(index, name)| format!("{name} {}", faces.iter().filter(|face| face.boundary == index).count());
    (0..).zip(names).map(entry).collect::<Vec<_>>().join(", ")
}

/// Writes the `files` into a new folder, and reads what is at `name` there.
fn read_among(name: &str, files: &[(&str, Vec<u8>)]) -> Result<LoadedMesh> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    super::read(&folder.path().join(name), &MeshRequest::default())
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks one of {parts:?}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    let Err(Error::Input(text)) = result else { panic!("not refused with {parts:?}") };
    assert_mentions(&text, parts);
}

/// Refuses or accepts each of many changes to one of the `files`, and never panics.
fn damage_each_byte(name: &str, files: &[(&str, Vec<u8>)]) {
    for (index, (_, bytes)) in files.iter().enumerate() {
        for place in (0..bytes.len()).step_by(1 + bytes.len() / 150) {
            for byte in [b'9', b'-', b')', 0xff] {
                let mut changed = files.to_vec();
                changed[index].1[place] = byte;
                assert!(matches!(read_among(name, &changed), Ok(_) | Err(Error::Input(_))));
            }
        }
    }
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
