mod bundled;
mod damaged;
mod gases;
mod mistakes;
mod overrides;
mod reading;

use super::CaseSettings;
use crate::error::{Error, Result};
use proptest::test_runner::{Config, RngSeed};
use std::path::Path;

const CHANNEL: &str = r#"# Inflow at 0°
[mesh]
file = "channel.msh"

[states.air]
density = 1.4
velocity = [3, 4]
pressure = 1

[initial]
state = "air"

[boundary.inlet]
type = "inflow"
state = "air"

[boundary.wall]
type = "wall"
"#;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1911), failure_persistence: None, ..Config::default() }
}

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(ToString::to_string).collect()
}

fn parse(bytes: impl AsRef<[u8]>, overrides: &[&str]) -> Result<CaseSettings> {
    CaseSettings::parse(Path::new("cases/channel.toml"), bytes.as_ref(), &strings(overrides))
}

fn channel(overrides: &[&str]) -> CaseSettings {
    parse(CHANNEL, overrides).unwrap()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, parts: &[&str]) {
    let Err(Error::Input(message)) = result else { panic!("expected {parts:?}, got {result:?}") };
    assert!(parts.iter().all(|part| message.contains(part)), "expected {parts:?} in\n{message}");
}

#[track_caller]
fn assert_close(found: [f64; 3], expected: [f64; 3]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?} is not {expected:?}");
}
