fn main() -> std::process::ExitCode {
    euler_mpi::main()
}
