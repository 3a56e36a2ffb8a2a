use super::scene::{GAS, PlanePoint, Scene, State, stream};

/// Behind a normal shock at Mach 2.
fn shocked() -> State {
    GAS.state(1.4 * 8.0 / 3.0, [0.75, 0.0], 4.5)
}

/// The shock is at x = 0.51, and the nodes just ahead of it hold `foot`.
fn normal_shock(foot: State) -> impl Fn(PlanePoint) -> State {
    move |[x, _]| match x {
        ..0.49 => stream(2.0),
        ..0.51 => foot,
        _ => shocked(),
    }
}

/// A clean normal shock, but for this `state` in a `region`.
fn shock_with(state: State, region: fn(PlanePoint) -> bool) -> impl Fn(PlanePoint) -> State {
    move |x| if region(x) { state } else { normal_shock(stream(2.0))(x) }
}

#[test]
fn a_shock_may_lose_total_pressure_and_upset_total_enthalpy_in_thin_cells_too() {
    for power in [1, 5] {
        let thinned = |[x, y]: PlanePoint| [x, y.powi(power)];
        let scene = Scene::new(thinned, &["wall", "outflow", "symmetry", "inflow"], |_| stream(2.0));
        for key in ["total_enthalpy_error", "total_pressure_gain", "wall_total_pressure_loss", "pressure_dip"]
        {
            assert!(scene.assert_quiet(key, normal_shock(stream(2.5))) < 1e-12);
        }
    }
}

#[test]
fn a_loss_ahead_of_a_shock_is_still_found() {
    let state = shock_with(stream(1.5), |[x, y]| x < 0.51 && y == 0.0);
    Scene::channel(2.0).assert_warns("wall_total_pressure_loss", "no shock upstream", state);
}

#[test]
fn a_dip_ahead_of_a_shock_is_found_but_a_fan_is_not_one() {
    let (scene, thin) = (Scene::channel(2.0), GAS.state(1.4, [2.0, 0.0], 0.8));
    assert!((scene.assert_warns("pressure_dip", "at (5.0000e-1", normal_shock(thin)) - 0.2).abs() < 1e-12);
    let half_expanded = shock_with(thin, |[x, y]| (0.2..0.51).contains(&x) && y < 0.5);
    scene.assert_quiet("pressure_dip", half_expanded);
}

#[test]
fn low_pressure_ahead_of_a_tail_shock_is_no_dip() {
    let state = |[x, _]: PlanePoint| match x {
        ..0.2 => stream(2.0),
        ..0.48 => shocked(),
        ..0.51 => GAS.state(1.0, [2.2, 0.0], 0.6),
        _ => stream(2.0),
    };
    Scene::channel(2.0).assert_quiet("pressure_dip", state);
}

#[test]
fn the_nose_pressure_is_compared_with_rayleighs() {
    const KEY: &str = "pitot_pressure_error";
    let scene = Scene::square(["symmetry", "wall", "outflow", "inflow"], 2.0);
    let at_rest = |pressure: f64| shock_with(GAS.state(4.4, [0.0; 2], pressure), |[x, _]| x == 1.0);
    assert!(scene.assert_quiet(KEY, at_rest(5.6404)).abs() < 1e-4);
    scene.assert_warns(KEY, "10.0% below", at_rest(0.9 * 5.6404));
    scene.assert_warns(KEY, "10.0% above", at_rest(1.1 * 5.6404));
    assert_eq!(Scene::channel(2.0).finding(KEY, normal_shock(stream(2.0))), None);
}

#[test]
fn only_a_strong_entropy_layer_behind_an_expansion_corner_is_a_doubt() {
    const KEY: &str = "corner_entropy_layer";
    let bent = |[x, y]: PlanePoint| [x, y - 0.3 * (x - 0.5).max(0.0)];
    let scene = Scene::new(bent, &["wall", "outflow", "symmetry", "inflow"], |_| stream(3.0));
    let layer = |mach| move |[_, y]: PlanePoint| stream(if y < 0.0 { mach } else { 3.0 });
    scene.assert_quiet(KEY, layer(2.5));
    scene.assert_quiet("wall_total_pressure_loss", layer(2.5));
    scene.assert_warns(KEY, "Round the corner", layer(1.1));
}

#[test]
fn an_inflow_must_deliver_its_mass() {
    let mut scene = Scene::channel(2.0);
    assert!(scene.assert_quiet("inflow_mass_error", |_| stream(2.0)).abs() < 1e-12);
    scene.delivery = 0.9;
    scene.assert_warns("inflow_mass_error", "`inflow3` delivers 10.0% less", |_| stream(2.0));
}

#[test]
fn a_weak_fan_from_a_wall_that_deepens_at_a_shock_is_no_dip() {
    let state = |[x, y]: PlanePoint| match x {
        0.2..0.51 if y < 0.5 => GAS.state(1.4, [2.0, 0.0], if x < 0.49 { 0.96 } else { 0.94 }),
        _ => normal_shock(stream(2.0))([x, y]),
    };
    Scene::channel(2.0).assert_quiet("pressure_dip", state);
}

#[test]
fn gas_that_lifts_off_a_nose_is_a_vortex() {
    let scene = Scene::square(["symmetry", "wall", "outflow", "inflow"], 2.0);
    let near_nose = |speed: f64| shock_with(GAS.state(4.4, [speed, 0.0], 5.6), |[x, y]| x > 0.9 && y < 0.2);
    assert_eq!(scene.assert_quiet("nose_lift_off", near_nose(0.1)), 0.0);
    assert!(
        (scene.assert_warns("nose_lift_off", "5.0% of the stream's", near_nose(-0.1)) - 0.05).abs() < 1e-12
    );
}
