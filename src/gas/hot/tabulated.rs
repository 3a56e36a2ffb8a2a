//! A table's gas in a run's units: what the scheme reads of it, and any two properties from any other two.
//!
//! The speed of sound comes from the derivatives of the very spline that gives the pressure.

use super::table::GasTable;
use crate::numbers::{
    BicubicSpline, Dual, Real, SecondOrderJet, difference, dot, each, inverse_map, norm, scaled,
};

/// A conversion takes about five steps of Newton's method, some of them shortened.
const MOST_TRIALS: usize = 100;
/// After a step of this size in the logarithms, only round-off is left.
const LAST_STEP: f64 = 1e-8;

type Jet = Dual<f64, 2>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TabulatedGas {
    pub table: &'static GasTable,
    /// The logarithms of the units of density and of energy per unit mass.
    shift: [f64; 2],
}

/// Energy and enthalpy are per unit mass. The temperature is T times the cold gas's constant.
#[derive(Clone, Copy, PartialEq)]
pub enum Property {
    Density,
    Energy,
    Pressure,
    Enthalpy,
    Temperature,
    /// Its zero and its unit are arbitrary.
    Entropy,
}

impl TabulatedGas {
    pub fn new(table: &'static GasTable) -> Self {
        TabulatedGas { table, shift: [0.0; 2] }
    }

    pub fn with_units(self, density: f64, speed: f64) -> Self {
        TabulatedGas { shift: [density.ln(), 2.0 * speed.ln()], ..self }
    }

    /// G = p/(ρe). Gas whose energy is not positive counts as cold, so its pressure is not positive either.
    #[inline(always)]
    fn pressure_share(&self, density: f64, specific_energy: f64) -> SecondOrderJet {
        self.table.pressure_share.at([density.ln() + self.shift[0], specific_energy.ln() + self.shift[1]])
    }

    /// From ρ and ρe.
    #[inline(never)]
    pub fn pressure(&self, [density, energy]: [f64; 2]) -> f64 {
        self.pressure_share(density, energy / density).value * energy
    }

    /// p, ρc², c²/h and ∂p/∂(ρe), from ρ and ρe.
    #[inline(never)]
    pub fn entry(&self, point: [f64; 2]) -> [f64; 4] {
        self.entry_in(point, |value, _| value)
    }

    /// [`Self::entry`], with its derivatives.
    #[inline(never)]
    pub fn entry_with_slopes(&self, point: [f64; 2]) -> [Jet; 4] {
        self.entry_in(point, |value, slope| Dual { value, slope })
    }

    /// `number` makes a `T` from a value and its derivatives by ρ and ρe.
    #[inline(always)]
    fn entry_in<T: Real>(&self, [density, energy]: [f64; 2], number: impl Fn(f64, [f64; 2]) -> T) -> [T; 4] {
        let (volume, per_energy) = (density.recip(), energy.recip());
        let SecondOrderJet { value, slope: [x, y], curvature: [xx, xy, yy] } =
            self.pressure_share(density, energy / density);
        let of_logarithms =
            |value, by_x: f64, by_y: f64| number(value, [(by_x - by_y) * volume, by_y * per_energy]);
        let (share, energy) = (of_logarithms(value, x, y), number(energy, [0.0, 1.0]));
        let by_energy = share + of_logarithms(y, xy, yy);
        // c²/e.
        let sound = share * (by_energy + 1.0) + of_logarithms(x, xx, xy);
        [share * energy, sound * energy, sound / (share + 1.0), by_energy]
    }

    /// The `wanted` properties of the state in which the `given` ones have these `values`.
    #[inline(never)]
    pub fn convert(&self, given: [Property; 2], values: [f64; 2], wanted: [Property; 2]) -> [Jet; 2] {
        let is_logarithmic = |property| property != Property::Entropy;
        let targets: [f64; 2] = each!(k => if is_logarithmic(given[k]) { values[k].ln() } else { values[k] });
        let (point, by_targets) = self.find(given, targets);
        let rates: [f64; 2] = each!(k => if is_logarithmic(given[k]) { values[k].recip() } else { 1.0 });
        wanted.map(|property| {
            let found = self.logarithm(property, point);
            let slope = each!(k => dot(&found.slope, &[by_targets[0][k], by_targets[1][k]]) * rates[k]);
            match is_logarithmic(property) {
                true => Dual { value: found.value.exp(), slope: scaled(&slope, found.value.exp()) },
                false => Dual { value: found.value, slope },
            }
        })
    }

    /// (ln ρ, ln e) where the `given` logarithms meet their `targets`, and its derivatives by those.
    ///
    /// All are nearly linear, so Newton's method converges from anywhere once it halves the steps that do not help.
    fn find(&self, given: [Property; 2], targets: [f64; 2]) -> ([f64; 2], [[f64; 2]; 2]) {
        let linearise = |point| {
            let found = given.map(|property| self.logarithm(property, point));
            let (error, (inverse, _)) =
                (each!(k => found[k].value - targets[k]), inverse_map(found.map(|jet| jet.slope)));
            (error, inverse)
        };
        let times = |matrix: &[[f64; 2]; 2], vector: &[f64; 2]| matrix.map(|row| dot(&row, vector));
        let mut point = [0.0, -1.0];
        let ((mut error, mut inverse), mut share) = (linearise(point), 1.0);
        for _ in 0..MOST_TRIALS {
            let step = times(&inverse, &error);
            let trial = difference(&point, &scaled(&step, share));
            let (next_error, next_inverse) = linearise(trial);
            if norm(&step) < LAST_STEP || !norm(&step).is_finite() {
                return (trial, next_inverse);
            } else if norm(&times(&inverse, &next_error)) < (1.0 - 0.25 * share) * norm(&step) {
                (point, error, inverse, share) = (trial, next_error, next_inverse, 1.0);
            } else {
                share *= 0.5;
            }
        }
        (point, inverse)
    }

    /// The logarithm of a `property`, or the entropy itself, with its derivatives by (ln ρ, ln e).
    fn logarithm(&self, property: Property, point: [f64; 2]) -> Jet {
        let (table, [x, y]) = (self.table, Dual::variables(&point));
        let read = |spline: &BicubicSpline| {
            let found = spline.at([point[0] + self.shift[0], point[1] + self.shift[1]]);
            Dual { value: found.value, slope: found.slope }
        };
        let ln = |jet: Jet| Dual { value: jet.value.ln(), slope: scaled(&jet.slope, jet.value.recip()) };
        match property {
            Property::Density => x,
            Property::Energy => y,
            Property::Pressure => x + y + ln(read(&table.pressure_share)),
            Property::Enthalpy => y + ln(read(&table.pressure_share) + 1.0),
            Property::Temperature => y + ln(read(&table.pressure_share) / read(&table.compressibility)),
            Property::Entropy => read(&table.excess_entropy) - x + y * (table.cold_heat_ratio - 1.0).recip(),
        }
    }
}
