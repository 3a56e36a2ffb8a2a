//! Nodes that are merged, and nodes that are repeated.

use super::listing::{Item, Listing};
use super::writers::Format;
use super::{assert_mentions, assert_refused, plane, read_for};
use crate::error::Result;
use crate::mesh::raw::ElementShape;
use crate::mesh::samples::{open_sides, sample};
use crate::mesh::{AnyMesh, CellKind, LoadedMesh, MeshRequest};

fn read_with(listing: &Listing, conditions: &[&str], interior: &[&str]) -> Result<LoadedMesh> {
    let [conditions, interior] =
        [conditions, interior].map(|names| Vec::from_iter(names.iter().map(|&name| name.into())));
    let request = MeshRequest { walls: conditions.clone(), conditions, interior, ..Default::default() };
    read_for(Format::TEXT_2.write(listing), &request)
}

/// 4 × 2 squares, with a group on the middle line between the given nodes of its five.
fn with_plate(from: u64, to: u64) -> Listing {
    let mut listing = Listing::of(&sample([4, 2], Some(CellKind::Quadrilateral)));
    listing.names.push("plate".into());
    let line = |k: u64| Item { shape: ElementShape::Line, nodes: vec![6 + k, 7 + k], groups: vec![5] };
    listing.items.extend((from..to).map(line));
    listing
}

#[test]
fn an_inner_wall_gets_two_sides_but_keeps_its_tips() {
    for (from, to, repeated) in [(1, 3, 1), (0, 3, 3), (0, 4, 5)] {
        let loaded = read_with(&with_plate(from, to), &["plate"], &[]).unwrap();
        let mesh = plane(&loaded);
        assert_eq!((mesh.points.len(), mesh.faces.len() as u64), (15 + repeated, 12 + 2 * (to - from)));
        assert_eq!(open_sides(mesh).len(), mesh.faces.len());
        assert_eq!(loaded.warnings, [""; 0]);
    }
    assert_refused(read_with(&with_plate(1, 2), &["plate"], &[]), &["\"plate\" cannot have two sides"]);
}

#[test]
fn a_cut_is_joined_unless_it_has_a_condition() {
    let whole = Listing::of(&sample([4, 2], Some(CellKind::Quadrilateral)));
    let cut = Listing::of(plane(&read_with(&with_plate(2, 4), &["plate"], &[]).unwrap()));
    let (joined, plate) =
        (whole.read().unwrap(), cut.names.iter().position(|name| name == "plate").unwrap() as i32 + 1);
    assert_eq!(read_with(&cut, &[], &["plate"]).unwrap(), joined);
    assert_mentions(&read_with(&cut, &[], &[]).unwrap().warnings.concat(), &["\"plate\"", "\"interior\""]);
    assert_refused(read_with(&cut, &[], &["xmin"]), &["\"xmin\"", "no such face matches"]);

    let mut unnamed = cut;
    unnamed.items.retain(|item| item.shape != ElementShape::Line || item.groups != [plate]);
    unnamed.nodes[16].1[1] += 1e-7;
    let loaded = read_with(&unnamed, &[], &[]).unwrap();
    assert_eq!(loaded.mesh, joined.mesh);
    assert_mentions(&loaded.warnings.concat(), &["merged"]);
    assert_eq!(plane(&read_with(&unnamed, &["unnamed"], &[]).unwrap()).points.len(), 17);
}

#[test]
fn a_collapsed_hexahedron_becomes_the_cells_that_it_is() {
    use CellKind::{Hexahedron, Prism, Pyramid, Tetrahedron};
    let cube = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
    let cube = cube.map(|x| x.map(f64::from));
    for (corners, expected) in [
        ([0, 1, 2, 3, 0, 1, 6, 7], &[Prism][..]),
        ([0, 1, 2, 3, 4, 4, 4, 4], &[Pyramid]),
        ([0, 1, 2, 2, 4, 4, 4, 4], &[Tetrahedron]),
        ([0, 1, 2, 3, 0, 5, 6, 7], &[Tetrahedron, Tetrahedron, Pyramid, Pyramid, Pyramid, Pyramid]),
    ] {
        // By repeating a node, and by nodes that coincide.
        let repeated = Listing::bare(&cube, Hexahedron, &[&corners.map(|k| k as u64 + 1)]);
        let coincident = Listing::bare(&corners.map(|k| cube[k]), Hexahedron, &[&[1, 2, 3, 4, 5, 6, 7, 8]]);
        for listing in [repeated, coincident] {
            let AnyMesh::Solid(mesh) = listing.read().unwrap().mesh else { panic!("the mesh is not 3D") };
            let mut kinds: Vec<CellKind> = mesh.cells.iter().map(|(kind, _)| kind).collect();
            kinds.sort_unstable();
            assert_eq!(kinds, expected);
            assert_eq!(open_sides(&mesh).len(), mesh.faces.len());
        }
    }
}
