//! Files that are cut, corrupt, or too large.

use super::formats::cubes;
use super::*;
use crate::geometry::outline::Outline;
use crate::mesh::limits;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// Allocating memory for any of these counts would abort the test.
const INTRUDERS: [&[u8]; 10] =
    [b"", b"\n", b"0", b"7", b"-1", b" nan ", b"e308", b"2147483647", &[0; 4], &[0xff; 4]];
const OUTLINE: &[u8] = b"a wedge\n1 0\n0.5 0.1\n0 0\n0.5 -0.1\n1 0\nflap\n1.1 0\n1.3 0\n1.2 0.1\n";

/// Goes through all steps that come before Gmsh.
fn assert_refused_or_sound(name: &str, bytes: &[u8]) {
    let request = GeometryRequest::default();
    let prepare = |mut model: Model| match model.dimension() {
        2 => Outline::of(&mut model, &request).check_simple(&request, model.size(), Sketch::default),
        _ => gas_of(&model, &request, &mut Repairs::default()).map(drop),
    };
    if let Err(Flaw { error, .. }) = read(name, bytes).map_err(Flaw::from).and_then(prepare) {
        assert!(matches!(error, Error::Input(text) if text.len() < 1000));
    }
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn splices_never_panic(file: Index, start: Index, length in 0..5usize, intruder in select(&INTRUDERS[..])) {
        let mut files = cubes();
        files.push(("wing.dat", OUTLINE.into(), &[]));
        let (name, mut bytes, _) = file.get(&files).clone();
        let start = start.index(bytes.len() - length);
        bytes.splice(start..start + length, intruder.iter().copied());
        assert_refused_or_sound(name, &bytes);
    }
}

#[test]
fn a_cut_file_is_refused_or_gives_the_whole_body() {
    for (name, bytes, _) in cubes() {
        for length in (0..bytes.len()).step_by(7) {
            let gas = |model| gas_of(&model, &GeometryRequest::default(), &mut Repairs::default()).ok();
            let volume = read(name, &bytes[..length]).ok().and_then(gas).map(|gas| volume_within_walls(&gas));
            assert!(volume.is_none_or(|volume| (volume - 1.0).abs() < 1e-12), "{name} cut at {length}");
        }
    }
}

#[test]
fn mistakes_are_refused_with_their_line() {
    let text = String::from_utf8(stl(&[("a", &cube())])).unwrap();
    let huge = [&[0; 80][..], &u32::MAX.to_le_bytes(), &[0; 50]].concat();
    for (name, bytes, parts) in [
        (
            "m.stl",
            text.replacen("vertex 0e0", "vertex 0,0", 1).into_bytes(),
            &["m.stl:4:", "a coordinate"][..],
        ),
        ("m.stl", text.replacen("vertex 0e0", "vertex 1e40", 1).into(), &["m.stl:4:", "within ±1e30"]),
        ("m.stl", huge, &["claims 4294967295 facets"]),
        ("m.stl", b"solid a\nendsolid a\n".into(), &["no facets"]),
        ("m.obj", b"v 0 0 0\nv 1 0 0\nf 1 2 3\n".into(), &["m.obj:3:", "a point above"]),
        ("m.tri", b"3 1\n0 0 0\n1 0 0\n0 1 0\n1 2 4\n".into(), &["m.tri:5:", "point 4, of only 3"]),
        ("m.tri", b"3000000000 1\n0 0 0\n".into(), &["claims 3000000000 points"]),
        ("m.dat", b"title\n1 0\n0.5 O.1\n0 0\n".into(), &["m.dat:3:", "expected x and y"]),
        ("m.csv", b"x,y\nn/a,0.0\n0.5,0.1\n0,0\n".into(), &["m.csv:2:", "expected x and y"]),
        ("m.dat", "0 0\n".repeat(limits::OUTLINE_POINTS + 1).into(), &["m.dat:20001:", "past the limit"]),
        ("m.step", b"ISO-10303-21;\nHEADER;\n".into(), &["truncated"]),
        ("m.msh", b"$MeshFormat\n".into(), &["not a geometry", "`mesh.file`"]),
    ] {
        assert_refused(read(name, &bytes), parts);
    }
}
