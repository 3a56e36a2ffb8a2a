//! The `euler-mpi` command.

mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::AlignedAllocator = allocator::AlignedAllocator;

fn main() -> std::process::ExitCode {
    allocator::keep_heap_pages();
    euler_mpi::main()
}
