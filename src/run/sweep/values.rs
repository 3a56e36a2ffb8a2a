//! The ranges among the values of `--vary`, and what only looks like one.

/// Each point gets a folder, and is compared with all before it.
pub const MAX_POINTS: usize = 10_000;
/// The significant digits of a range's values, which hide the round-off of its steps.
const DIGITS: i32 = 12;

/// The values that an `item` of the list for `key` stands for: `0:10:2` runs from 0 to 10 in steps of 2.
pub fn expand(key: &str, item: &str) -> Result<Vec<String>, String> {
    let numbers: Option<Vec<f64>> = item.split(':').map(|word| word.trim().parse().ok()).collect();
    // A duration may be written as HH:MM:SS.
    let (first, last, step) = match numbers.filter(|_| !key.ends_with("checkpoint_interval")).as_deref() {
        Some(&[first, last, step]) => (first, last, step.abs().copysign(last - first)),
        Some([_, _, ..]) => return Err(format!("write the range {item} as FIRST:LAST:STEP, as in 0:10:2")),
        _ => return Ok(vec![item.to_owned()]),
    };
    let steps = ((last - first) / step + 10_f64.powi(3 - DIGITS)).floor();
    if steps == 0.0 && first != last {
        return Err(format!("the step of {item} is longer than its range; the order is FIRST:LAST:STEP"));
    } else if !(0.0..MAX_POINTS as f64).contains(&steps) || !step.is_finite() {
        return Err(format!("the range {item} needs a step that gives at most {MAX_POINTS} values"));
    }
    let magnitude = first.abs().max(last.abs()).max(step.abs()).log10().ceil() as i32;
    let decimals = (DIGITS - magnitude).max(0) as usize;
    let rounded = |x: f64| format!("{x:.decimals$}").parse().unwrap_or(x) + 0.0;
    Ok((0..=steps as u32).map(|k| rounded(first + f64::from(k) * step).to_string()).collect())
}

/// A warning if a value, such as `0-10` or `-4 -2`, was more likely meant as several than as a difference.
pub fn doubt(key: &str, value: &str) -> Option<String> {
    let is_number = |text: &str| text.trim().parse::<f64>().is_ok();
    let is_number_then_more = |(at, _): (usize, &str)| is_number(&value[..at]);
    let is_plain = value.chars().all(|letter| letter.is_ascii_digit() || "+-.eE \t".contains(letter));
    (is_plain && !is_number(value) && value.match_indices(['-', '+']).any(is_number_then_more)).then(|| {
        format!(
            "--vary {key}: {value} is one value, the result of that sum or difference. Part several values by commas, or \
             give a range as FIRST:LAST:STEP, as in 0:10:2"
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_its_ends_and_short_values() {
        for (range, values) in [
            ("0:10:2", "0 2 4 6 8 10"),
            ("-0.3:0.35:0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3"),
            ("3:2:-0.5", "3 2.5 2"),
            ("3:2:0.5", "3 2.5 2"),
            ("0.7:0.9:0.1", "0.7 0.8 0.9"),
            ("a:b:c", "a:b:c"),
        ] {
            assert_eq!(expand("k", range).unwrap().join(" "), values);
        }
        assert!(
            ["0:10", "0:2:10", "0:1:0", "0:1:1e-9", "0:inf:1", "0:0:inf"]
                .iter()
                .all(|range| expand("k", range).is_err())
        );
        assert_eq!(expand("output.checkpoint_interval", "00:10:00").unwrap(), ["00:10:00"]);
    }

    #[test]
    fn only_a_bare_sum_of_numbers_is_doubted() {
        assert!(
            ["0-10", "-4 -2", "-10--5", "1 - 2", "-2 +2", "1e-3-1e-2"]
                .iter()
                .all(|value| doubt("k", value).is_some())
        );
        assert!(
            ["-4", "1e-3", "1/1.4", "(0-10)", "pi-1", "a-1.msh"]
                .iter()
                .all(|value| doubt("k", value).is_none())
        );
    }
}
