//! The U.S. Standard Atmosphere of 1976, in SI units and by geopotential altitude.

pub const GAS_CONSTANT: f64 = 8314.32 / 28.9644;
pub const ALTITUDES: [f64; 2] = [-5000.0, 84852.0];
pub const STANDARD_GRAVITY: f64 = 9.80665;

/// The top of each layer, and the rise of its temperature with each metre.
const LAYERS: [(f64, f64); 7] = [
    (11e3, -6.5e-3),
    (20e3, 0.0),
    (32e3, 1e-3),
    (47e3, 2.8e-3),
    (51e3, 0.0),
    (71e3, -2.8e-3),
    (ALTITUDES[1], -2e-3),
];

pub fn pressure_and_temperature(altitude: f64) -> (f64, f64) {
    let (mut base, mut pressure, mut temperature) = (0.0, 101_325.0, 288.15);
    for (top, lapse) in LAYERS {
        let rise = altitude.min(top) - base;
        pressure *= match lapse {
            0.0 => (-STANDARD_GRAVITY * rise / (GAS_CONSTANT * temperature)).exp(),
            _ => (1.0 + lapse * rise / temperature).powf(-STANDARD_GRAVITY / (GAS_CONSTANT * lapse)),
        };
        (base, temperature) = (base + rise, temperature + lapse * rise);
    }
    (pressure, temperature)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layers_have_the_tabulated_values() {
        let table = [
            (-1000.0, 113_929.0, 294.65),
            (11e3, 22_632.06, 216.65),
            (32e3, 868.0187, 228.65),
            (51e3, 66.93887, 270.65),
            (84_852.0, 0.373_383_6, 186.946),
        ];
        for (altitude, pressure, temperature) in table {
            let found = pressure_and_temperature(altitude);
            assert!(
                (found.0 / pressure - 1.0).abs() < 2e-6 && (found.1 - temperature).abs() < 1e-9,
                "{found:?}"
            );
        }
    }
}
