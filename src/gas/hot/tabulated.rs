//! A table's gas in a run's units: what the scheme reads of it, and any two properties from any other two.
//!
//! The speed of sound comes from the derivatives of the very spline that gives the pressure.

use super::table::GasTable;
use crate::numbers::{
    BicubicSpline, Dual, Real, SecondOrderJet, Simd, difference, dot, each, inverse_map, logarithm, norm,
    scaled,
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

    /// The point of the table for ρ and ρe. Gas whose energy is not positive counts as cold, and has no positive pressure.
    #[inline(always)]
    fn place(&self, [density, energy]: [f64; 2]) -> [f64; 2] {
        [density.ln() + self.shift[0], (energy / density).ln() + self.shift[1]]
    }

    #[inline(always)]
    fn places<V: Simd>(&self, [density, energy]: [V; 2]) -> [V; 2] {
        [logarithm(density) + self.shift[0], logarithm(energy / density) + self.shift[1]]
    }

    /// From ρ and ρe.
    #[inline(never)]
    pub fn pressure(&self, state: [f64; 2]) -> f64 {
        self.table.pressure_share.at(self.place(state)).value * state[1]
    }

    /// p, ρc², c²/h and ∂p/∂(ρe), from ρ and ρe, with their derivatives by those.
    #[inline(never)]
    pub fn entry(&self, state: [f64; 2]) -> [Jet; 4] {
        self.entry_at(state, self.place(state))
    }

    /// [`Self::entry`] in each lane. It is inlined, so a caller that drops the derivatives does not pay for them.
    #[inline(always)]
    pub fn entries<V: Simd>(&self, state: [V; 2]) -> [Dual<V, 2>; 4] {
        self.entry_at(state, self.places(state))
    }

    #[inline(always)]
    fn entry_at<T: Real>(&self, [density, energy]: [T; 2], place: [T; 2]) -> [Dual<T, 2>; 4] {
        let (volume, per_energy) = (density.recip(), energy.recip());
        let SecondOrderJet { value, slope: [x, y], curvature: [xx, xy, yy] } =
            self.table.pressure_share.at(place);
        // G = p/(ρe), and its derivatives by x and y.
        let jets = [[value, x, y], [x, xx, xy], [y, xy, yy]];
        let [share, by_x, by_y]: [Dual<T, 2>; 3] = each!(k => {
            Dual { value: jets[k][0], slope: [(jets[k][1] - jets[k][2]) * volume, jets[k][2] * per_energy] }
        });
        let (energy, by_energy) = (Dual::variable(energy, 1), share + by_y);
        // c²/e.
        let sound = share * (by_energy + 1.0) + by_x;
        [share * energy, sound * energy, sound / (share + 1.0), by_energy]
    }

    /// The `wanted` properties of the state in which the `given` ones have these `values`. It is sought from the
    /// density and the energy of `start`.
    #[inline(never)]
    pub fn convert(
        &self,
        given: [Property; 2],
        values: [f64; 2],
        wanted: [Property; 2],
        start: [f64; 2],
    ) -> [Jet; 2] {
        let is_logarithmic = |property| property != Property::Entropy;
        let targets: [f64; 2] = each!(k => if is_logarithmic(given[k]) { values[k].ln() } else { values[k] });
        let (point, by_targets) = self.find(given, targets, start.map(f64::ln));
        let rates: [f64; 2] = each!(k => if is_logarithmic(given[k]) { values[k].recip() } else { 1.0 });
        wanted.map(|property| {
            let found = self.property_at(property, point);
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
    fn find(
        &self,
        given: [Property; 2],
        targets: [f64; 2],
        mut point: [f64; 2],
    ) -> ([f64; 2], [[f64; 2]; 2]) {
        let linearise = |point| {
            let found = given.map(|property| self.property_at(property, point));
            let (error, (inverse, _)) =
                (each!(k => found[k].value - targets[k]), inverse_map(found.map(|jet| jet.slope)));
            (error, inverse)
        };
        let times = |matrix: &[[f64; 2]; 2], vector: &[f64; 2]| matrix.map(|row| dot(&row, vector));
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
    fn property_at(&self, property: Property, point: [f64; 2]) -> Jet {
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
