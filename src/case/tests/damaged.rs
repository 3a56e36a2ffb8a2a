//! Whatever happens to a case, it is read or refused as bad input.

use super::*;
use crate::case::{examples, keys};
use proptest::prelude::*;
use proptest::sample::{Index, select};

const VALUES: &[&str] = &[
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "-inf",
    "99999999999999999999999999999999999999999",
    "true",
    "''",
    "'x/0'",
    "é",
    "[]",
    "[[1]]",
    "[0, 0]",
    "[1, t, x]",
    "[,]",
    "[{}]",
    "{}",
    "{ a = 1 }",
    "1979-05-27",
];

fn case_file() -> impl Strategy<Value = Vec<u8>> {
    (0..examples::ALL.len()).prop_map(|index| examples::ALL[index].files[0].1.to_vec())
}

fn assert_read_or_refused(bytes: &[u8], overrides: &[&str]) {
    let result = parse(bytes, overrides).and_then(|case| {
        assert!(case.settings().is_object() && case.stream().iter().all(|v| v.is_finite()));
        let state = case.initial.at([0.3, 0.4, 0.0], 0.0)?;
        assert!(state.density > 0.0 && state.pressure > 0.0 && state.velocity.iter().all(|v| v.is_finite()));
        case.check_against(2, &strings(&["xmin", "xmax", "ymin", "ymax"]))
    });
    if let Err(error) = result {
        let names_its_place =
            |text: &str| text.starts_with("cases/channel.toml") || text.starts_with("--set");
        assert!(matches!(&error, Error::Input(text) if names_its_place(text)), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn with_a_stretch_cut_out(mut bytes in case_file(), start: Index, length in prop_oneof![1..40usize, Just(9999)]) {
        let start = start.index(bytes.len());
        bytes.drain(start..bytes.len().min(start + length));
        assert_read_or_refused(&bytes, &[]);
    }

    #[test]
    fn with_bytes_changed(mut bytes in case_file(), changes in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        for (index, byte) in changes {
            *index.get_mut(&mut bytes) = byte;
        }
        assert_read_or_refused(&bytes, &[]);
    }

    #[test]
    fn with_any_value_at_any_key(bytes in case_file(), table: Index, key: Index, value in select(VALUES)) {
        let keys = table.get(&keys::ALL);
        let path = match keys.title {
            "a probe" => "output.probes.0",
            "a line" => "output.lines.0",
            "a region" => "exact.regions.0",
            title => title.trim_matches(['[', ']']),
        };
        let path = path.replace("states.NAME", "states.freestream").replace("NAME", "xmin");
        assert_read_or_refused(&bytes, &[&format!("{path}.{}={value}", key.get(keys.names))]);
    }

    #[test]
    fn with_any_argument(argument in r#"(scheme\.q=|mesh|[.='"\[\]{},() 1aé]){0,10}"#) {
        assert_read_or_refused(CHANNEL.as_bytes(), &[&argument]);
    }
}
