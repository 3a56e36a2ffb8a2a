//! Hints to the cache and to the allocator.

const CACHE_LINE: usize = 64;

/// Asks for `items[index]` ahead of its use, in a sweep through them. The index may lie beyond the end.
///
/// With the hardware's prefetcher alone, one core reaches only a part of the memory's bandwidth.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    for line in 0..size_of::<T>().div_ceil(CACHE_LINE) {
        prefetch_byte(items, index, line * CACHE_LINE);
    }
}

/// Prefetches an item's last cache line as well, for one that is met out of turn, so that no other asks for it.
#[inline(always)]
pub fn prefetch_whole<T>(items: &[T], index: usize) {
    prefetch(items, index);
    if !size_of::<T>().is_multiple_of(CACHE_LINE) && !CACHE_LINE.is_multiple_of(size_of::<T>()) {
        prefetch_byte(items, index, size_of::<T>() - 1);
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch_byte<T>(items: &[T], index: usize, offset: usize) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    let address = items.as_ptr().wrapping_add(index).cast::<i8>().wrapping_add(offset);
    // SAFETY: a prefetch never faults, whatever its address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
}

/// Stable Rust has no prefetch for other processors.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn prefetch_byte<T>(_: &[T], _: usize, _: usize) {}

/// Gives freed memory back to the system. glibc would keep the coarse grids' while the fine one grows.
pub fn release_freed_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0)
    };
}
