//! Where a setting was written, and errors that show it.

use crate::error::Error;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Characters shown on either side of the caret in a long line.
const CONTEXT: usize = 80;

/// A source location: a span of the case file, or of a `--set` argument.
#[derive(Clone)]
pub struct Place {
    /// `None` for an argument.
    file: Option<Arc<PathBuf>>,
    text: Arc<str>,
    span: Range<usize>,
}

impl Place {
    /// The file as a whole, with no line to point at.
    pub(super) fn file(path: &Path, text: &str) -> Place {
        Place { file: Some(Arc::new(path.to_owned())), text: text.into(), span: usize::MAX..usize::MAX }
    }

    pub(super) fn argument(text: &str) -> Place {
        Place { file: None, text: text.into(), span: 0..text.len() }
    }

    /// Another span of the same text.
    pub(super) fn at(&self, span: Range<usize>) -> Place {
        Place { span, ..self.clone() }
    }

    /// Narrows to `span` of `content` if `content` appears here verbatim; otherwise keeps the whole
    /// location.
    pub(super) fn within(&self, content: &str, span: Range<usize>) -> Place {
        match self.text().find(content) {
            Some(offset) => {
                let start = self.span.start + offset;
                self.at(start + span.start..start + span.end)
            }
            None => self.clone(),
        }
    }

    pub(super) fn text(&self) -> &str {
        self.text.get(self.span.clone()).unwrap_or_default()
    }

    pub(super) fn is_argument(&self) -> bool {
        self.file.is_none()
    }

    pub fn error(&self, message: impl fmt::Display) -> Error {
        Error::Input(self.describe(message))
    }

    /// The place, the message, and the line with a caret under it.
    pub fn describe(&self, message: impl fmt::Display) -> String {
        let heading = format!("{self}: {message}");
        let lines: Vec<String> = heading.lines().map(printable).chain(self.excerpt()).collect();
        lines.join("\n")
    }

    /// The line's number, and its text before and from the start of the span.
    fn line(&self) -> Option<(usize, &str, &str)> {
        let (before, after) = self.text.split_at_checked(self.span.start)?;
        let number = before.matches('\n').count() + 1;
        Some((number, before.rsplit('\n').next()?, after.split('\n').next()?))
    }

    fn excerpt(&self) -> Option<String> {
        let (number, before, after) = self.line().filter(|_| !self.is_argument())?;
        let hidden = before.chars().count().saturating_sub(CONTEXT);
        let before: String = before.chars().skip(hidden).collect();
        let after: String = after.chars().take(CONTEXT).collect();
        let margin = " ".repeat(number.to_string().len());
        let indent = " ".repeat(before.chars().count());
        let carets = "^".repeat(self.text().chars().count().min(after.chars().count()).max(1));
        Some(format!("  {number} | {}\n  {margin} | {indent}{carets}", printable(&(before + &after))))
    }
}

/// Keeps tabs from shifting the caret, and escape codes from reaching the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line()) {
            (Some(path), Some((number, ..))) => write!(f, "{}:{number}", path.display()),
            (Some(path), None) => write!(f, "{}", path.display()),
            (None, _) => write!(f, "--set {}", self.text),
        }
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
