use super::scene::{GAS, PlanePoint, Scene, State, spot, stream, with_wake};
use crate::simulation::checks::advice::Stall;
use crate::solver::Strategy;

/// For a residual that has stopped falling, and sits in the middle of the unit square.
fn advice(scene: &Scene, state: impl Fn(PlanePoint) -> State, change: impl Fn(&mut Stall<2, 4>)) -> String {
    let flow = scene.flow(state);
    let residual: Vec<_> =
        flow.geometry.position.iter().copied().map(|x| [f64::from(x == [0.5, 0.0]); 4]).collect();
    let judgement = scene.judgement(&flow);
    let mut stall = Stall {
        flow: &flow,
        judgement: judgement.as_ref(),
        residual: &residual,
        strategy: Strategy::Adaptive,
        is_steady: true,
        has_sources: false,
        may_still_fall: false,
        petsc_options: Vec::new(),
    };
    change(&mut stall);
    stall.advice()
}

#[test]
fn each_cause_gets_its_own_advice_and_no_other() {
    let plain = |scene: &Scene, mach: f64| advice(scene, |_| stream(mach), |_| ());
    let square = Scene::square;
    let (slow, fast) = (Scene::channel(0.5), Scene::channel(2.0));
    let thin =
        Scene::new(|[x, y]| [x, y.powi(5)], &["wall", "farfield", "wall", "farfield"], |_| stream(0.5));
    let changed = |change: fn(&mut Stall<2, 4>)| advice(&slow, |_| stream(0.5), change);
    let shock_at = |place: f64| {
        move |[x, _]: PlanePoint| if x < place { stream(2.0) } else { GAS.state(3.7, [0.75, 0.0], 4.5) }
    };
    let open = square(["wall", "farfield", "wall", "inflow"], 2.0);
    let rare = spot([0.5, 0.0], GAS.state(1e-5, [2.0, 0.0], 1e-6), stream(2.0));
    let cases = [
        ("has stopped falling", plain(&slow, 0.5)),
        ("max_iterations", changed(|stall| stall.may_still_fall = true)),
        ("without -pc_type", changed(|stall| stall.petsc_options.push("-pc_type".into()))),
        ("strategy=adaptive", changed(|stall| stall.strategy = Strategy::Published)),
        ("short time step", changed(|stall| stall.is_steady = false)),
        (
            "what the sources add",
            advice(&square(["wall"; 4], 0.5), |_| stream(0.5), |stall| stall.has_sources = true),
        ),
        ("nothing determines", plain(&square(["wall"; 4], 0.5), 0.5)),
        ("let it out", plain(&square(["wall", "wall", "wall", "inflow"], 2.0), 2.0)),
        ("can drift", plain(&square(["wall", "outflow", "wall", "farfield"], 0.5), 0.5)),
        ("one condition too many", plain(&square(["wall", "farfield", "wall", "inflow"], 0.5), 0.5)),
        ("unstarted", advice(&open, shock_at(0.01), |_| ())),
        ("in a shock", advice(&open, shock_at(0.51), |_| ())),
        ("is separated", advice(&Scene::body(0.1, |x| x), with_wake, |_| ())),
        ("near vacuum", advice(&fast, rare, |_| ())),
        ("aspect ratio", plain(&thin, 0.5)),
        ("stiff", plain(&Scene::channel(0.01), 0.01)),
    ];
    for (own, advice) in &cases {
        assert!(advice.starts_with("the residual is largest at ("), "{advice}");
        for (phrase, _) in &cases {
            assert_eq!(advice.contains(phrase), phrase == own, "`{phrase}` in {advice}");
        }
    }
}
