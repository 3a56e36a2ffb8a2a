use super::*;
use crate::case::{MeshSource, Primitive, examples};

fn bundled(example: &examples::Example) -> CaseSettings {
    let (name, bytes) = example.files[0];
    CaseSettings::parse(Path::new(name), bytes, &[]).unwrap()
}

#[test]
fn every_case_is_bundled_with_its_mesh_and_no_tuning() {
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("cases")).unwrap() {
        let name = entry.unwrap().file_name();
        let Some(name) = name.to_str().unwrap().strip_suffix(".toml") else { continue };
        let example = examples::find(name).unwrap();
        let case = bundled(example);
        if let MeshSource::File(path) = &case.mesh.source {
            assert!(example.files.iter().any(|(file, _)| Path::new(file) == path), "{name}");
        }
        assert!(case.document.get("scheme").or(case.document.get("solver")).is_none(), "{name}");
        assert!(case.warnings.is_empty(), "{name}");
    }
}

/// The flux of mass, momentum and energy along x, along y, or (axis 2) through time.
fn flux(state: Primitive, gamma: f64, axis: usize) -> [f64; 4] {
    let Primitive { density, velocity: [u, v, _], pressure } = state;
    let energy = pressure / (gamma - 1.0) + 0.5 * density * (u * u + v * v);
    let speed = [u, v, 1.0][axis];
    let push = [[0.0, 1.0, 0.0, u], [0.0, 0.0, 1.0, v], [0.0; 4]][axis];
    let carried = [density, density * u, density * v, energy];
    std::array::from_fn(|k| carried[k] * speed + push[k] * pressure)
}

/// What leaves a box in x, y and t, over all that crosses its faces.
fn imbalance(case: &CaseSettings, lower: [f64; 3], upper: [f64; 3]) -> f64 {
    // A Fibonacci lattice, which samples a slanted shock evenly.
    let (count, stride) = (10_946, 6765);
    let (mut net, mut gross) = ([0.0; 4], 0.0);
    for axis in 0..3 {
        let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
        let weight = (upper[a] - lower[a]) * (upper[b] - lower[b]) / f64::from(count);
        for (sign, corner) in [(-1.0, lower), (1.0, upper)] {
            for index in 0..count {
                let mut point = corner;
                for (along, step) in [(a, index), (b, index * stride % count)] {
                    let part = (f64::from(step) + 0.5) / f64::from(count);
                    point[along] = lower[along] + part * (upper[along] - lower[along]);
                }
                let state = case.exact.as_ref().unwrap().at([point[0], point[1], 0.0], point[2]).unwrap();
                for (net, flux) in
                    net.iter_mut().zip(flux(state, case.settings()["gas"]["gamma"].as_f64().unwrap(), axis))
                {
                    *net += sign * weight * flux;
                    gross += weight * flux.abs();
                }
            }
        }
    }
    net.iter().map(|net| net.abs()).sum::<f64>() / gross
}

#[test]
fn the_exact_solutions_conserve_mass_momentum_and_energy() {
    for (name, lower, upper) in [
        ("reflected-shock", [0.2, 0.0, 0.0], [4.0, 0.9, 0.1]),
        ("compression-corner", [0.1, 0.0, 0.0], [1.0, 1.0, 0.1]),
        ("ramp-3d", [0.4, 0.2, 0.0], [1.4, 0.8, 0.1]),
        ("sinusoid", [0.0, 0.1, 0.0], [0.7, 0.8, 0.3]),
        ("sod", [0.3, 0.0, 0.0], [0.9, 0.1, 0.2]),
        ("double-rarefaction", [0.25, 0.0, 0.0], [0.7, 0.1, 0.15]),
        ("vortex", [-5.5, -0.3, 4.0], [-4.0, 1.0, 5.0]),
    ] {
        let case = bundled(examples::find(name).unwrap());
        let imbalance = imbalance(&case, lower, upper);
        assert!(imbalance < 2e-5, "{name}: {imbalance:e}");
    }
}
