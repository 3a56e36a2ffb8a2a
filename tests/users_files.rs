//! Files of the user's in the output folder.

mod common;

use common::Sandbox;
use common::cases::{STEADY, TRANSIENT};
use std::collections::BTreeMap;
use std::fs;

/// A valid picture that is not ours.
fn picture() -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 8, 8);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&[200; 192]).unwrap();
    bytes
}

#[test]
fn a_file_under_any_name_that_a_run_writes_is_moved_aside_once() {
    let extras = "pictures = true\nlines = [{ from = [0, 0.1], to = [1, 0.1] }]";
    let sandbox = Sandbox::with_case(&TRANSIENT.replace("pictures = false", extras));
    sandbox.solve(1, &[]);
    let names = sandbox.tree("run-0").into_keys().chain(["checkpoint.previous.h5".into()]);
    let contents =
        |name: &str| if name.ends_with(".png") { picture() } else { format!("my {name}\n").into() };
    let mine: BTreeMap<_, _> = names.map(|name| (name.clone(), contents(&name))).collect();
    sandbox.write_tree("out", &mine);

    let stderr =
        [2, 1, 1, 1, 1].map(|ranks| sandbox.run(ranks, &["case.toml", "--quiet"]).expect(0).stderr).concat();
    for (name, bytes) in &mine {
        let (stem, extension) = name.rsplit_once('.').unwrap();
        let aside = format!("out/{stem}.aside-1.{extension}");
        assert_eq!(&fs::read(sandbox.path(&aside)).unwrap_or_default(), bytes, "{aside}");
        assert_eq!(stderr.matches(&aside).count(), 1, "{aside} in {stderr}");
    }
    assert_eq!(stderr.lines().count(), mine.len(), "{stderr}");
}

#[test]
fn files_that_are_not_in_a_runs_way_stay_where_they_are() {
    let sandbox = Sandbox::with_case(STEADY);
    let names = ["lines.csv", "mach.png", "solution.vtu", "snapshots.pvd", "snapshots.vtkhdf.series"];
    let names =
        names.into_iter().chain(["snapshots/000000.vtkhdf", "data.h5.partial", "earlier-runs/1/run.log"]);
    let mine: BTreeMap<_, _> = names.map(|name| (name.to_owned(), picture())).collect();
    sandbox.write_tree("out", &mine);
    for _ in 0..5 {
        assert_eq!(sandbox.run(1, &["case.toml"]).expect(0).stderr, "");
    }
    let after = sandbox.tree("out");
    for (name, bytes) in &mine {
        assert_eq!(after.get(name), Some(bytes), "{name}");
    }
}

#[test]
fn a_result_that_the_user_replaced_survives_a_resume_and_plot() {
    let sandbox = Sandbox::with_case(&STEADY.replace("pictures = false", ""));
    sandbox.run(1, &["case.toml", "--max-time", "0s"]).expect(4);
    let extended = fs::read_to_string(sandbox.path("out/surface.csv")).unwrap().replace('\n', ",measured\n");
    sandbox.write("out/surface.csv", &extended);
    sandbox.write("out/mach.png", "first");
    sandbox.run(1, &["case.toml", "--resume"]).expect(0);
    assert!(sandbox.results("out").summary["warnings"].to_string().contains("surface.aside-1.csv"));
    sandbox.write("out/mach.png", "second");
    assert!(sandbox.run(1, &["plot", "out"]).expect(0).stderr.contains("mach.aside-2.png"));

    let read = |name| fs::read_to_string(sandbox.path("out").join(name)).unwrap();
    let aside = ["surface.aside-1.csv", "mach.aside-1.png", "mach.aside-2.png"].map(read);
    assert_eq!(aside, [&extended, "first", "second"]);
}

#[test]
fn a_table_copied_from_another_run_is_the_users() {
    let sandbox = Sandbox::with_case(STEADY);
    let table =
        fs::read(sandbox.solve(1, &["--set", "states.stream.mach=3"]).folder.join("surface.csv")).unwrap();
    sandbox.write_tree("out", &BTreeMap::from([("surface.csv".into(), table.clone())]));
    sandbox.run(1, &["case.toml"]).expect(0);
    assert!(fs::read(sandbox.path("out/surface.aside-1.csv")).unwrap() == table);
}

#[test]
fn a_link_or_a_folder_in_the_way_is_moved_and_not_written_through() {
    let sandbox = Sandbox::with_case(TRANSIENT);
    sandbox.write("measured.csv", "mine");
    fs::create_dir_all(sandbox.path("out/solution.vtkhdf")).unwrap();
    std::os::unix::fs::symlink("../measured.csv", sandbox.path("out/history.csv")).unwrap();
    sandbox.write("out/snapshots", "mine");
    sandbox.write("out/earlier-runs", "mine");
    for _ in 0..2 {
        sandbox.run(1, &["case.toml"]).expect(0);
    }
    for name in
        ["measured.csv", "out/history.aside-1.csv", "out/snapshots.aside-1", "out/earlier-runs.aside-1"]
    {
        assert_eq!(fs::read_to_string(sandbox.path(name)).unwrap(), "mine", "{name}");
    }
}
