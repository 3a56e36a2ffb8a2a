use super::*;
use crate::case::{Boundary, MeshSource, Primitive, keys};

fn initial(overrides: &[&str]) -> Primitive {
    channel(overrides).initial.at([2.0, 0.0, 0.0], 0.5).unwrap()
}

#[test]
fn any_two_of_three_give_the_same_gas() {
    for pair in
        ["density = 2, pressure = 50", "density = 2, temperature = 5", "pressure = 50, temperature = 5"]
    {
        let state = format!("states.air = {{ {pair}, mach = 3, angle = 30 }}");
        let state = initial(&["gas = { gamma = 4, gas_constant = 5 }", &state]);
        assert_eq!((state.density, state.pressure), (2.0, 50.0));
        assert_close(state.velocity, [15.0 * 3f64.sqrt(), 15.0, 0.0]);
    }
}

#[test]
fn later_regions_win() {
    let case = channel(&[
        "states.thin = { density = 'x*t', pressure = 1, mach = 0 }",
        "initial.regions = [{ where = 'x > 1', state = 'thin' }, { where = 'x > 3', state = 'air' }]",
    ]);
    let densities = [0.0, 2.0, 4.0].map(|x| case.initial.at([x, 0.0, 0.0], 0.25).unwrap().density);
    assert_eq!(densities, [1.4, 0.5, 1.4]);
    assert!(case.initial.varies_in_time() && !case.initial.is_uniform());
    let plain = channel(&["states.air.pressure = 1/1.4"]).initial;
    assert!(plain.is_uniform() && !plain.varies_in_time());
}

#[test]
fn a_total_inlet_follows_the_gas_law() {
    let inlet = "{ type = 'total-inlet', total_pressure = 60, total_temperature = 4, direction = [0, -2] }";
    let case = channel(&["gas.gas_constant=5", &format!("boundary.inlet={inlet}")]);
    assert!(
        matches!(&case.boundaries["inlet"], Boundary::TotalInlet(inlet) if inlet.at([0.0; 3], 0.0).unwrap().density == 3.0)
    );
    assert_close(case.stream(), [0.0, -1.0, 0.0]);
}

#[test]
fn the_stream_is_that_of_the_inflow_that_fills_the_domain() {
    let jet = ["states.jet={density=1, pressure=1, mach=2}", "boundary.a={type='inflow', state='jet'}"];
    assert_close(channel(&jet).stream(), [0.6, 0.8, 0.0]);
    assert_close(channel(&["states.air.velocity=[0,0]"]).stream(), [0.0; 3]);
}

#[test]
fn a_periodic_pair_may_be_declared_on_either_side_or_both() {
    let (left, right) =
        ("boundary.l={type='periodic', partner='r'}", "boundary.r={type='periodic', partner='l'}");
    for overrides in [&[left][..], &[right], &[left, right]] {
        let case = channel(overrides);
        assert_eq!(case.periodic_pairs(), [("l".into(), "r".into())]);
        case.check_against(2, &strings(&["inlet", "wall", "l", "r"])).unwrap();
    }
}

#[test]
fn a_seeded_case_needs_no_initial_state() {
    let case = channel(&["initial={from='earlier'}"]);
    assert_eq!(case.seed.unwrap(), Path::new("cases/earlier"));
    assert!(case.initial.is_uniform());
}

#[test]
fn every_encoding_and_line_end_gives_the_same_case() {
    let windows = CHANNEL.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.chars().map(|letter| letter as u8).collect(),
        CHANNEL.replace('\n', "\r").into_bytes(),
    ] {
        assert_eq!(parse(bytes, &[]).unwrap().settings(), channel(&[]).settings());
    }
}

#[test]
fn backslashes_separate_folders() {
    for path in [r#""m\new\ué.msh""#, r#""m\\new\\ué.msh""#, r"'m\new\ué.msh'", r#""m/new/u\u00e9.msh""#] {
        let case = parse(CHANNEL.replace("\"channel.msh\"", path), &[]).unwrap();
        assert_eq!(case.mesh.source, MeshSource::File("cases/m/new/ué.msh".into()));
    }
}

#[test]
fn the_recorded_settings_are_a_case_that_means_the_same() {
    let case = channel(&["time={end=1, step='1/8'}", "output.lines=[{from=[0,0], to=[1,1]}]", "scheme.q=7"]);
    let recorded = parse(toml::to_string(&case.settings()).unwrap(), &[]).unwrap();
    assert_eq!(case.settings()["gas"]["gamma"], 1.4);
    assert_eq!((recorded.scheme, recorded.solver, recorded.time), (case.scheme, case.solver, case.time));
    assert_eq!(recorded.output.lines, case.output.lines);
}

#[test]
fn the_reference_page_names_every_key() {
    let page = include_str!("../../../docs/case-reference.md");
    for name in keys::ALL.iter().flat_map(|keys| keys.names) {
        assert!(page.contains(&format!("`{name}`")), "{name}");
    }
}
