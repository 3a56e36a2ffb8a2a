mod boxes;
mod cgns_writer;
mod damage;
mod forms;
mod groups;
mod joints;
mod listing;
mod other_formats;
mod other_writers;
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

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks one of {parts:?}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    let Err(Error::Input(text)) = result else { panic!("not refused with {parts:?}") };
    assert_mentions(&text, parts);
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
