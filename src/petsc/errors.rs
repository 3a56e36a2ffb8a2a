//! Turns PETSc's error codes into `Result`s.

use super::ffi;
use crate::error::{Error, Result};
use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};

thread_local! {
    /// The message of PETSc's latest error.
    static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Calls a PETSc function, and gives a `Result`.
macro_rules! call {
    ($function:ident($($argument:expr),* $(,)?)) => {
        // SAFETY: within this module, every handle is live while its owner is, and every pointer
        // either outlives the call or is replaced before PETSc can use it again.
        $crate::petsc::errors::check(stringify!($function), unsafe { $crate::petsc::ffi::$function($($argument),*) })
    };
}
pub(super) use call;

pub fn check(function: &str, code: ffi::PetscErrorCode) -> Result<()> {
    if code == 0 { Ok(()) } else { Err(Error::Petsc(format!("{} (in PETSc's {function})", MESSAGE.take()))) }
}

/// An error handler that keeps PETSc's message instead of printing it.
pub extern "C" fn keep_message(
    _: mpi::ffi::MPI_Comm,
    _line: c_int,
    _function: *const c_char,
    _file: *const c_char,
    code: ffi::PetscErrorCode,
    kind: ffi::PetscErrorType,
    message: *const c_char,
    _: *mut c_void,
) -> ffi::PetscErrorCode {
    if kind == ffi::PETSC_ERROR_INITIAL && !message.is_null() {
        // SAFETY: PETSc passes a terminated string.
        MESSAGE.set(unsafe { CStr::from_ptr(message) }.to_string_lossy().trim().to_owned());
    }
    code
}

pub fn bad_options(reason: impl std::fmt::Display) -> Error {
    Error::Input(format!(
        "PETSc refuses the options after `--`: {reason}\nCorrect them, or list them with `-- -help`."
    ))
}
