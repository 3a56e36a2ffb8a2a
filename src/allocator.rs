//! The binary's global allocator, which lays memory out for the SIMD kernels, and explains a lack of it.

use mpi::ffi;
use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{Cursor, Write};

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// Starts each large array on a cache line, so that no vector straddles two, and asks for huge pages
/// under the largest, which the kernels stream through many times.
pub struct AlignedAllocator;

fn aligned(layout: Layout) -> Layout {
    if layout.size() < 4096 { layout } else { layout.align_to(CACHE_LINE).unwrap_or(layout) }
}

/// Ends the job with a message and status 1, where Rust would abort with a backtrace. It allocates nothing.
#[cold]
fn exit_for_lack_of(bytes: usize) -> ! {
    let mut message = Cursor::new([0; 512]);
    let _ = writeln!(
        message,
        "error: out of memory: a request for {:.1} MB more was refused. Use a coarser mesh or a lower mesh.refine, \
         run on more machines, or raise the job's memory limit (see `ulimit -a`). `euler-mpi check` estimates the \
         need, and --resume goes on from any checkpoint.",
        bytes as f64 / 1e6
    );
    let (mut is_started, mut is_finalised, mut ranks) = (0, 0, 1);
    // SAFETY: the message is as long as its cursor says, and MPI is asked for more than its state only while it runs.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.get_ref().as_ptr().cast(), message.position() as usize);
        ffi::MPI_Initialized(&mut is_started);
        ffi::MPI_Finalized(&mut is_finalised);
        if is_started != 0 && is_finalised == 0 {
            ffi::MPI_Comm_size(ffi::RSMPI_COMM_WORLD, &mut ranks);
        }
        if ranks > 1 {
            // Not every launcher ends the other ranks when one exits.
            ffi::MPI_Abort(ffi::RSMPI_COMM_WORLD, 1);
        }
        libc::_exit(1)
    }
}

// SAFETY: the system's allocator does the work, and sees the same layout at both ends of a block's life.
unsafe impl GlobalAlloc for AlignedAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the size is the caller's.
        let block = unsafe { System.alloc(aligned(layout)) };
        if block.is_null() {
            exit_for_lack_of(layout.size());
        }
        #[cfg(target_os = "linux")]
        if layout.size() >= 2 * HUGE_PAGE {
            let skipped = block.align_offset(HUGE_PAGE);
            // SAFETY: the range lies within the block, and the advice changes none of its bytes.
            unsafe { libc::madvise(block.add(skipped).cast(), layout.size() - skipped, libc::MADV_HUGEPAGE) };
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `alloc` gave this block for this layout.
        unsafe { System.dealloc(block, aligned(layout)) }
    }
}
