//! What a mesh file may hold that changes the flow without being an error.

mod common;

use common::{Exit, Grid, Sandbox};

const CASE: &str = r#"
mesh.file = "mesh.su2"
states.stream = { density = 1.4, pressure = 1, mach = 2 }
initial.state = "stream"
"#;

/// An SU2 file. Faces that are not in the marker `joint` have no name.
fn su2<const D: usize>(points: &[[f64; D]], cells: &[&str], joint: &[&str]) -> String {
    let lines = |items: &[&str]| format!("{}\n{}", items.len(), items.join("\n"));
    let points: Vec<String> = points.iter().map(|point| point.map(|x| x.to_string()).join(" ")).collect();
    let markers = match joint {
        [] => "0".to_owned(),
        _ => format!("1\nMARKER_TAG= joint\nMARKER_ELEMS= {}", lines(joint)),
    };
    let points = lines(&Vec::from_iter(points.iter().map(String::as_str)));
    format!("NDIME= {D}\nNELEM= {}\nNPOIN= {points}\nNMARK= {markers}\n", lines(cells))
}

fn check(mesh: &str, boundaries: &[&str]) -> Exit {
    let condition = |name: &&str| format!("boundary.{name} = {{ type = 'farfield', state = 'stream' }}\n");
    let sandbox =
        Sandbox::with_case(&format!("{CASE}{}", String::from_iter(boundaries.iter().map(condition))));
    sandbox.write("mesh.su2", mesh);
    sandbox.run(1, &["check", "case.toml"])
}

#[track_caller]
fn assert_mentions(exit: Exit, phrases: &[&str]) {
    let stderr = exit.expect(0).stderr;
    assert!(phrases.iter().all(|phrase| stderr.contains(phrase)), "{stderr} lacks one of {phrases:?}");
}

/// One square beside two rectangles, whose shared corner on the joint is at `x`.
fn duct(x: f64, joint: &[&str]) -> String {
    let points = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [2., 0.], [2., 0.5], [2., 1.], [x, 0.5]];
    su2(&points, &["9 0 1 2 3", "9 1 4 5 7", "9 7 5 6 2"], joint)
}

#[test]
fn a_hanging_node_is_named_with_its_place_and_its_cure() {
    let phrases = ["mesh.su2:3:", "hanging node at (1, 0.5)", "3 in all", "\"unnamed\"", "share whole faces"];
    assert_mentions(check(&duct(1.0, &[]), &["unnamed"]), &phrases);
    // It is also why the mesh has a boundary that the case lacks.
    check(&duct(1.0, &[]), &[]).expect_refusal(&phrases);
    let named = duct(1.0, &["3 1 2", "3 1 7", "3 7 2"]);
    assert_mentions(check(&named, &["unnamed", "joint"]), &["hanging node at (1, 0.5)", "\"joint\""]);
    // On a curved joint the node lies off the long edge, to either side.
    for x in [0.97, 1.03] {
        assert_mentions(check(&duct(x, &[]), &["unnamed"]), &[&format!("hanging node at ({x}, 0.5)")]);
    }
}

/// Two unit cubes side by side, then the middles of the second's upright edges. Bits 0 and 1 of an index are y and z.
fn cubes() -> Vec<[f64; 3]> {
    let corners = (0..12).map(|k| [k / 4, k % 2, k / 2 % 2].map(f64::from));
    corners.chain([[1., 0., 0.5], [1., 1., 0.5], [2., 0., 0.5], [2., 1., 0.5]]).collect()
}

#[test]
fn a_solid_joint_is_named_whether_or_not_a_node_hangs() {
    const LEFT: &str = "12 0 4 5 1 2 6 7 3";
    let halved = su2(&cubes(), &[LEFT, "12 4 8 9 5 12 14 15 13", "12 12 14 15 13 6 10 11 7"], &[]);
    assert_mentions(check(&halved, &["unnamed"]), &["hanging node at (1, ", ", 0.5)"]);
    let prisms = ["13 4 5 7 8 9 11", "13 4 7 6 8 11 10"];
    let crossed = ["13 0 1 2 4 5 6", "13 1 3 2 5 7 6"];
    for left in [&[LEFT][..], &crossed] {
        let mesh = su2(&cubes(), &[left, &prisms].concat(), &[]);
        assert_mentions(check(&mesh, &["unnamed"]), &["non-conforming", "two sides of (1, "]);
    }
}

#[test]
fn thin_walls_thin_bodies_and_thin_domains_are_no_joints() {
    let points = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [2., 0.], [2., 1.], [1., 0.5], [1., 0.5]];
    let halves = ["5 0 1 6", "5 0 6 3", "5 6 2 3", "5 1 4 7", "5 7 4 5", "5 7 5 2"];
    let plate = su2(&points, &halves, &["3 1 6", "3 6 2", "3 1 7", "3 7 2"]);
    let sliver = duct(1.005, &["3 1 2", "3 1 7", "3 7 2"]);
    let slab = su2(&[[0., 0.], [1., 0.], [0.9, 1e-6], [0., 1e-6]], &["9 0 1 2 3"], &[]);
    for (mesh, names) in
        [(plate, &["unnamed", "joint"][..]), (sliver, &["unnamed", "joint"]), (slab, &["unnamed"])]
    {
        assert!(!check(&mesh, names).expect(0).stderr.contains("non-conforming"), "{mesh}");
    }
}

#[test]
fn an_su2_file_that_turns_the_stream_is_pointed_out() {
    let mesh = Grid::new("triangle", &[2, 2]).su2();
    let with = |lines: &str| {
        check(&mesh.replacen('\n', &format!("\n{lines}\n"), 1), &["xmin", "xmax", "ymin", "ymax"])
    };
    assert_mentions(with("AOA_OFFSET= 2.5"), &["mesh.su2:2: AOA_OFFSET= 2.5 is ignored", "`angle`"]);
    assert_mentions(
        with("AOA_OFFSET= 0\nAOS_OFFSET=-1e0 % yaw"),
        &["mesh.su2:3: AOS_OFFSET= -1", "sideslip"],
    );
    assert_eq!(with("AOA_OFFSET= 0.0\nAOS_OFFSET=").expect(0).stderr, "");
}

#[test]
fn the_flow_past_a_thin_wall_does_not_depend_on_the_numbering() {
    let lifts = [false, true].map(|is_reversed| {
        let number = |i: usize, j: usize| if is_reversed { 116 - 13 * j - i } else { 13 * j + i };
        let mut points = Vec::from_iter((0..117).map(|point| [point % 13, point / 13].map(f64::from)));
        if is_reversed {
            points.reverse();
        }
        let square = |(i, j)| {
            format!("9 {} {} {} {}", number(i, j), number(i + 1, j), number(i + 1, j + 1), number(i, j + 1))
        };
        let cells = Vec::from_iter((0..96).map(|cell| square((cell % 12, cell / 12))));
        let plate = Vec::from_iter((3..8).map(|i| format!("3 {} {}", number(i, 4), number(i + 1, 4))));
        let sandbox =
            Sandbox::with_case(&format!("{CASE}output.pictures = false\nboundary.joint.type = 'wall'"));
        let [cells, plate] = [&cells, &plate].map(|lines| Vec::from_iter(lines.iter().map(String::as_str)));
        sandbox.write("mesh.su2", su2(&points, &cells, &plate));
        let keys = ["states.stream.angle=8", "boundary.unnamed={type='farfield', state='stream'}"];
        sandbox.solve(1, &common::set(&keys)).number("boundaries/joint/force/1")
    });
    common::assert_close(lifts[0] / lifts[1], 1.0, 1e-9);
}
