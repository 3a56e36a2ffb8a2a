//! The error of an invalid mesh file.

/// Why a mesh file is invalid, and where.
#[derive(Debug)]
pub struct MeshError {
    /// Offset in the file, which becomes a line number only when it is reported.
    pub offset: Option<usize>,
    pub text: String,
}

/// A doubt about a valid file, which is located in the same way.
pub type MeshWarning = MeshError;

pub type MeshResult<T> = Result<T, MeshError>;

impl MeshError {
    pub fn new(text: impl Into<String>) -> Self {
        MeshError { offset: None, text: text.into() }
    }

    /// For a flaw that no edit by hand would mend.
    pub fn damaged(flaw: impl std::fmt::Display) -> Self {
        let flaw: String = flaw.to_string().chars().take(300).collect();
        MeshError::new(format!("the file is truncated or damaged: {flaw}; copy or export it again"))
    }

    pub fn at(offset: usize, text: impl Into<String>) -> Self {
        MeshError { offset: Some(offset), text: text.into() }
    }
}
