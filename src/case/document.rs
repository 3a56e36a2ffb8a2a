//! A TOML document that keeps the source location of every key and value.

use super::{Place, encoding};
use crate::error::Result;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Turns a span of the parsed text into a place.
type Locate<'a> = &'a dyn Fn(Range<usize>) -> Place;

#[derive(Clone, Debug)]
pub enum TomlValue {
    /// An integer or a float; the two are interchangeable in a case file.
    Number(f64),
    Flag(bool),
    Text(String),
    List(Vec<TomlNode>),
    Table(Vec<TomlNode>),
}

/// The items of a list share its key.
#[derive(Clone, Debug)]
pub struct TomlKey {
    pub name: Arc<str>,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct TomlNode {
    pub key: TomlKey,
    pub value: TomlValue,
    pub place: Place,
}

impl TomlNode {
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<TomlNode> {
        let text = encoding::decode(path, bytes)?;
        let file = Place::file(path, &text);
        let table = DeTable::parse(&text).map_err(|error| {
            let span = error.span().unwrap_or(0..0);
            let hint = syntax_hint(&text, span.start);
            file.at(span).error(format!("this is not valid TOML: {}{hint}", error.message()))
        })?;
        let value = TomlValue::Table(entries(table.get_ref(), &|span| file.at(span))?);
        Ok(TomlNode { key: TomlKey { name: "".into(), place: file.clone() }, value, place: file })
    }

    pub fn empty_table(key: TomlKey) -> TomlNode {
        TomlNode { place: key.place.clone(), key, value: TomlValue::Table(Vec::new()) }
    }

    pub fn convert(key: TomlKey, parsed: &Spanned<DeValue<'_>>, locate: Locate<'_>) -> Result<TomlNode> {
        let place = locate(parsed.span());
        let value = match parsed.get_ref() {
            DeValue::String(text) => TomlValue::Text(decoded(text, &place)?.to_owned()),
            DeValue::Integer(whole) => TomlValue::Number(
                i128::from_str_radix(whole.as_str(), whole.radix()).map_or(f64::INFINITY, |n| n as f64),
            ),
            DeValue::Float(number) => TomlValue::Number(number.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => TomlValue::Flag(*flag),
            // An unquoted duration looks like a time of day, and a folder's name like a date.
            DeValue::Datetime(_) => TomlValue::Text(place.text().to_owned()),
            DeValue::Array(items) => TomlValue::List(
                items
                    .iter()
                    .map(|item| TomlNode::convert(key.clone(), item, locate))
                    .collect::<Result<_>>()?,
            ),
            DeValue::Table(table) => TomlValue::Table(entries(table, locate)?),
        };
        Ok(TomlNode { key, value, place })
    }

    pub fn name(&self) -> &str {
        &self.key.name
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            TomlValue::Number(number) if *number == f64::from(*number as i32) => (*number as i32).into(),
            TomlValue::Number(number) => (*number).into(),
            TomlValue::Flag(flag) => (*flag).into(),
            TomlValue::Text(text) => text.as_str().into(),
            TomlValue::List(items) => items.iter().map(TomlNode::to_json).collect(),
            TomlValue::Table(entries) => {
                entries.iter().map(|entry| (entry.name(), entry.to_json())).collect()
            }
        }
    }
}

/// In the order of the file, so that its first mistake is the one reported.
fn entries(table: &DeTable<'_>, locate: Locate<'_>) -> Result<Vec<TomlNode>> {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(name, _)| name.span().start);
    let convert = |(name, value): (&Spanned<toml::de::DeString<'_>>, _)| {
        let place = locate(name.span());
        TomlNode::convert(TomlKey { name: decoded(name.get_ref(), &place)?.into(), place }, value, locate)
    };
    pairs.into_iter().map(convert).collect()
}

fn decoded<'a>(text: &'a str, place: &Place) -> Result<&'a str> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err(place.error("this holds a letter that is not UTF-8; save the case file as UTF-8"));
    }
    Ok(text)
}

/// A hint for common causes of a syntax error, guessed from the offending line.
fn syntax_hint(text: &str, offset: usize) -> &'static str {
    let start = text.get(..offset).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
    let line = text[start..].split(['\n', '#']).next().unwrap_or_default().trim();
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let is_number = |text: &str| text.parse::<f64>().is_ok();
    if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes, not typographic ones"
    } else if line.contains(['\u{A0}', '\u{202F}', '\u{200B}', '−', '–']) {
        "; retype this line: it holds a typographic space or dash"
    } else if line.starts_with("```") {
        "; remove this Markdown fence"
    } else if line.starts_with(['%', ';', '/']) {
        "; comments start with #"
    } else if line.starts_with('[') && (line.contains(' ') || !line.is_ascii()) {
        "; quote a name with spaces or accents, as in [boundary.\"far field\"]"
    } else if value.contains(',') && is_number(&value.replace(',', ".")) {
        "; write decimals with a point, and vectors in brackets"
    } else if is_number(value) && (value.contains('.') && value.parse::<toml::Value>().is_err()) {
        "; write a digit on both sides of the point, as in 0.5 or 1.0"
    } else if !value.contains(['"', '\'']) && value.contains(['*', '/', '^', '(']) {
        "; put expressions and paths in quotes, as in \"1/1.4\""
    } else {
        ""
    }
}
