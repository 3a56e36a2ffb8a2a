//! The `euler-mpi` command.

mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::AlignedAllocator = allocator::AlignedAllocator;

fn main() -> std::process::ExitCode {
    euler_mpi::main()
}
