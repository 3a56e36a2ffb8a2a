//! How groups become boundaries.

use super::listing::{Item, Listing};
use super::writers::Format;
use super::{assert_mentions, assert_refused, boundaries, read_bytes};
use crate::error::Result;
use crate::mesh::raw::ElementShape;
use crate::mesh::{CellKind, LoadedMesh};

/// A unit square cut along the diagonal from node 1 to node 3, with lines in groups.
fn square(lines: &[([u64; 2], &[i32])], names: &[&str]) -> Listing {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let mut listing = Listing::bare(&points, CellKind::Triangle, &[&[1, 2, 3], &[1, 3, 4]]);
    listing.names = names.iter().map(|&name| name.into()).collect();
    for &(nodes, groups) in lines {
        listing.items.push(Item { shape: ElementShape::Line, nodes: nodes.into(), groups: groups.into() });
    }
    listing
}

/// Each boundary with its number of faces, then the warnings.
fn outcome(result: Result<LoadedMesh>) -> (String, String) {
    let loaded = result.unwrap();
    (boundaries(&loaded), loaded.warnings.concat())
}

#[test]
fn a_mesh_without_groups_has_one_boundary() {
    assert_eq!(outcome(square(&[], &[]).read()), ("unnamed 4".into(), String::new()));
}

#[test]
fn a_group_without_a_name_is_called_by_its_number() {
    let listing = square(&[([1, 2], &[1]), ([2, 3], &[12]), ([3, 4], &[-12])], &["the \"A\" side"]);
    for format in Format::gmsh() {
        let (sizes, warnings) = outcome(read_bytes(format.write(&listing)));
        assert_eq!(sizes, "12 2, the \"A\" side 1, unnamed 1");
        assert_mentions(&warnings, &["unnamed", "1 of 4", "(0, 0.5)"]);
    }
}

#[test]
fn groups_of_one_name_merge() {
    let listing = square(&[([1, 2], &[1, 2]), ([2, 3], &[2]), ([3, 4], &[1])], &["wall", "wall"]);
    assert_eq!(outcome(listing.read()).0, "unnamed 1, wall 3");
}

#[test]
fn a_group_inside_the_domain_is_ignored_with_a_warning() {
    let (sizes, warnings) = outcome(square(&[([1, 3], &[1])], &["cut"]).read());
    assert_eq!(sizes, "unnamed 4");
    assert_mentions(&warnings, &["ignoring", "\"cut\""]);
}

#[test]
fn a_group_takes_its_faces_from_one_that_contains_it() {
    let lines: [(_, &[i32]); 4] = [([1, 2], &[1, 2, 3]), ([2, 3], &[1, 2]), ([3, 4], &[1]), ([4, 1], &[1])];
    for format in Format::all() {
        let (sizes, warnings) = outcome(read_bytes(format.write(&square(&lines, &["all", "wing", "flap"]))));
        assert_eq!(sizes, "all 2, flap 1, wing 1");
        assert_mentions(&warnings, &["\"all\" keeps only", "\"wing\" keeps only"]);
    }
}

#[test]
fn any_other_overlap_of_groups_is_refused() {
    let equal = square(&[([1, 2], &[1, 2])], &["a", "b"]);
    let crossing = square(&[([1, 2], &[1, 2]), ([2, 3], &[1]), ([3, 4], &[2]), ([4, 1], &[2])], &["a", "b"]);
    for listing in [equal, crossing] {
        assert_refused(listing.read(), &["(0.5, 0)", "both \"a\" and \"b\""]);
    }
}

#[test]
fn names_that_lost_their_elements_are_explained() {
    assert_mentions(&outcome(square(&[([1, 2], &[])], &["wall"]).read()).1, &["Mesh.SaveAll"]);
}

#[test]
fn regions_that_share_no_nodes_are_pointed_out() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-0.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let listing = Listing::bare(&points, CellKind::Triangle, &[&[1, 2, 3], &[4, 5, 6]]);
    assert_mentions(&outcome(listing.read()).1, &["coincide at (0, 0)", "2 pieces"]);
}
