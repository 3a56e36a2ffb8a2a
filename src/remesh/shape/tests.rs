use super::corners::find_corners;
use super::*;
use crate::mesh::{AnyMesh, CellKind, Mesh, make_box, split_into_simplices};
use std::f64::consts::PI;

fn corners_of(points: impl Iterator<Item = [f64; 2]>) -> Vec<usize> {
    let found = find_corners(&points.map(|[x, y]| [x, y, 0.0]).collect::<Vec<_>>(), false);
    (1..found.len() - 1).filter(|&k| found[k]).collect()
}

/// Uneven steps from 0 to 1, which pass through each tenth.
fn uneven(count: u32) -> impl Iterator<Item = f64> {
    (0..=count).map(move |k| f64::from(k) / f64::from(count)).map(|s| s + 0.004 * (10.0 * PI * s).sin())
}

#[test]
fn a_corner_is_found_however_gentle_and_a_smooth_curve_has_none() {
    for slope in [1.0, 1e-2, 1e-5] {
        assert_eq!(corners_of(uneven(40).map(|x| [x, slope * (x - 0.5).max(0.0)])), [20]);
    }
    // Two arcs that meet at 1 degree, where each edge turns by 3.
    let arcs = uneven(40)
        .map(|s| [(2.0 * s - 1.0).sin(), (2.0 * s - 1.0).cos() - 0.0087 * (2.0 * s - 1.0).sin().abs()]);
    assert_eq!(corners_of(arcs), [20]);
    assert_eq!(corners_of(uneven(40).map(|x| [x, 0.1 * (2.0 * PI * x).sin()])), [0; 0]);
    assert_eq!(corners_of(uneven(30).map(|s| [(6.0 * s).cos(), 0.3 * (6.0 * s).sin()])), [0; 0]);
}

fn shape_of<const D: usize>(mesh: Mesh<D>) -> (TracedBoundary, ElementTree) {
    let traced = TracedBoundary::of(&split_into_simplices(mesh).unwrap());
    let tree = ElementTree::new(D, traced.on_patches.clone());
    (traced, tree)
}

fn gap(tree: &ElementTree, point: Point) -> f64 {
    let (element, weights) = tree.nearest(&point, |_| true).unwrap();
    distance(&element.at(&weights), &point)
}

#[test]
fn a_circle_is_recovered_from_a_few_uneven_points() {
    let Ok(AnyMesh::Plane(mut mesh)) = make_box(&[0.0; 2], &[1.0; 2], &[2, 8], None) else { panic!() };
    for point in &mut mesh.points {
        let (sin, cos) = (PI * (point[1] + 0.3 * point[1] * (1.0 - point[1]))).sin_cos();
        *point = [(1.0 + point[0]) * cos, (1.0 + point[0]) * sin];
    }
    let (traced, tree) = shape_of(mesh);
    assert_eq!(traced.corners.len(), 4);
    // The chords lie up to 0.03 from the true curve.
    assert!(uneven(100).all(|s| gap(&tree, [(PI * s).cos(), (PI * s).sin(), 0.0]) < 1e-6));
}

/// The space over a quarter of a body of revolution.
fn round_body(radius: impl Fn(f64) -> f64, shake: f64) -> (TracedBoundary, ElementTree) {
    let kind = Some(CellKind::Hexahedron);
    let Ok(AnyMesh::Solid(mut mesh)) = make_box(&[0.0; 3], &[1.0; 3], &[16, 1, 12], kind) else { panic!() };
    for point in &mut mesh.points {
        let [x, y, z] = *point;
        let (sin, cos) = (0.5 * PI * (z + shake * (PI * z).sin() * (90.0 * x + 70.0 * z).sin())).sin_cos();
        let radius = radius(x) + y;
        *point = [2.0 * x, radius * cos, radius * sin];
    }
    shape_of(mesh)
}

fn patch_count(traced: &TracedBoundary) -> u32 {
    traced.on_patches.iter().map(|element| element.tag + 1).max().unwrap()
}

#[test]
fn a_gentle_ridge_between_curved_surfaces_is_found() {
    for shake in [0.0, 0.015] {
        // The facets meet at 7.5 degrees round the body, and the cone meets the cylinder at 2.
        let (traced, _) = round_body(|x| 1.0 + 0.07 * x.min(0.5), shake);
        assert_eq!(patch_count(&traced), 8, "{shake}");
    }
}

#[test]
fn a_smooth_surface_has_no_ridge_and_is_recovered() {
    let radius = |x: f64| 1.0 + 0.2 * (3.0 * x).sin();
    for shake in [0.0, 0.015] {
        let (traced, tree) = round_body(radius, shake);
        assert_eq!((patch_count(&traced), traced.corners.len()), (6, 8), "{shake}");
        // The facets lie up to 3e-3 from the true surface.
        let on_body =
            |s: f64| [2.0 * s, radius(s) * (0.1 + 1.3 * s).cos(), radius(s) * (0.1 + 1.3 * s).sin()];
        let worst = uneven(200).map(|s| gap(&tree, on_body(s))).fold(0.0, f64::max);
        assert!(worst < 1e-4, "{worst}");
    }
}
