//! Keeps METIS from taking over the process's signals.
//!
//! METIS handles its own errors by raising SIGTERM or SIGABRT, and catching them with a `longjmp`. So a
//! scheduler's SIGTERM would end the partitioning as a failure, or crash whichever other thread took it, which
//! rules out simply blocking it. METIS then puts the old handlers back with `signal`, which loses their flags
//! and leaves them good for one signal only.

use std::ffi::c_int;
use std::sync::{Mutex, PoisonError};
use std::{mem, ptr};

/// Signal handlers belong to the whole process.
static IN_METIS: Mutex<()> = Mutex::new(());

/// Runs `metis`, and leaves the handlers as they were. With glibc, a SIGTERM from outside waits for its end.
pub fn shielded<T>(metis: impl FnOnce() -> T) -> T {
    let _alone = IN_METIS.lock().unwrap_or_else(PoisonError::into_inner);
    let saved = [libc::SIGTERM, libc::SIGABRT].map(|signal| (signal, swap_action(signal, None)));
    let restore = || saved.iter().for_each(|(signal, action)| _ = swap_action(*signal, Some(action)));
    deferral::around(metis, restore)
}

/// Gives the signal's action, and replaces it if there is a `new` one.
fn swap_action(signal: c_int, new: Option<&libc::sigaction>) -> libc::sigaction {
    // SAFETY: zeros are a valid `sigaction`, both pointers are valid or null, and a new action is either one
    // that the process had before or has a handler of the type that its flags name.
    unsafe {
        let mut old = mem::zeroed();
        libc::sigaction(signal, new.map_or(ptr::null(), ptr::from_ref), &mut old);
        old
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod deferral {
    use super::swap_action;
    use libc::{SIG_DFL, SIGTERM, sighandler_t, siginfo_t};
    use std::cell::Cell;
    use std::ffi::{c_int, c_void};
    use std::mem;
    use std::sync::atomic::{AtomicBool, Ordering};

    static IS_PENDING: AtomicBool = AtomicBool::new(false);

    thread_local! {
        /// While this thread is in METIS: the handler of SIGTERM that METIS believes it has set.
        static METIS_HANDLER: Cell<Option<sighandler_t>> = const { Cell::new(None) };
    }

    unsafe extern "C" {
        fn sysv_signal(signal: c_int, handler: sighandler_t) -> sighandler_t;
    }

    /// The symbol that METIS's calls of `signal` link to. For every other caller it does what glibc's does.
    #[unsafe(no_mangle)]
    unsafe extern "C" fn __sysv_signal(signal: c_int, handler: sighandler_t) -> sighandler_t {
        match METIS_HANDLER.get() {
            Some(old) if signal == SIGTERM => {
                METIS_HANDLER.set(Some(handler));
                old
            }
            // SAFETY: this is glibc's other name for the function, with the caller's own arguments.
            _ => unsafe { sysv_signal(signal, handler) },
        }
    }

    /// Gives METIS the SIGTERM that it raises itself, and holds back any other.
    extern "C" fn dispatch(signal: c_int, details: *mut siginfo_t, _: *mut c_void) {
        // SAFETY: the kernel passes valid details, and those of a `raise` have a sender. The handler is METIS's,
        // and the frame that it jumps out of has nothing to drop.
        unsafe {
            let is_raised = (*details).si_code == libc::SI_TKILL && (*details).si_pid() == libc::getpid();
            match METIS_HANDLER.get().filter(|&handler| is_raised && handler != SIG_DFL) {
                Some(handler) => mem::transmute::<sighandler_t, extern "C" fn(c_int)>(handler)(signal),
                None => IS_PENDING.store(true, Ordering::SeqCst),
            }
        }
    }

    pub fn around<T>(metis: impl FnOnce() -> T, restore: impl FnOnce()) -> T {
        let mut action = swap_action(SIGTERM, None);
        action.sa_sigaction = dispatch as *const () as sighandler_t;
        // METIS's `longjmp` would not unblock the signal again.
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART | libc::SA_NODEFER;
        swap_action(SIGTERM, Some(&action));
        METIS_HANDLER.set(Some(SIG_DFL));
        let result = metis();
        METIS_HANDLER.set(None);
        restore();
        if IS_PENDING.swap(false, Ordering::SeqCst) {
            // SAFETY: the call touches no memory.
            unsafe { libc::kill(libc::getpid(), SIGTERM) };
        }
        result
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod deferral {
    pub fn around<T>(metis: impl FnOnce() -> T, restore: impl FnOnce()) -> T {
        let result = metis();
        restore();
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// METIS raises SIGTERM when it is asked for contiguous parts of a graph in two pieces.
    #[test]
    fn metis_still_reports_its_own_errors() {
        let (starts, neighbours) = ([0, 1, 2, 3, 4], [1, 0, 3, 2]);
        let in_two_pieces = metis::Graph::new(1, 2, &starts, &neighbours).unwrap();
        let contiguous = in_two_pieces.set_option(metis::option::Contig(true));
        assert!(shielded(|| contiguous.part_kway(&mut [0; 4])).is_err());
    }
}
