//! `--set KEY=VALUE`.

use super::Place;
use super::document::{TomlKey, TomlNode, TomlValue};
use crate::error::Result;
use std::ops::Range;
use toml::de::DeValue;

/// Keys go no deeper than `output.probes.0.point.1`.
const MAX_DEPTH: usize = 8;

pub fn apply(root: &mut TomlNode, argument: &str) -> Result<()> {
    let place = Place::argument(argument);
    let usage = || place.error("write KEY=VALUE, as in --set scheme.q=10");
    let (names, value_start) = split(argument).ok_or_else(usage)?;
    if names.len() > MAX_DEPTH {
        return Err(place.error("no key lies this deep"));
    }
    let mut node = root;
    for (depth, &name) in names.iter().enumerate() {
        if let TomlValue::Table(entries) = &mut node.value {
            remove_conflicting_keys(entries, &names[..=depth]);
        }
        node = child(node, TomlKey { name: name.into(), place: place.clone() })?;
    }
    let key = TomlKey { name: node.key.name.clone(), place: place.clone() };
    *node = value(key, &place, value_start..argument.len())?;
    Ok(())
}

/// The parts of the dotted key, each bare or quoted, and where the value starts.
pub fn split(argument: &str) -> Option<(Vec<&str>, usize)> {
    let mut names = Vec::new();
    let mut rest = argument.trim_start();
    loop {
        let (name, after) = match rest.chars().next()? {
            quote @ ('"' | '\'') => rest[1..].split_once(quote)?,
            '.' | '=' => return None,
            _ => rest.find(['.', '=']).map(|end| (rest[..end].trim_end(), &rest[end..]))?,
        };
        names.push(name);
        match after.trim_start().split_at_checked(1)? {
            (".", after) => rest = after.trim_start(),
            ("=", value) if !value.trim().is_empty() => return Some((names, argument.len() - value.len())),
            _ => return None,
        }
    }
}

/// A name as one part of a dotted key.
pub fn quoted(name: &str) -> String {
    let quote = if name.contains('"') { '\'' } else { '"' };
    format!("{quote}{name}{quote}")
}

/// The entry or item of `parent` with this key; a missing entry is made.
fn child(parent: &mut TomlNode, key: TomlKey) -> Result<&mut TomlNode> {
    let name = &parent.key.name;
    match &mut parent.value {
        TomlValue::Table(entries) => {
            let index = entries.iter().position(|entry| entry.key.name == key.name).unwrap_or_else(|| {
                entries.push(TomlNode::empty_table(key));
                entries.len() - 1
            });
            Ok(&mut entries[index])
        }
        TomlValue::List(items) => {
            let count = items.len();
            key.name.parse().ok().and_then(|index: usize| items.get_mut(index)).ok_or_else(|| {
                key.place.error(format!("`{name}` is a list of {count}; name an item by its number, from 0"))
            })
        }
        _ => Err(key.place.error(format!("`{name}` is a single value, and has no key `{}`", key.name))),
    }
}

/// Some keys are mutually exclusive. Setting one removes its alternatives.
fn remove_conflicting_keys(entries: &mut Vec<TomlNode>, path: &[&str]) {
    let conflicting: &[&str] = match path {
        ["mesh", "file"] => &["box"],
        ["mesh", "box"] => &["file", "parameters", "geometry"],
        ["mesh", "geometry"] => &["box"],
        ["states", _, "velocity"] => &["mach", "angle", "direction", "alpha", "beta"],
        ["states", _, "angle"] => &["direction", "alpha", "beta"],
        ["states", _, "direction"] => &["angle", "alpha", "beta"],
        ["states", _, "alpha" | "beta"] => &["angle", "direction"],
        ["states", _, "altitude"] => &["density", "pressure", "temperature"],
        ["states", _, "mach"] => {
            keep_direction(entries);
            &["velocity"]
        }
        ["boundary", _, "total_temperature"] => &["total_density"],
        ["boundary", _, "total_density"] => &["total_temperature"],
        _ => &[],
    };
    entries.retain(|entry| !conflicting.contains(&entry.name()));
}

/// Keeps the flow direction when a Mach number replaces a velocity.
fn keep_direction(state: &mut [TomlNode]) {
    if state.iter().any(|entry| matches!(entry.name(), "angle" | "direction" | "alpha" | "beta")) {
        return;
    }
    let is_zero = |item: &TomlNode| matches!(item.value, TomlValue::Number(0.0));
    let moves =
        |entry: &TomlNode| matches!(&entry.value, TomlValue::List(items) if !items.iter().all(is_zero));
    if let Some(velocity) = state.iter_mut().find(|entry| entry.name() == "velocity" && moves(entry)) {
        velocity.key.name = "direction".into();
    }
}

/// Parses a TOML value. Falls back to bare text, alone or in a flat list, since the shell strips
/// quotes.
fn value(key: TomlKey, argument: &Place, span: Range<usize>) -> Result<TomlNode> {
    let place = argument.at(span.clone());
    let text = place.text().trim();
    let start = span.end - place.text().trim_start().len();
    if let Ok(parsed) = DeValue::parse(text) {
        return TomlNode::convert(key, &parsed, &|span| argument.at(start + span.start..start + span.end));
    }
    let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let value = match inside.filter(|inside| !inside.contains(['[', '{'])) {
        Some(inside) => {
            let items = item_spans(inside, start + 1).into_iter();
            TomlValue::List(items.map(|span| value(key.clone(), argument, span)).collect::<Result<_>>()?)
        }
        None if text.starts_with(['[', '{', '"', '\'']) => {
            return Err(place.error(
                "this is not a TOML value; close every bracket and quote, and put the whole argument in \
                 single quotes to keep the shell from changing it",
            ));
        }
        None => TomlValue::Text(text.to_owned()),
    };
    Ok(TomlNode { key, value, place })
}

/// Splits at the commas that are not within brackets or quotes.
pub fn item_spans(list: &str, offset: usize) -> Vec<Range<usize>> {
    let (mut spans, mut start, mut depth, mut quote) = (Vec::new(), offset, 0, None);
    for (index, letter) in list.char_indices().chain([(list.len(), ',')]) {
        match letter {
            _ if quote.is_some() => quote = quote.filter(|&open| open != letter),
            '"' | '\'' => quote = Some(letter),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => (),
        }
        if letter == ',' && (depth == 0 && quote.is_none() || index == list.len()) {
            spans.push(start..offset + index);
            start = offset + index + 1;
        }
    }
    spans
}
