//! The limits beyond which a set-up brings a warning. None changes the answer.

/// Conditions that vary are judged at this many times, and must be doubtful at each.
pub const SAMPLED_TIMES: u32 = 8;
/// A sonic inflow must not count as subsonic through rounded input.
pub const SUBSONIC_MACH: f64 = 0.999;
/// The share of an inflow that may be subsonic, or of an inlet whose direction may point outward.
pub const DOUBTFUL_SHARE: f64 = 0.05;
/// A direction whose cosine with a normal is within this of zero runs along the boundary.
pub const GRAZING_COSINE: f64 = 1e-6;
/// An inflow points outward above this mean cosine, of 70°. Gas may leave an outer boundary at a shallow angle.
pub const LEAVING_COSINE: f64 = 0.35;
/// A stream runs into a wall if its normal speed there is above this share of its greatest speed.
pub const IMPACT_SHARE: f64 = 0.5;
/// A stream can leave through a period whose cosine with it is above this.
pub const PERIOD_COSINE: f64 = 0.1;

/// The CFL number in a cell of mean size above which waves are lost.
pub const LARGE_CFL: f64 = 10.0;
/// The pressure of a flow with no sound waves of note varies by less than this many times ρu².
pub const CONVECTIVE_PRESSURE: f64 = 2.0;
/// Such a flow needs only its own speed resolved, to this CFL number.
pub const CONVECTIVE_CFL: f64 = 2.0;

/// How many times longer or shorter than the reference length a wall may be. Inches for metres give 39.
pub const LENGTH_RATIO: f64 = 30.0;
/// A slender wall passes if the reference length is within this factor of its width or height.
pub const WIDTH_RATIO: f64 = 3.0;
/// How many times larger or smaller than the reference area a wall may be.
pub const AREA_RATIO: f64 = 3000.0;
/// Directions whose cosine is above this, of 25°, count as one axis.
pub const AXIS_COSINE: f64 = 0.9;
/// Walls whose projection along an axis is below this share of their area feel no force along it.
pub const EDGE_ON_SHARE: f64 = 1e-6;
/// Gas passes on both sides of walls whose smaller projection is above this share of the larger.
pub const TWO_SIDED_SHARE: f64 = 0.2;

/// Gas constants in physical units, but for helium and hydrogen, which stay gases when very cold.
pub const PHYSICAL_GAS_CONSTANT: [f64; 2] = [30.0, 2000.0];
/// The gas constant of air in SI units.
pub const AIR_GAS_CONSTANT: [f64; 2] = [280.0, 295.0];
/// Temperatures that look like Celsius. Lower ones are dimensionless, and higher ones cryogenic.
pub const CELSIUS: [f64; 2] = [2.0, 78.0];
/// Gas that cold is in a hypersonic tunnel if its total temperature is above this and its pressure low.
pub const TUNNEL_TOTAL_TEMPERATURE: f64 = 200.0;
/// Pressures near the ground, in pascals.
pub const ATMOSPHERIC_PRESSURE: [f64; 2] = [5e4, 2e5];
/// The density of air near the ground, in SI units.
pub const ATMOSPHERIC_DENSITY: [f64; 2] = [1.15, 1.3];
/// A speed above this is not dimensionless.
pub const PHYSICAL_SPEED: f64 = 10.0;
/// Air above this temperature is not that of high altitude.
pub const WARM_AIR: f64 = 273.0;
/// Above this Mach number, warm air may well be rarefied.
pub const HYPERSONIC_MACH: f64 = 4.0;
/// Warm or dense air in a case with no pressure above this, in pascals, has a gauge pressure.
pub const GAUGE_PRESSURE: f64 = 1e4;
/// A reservoir above this pressure, in pascals, may well drive a nozzle into near vacuum.
pub const NOZZLE_PRESSURE: f64 = 1.5e5;
/// Beside atmospheric states, an outlet or a reservoir with less than these shares of their pressure has a gauge one.
pub const GAUGE_OUTLET_SHARE: f64 = 0.05;
/// See [`GAUGE_OUTLET_SHARE`].
pub const GAUGE_RESERVOIR_SHARE: f64 = 0.5;
