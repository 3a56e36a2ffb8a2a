use super::*;

fn edited(from: &str, to: &str) -> Result<CaseSettings> {
    parse(CHANNEL.replacen(from, to, 1), &[])
}

#[test]
fn the_caret_stands_under_the_mistake() {
    assert_refused(
        edited("density = 1.4", "density = \"1 + sine(x)\""),
        &["cases/channel.toml:6: ", "\n  6 | density = \"1 + sine(x)\"\n    |                ^^^^"],
    );
}

#[test]
fn mistakes_in_the_file_name_their_line_and_cure() {
    for (from, to, line, hint) in [
        ("density", "densty", 6, "did you mean `density`"),
        ("density = 1.4", "density = -1", 6, "must be positive"),
        ("density = 1.4", "density = nan", 6, "finite"),
        ("density = 1.4", "density = 1,4", 6, "decimals with a point"),
        ("density = 1.4", "density = .5", 6, "both sides of the point"),
        ("density = 1.4", "density = 1/1.4", 6, "in quotes"),
        ("density = 1.4", "temperature = 300", 6, "gas_constant"),
        ("density = 1.4", "", 5, "exactly two"),
        ("[3, 4]", "[3]", 7, "2 or 3 components"),
        ("[3, 4]", "[3e200, 4]", 5, "double precision"),
        ("pressure = 1", "pressure = 1\nmach = 2", 9, "not both"),
        ("pressure = 1", "pressure = 1\ngamma = 2", 9, "belongs in [gas]"),
        ("\"air\"", "\"Air\"", 11, "did you mean `air`"),
        ("\"air\"", "“air”", 11, "straight quotes"),
        ("\"inflow\"", "\"far_field\"", 14, "did you mean `farfield`"),
        ("\"inflow\"", "\"wall\"", 15, "takes no `state`"),
        ("boundary.wall", "boundary.top wall", 17, "quote a name"),
        ("type = \"wall\"", "", 17, "`type` is missing"),
        ("channel.msh", r"C:\meshes\a.msh", 3, "Windows drive"),
    ] {
        assert_refused(edited(from, to), &[&format!("channel.toml:{line}: "), hint]);
    }
}

#[test]
fn values_out_of_range_are_refused() {
    for (argument, hint) in [
        ("gas.gamma=1", "above 1"),
        ("gas.gamma=1+x", "constant"),
        ("mesh.refine=99", "from 0 to 15"),
        ("mesh.refine=1.5", "whole number"),
        ("mesh.parameters.size=1", ".geo"),
        ("mesh={file='a.geo', parameters={'-o'=1}}", "a letter"),
        ("mesh.box={lower=[0,0], upper=[1,0], cells=[1,1]}", "`upper` must be"),
        ("mesh.box={lower=[0,0], upper=[1,1], cells=[1,1,1]}", "2 components"),
        ("mesh.box={lower=[0,0], upper=[1,1], cells=[1,1], shape='prism'}", "`triangle`"),
        ("scheme.q=0", "positive"),
        ("scheme={dissipation='rusanov', sigma=0}", "differentiable = false"),
        ("scheme.detect=[]", "at least one"),
        ("solver.tolerance=0", "positive"),
        ("time={end=1, step=1e-300}", "at most"),
        ("output.checkpoint_interval=soon", "duration"),
        ("output.probes=[{name='a', point=[0,0]}, {name='a', point=[1,1]}]", "own name"),
        ("output.lines=[{from=[0,0], to=[1,1], points=1e9}]", "from 2 to"),
        ("boundary.wall={type='periodic', partner='wall'}", "own partner"),
        ("boundary.wall={type='periodic', partner='inlet'}", "another condition"),
    ] {
        assert_refused(parse(CHANNEL, &[argument]), &[argument, hint]);
    }
    assert_refused(parse(CHANNEL, &["reference.state=air", "states.air.mach=0"]), &["moving"]);
}

#[test]
fn a_state_that_goes_wrong_somewhere_names_the_point() {
    let field = edited("pressure = 1", "pressure = '1 - x'").unwrap().initial;
    assert!(field.at([0.5, 0.0, 0.0], 0.0).is_ok());
    assert_refused(field.at([2.0, 0.25, 0.0], 0.0), &["channel.toml:8: ", "positive", "x = 2, y = 0.25"]);
}

#[test]
fn the_case_must_fit_the_mesh() {
    let check = |overrides, dimension, names| channel(overrides).check_against(dimension, &strings(names));
    assert_refused(check(&[], 3, &["inlet", "wall"]), &[":7: ", "`velocity` has 2 components", "3D"]);
    assert_refused(
        check(&[], 2, &["inlet", "Walls"]),
        &[":17: ", "did you mean `Walls`", "`inlet`, `Walls`"],
    );
    assert_refused(check(&[], 2, &["inlet", "wall", "far field"]), &["[boundary.\"far field\"]"]);
    let periodic = ["boundary.wall={type='periodic', partner='tpo'}"];
    assert_refused(check(&periodic, 2, &["inlet", "wall", "top"]), &["did you mean `top`"]);
    let no_area = ["reference={state='air', length=2}", "states.air.velocity=[1,0,0]"];
    assert_refused(check(&no_area, 3, &["inlet", "wall"]), &["`area` is missing"]);
}

#[test]
fn keys_that_do_nothing_bring_a_warning() {
    for (key, enabler) in [
        ("scheme.sigma=1", "scheme.dissipation=rusanov"),
        ("solver.continuation=1", "solver.strategy=published"),
        ("output.interval=1", "time={end=1, step=1}"),
    ] {
        assert!(matches!(&channel(&[key]).warnings[..], [warning] if warning.contains(key)));
        assert!(channel(&[key, enabler]).warnings.is_empty());
    }
}

#[test]
fn other_files_are_told_from_cases() {
    assert_refused(parse("$MeshFormat\n4.1 0 8\n", &[]), &["this is a mesh"]);
    assert_refused(parse(b"\x89HDF\r\n\x1a\n\0\0", &[]), &["not a text file"]);
    assert_refused(parse("#".repeat(2 << 20), &[]), &["1 MB"]);
    assert_refused(parse(format!("a = {}", "[".repeat(100_000)), &[]), &["not valid TOML"]);
    assert_refused(parse(b"[mesh]\nfile = 'caf\xe9.msh'", &[]), &[":2: ", "UTF-8"]);
}
