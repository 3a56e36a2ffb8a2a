//! Parses wall-clock durations, with units or in Slurm's format.

use std::time::Duration;

/// Longer than any job, but small enough to add to an `Instant` without overflow.
const MAX_SECONDS: f64 = 1e9;

/// Reads `90s`, `30m`, `1h30m`, `2d`, `[DAYS-]HH:MM:SS`, `MM:SS`, or a number of seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let trimmed = text.trim();
    let seconds =
        if trimmed.contains(':') { clock(trimmed) } else { amount(trimmed).or_else(|| sum(trimmed)) };
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(MAX_SECONDS)))
        .ok_or_else(|| format!("`{text}` is not a duration; write 90s, 30m, 2h or HH:MM:SS"))
}

fn amount(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite() && number.is_sign_positive())
}

fn clock(text: &str) -> Option<f64> {
    let (days, time) = text.split_once('-').map_or((None, text), |(days, time)| (Some(days), time));
    let fields: Vec<f64> = time.split(':').map(amount).collect::<Option<_>>()?;
    match (days, &fields[..]) {
        (_, [_, rest @ ..]) if rest.iter().any(|&field| field >= 60.0) => None,
        (None, [minutes, seconds]) => Some(minutes * 60.0 + seconds),
        (_, [hours, minutes, seconds]) => {
            Some(((days.map_or(Some(0.0), amount)? * 24.0 + hours) * 60.0 + minutes) * 60.0 + seconds)
        }
        _ => None,
    }
}

/// One or more amounts, each with its unit.
fn sum(mut text: &str) -> Option<f64> {
    let mut seconds = 0.0;
    loop {
        let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
        text = rest.trim_start_matches(char::is_alphabetic);
        let unit = match &rest[..rest.len() - text.len()] {
            "ms" => 1e-3,
            "s" => 1.0,
            "m" | "min" => 60.0,
            "h" => 3600.0,
            "d" => 86400.0,
            _ => return None,
        };
        seconds += amount(number.trim())? * unit;
        if text.is_empty() {
            return Some(seconds);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_gives_its_seconds() {
        let forms = ["5400", "5400s", "90m", "90 min", "1.5h", "1h30m", "01:30:00", "90:00", "0-01:30:00"];
        for text in forms {
            assert_eq!(parse_duration(text), Ok(Duration::from_secs(5400)), "{text}");
        }
        assert_eq!(parse_duration("2-00:00:01"), parse_duration("2d1s"));
        assert_eq!(parse_duration("250ms"), Ok(Duration::from_millis(250)));
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "h", "-5s", "-0", "nan", "inf", "5x", "1h30", "1:2:3:4", "00:61:00", "1-02:03", ":"]
        {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
