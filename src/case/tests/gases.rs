use super::*;
use crate::gas::{Gas, GasModel, Upwinding};
use crate::numbers::{Dual, difference, norm};

fn model(composition: &str) -> GasModel {
    channel(&["gas.model='equilibrium'", &format!("gas.composition={composition}")]).gas.model
}

/// From far below the table to far above it, in density and in p/ρ.
fn states() -> impl Iterator<Item = [f64; 2]> {
    let densities = (-28..16).step_by(3).map(|power| 10_f64.powf(0.5 * f64::from(power)));
    densities.flat_map(|density| (0..90).map(move |step| [density, density * 1e3 * 1.19_f64.powi(step)]))
}

#[test]
fn any_state_is_stable_and_comes_back_from_each_pair_of_its_properties() {
    for composition in ["{N2=0.79, O2=0.21}", "{H2=2, O2=1}", "{CH4=1, O2=0.8, N2=3}", "{He=0.1, H2=0.9}"] {
        let gas = model(composition);
        for state @ [density, pressure] in states() {
            let (temperature, enthalpy) = (gas.temperature(state), gas.enthalpy(state));
            for found in [
                [density, gas.pressure(density, gas.energy(density, pressure))],
                gas.at_density_and_temperature([density, temperature]),
                gas.at_pressure_and_temperature([pressure, temperature]),
                gas.at_pressure_and_enthalpy([pressure, enthalpy]),
                gas.isentropic(gas.isentropic(state, 0.3 * enthalpy), -0.3 * enthalpy),
            ] {
                let error = norm(&[found[0] / density - 1.0, found[1] / pressure - 1.0]);
                assert!(error < 1e-11, "{found:?} for {state:?} in {composition}");
            }
            let exponent = gas.stiffness(density, pressure) / pressure;
            assert!((1.02..1.8).contains(&exponent), "ρc²/p is {exponent} at {state:?} in {composition}");
        }
    }
}

#[test]
fn pressure_temperature_and_the_speed_of_sound_agree() {
    let (gas, table) = (model("{N2=0.79, O2=0.21}"), model("{N2=0.79, O2=0.21}").table().unwrap());
    let kelvins = |state| gas.temperature(state) / table.cold_gas_constant;
    let has_data = |&state: &[f64; 2]| (1e-9..1e4).contains(&state[0]) && kelvins(state) < 15_000.0;
    for state @ [density, pressure] in states().filter(has_data) {
        // Along an isentrope, dp = c² dρ = ρ dh.
        let [by_density, by_pressure] = gas
            .isentropic(state.map(Dual::fixed), Dual::<f64, 1>::variable(0.0, 0))
            .map(|found| found.slope[0]);
        let sound_squared = gas.sound_speed(state).powi(2);
        assert!((by_pressure / density - 1.0).abs() < 1e-3, "at {state:?}");
        assert!((by_density * sound_squared / density - 1.0).abs() < 1e-3, "at {state:?}");

        // Maxwell's relation: at constant temperature, ρ² ∂e/∂ρ = p − T ∂p/∂T.
        let moving = Dual::variables(&state);
        let (energy, temperature) = (gas.energy(moving[0], moving[1]) / moving[0], gas.temperature(moving));
        let isothermal = energy.slope[0] - energy.slope[1] * temperature.slope[0] / temperature.slope[1];
        let thermal_pressure = temperature.value / temperature.slope[1];
        let error = (density * density * isothermal - pressure) / thermal_pressure + 1.0;
        assert!(error.abs() < 2e-3, "{error} at {state:?}");
    }
}

#[test]
fn roes_flux_is_upwind_across_any_supersonic_jump_in_a_hot_gas() {
    let gas = Gas::<2, 4>::new(model("{N2=0.79, O2=0.21}").with_units(1e-3, 1e4));
    let (cold, hot) = (gas.state(1.0, [40.0, 0.1], 1e-3), gas.state(15.0, [39.0, -0.2], 0.6));
    for keeps_enthalpy in [false, true] {
        let upwinding = Upwinding { keeps_enthalpy, acoustic_scale: 1e-6, velocity: None };
        let flux = gas.upwind_flux(&cold, &hot, &[1.0, 0.0], upwinding);
        assert!(norm(&difference(&flux, &gas.flux(&cold, &[1.0, 0.0]))) < 1e-13 * norm(&flux));
    }
}

#[test]
fn mistakes_in_the_gas_name_their_cure() {
    for (keys, hint) in [
        ("model='equilibrum'", "did you mean `equilibrium`"),
        ("composition={N2=1}", "needs model"),
        ("model='equilibrium', gamma=1.3", "only for the ideal gas"),
        ("model='equilibrium', composition={H20=1}", "did you mean `H2"),
        ("model='equilibrium', composition='air'", "a table of mole fractions"),
        ("model='equilibrium', composition={N2=0}", "at least one species"),
        ("model='equilibrium', composition={N2=-1}", "`N2` must"),
        ("model='equilibrium', composition={'N+'=1}", "neutral"),
        ("model='equilibrium', species='none.yaml'", "cannot read"),
    ] {
        assert_refused(parse(CHANNEL, &[&format!("gas={{{keys}}}")]), &[hint]);
    }
}

const XENON: &str = "species:
- name: XE
  composition: {XE: 1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 6000]
    data:
    - [2.5, 0, 0, 0, 0, -745.375, 6.16]
- {name: other, composition: {Fe: 1}, thermo: {model: Shomate}}
";

fn with_species(text: &str) -> Result<CaseSettings> {
    let file = tempfile::NamedTempFile::with_suffix(".yaml").unwrap();
    std::fs::write(&file, text).unwrap();
    parse(
        CHANNEL,
        &[&format!("gas={{model='equilibrium', composition={{Xe=1}}, species={:?}}}", file.path())],
    )
}

#[test]
fn a_file_adds_species_and_its_mistakes_name_their_line() {
    let case = with_species(&XENON.replace('\n', "\r\n")).unwrap();
    assert!((case.gas.gas_constant.unwrap() / 63.3276 - 1.0).abs() < 1e-5);
    assert!((case.gas.model.stiffness(1.0, 1e5) / 1e5 - 5.0 / 3.0).abs() < 1e-9);
    let edited = with_species(&XENON.replace("2.5", "2.6")).unwrap();
    assert_ne!(edited.settings()["gas"]["species_hash"], case.settings()["gas"]["species_hash"]);

    for (from, to, line, hint) in [
        ("NASA7", "NASA9", 8, "9 coefficients"),
        ("NASA7", "Shomate", 5, "`NASA9`"),
        ("[200, 6000]", "[6000, 200]", 6, "rising order"),
        ("[200, 6000]", "[200, 1000, 6000]", 8, "2 lists"),
        ("[2.5,", "[0.5,", 8, "cp/R"),
        ("{XE: 1}", "{Qq: 1}", 2, "atomic-weight"),
        ("6.16]", "6.16]]", 8, "not valid YAML"),
        ("name: other", "name: XE", 9, "twice"),
    ] {
        assert_refused(with_species(&XENON.replace(from, to)), &[&format!(".yaml:{line}: "), hint]);
    }
    for end in 0..XENON.len() {
        assert!(matches!(with_species(&XENON[..end]), Ok(_) | Err(Error::Input(_))));
    }
}
