//! The ways in which a run fails.

use serde::{Deserialize, Serialize};
use std::fmt;

/// Why a case could not be read or solved. Its text is meant for the user.
///
/// After a collective call, all ranks get the same error, unless it is [`Error::Petsc`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Error {
    /// The user can cure it. The text names the file, the line and the cure.
    Input(String),
    /// I/O, a library or a bug.
    Failure(String),
    /// A failure inside PETSc. If only some ranks met it, the others are still waiting inside PETSc.
    Petsc(String),
    /// A signal or the time limit ended the command before it had a result. The library never gives it.
    Stopped(String),
}

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Error::Input(_) => 2,
            Error::Failure(_) | Error::Petsc(_) => 1,
            Error::Stopped(_) => 4,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Error::Input(text) | Error::Failure(text) | Error::Petsc(text) | Error::Stopped(text)) = self;
        f.write_str(text)
    }
}

impl std::error::Error for Error {}
