//! Which cells are accepted, and what is said of the others.

use super::listing::Listing;
use super::writers::Format;
use super::{assert_refused, read_bytes, seeded};
use crate::mesh::CellKind::{self, Hexahedron, Quadrilateral, Tetrahedron, Triangle};
use crate::mesh::samples::sample;
use proptest::prelude::*;

fn single<const D: usize>(kind: CellKind, points: &[[f64; D]]) -> Listing {
    Listing::bare(points, kind, &[&Vec::from_iter(1..=points.len() as u64)])
}

/// Turns about the z axis and moves off the origin, so that round-off blurs every coordinate.
fn askew([x, y, z]: [f64; 3], angle: f64, scale: f64) -> [f64; 3] {
    let (sin, cos) = angle.sin_cos();
    [x * cos - y * sin + 3.3, x * sin + y * cos - 1.7, z + 0.9].map(|x| x * scale)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn stretched_cells_are_accepted_at_any_scale(angle in 0.0..6.3, exponent in -12..12, stretch in 0..10) {
        for listing in Listing::mixed() {
            let thin = |[x, y, z]: [f64; 3]| [x, y / 10f64.powi(stretch), z / 10f64.powi(stretch)];
            listing.moved(|point| askew(thin(point), angle, 10f64.powi(exponent))).read().unwrap();
        }
    }

    #[test]
    fn flat_cells_are_refused_at_any_scale(angle in 0.0..6.3, exponent in -12..12) {
        let triangle = single(Triangle, &[[0.0, 0.0], [0.3, 0.1], [0.9, 0.3]]);
        let tetrahedron = single(Tetrahedron, &[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.2, 0.3, 0.5]]);
        for listing in [triangle, tetrahedron] {
            assert_refused(listing.moved(|point| askew(point, angle, 10f64.powi(exponent))).read(), &["is flat"]);
        }
    }
}

#[test]
fn a_quadrilateral_may_be_slightly_concave() {
    // The Jacobian at the nearest Gauss point vanishes when the dent reaches 0.366.
    let dented = |corner: f64| single(Quadrilateral, &[[0.0, 0.0], [1.0, 0.0], [corner, corner], [0.0, 1.0]]);
    for corner in [0.5, 0.37] {
        dented(corner).read().unwrap();
    }
    assert_refused(dented(0.36).read(), &["is tangled"]);
}

#[test]
fn a_bow_tie_is_refused_with_its_line_tag_and_place() {
    for (top, place) in [(1.0, "(0.5, 0.5)"), (0.1, "(0.275, 0.5)")] {
        let listing = single(Quadrilateral, &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [top, 1.0]]);
        assert_refused(listing.read(), &["m:13: element 1", place, "nodes 1, 2, 3, 4", "is tangled"]);
        assert_refused(read_bytes(Format::Su2.write(&listing)), &["m:3: element 0", "nodes 0, 1, 2, 3"]);
    }
}

#[test]
fn twisted_and_crushed_hexahedra_are_refused() {
    let cube = Listing::of(&sample([1, 1, 1], Some(Hexahedron)));
    let (mut twisted, mut collapsed) = (cube.clone(), cube);
    twisted.items[0].nodes.swap(6, 7);
    assert_refused(twisted.read(), &["hexahedron", "is tangled"]);
    collapsed.items[0].nodes.copy_within(..4, 4);
    assert_refused(collapsed.read(), &["hexahedron", "corners coincide"]);
}

#[test]
fn a_node_pushed_past_its_neighbours_folds_the_mesh() {
    let flat = (Listing::of(&sample([2, 2], Some(Triangle))), 4);
    let solid = (Listing::of(&sample([1, 1, 1], Some(Tetrahedron))), 8);
    for (mut listing, middle) in [flat, solid] {
        listing.nodes[middle].1[0] = 1.2;
        assert_refused(listing.read(), &["folds over its neighbour"]);
    }
}

#[test]
fn three_cells_cannot_share_a_face() {
    let points = [[0.0, 0.0], [1.0, 0.0], [0.5, 1.0], [0.5, -1.0], [0.5, 2.0]];
    let listing = Listing::bare(&points, Triangle, &[&[1, 2, 3], &[1, 2, 4], &[1, 2, 5]]);
    assert_refused(listing.read(), &["share one face"]);
}

#[test]
fn a_2d_mesh_lies_in_any_coordinate_plane() {
    let [listing, _] = Listing::mixed();
    assert_eq!(listing.clone().moved(|[x, y, _]| [x, y, -10.0 + 1e-12 * x]).read(), listing.read());
    for (axis, name) in [(0, "x = 2, so its y and z"), (1, "y = 2, so its x and z")] {
        let upright = listing.clone().moved(|[a, b, _]| if axis == 0 { [2.0, a, b] } else { [a, 2.0, b] });
        let loaded = upright.read().unwrap();
        assert_eq!(loaded.mesh, listing.read().unwrap().mesh);
        assert!(loaded.warnings.concat().contains(name));
    }
    let tilted = listing.moved(|[x, y, _]| [x, y, 0.01 * x]);
    assert_refused(tilted.read(), &["constant x, y or z", "Physical Volume"]);
}

#[test]
fn a_mesh_of_boundaries_alone_is_refused() {
    let [mut listing, _] = Listing::mixed();
    listing.items.retain(|item| item.shape.dimension() == 1);
    assert_refused(listing.read(), &["no 2D or 3D cells", "Physical Surface"]);
}

#[test]
fn nodes_must_be_defined_once_and_be_finite() {
    let triangle = || single(Triangle, &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    let with_last = |node| {
        let mut listing = triangle();
        listing.nodes[2] = node;
        listing.read()
    };
    assert_refused(with_last((4, [0.0, 1.0, 0.0])), &["m:12:", "uses node 3"]);
    assert_refused(with_last((2, [0.0, 1.0, 0.0])), &["m:8:", "node 2 is defined twice"]);
    for x in [f64::NAN, f64::INFINITY, -1e300] {
        assert_refused(with_last((3, [x, 1.0, 0.0])), &["m:8:", "node 3 has the coordinate"]);
    }
}
