use super::*;
use crate::case::{Boundary, MeshSource};
use crate::scheme::{Component, Dissipation};
use std::time::Duration;

#[test]
fn values_need_no_quotes() {
    let case = channel(&[
        "scheme.dissipation=rusanov",
        "scheme.detect=[density, internal-energy]",
        "scheme.q=.5",
        "solver.max_iterations=1e3",
        "states.air.velocity=[max(1,2), 1/2]",
        "output.checkpoint_interval=00:02:00",
        "output.directory=2024",
    ]);
    assert_eq!(case.scheme.dissipation, Dissipation::Rusanov);
    assert_eq!(case.scheme.detect, [Component::Density, Component::InternalEnergy]);
    assert_eq!((case.scheme.q, case.solver.max_iterations), (0.5, 1000));
    assert_close(case.initial.at([0.0; 3], 0.0).unwrap().velocity, [2.0, 0.5, 0.0]);
    assert_eq!(case.output.checkpoint_interval, Duration::from_secs(120));
    assert_eq!(case.output.directory, Path::new("cases/2024"));
}

#[test]
fn keys_may_be_quoted_new_or_numbered() {
    let case =
        channel(&["boundary.'a.b=c'.type=wall", "boundary.côté nord.type=wall", "states.air.velocity.1=0"]);
    case.check_against(2, &strings(&["inlet", "wall", "a.b=c", "côté nord"])).unwrap();
    assert_close(case.stream(), [1.0, 0.0, 0.0]);
}

#[test]
fn a_box_and_a_file_replace_each_other() {
    let square = "mesh.box={lower=[0,0], upper=[1,1], cells=[2,2]}";
    let source = channel(&[square, "mesh.box.cells=[8,4]"]).mesh.source;
    assert!(matches!(source, MeshSource::Box { cells, .. } if cells == [8, 4]));
    assert_eq!(channel(&[square, "mesh.file=/a b.su2"]).mesh.source, MeshSource::File("/a b.su2".into()));
}

#[test]
fn a_mesh_replaces_a_geometry_and_its_parameters() {
    let text = CHANNEL.replace(".msh\"", ".geo\"\nparameters = { size = 0.5 }");
    assert_eq!(parse(&text, &[]).unwrap().mesh.parameters, [("size".into(), 0.5)]);
    assert_eq!(parse(&text, &["mesh.file=fine.msh"]).unwrap().mesh.parameters, []);
}

#[test]
fn a_mach_number_replaces_the_speed_and_keeps_the_direction() {
    let velocity = |overrides| channel(overrides).initial.at([0.0; 3], 0.0).unwrap().velocity;
    assert_close(velocity(&["states.air.mach=10"]), [6.0, 8.0, 0.0]);
    assert_close(velocity(&["states.air.mach=2", "states.air.angle=90"]), [0.0, 2.0, 0.0]);
    assert_close(velocity(&["states.air.angle=90", "states.air.mach=2"]), [0.0, 2.0, 0.0]);
    assert_close(velocity(&["states.air.mach=2", "states.air.velocity=[0,1]"]), [0.0, 1.0, 0.0]);
}

#[test]
fn a_new_boundary_type_drops_the_keys_of_the_old() {
    assert!(matches!(channel(&["boundary.inlet.type=outflow"]).boundaries["inlet"], Boundary::Outflow));
}

#[test]
fn a_malformed_argument_is_named() {
    for (argument, hint) in [
        ("scheme.q", "KEY=VALUE"),
        ("scheme.q=", "KEY=VALUE"),
        ("scheme..q=1", "KEY=VALUE"),
        ("scheme.detect=[density", "close every bracket"),
        ("mesh.file.name=a", "single value"),
        ("states.air.velocity.2=1", "list of 2"),
        ("q=10", "it belongs in [scheme]"),
        ("shceme.q=10", "did you mean `scheme`"),
    ] {
        assert_refused(parse(CHANNEL, &[argument]), &[&format!("--set {argument}: "), hint]);
    }
}
