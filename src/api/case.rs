//! A case, before it meets its mesh.

use crate::case::CaseSettings;
use crate::error::Result;
use crate::simulation::read_case_file;
use std::fmt::Display;
use std::path::Path;

/// The settings of a flow problem, in the TOML of `docs/case-reference.md`.
///
/// No method is collective. Each rank builds the same case for itself.
#[derive(Clone, Debug)]
pub struct Case {
    text: Vec<u8>,
    overrides: Vec<String>,
    pub(super) settings: CaseSettings,
}

impl Case {
    /// Paths in the text are relative to the working folder. Errors call it `case`.
    pub fn from_text(text: &str) -> Result<Case> {
        Self::parse(Path::new("case"), text.into(), Vec::new())
    }

    /// Paths in the file are relative to its folder.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Case> {
        Self::parse(path.as_ref(), read_case_file(path.as_ref())?, Vec::new())
    }

    /// Overrides one key, as `--set KEY=VALUE` does. After an error the case is unchanged.
    pub fn set(&mut self, key: &str, value: impl Display) -> Result<()> {
        let overrides = self.overrides.iter().cloned().chain([format!("{key}={value}")]).collect();
        *self = Self::parse(&self.settings.path, self.text.clone(), overrides)?;
        Ok(())
    }

    fn parse(path: &Path, text: Vec<u8>, overrides: Vec<String>) -> Result<Case> {
        Ok(Case { settings: CaseSettings::parse(path, &text, &overrides)?, text, overrides })
    }
}
