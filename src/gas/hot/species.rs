//! One species of a hot gas, by NASA's polynomials.

use std::collections::BTreeMap;

/// In J/(mol K).
pub const MOLAR_GAS_CONSTANT: f64 = 8.314_462_618_153_24;
/// The element that counts a species' electrons beyond those of its neutral atoms.
pub const ELECTRON: &str = "E";

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Species {
    pub name: String,
    pub atoms: BTreeMap<String, f64>,
    /// In kg/mol.
    pub molar_mass: f64,
    /// The temperatures between which the data hold.
    pub range: [f64; 2],
    /// Each with the temperature at which it ends.
    fits: Vec<(f64, [f64; 9])>,
}

/// cₚ/R, h/RT, and s/R at 1 Pa.
#[derive(Clone, Copy, Default)]
pub struct MolarProperties {
    pub capacity: f64,
    pub enthalpy: f64,
    pub entropy: f64,
}

impl Species {
    /// From the nine coefficients for each interval between the `limits`, at a standard `pressure`.
    ///
    /// The heat capacity is constant outside the limits, where a polynomial would soon be absurd. The constants of
    /// integration are those of the first interval, so that enthalpy and entropy are continuous.
    pub fn new(
        (name, atoms, molar_mass): (String, BTreeMap<String, f64>, f64),
        limits: &[f64],
        coefficients: &[[f64; 9]],
        pressure: f64,
    ) -> Self {
        let range = [limits[0], limits[limits.len() - 1]];
        let level = |fit: &[f64; 9], t: f64| {
            let mut level = [0.0; 9];
            level[2] = evaluate(fit, t, t.ln()).capacity;
            continuing(level, fit, t)
        };
        let mut last = coefficients[0];
        last[8] += pressure.ln();
        let mut fits = vec![(range[0], level(&last, range[0]))];
        for (&fit, ends) in coefficients.iter().zip(limits.windows(2)) {
            last = continuing(fit, &last, ends[0]);
            fits.push((ends[1], last));
        }
        fits.push((f64::INFINITY, level(&last, range[1])));
        Species { name, atoms, molar_mass, range, fits }
    }

    /// At the temperature `t`, whose logarithm is given too.
    #[inline]
    pub fn at(&self, t: f64, log_t: f64) -> MolarProperties {
        let (_, fit) = self.fits.iter().find(|(end, _)| t <= *end).unwrap_or(&self.fits[0]);
        evaluate(fit, t, log_t)
    }

    pub fn charge(&self) -> f64 {
        -self.atoms.get(ELECTRON).copied().unwrap_or(0.0)
    }
}

/// The `fit`, with the enthalpy and the entropy that the `other` has at `t`.
fn continuing(mut fit: [f64; 9], other: &[f64; 9], t: f64) -> [f64; 9] {
    let (own, wanted) = (evaluate(&fit, t, t.ln()), evaluate(other, t, t.ln()));
    fit[7] += (wanted.enthalpy - own.enthalpy) * t;
    fit[8] += wanted.entropy - own.entropy;
    fit
}

/// cₚ/R = Σ aₖ Tᵏ⁻², for k up to 6. The last two coefficients are the constants of h/R and s/R.
#[inline]
fn evaluate(a: &[f64; 9], t: f64, log_t: f64) -> MolarProperties {
    let inverse = t.recip();
    let powers = |w: [f64; 4]| (((a[6] * w[3] * t + a[5] * w[2]) * t + a[4] * w[1]) * t + a[3] * w[0]) * t;
    MolarProperties {
        capacity: (a[0] * inverse + a[1]) * inverse + a[2] + powers([1.0; 4]),
        enthalpy: (a[7] + a[1] * log_t - a[0] * inverse) * inverse
            + a[2]
            + powers([0.5, 1.0 / 3.0, 0.25, 0.2]),
        entropy: a[8] + a[2] * log_t - (0.5 * a[0] * inverse + a[1]) * inverse
            + powers([1.0, 0.5, 1.0 / 3.0, 0.25]),
    }
}
