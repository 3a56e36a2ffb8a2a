//! Suggestions for a mistyped name, by edit distance.

/// The candidate that `word` most likely stands for, if any is close.
pub fn nearest<'a>(word: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let plain = |text: &str| -> String {
        text.to_lowercase().chars().filter(|letter| !"-_ ".contains(*letter)).take(100).collect()
    };
    let word = plain(word);
    let scored = candidates.iter().filter_map(|&candidate| {
        let name = plain(candidate);
        let distance = strsim::osa_distance(&word, &name);
        let shorter = word.len().min(name.len());
        let is_abbreviation = shorter >= 3 && (name.contains(&word) || word.contains(&name));
        (distance <= (shorter + 1) / 3 || is_abbreviation).then_some((distance, candidate))
    });
    scored.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}

/// "; did you mean `nearest`?", or just a full stop, and then all the candidates after `lead`.
pub fn hint(word: &str, candidates: &[&str], lead: &str) -> String {
    match nearest(word, candidates) {
        Some(name) => format!("; did you mean `{name}`? {lead} {}", listed(candidates)),
        None => format!(". {lead} {}", listed(candidates)),
    }
}

pub fn listed(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
