//! Starting PETSc, for the command line and for the library.

use super::errors::{bad_options, call, flag, keep_message};
use super::ffi;
use crate::error::Result;
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;
use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// PETSc is not thread-safe.
static IN_USE: Mutex<()> = Mutex::new(());

/// The right to call PETSc. It must lie within MPI's life.
pub struct Session {
    finalises: bool,
    _lock: MutexGuard<'static, ()>,
}

impl Session {
    /// Starts PETSc on all ranks of the job, and finalises it when dropped.
    pub fn start(options: &[String]) -> Result<Session> {
        let mut session = Self::lock()?;
        initialise(options)?;
        session.finalises = true;
        Ok(session)
    }

    /// Starts PETSc unless the program has, and leaves it running. It is not collective.
    pub fn join() -> Result<Session> {
        let session = Self::lock()?;
        if !flag(|is_running| call!(PetscInitialized(is_running)))? {
            // SAFETY: PETSc allows this before its start, and the lock keeps other threads out. Starting
            // it on each rank alone lets a part of the job solve while the rest does something else.
            unsafe { ffi::PETSC_COMM_WORLD = SimpleCommunicator::self_comm().as_raw() };
            initialise(&[])?;
        }
        Ok(session)
    }

    /// The names of the options that PETSc was given, from any source, and has not read yet.
    pub fn unused_options(&self) -> Vec<String> {
        let (mut count, mut names, mut values) = (0, ptr::null_mut(), ptr::null_mut());
        // SAFETY: PETSc is running while a session is open. It lends `count` terminated names until they are restored.
        unsafe {
            if ffi::PetscOptionsLeftGet(ptr::null_mut(), &mut count, &mut names, &mut values) != 0 {
                return Vec::new();
            }
            let name = |k: usize| format!("-{}", CStr::from_ptr(*names.add(k)).to_string_lossy());
            let options = (0..count as usize).map(name).collect();
            ffi::PetscOptionsLeftRestore(ptr::null_mut(), &mut count, &mut names, &mut values);
            options
        }
    }

    fn lock() -> Result<Session> {
        let lock = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        call!(PetscPushErrorHandler(Some(keep_message), ptr::null_mut()))?;
        Ok(Session { finalises: false, _lock: lock })
    }
}

fn initialise(options: &[String]) -> Result<()> {
    let words = ["euler-mpi", "-no_signal_handler"].into_iter().chain(options.iter().map(String::as_str));
    // PETSc keeps pointers to its command line for the rest of the process.
    let words = words.filter_map(|word| CString::new(word).ok()).map(CString::into_raw);
    let pointers: &mut [*mut c_char] = words.chain([ptr::null_mut()]).collect::<Vec<_>>().leak();
    let (mut count, mut first) = (pointers.len() as c_int - 1, pointers.as_mut_ptr());
    call!(PetscInitialize(&mut count, &mut first, ptr::null(), ptr::null())).map_err(bad_options)
}

impl Drop for Session {
    fn drop(&mut self) {
        // The results are complete by now, so a failure here must not turn them into an error.
        let _ = if self.finalises { call!(PetscFinalize()) } else { call!(PetscPopErrorHandler()) };
    }
}

/// The options given to PETSc that can end or hinder a solve. A session must be open.
pub fn solver_options() -> Vec<String> {
    let names = [
        c"-snes_type",
        c"-snes_max_it",
        c"-snes_max_funcs",
        c"-snes_linesearch_type",
        c"-snes_mf",
        c"-snes_mf_operator",
        c"-ksp_type",
        c"-ksp_max_it",
        c"-ksp_rtol",
        c"-ksp_atol",
        c"-ksp_gmres_restart",
        c"-pc_type",
    ];
    let is_given = |name: &&CStr| has_option(ptr::null(), name) == Ok(true);
    names.into_iter().filter(is_given).map(|name| name.to_string_lossy().into_owned()).collect()
}

/// Whether any option mentions SNES. Without one, SNES visits no state but those that our line search accepts.
pub fn has_snes_options() -> Result<bool> {
    let mut all: *mut c_char = ptr::null_mut();
    call!(PetscOptionsGetAll(ptr::null_mut(), &mut all))?;
    // SAFETY: PETSc gives a terminated string, which is ours to free.
    let found = unsafe { CStr::from_ptr(all) }.to_string_lossy().to_lowercase().contains("snes");
    call!(PetscFreeA(1, 0, c"".as_ptr(), c"".as_ptr(), (&raw mut all).cast())).map(|()| found)
}

pub(super) fn has_option(prefix: *const c_char, name: &CStr) -> Result<bool> {
    flag(|is_given| call!(PetscOptionsHasName(ptr::null_mut(), prefix, name.as_ptr(), is_given)))
}

/// The version of the library in use, which may be newer than the headers.
pub fn version() -> String {
    let [mut major, mut minor, mut patch] = [0; 3];
    let found = call!(PetscGetVersionNumber(&mut major, &mut minor, &mut patch, ptr::null_mut()));
    found.map_or_else(|_| "unknown".into(), |()| format!("{major}.{minor}.{patch}"))
}

/// The most that this PETSc's index type can count.
pub fn max_unknowns() -> u64 {
    ffi::PetscInt::MAX as u64
}
