//! Reads the nodes of a document as typed values, or says why they are not.

use super::document::{TomlKey, TomlNode, TomlValue};
use super::expression::{Bound, Expression};
use super::keys::{self, TableKeys};
use super::suggest;
use crate::error::{Error, Result};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

impl TomlNode {
    pub fn must_be(&self, what: impl std::fmt::Display) -> Error {
        self.place.error(format!("`{}` must be {what}", self.name()))
    }

    /// The entries of a table whose keys the user chooses.
    pub fn entries(&self) -> Result<&[TomlNode]> {
        match &self.value {
            TomlValue::Table(entries) => Ok(entries),
            TomlValue::List(_) => Err(self.must_be("one table, with single brackets around its heading")),
            _ => Err(self.must_be("a table of keys, under a heading in brackets")),
        }
    }

    /// Checks that this is a table with none but these keys.
    pub fn expect_keys(&self, keys: &TableKeys) -> Result<()> {
        let Some(unknown) = self.entries()?.iter().find(|entry| !keys.names.contains(&entry.name())) else {
            return Ok(());
        };
        let name = unknown.name();
        let tables: Vec<_> = keys::ALL.iter().filter(|k| k.names.contains(&name)).map(|k| k.title).collect();
        let hint = if tables.is_empty() || suggest::nearest(name, keys.names).is_some() {
            suggest::hint(name, keys.names, "The keys are")
        } else {
            format!("; it belongs in {}", tables.join(" or "))
        };
        Err(unknown.key.place.error(format!("unknown key `{name}` in {}{hint}", keys.title)))
    }

    pub fn get(&self, key: &str) -> Option<&TomlNode> {
        let TomlValue::Table(entries) = &self.value else { return None };
        entries.iter().find(|entry| entry.name() == key)
    }

    /// A table whose keys all have defaults: empty when it is absent.
    pub fn section(&self, key: &str) -> TomlNode {
        let absent = || TomlNode::empty_table(TomlKey { name: key.into(), place: self.place.clone() });
        self.get(key).cloned().unwrap_or_else(absent)
    }

    /// `example` is what the user might add.
    pub fn require(&self, key: &str, example: &str) -> Result<&TomlNode> {
        self.get(key)
            .ok_or_else(|| self.place.error(format!("`{key}` is missing; add, for example, {example}")))
    }

    pub fn read<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a TomlNode) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn number_or(&self, key: &str, bound: Bound, default: f64) -> Result<f64> {
        self.get(key).map_or(Ok(default), |node| node.number(bound))
    }

    /// Refuses two keys that say the same thing.
    pub fn at_most_one(&self, first: &str, second: &str) -> Result<()> {
        match (self.get(first), self.get(second)) {
            (Some(_), Some(node)) => {
                Err(node.key.place.error(format!("give `{first}` or `{second}`, not both")))
            }
            _ => Ok(()),
        }
    }

    pub fn list(&self, what: &str) -> Result<&[TomlNode]> {
        match &self.value {
            TomlValue::List(items) => Ok(items),
            _ => Err(self.must_be(format!("a list, such as {what}"))),
        }
    }

    /// A list of different names, or one name.
    pub fn distinct_items(&self) -> Result<&[TomlNode]> {
        let TomlValue::List(items) = &self.value else { return Ok(std::slice::from_ref(self)) };
        for (index, item) in items.iter().enumerate() {
            let text = item.text()?;
            if items[..index].iter().any(|earlier| earlier.text().is_ok_and(|other| other == text)) {
                return Err(item.place.error(format!("`{text}` is listed twice; remove one")));
            }
        }
        Ok(items)
    }

    /// [`Self::distinct_items`], of which there must be some, as the `requirement` says.
    pub fn names(&self, requirement: &str) -> Result<&[TomlNode]> {
        Some(self.distinct_items()?)
            .filter(|items| !items.is_empty())
            .ok_or_else(|| self.must_be(requirement))
    }

    /// The value as text. Numbers are accepted, since a mesh's unnamed groups are named by their tags.
    pub fn text(&self) -> Result<&str> {
        match &self.value {
            TomlValue::Text(text) if !text.is_empty() => Ok(text),
            TomlValue::Number(_) => Ok(self.place.text()),
            _ => Err(self.must_be("some text in quotes")),
        }
    }

    pub fn flag(&self) -> Result<bool> {
        match &self.value {
            TomlValue::Flag(flag) => Ok(*flag),
            _ => Err(self.must_be("true or false, without quotes")),
        }
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        let text = self.text().map_err(|_| self.must_be(format!("one of {}", suggest::listed(&names))))?;
        choices.iter().find(|(name, _)| *name == text).map(|&(_, choice)| choice).ok_or_else(|| {
            let hint = suggest::hint(text, &names, "The choices are");
            self.place.error(format!("`{}` cannot be `{text}`{hint}", self.name()))
        })
    }

    pub fn expression(&self, bound: Bound) -> Result<Expression> {
        let (name, place) = (self.key.name.clone(), self.place.clone());
        match &self.value {
            TomlValue::Number(number) => Expression::number(*number, name, place, bound),
            TomlValue::Text(text) => Expression::parse(text, name, place, bound),
            _ => Err(self.must_be("a number, or an expression in quotes")),
        }
    }

    /// A number, or a constant expression.
    pub fn number(&self, bound: Bound) -> Result<f64> {
        self.expression(bound)?.constant().ok_or_else(|| self.must_be("a constant, without x, y, z or t"))
    }

    pub fn count(&self, range: RangeInclusive<u32>) -> Result<u32> {
        let number = self.number(Bound::Finite)?;
        let count = number as u32;
        if f64::from(count) != number || !range.contains(&count) {
            return Err(self.must_be(format!("a whole number from {} to {}", range.start(), range.end())));
        }
        Ok(count)
    }

    /// The 2 or 3 components of a vector.
    pub fn components(&self) -> Result<&[TomlNode]> {
        let items = self.list("[1, 0]")?;
        if !(2..=3).contains(&items.len()) {
            return Err(self.must_be(format!("a vector of 2 or 3 components, not {}", items.len())));
        }
        Ok(items)
    }

    pub fn path(&self, case_file: &Path) -> Result<PathBuf> {
        let text = self.text()?.replace('\\', "/");
        if let [b'A'..=b'Z' | b'a'..=b'z', b':', b'/', ..] = text.as_bytes() {
            return Err(
                self.must_be("a path on this machine, not on a Windows drive; make it relative to the case")
            );
        }
        if text.contains(char::is_control) {
            return Err(self.must_be("a path without control characters; separate its folders with /"));
        }
        Ok(case_file.parent().unwrap_or(Path::new("")).join(text))
    }

    /// Like [`TomlNode::path`], but a path given with `--set` may also be relative to the working
    /// directory.
    pub fn input_path(&self, case_file: &Path) -> Result<PathBuf> {
        let beside_case = self.path(case_file)?;
        let as_typed = self.path(Path::new(""))?;
        let use_typed = self.place.is_argument() && !beside_case.exists() && as_typed.exists();
        Ok(if use_typed { as_typed } else { beside_case })
    }
}
