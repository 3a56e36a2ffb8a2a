//! The solver in a gas that it was not written for.

use super::{Case, Solver};

/// cₚ/R = 3.5 + 0.75 T, so γ is 1.25 in the reservoir and rises as the gas expands.
const NOZZLE: &str = r#"
mesh.file = "cases/nozzle.msh"
gas.capacity_slope = 0.75
states.guess = { pressure = 1, temperature = 1.8, mach = 0.5 }
initial.state = "guess"
boundary.inlet = { type = "total-inlet", total_pressure = 2, total_temperature = 2, direction = [1, 0] }
boundary.outlet = { type = "pressure-outlet", pressure = 0.1 }
boundary.wall.type = "wall"
boundary.centreline.type = "symmetry"
gradient = { of = ["outlet_mass_flow"], by = ["boundary.inlet.total_temperature"] }
"#;

/// The choked mass flow of one-dimensional theory: the throat's height times the greatest ρv on the isentrope.
fn choked_flow(total: f64) -> f64 {
    let mass_flux = |t: f64| {
        let pressure = 2.0 * (t / total).powf(3.5) * (0.75 * (t - total)).exp();
        pressure / t * (7.0 * (total - t) + 0.75 * (total * total - t * t)).sqrt()
    };
    0.05 * (1..100_000).map(|k| mass_flux(total * f64::from(k) * 1e-5)).fold(0.0, f64::max)
}

/// MPI can start only once in a process.
#[test]
fn a_gas_of_varying_heat_capacity_needs_no_other_scheme() {
    let mut test = std::process::Command::new(std::env::current_exe().unwrap());
    test.args(["--ignored", "--nocapture", "solve_a_hot_nozzle"]).env("OMPI_MCA_ess_singleton_isolated", "1");
    let output = test.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
}

#[test]
#[ignore = "run by the test above"]
fn solve_a_hot_nozzle() {
    let universe = mpi::initialize().unwrap();
    let mut solver = Solver::new(&Case::from_text(NOZZLE).unwrap(), &universe.world()).unwrap();
    let solution = solver.solve().unwrap();
    assert!(solution.converged() && solution.iterations() <= 25, "{} iterations", solution.iterations());

    // A γ of 1.4 would pass 4% more.
    let share = solution.mass_flow("outlet").unwrap() / choked_flow(2.0);
    assert!((share - 1.0).abs() < 1e-3, "{share} of the choked flow");
    for node in 0..solution.points().len() {
        let (t, [u, v, _]) =
            (solution.pressure()[node] / solution.density()[node], solution.velocity()[node]);
        let total_enthalpy = 3.5 * t + 0.375 * t * t + 0.5 * (u * u + v * v);
        assert!((total_enthalpy / 8.5 - 1.0).abs() < 1e-3, "a total enthalpy of {total_enthalpy}");
    }

    // In any gas of constant heat capacity, this slope would be 5% less.
    let slope = solution.gradient("outlet_mass_flow", "boundary.inlet.total_temperature").unwrap();
    let share = slope * 2e-2 / (choked_flow(2.01) - choked_flow(1.99));
    assert!((share - 1.0).abs() < 1e-3, "{share} of theory's slope");
    let [warmer, cooler] = [2.001, 1.999].map(|temperature| {
        solver.set("boundary.inlet.total_temperature", temperature).unwrap();
        solver.solve_from(&solution).unwrap().mass_flow("outlet").unwrap()
    });
    let share = slope * 2e-3 / (warmer - cooler);
    assert!((share - 1.0).abs() < 1e-5, "{share} of the differences' slope");
}
