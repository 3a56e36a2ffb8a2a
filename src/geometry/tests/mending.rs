use super::*;
use crate::geometry::conditioning::conditioned;
use crate::geometry::facets::centre;
use crate::geometry::sizes::SizeField;
use crate::numbers::{distinct, norm};
use crate::remesh::TrueSurface;
use crate::remesh::simplex::longest_edge;

fn volume_of(solids: &[(&str, &Triangles)], request: &GeometryRequest) -> (f64, Repairs) {
    let (model, mut repairs) = (read_as("m.stl", &stl(solids), request).unwrap(), Repairs::default());
    (volume_within_walls(&gas_of(&model, request, &mut repairs).unwrap()), repairs)
}

#[track_caller]
fn assert_volume(solids: &[(&str, &Triangles)], volume: f64, tolerance: f64) -> Repairs {
    let (found, repairs) = volume_of(solids, &GeometryRequest::default());
    assert!((found - volume).abs() < tolerance, "{found} is not {volume}");
    repairs
}

#[test]
fn flipped_and_repeated_facets_and_slivers_are_mended() {
    let mut facets = cube();
    facets[..9].iter_mut().for_each(|corners| corners.swap(0, 1));
    facets.push(facets[3]);
    let [a, b, c] = facets.swap_remove(10);
    let middle = centre(&[a, b]);
    facets.extend([[a, middle, c], [middle, b, c], [a, b, middle]]);
    let repairs = assert_volume(&[("a", &facets)], 1.0, 1e-12);
    assert_eq!((repairs.needless, repairs.slivers), (1, 1));
    assert!(repairs.flipped > 0);
}

#[test]
fn hairline_gaps_are_closed_between_facets_that_do_not_match() {
    let mut facets = cube();
    let lid = facets.split_off(10);
    // The lid floats, and has points in the middle of its neighbours' edges.
    let quarters = |[a, b, c]: [Point; 3]| {
        let [p, q, r] = [[a, b], [b, c], [c, a]].map(|ends| centre(&ends));
        [[a, p, r], [p, b, q], [r, q, c], [p, q, r]].map(|corners| corners.map(|[x, y, z]| [x, y, z + 5e-5]))
    };
    let lid: Triangles = lid.into_iter().flat_map(quarters).collect();
    assert!(assert_volume(&[("tub", &facets), ("lid", &lid)], 1.0, 1e-4).stitches >= 8);
}

#[test]
fn a_hole_is_refused_with_its_place_and_its_rim() {
    let model = read("m.stl", &stl(&[("a", &cube()[..10].to_vec())])).unwrap();
    let Flaw { error, sketch } =
        gas_of(&model, &GeometryRequest::default(), &mut Repairs::default()).unwrap_err();
    assert_refused::<()>(Err(error), &["a hole 1.414 across, round (0.5, 0.5, 1)"]);
    assert_eq!(sketch.unwrap().marks.len(), 4);

    let sheet = vec![[[0.5, 0.5, 0.5], [0.5, 0.5, 2.0], [0.9, 0.5, 2.0]]];
    let model = read("m.stl", &stl(&[("body", &cube()), ("fin", &sheet)])).unwrap();
    let refusal =
        gas_of(&model, &GeometryRequest::default(), &mut Repairs::default()).map_err(|flaw| flaw.error);
    assert_refused(refusal, &["not closed", "give a sheet a thickness"]);
}

#[test]
fn parts_that_overlap_or_touch_are_united() {
    let (fin, cube) = (brick([0.2, 0.4, 0.5], [0.7, 0.6, 2.0]), cube());
    assert_volume(&[("body", &cube), ("fin", &fin)], 1.1, 1e-9);
    assert_volume(&[("both", &[cube.clone(), fin.clone()].concat())], 1.1, 1e-9);
    let open_at_its_root = [&fin[..8], &fin[10..]].concat();
    assert_eq!(assert_volume(&[("body", &cube), ("fin", &open_at_its_root)], 1.1, 1e-9).hidden_openings, 1);
    // No sheet of gas may stay under a fin that floats by a hair.
    assert_volume(&[("body", &cube), ("fin", &brick([0.2, 0.4, 1.0001], [0.7, 0.6, 2.0]))], 1.1, 1e-9);
    let next = brick([1.0, 0.0, 0.0], [2.0, 1.0, 1.0]);
    assert_volume(&[("a", &cube), ("b", &next)], 2.0, 1e-9);
    assert_volume(&[("both", &[cube.clone(), next].concat())], 2.0, 1e-9);
    assert_volume(&[("hull", &cube), ("cargo", &brick([0.2; 3], [0.4; 3]))], 1.0, 1e-9);
}

#[test]
fn a_whole_body_a_closed_half_and_an_open_half_give_the_same_gas() {
    let half = GeometryRequest { symmetry: Some(1), ..Default::default() };
    let open = [&cube()[..4], &cube()[6..]].concat();
    for facets in [brick([0.0, -1.0, 0.0], [1.0; 3]), cube(), open] {
        for request in [&half, &GeometryRequest { is_inside: true, ..half.clone() }] {
            assert!((volume_of(&[("a", &facets)], request).0 - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn a_duct_has_its_gas_round_a_centre_body() {
    let inside = GeometryRequest { is_inside: true, ..Default::default() };
    let (volume, _) = volume_of(&[("duct", &cube()), ("body", &brick([0.2; 3], [0.7; 3]))], &inside);
    assert!((volume - 0.875).abs() < 1e-9);
}

fn projectile(sides: usize) -> (Model, TrueSurface) {
    let model = read("m.stl", &stl(&[("a", &cone_and_cylinder(sides, 6.0, 20.0))])).unwrap();
    let fitted = Solid::of(&model, &GeometryRequest::default(), &mut Repairs::default()).surface;
    (model, TrueSurface::new(3, fitted.elements, fitted.corners))
}

#[test]
fn long_strips_become_a_round_body_with_its_gentle_shoulder_and_its_tip() {
    let (_, surface) = projectile(24);
    assert_eq!(distinct(surface.elements().iter().map(|element| element.tag)).len(), 3);
    assert!(surface.is_corner(&[0.0; 3]));
    // The flat facets lie 8.6e-3 within the cylinder.
    for (x, angle) in (1..40).map(|k| (0.5 * f64::from(k), 0.37 * f64::from(k))) {
        let radius = (x / 6.0).min(1.0);
        let gap = surface.distance_to(&[x, radius * angle.cos(), radius * angle.sin()]);
        assert!(gap < 2.5e-3, "{gap:e} at x = {x}");
    }
}

#[test]
fn conditioning_leaves_no_needles_and_keeps_the_shape() {
    let (model, surface) = projectile(600);
    let gas = gas_of(&model, &GeometryRequest::default(), &mut Repairs::default()).unwrap();
    let gas = conditioned(&gas, &SizeField::of_facets(&gas, &surface), &surface);
    assert!(edges(&gas.sides()).all(|edge| matches!(edge, [a, b] if a.is_forward != b.is_forward)));
    let walls =
        Vec::from_iter(gas.list.iter().filter(|facet| facet.tag < BOX_TAG).map(|facet| gas.corners(facet)));
    let needles =
        walls.iter().filter(|corners| longest_edge(*corners).powi(2) > 20.0 * norm(&area_vector(corners)));
    assert!(needles.count() < walls.len() / 50);
    let share = volume_within_walls(&gas) / (16.0 * std::f64::consts::PI);
    assert!((0.95..1.0).contains(&share), "{share}");
}
