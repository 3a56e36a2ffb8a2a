//! Solves an oblique shock at two Mach numbers in one process, with no files.
//!
//!     cargo run --release --example mach_sweep
//!     mpirun -n 2 target/release/examples/mach_sweep

use euler_mpi::mpi::traits::Communicator;
use euler_mpi::{Case, Result, Solver};

/// A supersonic stream meets a floor at 10°.
pub const CASE: &str = r#"
mesh.box = { lower = [0, 0], upper = [1, 1], cells = [40, 40] }
states.stream = { density = 1.4, pressure = 1, mach = 2, angle = -10 }
initial.state = "stream"

[boundary]
xmin = { type = "inflow", state = "stream" }
ymax = { type = "inflow", state = "stream" }
ymin.type = "wall"
xmax.type = "outflow"
"#;

pub fn main() -> Result<()> {
    let universe = euler_mpi::mpi::initialize().expect("MPI starts once");
    let world = universe.world();
    let mut solver = Solver::new(&Case::from_text(CASE)?, &world)?;
    for mach in [2.0, 3.0] {
        solver.set("states.stream.mach", mach)?;
        let solution = solver.solve()?;
        if world.rank() == 0 {
            solution.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
            // The floor has unit length, so the force on it is its mean pressure.
            let [_, force, _] = solution.force("ymin").expect("a box has this side");
            let status = if solution.converged() { "converged" } else { "not converged" };
            println!(
                "Mach {mach}: {status} in {} iterations, wall pressure {:.12}",
                solution.iterations(),
                -force
            );
        }
    }
    Ok(())
}
