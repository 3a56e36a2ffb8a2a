//! Turns PETSc's error codes into `Result`s.

use super::ffi;
use crate::error::{Error, Result};
use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};

/// `PETSC_ERR_MEM`, which is a macro in some versions and a variant in others.
const LACK_OF_MEMORY: ffi::PetscErrorCode = 55;
/// When one of these fails, PETSc 3.18 gives the caller's line as the code, and the caller's name as the text.
const ALLOCATORS: [&CStr; 2] = [c"PetscMallocAlign", c"PetscReallocAlign"];
const OUT_OF_MEMORY: &str = "out of memory. Use a coarser mesh or a lower mesh.refine, run on more machines, or raise \
                             the job's memory limit; --resume goes on from any checkpoint";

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

/// The flag that a `query` of PETSc's sets.
pub fn flag(query: impl FnOnce(&mut ffi::PetscBool) -> Result<()>) -> Result<bool> {
    let mut flag = false.into();
    query(&mut flag).map(|()| flag == ffi::PetscBool::from(true))
}

/// An error handler that keeps PETSc's message instead of printing it.
pub extern "C" fn keep_message(
    _: mpi::ffi::MPI_Comm,
    _line: c_int,
    function: *const c_char,
    _file: *const c_char,
    code: ffi::PetscErrorCode,
    kind: ffi::PetscErrorType,
    message: *const c_char,
    _: *mut c_void,
) -> ffi::PetscErrorCode {
    if kind == ffi::PETSC_ERROR_INITIAL {
        // SAFETY: PETSc passes terminated strings, or none.
        let [function, message] = [function, message]
            .map(|text| if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } });
        let lacks_memory = code == LACK_OF_MEMORY || ALLOCATORS.contains(&function);
        MESSAGE.set(if lacks_memory {
            OUT_OF_MEMORY.into()
        } else {
            message.to_string_lossy().trim().into()
        });
    }
    code
}

pub fn bad_options(reason: impl std::fmt::Display) -> Error {
    Error::Input(format!(
        "PETSc refuses the options after `--`: {reason}\nCorrect them, or list them with `-- -help`."
    ))
}
