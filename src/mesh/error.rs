//! The error of an invalid mesh file.

/// Why a mesh file is invalid, and where.
#[derive(Debug)]
pub struct MeshError {
    /// Offset in the file, which becomes a line number only when it is reported.
    pub offset: Option<usize>,
    /// The file at fault, with any line, if that is not the one that the case names.
    pub other_file: Option<String>,
    pub text: String,
}

/// A doubt about a valid file, which is located as an error is.
pub type MeshWarning = MeshError;

pub type MeshResult<T> = Result<T, MeshError>;

impl MeshError {
    pub fn new(text: impl Into<String>) -> Self {
        MeshError { offset: None, other_file: None, text: text.into() }
    }

    /// For a flaw that no edit by hand would mend.
    pub fn damaged(flaw: impl std::fmt::Display) -> Self {
        let flaw: String = flaw.to_string().chars().take(300).collect();
        MeshError::new(format!("the file is truncated or damaged: {flaw}; copy or export it again"))
    }

    pub fn at(offset: usize, text: impl Into<String>) -> Self {
        MeshError { offset: Some(offset), ..MeshError::new(text) }
    }

    /// Keeps the innermost file, if it has one already.
    pub fn in_file(self, place: impl std::fmt::Display) -> Self {
        MeshError { offset: None, other_file: self.other_file.or(Some(place.to_string())), ..self }
    }

    pub fn unpacks_past(max_bytes: u64) -> Self {
        MeshError::new(format!(
            "the file unpacks to more than {:.0} MB, which is past the limit or more than the first rank's memory \
             can take; use a coarser mesh and set `mesh.refine`",
            max_bytes as f64 / 1e6
        ))
    }
}
