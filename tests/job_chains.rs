//! Random sequences of runs, sweeps, edits, stops and kills in one folder.

mod common;

use common::{Grid, KILL_AT_RENAME, Results, Sandbox, assert_close, set};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

/// The Mach number is set apart. A run of its own makes the seed.
const CASE: &str = r#"
mesh.file = "grid.su2"
states.stream = { density = 1, pressure = "1/1.4", mach = MACH, angle = -10 }
initial = { state = "stream", from = "seed" }
reference.state = "stream"
output = { directory = "out", pictures = false }
[boundary]
xmin = { type = "inflow", state = "stream" }
ymax = { type = "inflow", state = "stream" }
ymin.type = "wall"
xmax.type = "outflow"
"#;
const ANGLES: [&str; 3] = ["states.stream.angle=-10", "states.stream.angle=-8", "states.stream.angle=-6"];

#[derive(Clone, Copy, Debug)]
enum Kind {
    Steady,
    /// It ends so soon that its result depends on the seed.
    Explicit,
    Adapted,
    /// On the mesh that the latest kept adaptation left, if there is one.
    OnKeptMesh,
}

#[derive(Clone, Copy, Debug)]
enum Ending {
    Unbroken,
    Stopped,
    /// In place of this rename.
    Killed(i32),
    /// In jobs that each stop as soon as they may.
    Chained,
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Run {
        kind: Kind,
        resumes: bool,
        ending: Ending,
    },
    Sweep {
        kind: Kind,
        points: usize,
        ending: Ending,
    },
    EditMach,
    /// Moves two faces of the wall to the outflow, or back.
    Regroup,
    RedoSeed,
}

fn action() -> impl Strategy<Value = Action> {
    let kind = || prop::sample::select(&[Kind::Steady, Kind::Explicit, Kind::Adapted, Kind::OnKeptMesh][..]);
    let ending = || prop_oneof![3 => Just(Ending::Unbroken), 2 => Just(Ending::Stopped), 2 => (1..25).prop_map(Ending::Killed), 1 => Just(Ending::Chained)];
    prop_oneof![
        4 => (kind(), any::<bool>(), ending()).prop_map(|(kind, resumes, ending)| Action::Run { kind, resumes, ending }),
        3 => (kind(), 1..=3_usize, ending()).prop_map(|(kind, points, ending)| Action::Sweep { kind, points, ending }),
        1 => Just(Action::EditMach),
        1 => Just(Action::Regroup),
        1 => Just(Action::RedoSeed),
    ]
}

struct Project {
    sandbox: Sandbox,
    grid: String,
    /// Which of two Mach numbers, groupings and seeds hold.
    edits: [bool; 3],
    /// The meshes in the output folder that runs have read.
    inputs: BTreeMap<PathBuf, Vec<u8>>,
    /// The drag of a run in a new folder, by its edits and overrides.
    drags: BTreeMap<([bool; 3], Vec<String>), f64>,
}

impl Project {
    fn new() -> Project {
        let (sandbox, grid) = (Sandbox::new(), Grid::new("quadrilateral", &[8, 6]).su2());
        sandbox.compile_preload(KILL_AT_RENAME);
        let project =
            Project { sandbox, grid, edits: [false; 3], inputs: BTreeMap::new(), drags: BTreeMap::new() };
        project.write_inputs();
        project.make_seed();
        project
    }

    fn write_inputs(&self) {
        self.sandbox.write("case.toml", CASE.replace("MACH", if self.edits[0] { "2.5" } else { "2" }));
        // The last two faces of `ymin` come just before the marker `ymax`.
        let (start, rest) = self.grid.split_once("MARKER_TAG= ymax").unwrap();
        let mut lines = Vec::from_iter(start.lines());
        let moved = lines.split_off(lines.len() - 2).join("\n");
        let regrouped = format!(
            "{}\nMARKER_TAG= xmax\nMARKER_ELEMS= 2\n{moved}\nMARKER_TAG= ymax{rest}",
            lines.join("\n")
        );
        let regrouped = regrouped
            .replace("NMARK= 4", "NMARK= 5")
            .replace("ymin\nMARKER_ELEMS= 8", "ymin\nMARKER_ELEMS= 6");
        self.sandbox.write("grid.su2", if self.edits[1] { &regrouped } else { &self.grid });
    }

    fn make_seed(&self) {
        let mach = if self.edits[2] { "states.stream.mach=2.7" } else { "states.stream.mach=2.2" };
        self.sandbox
            .run(1, &[&["case.toml", "-o", "seed"], &set(&["initial={state='stream'}", mach])[..]].concat())
            .expect(0);
    }

    fn overrides(&self, kind: Kind) -> Vec<String> {
        let kept = (1..100).rev().map(|run| format!("out/earlier-runs/{run}/mesh.msh"));
        let mut on_kept =
            kept.filter(|mesh| self.sandbox.path(mesh).exists()).map(|mesh| format!("mesh.file={mesh}"));
        Vec::from_iter(match kind {
            Kind::Steady => None,
            Kind::Explicit => Some("time.end=0.1".into()),
            Kind::Adapted => Some("adapt.nodes=200".into()),
            Kind::OnKeptMesh => on_kept.next(),
        })
    }

    fn perform(&mut self, action: Action) {
        let (kind, ending, mut words) = match action {
            Action::EditMach | Action::Regroup => {
                self.edits[usize::from(matches!(action, Action::Regroup))] ^= true;
                return self.write_inputs();
            }
            Action::RedoSeed => {
                self.edits[2] ^= true;
                return self.make_seed();
            }
            Action::Run { kind, resumes, ending } => {
                (kind, ending, ["case.toml", "--resume"][..1 + usize::from(resumes)].to_vec())
            }
            Action::Sweep { kind, points, ending } => {
                let values =
                    ["states.stream.angle=-10", "states.stream.angle=-10,-8", "states.stream.angle=-10:-6:2"];
                (kind, ending, vec!["sweep", "case.toml", "--vary", values[points - 1]])
            }
        };
        let overrides = self.overrides(kind);
        words.extend(overrides.iter().flat_map(|key| ["--set", key]));
        let exit = match ending {
            Ending::Unbroken => self.sandbox.run(1, &words),
            Ending::Stopped => self.sandbox.run(2, &[&words[..], &["--max-time", "0s"]].concat()),
            Ending::Killed(rename) => self.sandbox.run_preloaded(rename, 1, &words),
            Ending::Chained => {
                self.sandbox
                    .run_chain(&Vec::from_iter(words.into_iter().filter(|&word| word != "--resume")))
                    .0
            }
        };
        // Only a checkpoint of another kind or mesh may be refused.
        let is_unfit = matches!(action, Action::Run { .. }) && exit.stderr.contains("leave out --resume");
        assert!(matches!(exit.status, None | Some(0 | 4)) || is_unfit, "{exit:?}");
        if let Some(mesh) = overrides
            .first()
            .and_then(|key| key.strip_prefix("mesh.file="))
            .filter(|_| exit.status == Some(0))
        {
            self.inputs.insert(self.sandbox.path(mesh), fs::read(self.sandbox.path(mesh)).unwrap());
        }
        match action {
            Action::Sweep { .. } if exit.status.is_some() => {
                self.check_table(&overrides, exit.status == Some(0))
            }
            // A resume with other settings says that it is no run of these alone.
            Action::Run { .. }
                if exit.status == Some(0) && !self.log().contains("the checkpoint was written with") =>
            {
                self.check_drag(self.sandbox.results("out").number("coefficients/drag"), overrides)
            }
            _ => (),
        }
    }

    fn log(&self) -> String {
        fs::read_to_string(self.sandbox.path("out/run.log")).unwrap()
    }

    fn check_table(&mut self, overrides: &[String], is_finished: bool) {
        let table = fs::read_to_string(self.sandbox.path("out/sweep.csv")).unwrap();
        for (row, angle) in table.lines().skip(1).zip(ANGLES) {
            match row.split(',').nth(3).unwrap().parse() {
                Ok(drag) => self.check_drag(drag, [overrides, &[angle.into()]].concat()),
                Err(_) => assert!(!is_finished, "{table}"),
            }
        }
    }

    /// Adapted meshes depend on round-off, so their results agree only to their error. Any edit changes far more.
    fn check_drag(&mut self, drag: f64, overrides: Vec<String>) {
        let tolerance = if overrides.iter().any(|key| key.starts_with("adapt")) { 0.02 } else { 1e-7 };
        let anew = || {
            self.sandbox
                .solve(1, &set(&Vec::from_iter(overrides.iter().map(String::as_str))))
                .number("coefficients/drag")
        };
        let expected = *self.drags.entry((self.edits, overrides.clone())).or_insert_with(anew);
        assert_close(drag / expected, 1.0, tolerance);
    }
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 20, ..Config::default() })]

    #[test]
    fn nothing_is_lost_each_chain_ends_and_each_result_is_that_of_a_new_folder(actions in prop::collection::vec(action(), 14)) {
        let mut project = Project::new();
        project.sandbox.run(1, &["case.toml", "--set", "time.end=30"]).expect(0);
        let long = Results::read(project.sandbox.path("out")).number("time_steps");
        project.sandbox.run(1, &["case.toml", "--set", "adapt.nodes=200"]).expect(0);
        for action in actions {
            project.perform(action);
            assert_eq!(project.sandbox.results("out/earlier-runs/1").number("time_steps"), long);
            assert!(project.inputs.iter().all(|(path, bytes)| fs::read(path).is_ok_and(|now| now == *bytes)));
        }
    }
}
