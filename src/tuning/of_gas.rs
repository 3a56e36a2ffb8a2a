//! The constants of hot gases. They are in SI units.

pub mod gas_table {
    /// The table's ends. A hypersonic stream's total pressure needs the densest part.
    pub const DENSITIES: [f64; 2] = [1e-11, 1e6];
    /// A spline levels off at its ends, which spoils it for a few knots inward.
    pub const ACCURATE_DENSITIES: [f64; 2] = [1e-9, 1e4];
    /// The distances between knots, in the logarithms of density and of energy.
    pub const DENSITY_STEP: f64 = 0.6;
    pub const ENERGY_STEP: f64 = 0.008;
    /// The table ends at the energy that the thinnest gas has at this temperature.
    pub const HOTTEST: f64 = 24_000.0;
    /// The table begins at this share of the lowest temperature of any data.
    pub const COLD_MARGIN: f64 = 0.75;
    /// The iterations for a flame's temperature. Each gains about a digit.
    pub const FLAME_ITERATIONS: usize = 30;
    /// Above this temperature, doubly charged ions would matter.
    pub const SINGLY_IONISED: f64 = 15_000.0;
    /// A species with a smaller mole fraction may lie outside its data's range with no warning.
    pub const SIGNIFICANT_FRACTION: f64 = 0.01;
}

pub mod gas_checks {
    /// Above this temperature, no γ describes air or an exhaust.
    pub const HOT_GAS: f64 = 2000.0;
    /// A frozen gas gets a warning if more than this share of its moles would react.
    pub const REACTED_SHARE: f64 = 0.05;
    /// The temperatures of the atmosphere and of wind tunnels.
    pub const ATMOSPHERIC_TEMPERATURE: [f64; 2] = [150.0, 400.0];
    /// A gas constant in this range marks a case in SI units. In feet and Rankine's degrees, air's is 1716.
    pub const SI_GAS_CONSTANT: [f64; 2] = [100.0, 1000.0];
    /// An inlet that is colder than this share of its flame has the temperature of the reactants.
    pub const UNBURNT_SHARE: f64 = 0.5;
    /// It stands in for the pressure of a pump.
    pub const USUAL_CHAMBER_PRESSURE: f64 = 5e6;
    /// A species is written out if its mole fraction passes this anywhere.
    pub const WRITTEN_FRACTION: f64 = 1e-6;
}
