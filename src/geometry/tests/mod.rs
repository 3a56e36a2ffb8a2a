//! All but Gmsh's steps, which tests/geometries.rs has.

mod damage;
mod formats;
mod mending;
mod outlines;

use super::facets::{Facets, area_vector, edges};
use super::gas_region::{BOX_TAG, gas_region};
use super::mend::Repairs;
use super::solid::Solid;
use super::{Flaw, GeometryRequest, MeshingLimits, Model, Sketch};
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::remesh::Point;

type Triangles = Vec<[Point; 3]>;

fn brick(lower: Point, upper: Point) -> Triangles {
    let facets = Facets::of_box([lower, upper], 0);
    facets.list.iter().map(|facet| facets.corners(facet)).collect()
}

fn cube() -> Triangles {
    brick([0.0; 3], [1.0; 3])
}

/// Of unit radius along x, in long strips and fans, as a CAD program exports it. A cone of this length is its nose.
fn cone_and_cylinder(sides: usize, nose: f64, length: f64) -> Triangles {
    let at = |x: f64, k: usize| {
        let (sin, cos) = (std::f64::consts::TAU * (k % sides) as f64 / sides as f64).sin_cos();
        [x, cos, sin]
    };
    let strip = |k: usize| {
        let [a, b, c, d] = [at(nose, k), at(nose, k + 1), at(length, k + 1), at(length, k)];
        [[[0.0; 3], b, a], [a, b, c], [a, c, d], [[length, 0.0, 0.0], d, c]]
    };
    (0..sides).flat_map(strip).collect()
}

fn stl(solids: &[(&str, &Triangles)]) -> Vec<u8> {
    let facet = |corners: &[Point; 3]| {
        let vertices = corners.map(|[x, y, z]| format!("vertex {x:e} {y:e} {z:e}\n")).concat();
        format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    let solid = |(name, facets): &(&str, &Triangles)| {
        format!("solid {name}\n{}endsolid {name}\n", facets.iter().map(facet).collect::<String>())
    };
    solids.iter().map(solid).collect::<String>().into_bytes()
}

fn read_as(name: &str, bytes: &[u8], request: &GeometryRequest) -> Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let request = GeometryRequest { files: vec![folder.path().join(name)], ..request.clone() };
    Model::read(&request, &MeshingLimits { max_bytes: 1 << 30, interrupt: &Interrupt::default() })
}

fn read(name: &str, bytes: &[u8]) -> Result<Model> {
    read_as(name, bytes, &GeometryRequest::default())
}

/// The closed surface round the gas.
fn gas_of(
    model: &Model,
    request: &GeometryRequest,
    repairs: &mut Repairs,
) -> std::result::Result<Facets, Flaw> {
    let (solid, size) = (Solid::of(model, request, repairs), model.size());
    solid.check_closed(request, size, Sketch::default)?;
    let gas = gas_region(
        &solid,
        request,
        (request.far_field_box(3, model.bounds(), size), size),
        &Interrupt::default(),
    )?;
    assert!(edges(&gas.sides()).all(|edge| edge.len() % 2 == 0));
    Ok(gas)
}

/// By the divergence theorem along z, to which a plane of symmetry across y adds nothing.
fn volume_within_walls(gas: &Facets) -> f64 {
    let walls = gas.list.iter().filter(|facet| facet.tag < BOX_TAG).map(|facet| gas.corners(facet));
    walls.map(|at| area_vector(&at)[2] * (at[0][2] + at[1][2] + at[2][2]) / 6.0).sum::<f64>().abs()
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    let Err(Error::Input(text)) = result else { panic!("not refused with {parts:?}") };
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks one of {parts:?}");
}
