use super::scene::{GAS, PlanePoint, Scene, moving, past_cylinder, spot, stream, with_wake};

const ENTHALPY: &str = "total_enthalpy_error";
const GAIN: &str = "total_pressure_gain";
const LOSS: &str = "wall_total_pressure_loss";
const REVERSED: &str = "reversed_wall_share";
const CIRCULATION: &str = "smooth_body_circulation";
const DRAG: &str = "subsonic_drag";

fn diamond([x, y]: PlanePoint) -> PlanePoint {
    [x, y].map(|z| z / (x.abs() + y.abs()))
}

#[test]
fn potential_flow_has_every_figure_near_zero() {
    let findings = Scene::body(0.1, |x| x).findings(|x| moving(0.1, past_cylinder(x, 0.0), 1.0));
    let keys: Vec<_> = findings.iter().map(|finding| finding.key).collect();
    assert_eq!(keys, [ENTHALPY, GAIN, LOSS, REVERSED, CIRCULATION, DRAG]);
    assert!(
        findings.iter().all(|finding| finding.value.abs() < 1e-9 && finding.warning.is_none()),
        "{findings:?}"
    );
}

#[test]
fn a_hot_or_cold_spot_is_found_and_placed() {
    for density in [1.3, 1.5] {
        let state = spot([0.5, 0.25], GAS.state(density, [0.5, 0.0], 1.0), stream(0.5));
        let error = Scene::channel(0.5).assert_warns(ENTHALPY, "(5.0000e-1, 2.5000e-1)", state);
        assert!((error - (1.4 / density - 1.0).abs() / 1.05).abs() < 1e-12);
    }
}

#[test]
fn streams_that_differ_bound_a_range() {
    let given = |[_, y]: PlanePoint| stream(if y < 0.5 { 0.3 } else { 0.6 });
    let scene = Scene::new(|x| x, &["wall", "farfield", "wall", "farfield"], given);
    assert!(scene.findings(|_| stream(0.45)).iter().all(|finding| finding.value == 0.0));
    scene.assert_warns(ENTHALPY, "total enthalpy", |_| stream(0.7));
    scene.assert_warns(GAIN, "can only fall", |_| stream(0.7));
}

#[test]
fn a_gain_counts_alike_at_any_mach_number() {
    for mach in [0.001, 0.1] {
        let gained = |share: f64| spot([0.5, 0.0], stream(mach * (1.0 + share).sqrt()), stream(mach));
        assert!((Scene::channel(mach).assert_warns(GAIN, "on `wall0`", gained(0.5)) - 0.5).abs() < 0.01);
        Scene::channel(mach).assert_quiet(GAIN, gained(0.1));
    }
}

#[test]
fn errors_at_a_corner_are_not_judged_however_thin_the_cells() {
    let bent = |[x, y]: PlanePoint| [x, y.powi(4) - (x - 0.5).max(0.0)];
    let scene = Scene::new(bent, &["wall", "farfield", "farfield", "farfield"], |_| stream(0.5));
    for key in [ENTHALPY, GAIN] {
        scene.assert_quiet(key, spot([0.5, 0.0], stream(0.9), stream(0.5)));
        scene.assert_warns(key, "total", spot([0.2, 0.0], stream(0.9), stream(0.5)));
    }
}

#[test]
fn a_slow_layer_on_a_wall_is_a_loss_but_one_slow_node_is_not() {
    let scene = Scene::channel(0.1);
    let loss = scene.assert_warns(LOSS, "on `wall0`", |[_, y]| stream(if y == 0.0 { 0.05 } else { 0.1 }));
    assert!((loss - 0.75).abs() < 0.01);
    scene.assert_quiet(LOSS, spot([0.5, 0.0], stream(0.0), stream(0.1)));
}

#[test]
fn a_wake_is_a_separation_and_has_drag() {
    let scene = Scene::body(0.1, |x| x);
    assert!(
        (scene.assert_warns(REVERSED, "separates from the smooth wall at (5.8", with_wake) - 0.3).abs()
            < 0.05
    );
    assert!(scene.assert_warns(DRAG, "`wall0`", with_wake) > 0.5);
}

#[test]
fn circulation_is_a_doubt_only_without_a_sharp_edge() {
    let lifting = |x| moving(0.1, past_cylinder(x, 3.0), 1.0);
    let cylinder = Scene::body(0.1, |x| x);
    let lift = cylinder.assert_warns(CIRCULATION, "not determined by the Euler equations", lifting);
    assert!((lift - 3.0).abs() < 0.03, "{lift}");
    // The gas runs upstream between the stagnation points and the ends of the body.
    assert_eq!(cylinder.assert_quiet(REVERSED, lifting), 0.0);
    cylinder.assert_quiet(DRAG, lifting);
    assert_eq!(Scene::body(0.1, diamond).finding(CIRCULATION, lifting), None);
}

#[test]
fn a_wall_that_encloses_the_gas_is_no_body() {
    let ring = |[turn, out]: PlanePoint| {
        let (sine, cosine) = (std::f64::consts::TAU * turn).sin_cos();
        [cosine, -sine].map(|x| x * (1.0 + out))
    };
    let scene = Scene::new(ring, &["farfield", "wall"], |_| stream(0.1));
    assert_eq!(scene.finding(CIRCULATION, |x| moving(0.1, past_cylinder(x, 3.0), 1.0)), None);
}

#[test]
fn nothing_is_judged_with_sources_without_a_supply_or_in_an_unphysical_state() {
    let mut heated = Scene::channel(0.5);
    heated.has_sources = true;
    assert_eq!(heated.findings(|_| stream(0.9)), []);
    assert_eq!(Scene::square(["wall"; 4], 0.5).findings(|_| stream(0.9)), []);
    assert_eq!(Scene::channel(0.0).findings(|_| stream(0.0)), []);
    for bad in [[f64::NAN; 4], [1.0, 0.0, 0.0, -1.0], [0.0; 4]] {
        assert!(heated.judgement(&heated.flow(spot([0.5, 0.5], bad, stream(0.5)))).is_none());
    }
}
