//! Reads YAML into the nodes of a case, so that its errors point at their lines too.

use super::Place;
use super::document::{TomlKey, TomlNode, TomlValue};
use crate::error::Result;
use saphyr::{LoadableYamlNode, MarkedYaml, Marker, Scalar, YamlData};
use std::path::Path;

struct YamlSource<'a> {
    file: Place,
    /// Each line, with its offset in the text.
    lines: Vec<(usize, &'a str)>,
}

/// The first document of the `text`.
pub fn parse(path: &Path, text: &str) -> Result<TomlNode> {
    let with_offset =
        |offset: &mut usize, line| Some((std::mem::replace(offset, *offset + str::len(line)), line));
    let lines = text.split_inclusive('\n').scan(0, with_offset).collect();
    let source = YamlSource { file: Place::file(path, text), lines };
    let documents = MarkedYaml::load_from_str(text).map_err(|error| {
        source.place([error.marker(); 2]).error(format!("this is not valid YAML: {}", error.info()))
    })?;
    let root = TomlNode::empty_table(TomlKey { name: "the file".into(), place: source.file.clone() });
    Ok(documents
        .first()
        .map_or(root.clone(), |document| TomlNode { place: root.place, ..source.node(root.key, document) }))
}

impl YamlSource<'_> {
    fn place(&self, [start, end]: [&Marker; 2]) -> Place {
        let offset = |marker: &Marker| {
            let &(first, line) = self.lines.get(marker.line().saturating_sub(1)).or(self.lines.last())?;
            Some(first + line.char_indices().nth(marker.col()).map_or(line.len(), |(offset, _)| offset))
        };
        let start = offset(start).unwrap_or(0);
        self.file.at(start..offset(end).unwrap_or(0).max(start))
    }

    fn node(&self, key: TomlKey, parsed: &MarkedYaml) -> TomlNode {
        let place = self.place([&parsed.span.start, &parsed.span.end]);
        let value = match &parsed.data {
            YamlData::Value(Scalar::Integer(whole)) => TomlValue::Number(*whole as f64),
            YamlData::Value(Scalar::FloatingPoint(number)) => TomlValue::Number(**number),
            YamlData::Value(Scalar::String(text)) => TomlValue::Text(text.to_string()),
            YamlData::Sequence(items) => {
                TomlValue::List(items.iter().map(|item| self.node(key.clone(), item)).collect())
            }
            YamlData::Mapping(entries) => {
                TomlValue::Table(Vec::from_iter(entries.iter().map(|(name, value)| {
                    let place = self.place([&name.span.start, &name.span.end]);
                    self.node(
                        TomlKey { name: name.data.as_str().unwrap_or(place.text()).into(), place },
                        value,
                    )
                })))
            }
            _ => TomlValue::Text(String::new()),
        };
        TomlNode { key, value, place }
    }
}
