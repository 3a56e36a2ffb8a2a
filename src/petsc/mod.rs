//! Safe owners of PETSc's objects. `petsc-rs` is not on crates.io, so this thin binding is ours.

mod callbacks;
mod ffi;
mod matrix;
mod snes;
mod vector;

pub use callbacks::{Krylov, LinearSolve, System};
pub use matrix::Matrix;
pub use snes::Snes;

use crate::error::{Error, Result};
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;

thread_local! {
    /// PETSc's own words for its latest error.
    static COMPLAINT: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Calls a PETSc function and gives a `Result` with PETSc's complaint.
macro_rules! attempt {
    ($function:ident($($argument:expr),* $(,)?)) => {
        // SAFETY: within this module, every handle is live while its owner is, and every pointer
        // either outlives the call or is replaced before PETSc can use it again.
        $crate::petsc::outcome(stringify!($function), unsafe { $crate::petsc::ffi::$function($($argument),*) })
    };
}
use attempt;

/// Like `attempt!`, but ends the job on an error, as the other ranks may be waiting inside PETSc.
macro_rules! call {
    ($($call:tt)*) => {
        $crate::petsc::attempt!($($call)*).unwrap_or_else(|complaint| $crate::petsc::abort(&complaint))
    };
}
use call;

fn outcome(function: &str, code: ffi::PetscErrorCode) -> std::result::Result<(), String> {
    if code == 0 { Ok(()) } else { Err(format!("{} (in {function})", COMPLAINT.take())) }
}

fn abort(complaint: &str) -> ! {
    eprintln!("error: PETSc failed: {complaint}");
    SimpleCommunicator::world().abort(1)
}

fn communicator() -> mpi::ffi::MPI_Comm {
    SimpleCommunicator::world().as_raw()
}

extern "C" fn note_error(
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
        COMPLAINT.set(unsafe { CStr::from_ptr(message) }.to_string_lossy().trim().to_owned());
    }
    code
}

fn bad_options(complaint: String) -> Error {
    Error::Input(format!(
        "PETSc refuses the options after `--`: {complaint}\nCorrect them, or list them with `-- -help`."
    ))
}

/// PETSc, from its start to its end. It must lie within MPI's life.
pub struct Session {
    /// PETSc keeps pointers to its command line.
    _arguments: (Vec<CString>, Vec<*mut c_char>),
}

impl Session {
    pub fn start(options: &[String]) -> Result<Session> {
        let words = ["euler-mpi", "-no_signal_handler"].into_iter().chain(options.iter().map(String::as_str));
        let words: Vec<CString> = words.filter_map(|word| CString::new(word).ok()).collect();
        let mut pointers: Vec<*mut c_char> =
            words.iter().map(|word| word.as_ptr().cast_mut()).chain([ptr::null_mut()]).collect();
        let (mut count, mut first) = (words.len() as c_int, pointers.as_mut_ptr());
        call!(PetscPushErrorHandler(Some(note_error), ptr::null_mut()));
        attempt!(PetscInitialize(&mut count, &mut first, ptr::null(), ptr::null())).map_err(bad_options)?;
        Ok(Session { _arguments: (words, pointers) })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        call!(PetscFinalize());
    }
}

/// That of the library in use, which may be newer than the headers.
pub fn version() -> String {
    let [mut major, mut minor, mut patch] = [0; 3];
    call!(PetscGetVersionNumber(&mut major, &mut minor, &mut patch, ptr::null_mut()));
    format!("{major}.{minor}.{patch}")
}

/// The most that this PETSc's index type can count.
pub fn max_unknowns() -> u64 {
    ffi::PetscInt::MAX as u64
}
