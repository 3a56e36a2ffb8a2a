use super::corners::find_corners;
use super::surface::BoundarySurface;
use super::*;
use crate::mesh::{AnyMesh, CellKind, Mesh, make_box, split_into_simplices};
use crate::numbers::{cross, difference, norm};
use crate::remesh::simplex::{side_normal, unit};
use crate::remesh::tensor::squared_length;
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

/// A surface of triangles between rows of points. Rows that share a point's position share the point.
#[derive(Default)]
struct Loft {
    positions: Vec<Point>,
    facets: Vec<[u32; 3]>,
}

impl Loft {
    fn index(&mut self, point: Point) -> u32 {
        let known = self.positions.iter().position(|other| distance(other, &point) < 1e-12);
        known.unwrap_or_else(|| {
            self.positions.push(point);
            self.positions.len() - 1
        }) as u32
    }

    /// Each row gives its count of edges, and `at(row, share)` its points.
    fn add(&mut self, counts: &[usize], at: impl Fn(usize, f64) -> Point) {
        for (row, pair) in counts.windows(2).enumerate() {
            let mut done = [0, 0];
            while done != [pair[0], pair[1]] {
                let side = usize::from((2 * done[0] + 1) * pair[1] > (2 * done[1] + 1) * pair[0]);
                let corners = [(0, done[0]), (side, done[side] + 1), (1, done[1])];
                let [a, b, c] =
                    corners.map(|(side, k)| self.index(at(row + side, k as f64 / pair[side] as f64)));
                self.facets.extend((a != b && b != c && c != a).then_some([a, b, c]));
                done[side] += 1;
            }
        }
    }

    fn traced(&self) -> TracedBoundary {
        let surface = BoundarySurface::new(&self.positions, &self.facets);
        let traced = TracedBoundary::of_surface(&surface, &vec![0; self.facets.len()]);
        assert_eq!(traced.patch_of_face.len(), self.facets.len());
        assert!(traced.on_patches.iter().flat_map(BezierElement::row).all(f64::is_finite));
        traced
    }
}

/// Turns the x axis askew, and `untilted` turns it back.
fn tilted([x, y, z]: Point) -> Point {
    [0.8 * x - 0.6 * y + 3.0, 0.6 * x + 0.8 * y, z - 1.0]
}

fn untilted([x, y, z]: Point) -> Point {
    [0.8 * (x - 3.0) + 0.6 * y, 0.8 * y - 0.6 * (x - 3.0), z + 1.0]
}

/// A sector of a nose of unit length, closed by planes. Near its tip, each facet spans up to a third of a turn.
fn nose(radius: &impl Fn(f64) -> f64, angle: f64) -> Loft {
    let station = |row: usize| (row as f64 / 40.0).powi(2);
    let place = |row: usize, share: f64, turn: f64| {
        let ((sin, cos), radius) = (turn.sin_cos(), share * radius(station(row)));
        tilted([station(row), radius * cos, radius * sin])
    };
    let count = |row: usize| (angle * (radius(station(row)) / 0.02).max(0.4)).ceil() as usize;
    let (counts, mut loft) = ((0..=40).map(count).collect::<Vec<_>>(), Loft::default());
    loft.add(&counts, |row, share| place(row, 1.0, angle * share));
    loft.add(&[counts[40]; 3], |row, share| place(40, 1.0 - 0.5 * row as f64, angle * share));
    if angle < 6.0 {
        loft.add(&[2; 41], |row, share| place(row, share, 0.0));
        loft.add(&[2; 41], |row, share| place(row, 1.0 - share, angle));
    }
    loft
}

/// Behind `start`, the largest relative error of the radius, error of the slope, and relative error of the
/// curvature round the axis.
fn nose_errors(traced: &TracedBoundary, radius: &impl Fn(f64) -> f64, start: f64) -> [f64; 3] {
    let slope = |x: f64| (radius(x + 1e-8) - radius(x - 1e-8)) / 2e-8;
    let mut worst = [0.0_f64; 3];
    let is_round = |element: &&BezierElement| element.squared_curvature[0] != [0.0; 6];
    for element in traced.on_patches.iter().filter(is_round) {
        for [u, v] in [[0.05, 0.05], [0.9, 0.05], [0.05, 0.9], [0.3, 0.3], [0.6, 0.38], [0.02, 0.5]] {
            let near = [[u, v], [u + 1e-5, v], [u, v + 1e-5]]
                .map(|[u, v]| untilted(element.at(&[1.0 - u - v, u, v])));
            let [x, y, z] = near[0];
            if x > start {
                let normal = unit(&[-slope(x) * y.hypot(z), y, z]);
                worst[0] = worst[0].max((y.hypot(z) / radius(x) - 1.0).abs());
                worst[1] = worst[1].max(norm(&cross(&normal, &side_normal(&near))));
            }
        }
        let [x, y, z] = untilted(element.control[0]);
        if x > start {
            let round = difference(&tilted([0.0, -z, y]), &tilted([0.0; 3]));
            let turn = squared_length(&element.squared_curvature[0], &round).sqrt();
            worst[2] = worst[2].max((turn * slope(x).hypot(1.0) - 1.0).abs());
        }
    }
    worst
}

/// A quarter, a half and the whole. `counts` has the patches and corners of each.
fn assert_nose_is_recovered(radius: impl Fn(f64) -> f64, bounds: [f64; 3], counts: [(u32, usize); 3]) {
    for (angle, counts) in [0.5 * PI, PI, 2.0 * PI].into_iter().zip(counts) {
        let traced = nose(&radius, angle).traced();
        let errors = nose_errors(&traced, &radius, 0.01);
        assert!((0..3).all(|k| errors[k] > 0.0 && errors[k] < bounds[k]), "{angle}: {errors:?}");
        assert_eq!((patch_count(&traced), traced.corners.len()), counts, "{angle}");
    }
}

const ONE_PATCH: [(u32, usize); 3] = [(4, 4), (3, 3), (2, 1)];

#[test]
fn a_slender_cone_is_recovered_up_to_its_tip() {
    assert_nose_is_recovered(|x| 0.0566 * x, [5e-5, 1.5e-3, 1e-6], ONE_PATCH);
}

#[test]
fn a_cone_keeps_its_gentle_ridge_with_a_cylinder() {
    assert_nose_is_recovered(|x| 0.0566 * x.min(0.5625), [5e-5, 1.5e-3, 3e-3], [(5, 6), (4, 5), (3, 1)]);
}

#[test]
fn the_rim_of_a_cut_tip_is_a_circle() {
    let radius = |x: f64| 0.001 + 0.0566 * x;
    let mut loft = nose(&radius, 2.0 * PI);
    let cut = [2.0, 1.0, 0.0].map(|k| {
        let (sin, cos) = (k * 2.0 * PI / 3.0).sin_cos();
        loft.index(tilted([0.0, 0.001 * cos, 0.001 * sin]))
    });
    loft.facets.push(cut);
    let traced = loft.traced();
    assert_eq!((patch_count(&traced), traced.corners.len()), (3, 0));
    for [x, y, z] in traced.on_curves.iter().map(|element| untilted(element.at(&[0.6, 0.4, 0.0]))) {
        assert!((y.hypot(z) / radius(x) - 1.0).abs() < 1e-5 && (x - x.round()).abs() < 1e-9);
    }
}

#[test]
fn noses_that_are_no_quadrics_are_recovered() {
    let ogive = |x: f64| (8.0_f64.powi(2) - (1.0 - x).powi(2)).sqrt() - 63.0_f64.sqrt();
    assert_nose_is_recovered(ogive, [5e-5, 1.5e-3, 1e-3], ONE_PATCH);
    let sears_haack = |x: f64| 0.06 * (x * (2.0 - x)).max(0.0).powf(0.75);
    assert_nose_is_recovered(sears_haack, [5e-4, 2e-3, 1e-3], ONE_PATCH);
}

#[test]
fn a_sphere_joins_a_cone_with_no_ridge() {
    let (sin, cos) = 0.1_f64.sin_cos();
    let joint = 0.025 * (1.0 - sin);
    let radius =
        |x: f64| if x < joint { (x * (0.05 - x)).sqrt() } else { 0.025 * cos + (x - joint) * sin / cos };
    assert_nose_is_recovered(radius, [5e-5, 8e-3, 2e-3], [(4, 4), (3, 2), (2, 0)]);
}

#[test]
fn a_hexagonal_bar_is_not_taken_for_a_cylinder() {
    let mut loft = Loft::default();
    loft.add(&[6; 30], |row, share| [row as f64, (2.0 * PI * share).cos(), (2.0 * PI * share).sin()]);
    assert_eq!(patch_count(&loft.traced()), 6);
}

/// The half thickness of a NACA 0012, whose trailing edge is `base` thick on each side.
fn aerofoil(x: f64, base: f64) -> f64 {
    0.6 * (0.2969 * x.sqrt() - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x)))) + base * x
}

/// Both sides of a wing from z = -0.5 to 0, and the stations along its chord.
fn wing(base: f64) -> (Loft, impl Fn(usize) -> f64) {
    let (station, mut loft) = (|row: usize| 0.5 - 0.5 * (PI * row as f64 / 40.0).cos(), Loft::default());
    loft.add(&[12; 41], |row, share| [station(row), aerofoil(station(row), base), 0.5 * (share - 1.0)]);
    loft.add(&[12; 41], |row, share| [station(row), -aerofoil(station(row), base), -0.5 * share]);
    (loft, station)
}

#[test]
fn a_blunt_trailing_edge_one_facet_thick_stays_flat() {
    let (mut loft, _) = wing(0.001);
    loft.add(&[12; 2], |row, share| [1.0, 0.001 - 0.002 * row as f64, 0.5 * (share - 1.0)]);
    let traced = loft.traced();
    assert_eq!(patch_count(&traced), 2);
    let mut base =
        traced.on_patches.iter().filter(|element| element.tag == 1).flat_map(|element| element.control);
    assert!(base.all(|[x, y, _]| (x - 1.0).abs() < 1e-12 && y.abs() < 0.001 + 1e-12));
}

#[test]
fn a_rounded_wing_tip_is_recovered_from_three_facets_across() {
    let (mut loft, station) = wing(0.0);
    loft.add(&[5, 4].repeat(10).into_iter().chain([3; 21]).collect::<Vec<_>>(), |row, share| {
        let radius = aerofoil(station(row), 0.0);
        [station(row), radius * (PI * share).cos(), radius * (PI * share).sin()]
    });
    let traced = loft.traced();
    assert_eq!(patch_count(&traced), 1);
    let points = traced.on_patches.iter().map(|element| element.at(&[0.2, 0.3, 0.5]));
    for [x, y, z] in points.filter(|&[x, _, z]| z > 0.0 && (0.2..0.99).contains(&x)) {
        assert!((y.hypot(z) / aerofoil(x, 0.0) - 1.0).abs() < 1e-3, "{x} {y} {z}");
    }
}

#[test]
fn both_sides_of_a_curved_plate_lie_on_it() {
    let mut loft = Loft::default();
    loft.add(&[6; 9], |row, share| [0.2 * row as f64, (1.5 * share).cos(), (1.5 * share).sin()]);
    let surface = BoundarySurface::new(&loft.positions, &loft.facets);
    let rim: Vec<u32> =
        surface.edges.iter().filter(|edge| edge.facets.len() == 1).flat_map(|edge| edge.ends).collect();
    // As in a split mesh, a facet with only points of the rim is no wall.
    loft.facets.retain(|facet| !facet.iter().all(|point| rim.contains(point)));
    let copy = |point: u32| if rim.contains(&point) { point } else { point + loft.positions.len() as u32 };
    let back: Vec<[u32; 3]> = loft.facets.iter().map(|&[a, b, c]| [b, a, c].map(copy)).collect();
    loft.facets.extend(back);
    loft.positions.extend_from_within(..);
    let traced = loft.traced();
    assert_eq!(patch_count(&traced), 2);
    // The notches that those leave have straight rims.
    let points = traced.on_patches.iter().map(|element| element.at(&[0.2, 0.3, 0.5]));
    for [_, y, z] in points.filter(|point| (0.2..1.4).contains(&point[0])) {
        assert!((y.hypot(z) - 1.0).abs() < 2e-5, "{}", y.hypot(z));
    }
}
