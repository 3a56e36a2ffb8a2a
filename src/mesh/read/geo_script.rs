//! Reads a geometry's script, to find the parameters that it ignores. Gmsh accepts any name in silence.

use crate::text;
use std::fs;
use std::path::{Path, PathBuf};

/// Bounds the work on a geometry that includes itself.
const MAX_FILES: usize = 100;

/// Why a number from Gmsh's command line has no effect.
#[derive(Debug, PartialEq)]
pub enum IgnoredParameter {
    /// The script never reads a variable of the parameter's name.
    Unread,
    /// The script assigns to the parameter before reading it, at this `file:line`.
    Overwritten(String),
}

#[derive(Clone, PartialEq)]
enum GeoToken {
    Word(String),
    Text(String),
    Symbol(char),
}

/// The tokens of a geometry, with those of the files that it includes in their places.
#[derive(Default)]
pub struct GeoScript {
    tokens: Vec<GeoToken>,
    /// For each token, an index into `files`, and a line.
    origins: Vec<(usize, usize)>,
    files: Vec<PathBuf>,
}

impl GeoScript {
    /// `None` if the script computes the names of its files or variables, which only Gmsh can follow.
    pub fn read(path: &Path) -> Option<GeoScript> {
        let mut script = GeoScript::default();
        script.include(path)?;
        let computes_names = (0..script.tokens.len()).any(|at| script.is_word(at, &["StringToName", "S2N"]));
        (!computes_names).then_some(script)
    }

    fn include(&mut self, path: &Path) -> Option<()> {
        let file = self.files.len();
        self.files.push(path.to_owned());
        let bytes = fs::read(path).ok().filter(|_| file < MAX_FILES)?;
        let tokens = tokenise(&text::decode(&bytes));
        for statement in tokens.split_inclusive(|(token, _)| *token == GeoToken::Symbol(';')) {
            let names_script = statement.iter().any(|(token, _)| match token {
                GeoToken::Text(text) => text.to_lowercase().ends_with(".geo"),
                _ => false,
            });
            let load = statement.iter().position(|(token, _)| match token {
                GeoToken::Word(word) => word == "Include" || word == "Merge" && names_script,
                _ => false,
            });
            for (token, line) in &statement[..load.unwrap_or(statement.len())] {
                self.tokens.push(token.clone());
                self.origins.push((file, *line));
            }
            if let Some(load) = load {
                let (GeoToken::Text(name), _) = statement.get(load + 1)? else { return None };
                self.include(&path.parent()?.join(name))?;
            }
        }
        Some(())
    }

    /// The scripts, and the files that they name. `None` if they may compute a name, or read what a command wrote.
    pub fn files(&self) -> Option<Vec<PathBuf>> {
        let computes = ["Sprintf", "StrCat", "StrReplace", "StrChoice", "GetEnv", "System", "SystemCall"];
        let names = self.tokens.iter().zip(&self.origins).filter_map(|(token, &(file, _))| match token {
            GeoToken::Text(name) => Some(self.files[file].parent()?.join(name)).filter(|path| path.is_file()),
            _ => None,
        });
        let is_plain = !(0..self.tokens.len()).any(|at| self.is_word(at, &computes));
        is_plain.then(|| self.files.iter().cloned().chain(names).collect())
    }

    /// The names that `DefineConstant` declares, which the command line can set.
    pub fn constants(&self) -> Vec<&str> {
        let names = self.declarations().into_iter().filter_map(|at| match &self.tokens[at] {
            GeoToken::Word(name) => Some(name.as_str()),
            _ => None,
        });
        names.collect()
    }

    /// Where it is in doubt, as after an assignment under a condition, a parameter counts as used.
    pub fn ignores(&self, name: &str) -> Option<IgnoredParameter> {
        let (declarations, mut open_blocks, mut is_tested) = (self.declarations(), 0, false);
        for at in 0..self.tokens.len() {
            open_blocks += i32::from(self.is_word(at, &["If", "For", "Macro", "Function"]));
            open_blocks -= i32::from(self.is_word(at, &["EndIf", "EndFor", "Return"]));
            if !self.may_stand_for(at, name) || declarations.contains(&at) {
                continue;
            }
            if self.is_word(at.wrapping_sub(2), &["Exists"]) {
                is_tested = true;
            } else if !self.is_assignment(at) {
                return None;
            } else if open_blocks == 0 {
                let mut value = (at + 1..self.tokens.len()).take_while(|&at| !self.is_symbol(at, ";"));
                let (file, line) = self.origins[at];
                let place = format!("{}:{line}", self.files[file].display());
                return (!value.any(|at| self.may_stand_for(at, name)))
                    .then_some(IgnoredParameter::Overwritten(place));
            }
        }
        (!is_tested).then_some(IgnoredParameter::Unread)
    }

    /// `size~{2}` stands for `size_2`, and ONELAB's functions take a name as text. `Field[1].size` is an option.
    fn may_stand_for(&self, at: usize, name: &str) -> bool {
        match &self.tokens[at] {
            GeoToken::Word(word) if self.is_symbol(at + 1, "~") => name.starts_with(&format!("{word}_")),
            GeoToken::Word(word) => word == name && !self.is_symbol(at.wrapping_sub(1), "."),
            GeoToken::Text(text) => text == name,
            GeoToken::Symbol(_) => false,
        }
    }

    fn is_assignment(&self, at: usize) -> bool {
        self.is_symbol(at + 1, "=") && !self.is_symbol(at + 2, "=")
    }

    /// The tokens that are the names in a `DefineConstant[a = 1, b = {2, ...}]`.
    fn declarations(&self) -> Vec<usize> {
        let mut names = Vec::new();
        for start in (0..self.tokens.len()).filter(|&at| self.is_word(at, &["DefineConstant"])) {
            let mut depth = 0;
            for at in (start + 1..self.tokens.len() - 1).take_while(|&at| !self.is_symbol(at, ";")) {
                depth += i32::from(self.is_symbol(at, "[({")) - i32::from(self.is_symbol(at, "])}"));
                if depth == 1 && self.is_symbol(at, "[(,") {
                    names.push(at + 1);
                }
            }
        }
        names
    }

    fn is_word(&self, at: usize, words: &[&str]) -> bool {
        matches!(self.tokens.get(at), Some(GeoToken::Word(word)) if words.contains(&word.as_str()))
    }

    fn is_symbol(&self, at: usize, symbols: &str) -> bool {
        matches!(self.tokens.get(at), Some(GeoToken::Symbol(symbol)) if symbols.contains(*symbol))
    }
}

/// The tokens and their lines, without comments.
fn tokenise(mut text: &str) -> Vec<(GeoToken, usize)> {
    let (mut tokens, mut line) = (Vec::new(), 1);
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    while let Some(first) = text.chars().next() {
        let through =
            |start: usize, end: &str| text[start..].find(end).map_or(text.len(), |at| start + at + end.len());
        let (length, token) = match first {
            '/' if text.starts_with("//") => (through(2, "\n"), None),
            '/' if text.starts_with("/*") => (through(2, "*/"), None),
            '"' | '\'' => {
                let length = through(1, &text[..1]);
                (length, Some(GeoToken::Text(text[..length].trim_matches(first).into())))
            }
            _ if is_in_word(first) => {
                let length = text.find(|letter| !is_in_word(letter)).unwrap_or(text.len());
                (length, Some(GeoToken::Word(text[..length].into())))
            }
            _ => (first.len_utf8(), (!first.is_whitespace()).then_some(GeoToken::Symbol(first))),
        };
        tokens.extend(token.map(|token| (token, line)));
        line += text[..length].matches('\n').count();
        text = &text[length..];
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Why a script ignores `size`, or "used". It may include `other.geo`.
    fn verdict(text: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("main.geo"), text).unwrap();
        fs::write(folder.path().join("other.geo"), "Point(1) = {0, 0, 0, size};").unwrap();
        match GeoScript::read(&folder.path().join("main.geo")).and_then(|script| script.ignores("size")) {
            Some(IgnoredParameter::Overwritten(place)) => place.rsplit('/').next().unwrap().into(),
            Some(IgnoredParameter::Unread) => "unread".into(),
            None => "used".into(),
        }
    }

    #[test]
    fn a_parameter_counts_as_used_only_if_its_value_can_be_read() {
        for (text, expected) in [
            ("DefineConstant[ n = 2, size = {1, Name \"a/size\"} ]; h = size;", "used"),
            ("DefineConstant[ size = 1, h = 2*size ];", "used"),
            ("If (!Exists(size)) size = 1; EndIf h = size;", "used"),
            ("If (size == 1) h = 2; EndIf", "used"),
            ("size = 2*size;", "used"),
            ("size *= 2;", "used"),
            ("Include \"other.geo\"; size = 1;", "used"),
            ("Merge \"other.geo\";", "used"),
            ("Include StrCat(\"other\", \".geo\");", "used"),
            ("Include \"main.geo\";", "used"),
            ("DefineConstant[ size = 1 ]; h = 1;", "unread"),
            ("// size\n/* size */ Size = 1; sizes = 2; Field[1].F = \"2*size\"; Merge \"a.step\";", "unread"),
            ("/* one\ntwo */ size = 1; h = size;", "main.geo:2"),
            ("DefineConstant[ size = 1 ];\nIf (1) EndIf\nsize = 2; Include \"other.geo\";", "main.geo:3"),
            ("size = DefineNumber[ 1, Name \"Parameters/size\" ]; h = size;", "main.geo:1"),
        ] {
            assert_eq!(verdict(text), expected, "{text}");
        }
    }
}
