//! The limits beyond which a run warns.

/// How a run judges its own result. These change only the warnings and the figures under `quality`.
///
/// A limit lies at about the loosest bound that the suite puts on the same quantity, so that a coarse but
/// sound answer gets no warning.
pub mod quality {
    /// Gas that leaves at a greater angle to an outlet's normal counts as swirling.
    pub const SWIRL_COSINE: f64 = 0.94;
    /// Beyond this Mach number, the internal energy is within a few dozen rounding errors of 0.
    pub const ROUND_OFF_MACH: f64 = 1e7;
    /// The limit of the relative error in total enthalpy.
    pub const TOTAL_ENTHALPY_ERROR: f64 = 0.01;
    /// The limit of a gain in total pressure, over the head: the supplied total less static pressure.
    pub const TOTAL_PRESSURE_GAIN: f64 = 0.2;
    /// The limit of the mean loss of total pressure on walls, over the head.
    pub const WALL_LOSS: f64 = 0.2;
    /// The limit of the mean share of density that is missing on a wall behind an expansion corner.
    pub const ENTROPY_LAYER: f64 = 0.4;
    /// The limit of the share of wall area with reversed flow.
    pub const REVERSED_SHARE: f64 = 0.01;
    /// The limit of the lift coefficient of the circulation round a smooth body.
    pub const CIRCULATION: f64 = 0.1;
    /// The limit of the drag coefficient, on the frontal width, in subsonic flow.
    pub const SUBSONIC_DRAG: f64 = 0.07;
    /// The limit of the relative fall in pressure ahead of a shock.
    pub const PRESSURE_DIP: f64 = 0.05;
    /// The limit of the relative error in pitot pressure, in 2D and in 3D, where meshes are coarser.
    pub const PITOT_ERROR: [f64; 2] = [0.02, 0.04];
    /// The limit of the speed, over the stream's, at which gas lifts off a blunt nose.
    pub const NOSE_LIFT_OFF: f64 = 1e-3;
    /// The limit of the relative rise in pressure at a boundary whose reflection reaches a wall.
    pub const REFLECTED_RISE: f64 = 0.05;
    /// The limit of the relative error in an inflow's mass flow.
    pub const INFLOW_MASS_ERROR: f64 = 0.02;

    /// The rise in log pressure over one cell, in or beside supersonic flow, that marks a shock.
    pub const SHOCK_RISE: f64 = 0.04;
    /// The rings of nodes round a steep rise that count as part of the shock.
    pub const SHOCK_MARGIN: usize = 2;
    /// A wall that turns by more degrees at one node has a corner.
    pub const CORNER_TURN: f64 = 20.0;
    /// A corner that turns by more degrees is a sharp edge.
    pub const SHARP_TURN: f64 = 35.0;
    /// A wall that turns away from supersonic gas by more degrees at one node leaves a layer of entropy.
    pub const EXPANSION_TURN: f64 = 5.0;
    /// The rings of nodes round a corner that are not judged.
    pub const CORNER_MARGIN: usize = 2;
    /// Nodes go unjudged within once to twice this share of the walls' length (in 3D, root area) from a corner.
    pub const CORNER_REACH: f64 = 0.025;
    /// A mean over less than this share of the walls is left out.
    pub const JUDGED_WALL_SHARE: f64 = 0.1;
    /// Gas that has lost this share of its head is recirculating if it runs against the stream.
    pub const DEAD_GAS_LOSS: f64 = 0.5;
    /// The drag of a thinner body is referred to this share of its length.
    pub const LEAST_THICKNESS: f64 = 0.1;
    /// Gas whose pressure and Mach number are within this share of the stream's is undisturbed.
    pub const UNDISTURBED: f64 = 0.01;
    /// Given states that differ by less than this share are one stream.
    pub const SAME_STATE: f64 = 1e-6;
    /// The entering gas has a direction if its net momentum is this share of its gross momentum.
    pub const ALIGNED_SUPPLY: f64 = 0.5;
    /// With a head below this share of the total pressure, the gas is at rest.
    pub const SLOWEST_HEAD: f64 = 1e-10;
    /// Inflows that pass less than this share of what they would head on give no scale for a mass flow.
    pub const GRAZING_INFLOW: f64 = 0.01;
    /// A wall node below this Mach number is next to a stagnation point.
    pub const STAGNANT_MACH: f64 = 0.3;
    /// Gas that lifts off a nose, and the normal of that wall, point upstream within this cosine, of 37°.
    pub const UPSTREAM_COSINE: f64 = 0.8;
    /// Supersonic gas with this many times the stream's pressure, on a wall ahead of a nose, has met another shock.
    pub const PRECOMPRESSION: f64 = 1.05;
    /// A greater relative excess over the pitot pressure comes from other shocks, and is not an error.
    pub const OTHER_SHOCKS: f64 = 0.3;

    /// Gas enters through an outlet if its inward Mach number is above this.
    pub const ENTERING_MACH: f64 = 0.01;
    /// The share of a boundary's area that deserves a warning. A corner node alone does not.
    pub const NOTABLE_SHARE: f64 = 0.01;
    /// The residual is still falling if its least value fell to this share within [`TREND_ITERATIONS`].
    pub const FALLING_RATIO: f64 = 0.5;
    /// Long enough to span the usual rise after a change of the CFL number.
    pub const TREND_ITERATIONS: usize = 15;
    /// Subsonic gas with this many times a supersonic inflow's pressure is behind a shock.
    pub const UNSTARTED_PRESSURE: f64 = 1.2;
    /// A shock has run up to an inflow if gas above `UNSTARTED_PRESSURE` is next to this share of the inflow.
    pub const UNSTARTED_SHARE: f64 = 0.02;
    /// The aspect ratio above which cells are blamed for a stall. Regular cells have 2 to 40 by this measure.
    pub const THIN_CELL: f64 = 200.0;
    /// Gas below this share of the greatest density is near vacuum.
    pub const NEAR_VACUUM: f64 = 1e-3;
    /// A flow that is everywhere below this Mach number is stiff.
    pub const LOW_MACH: f64 = 0.05;
}

/// The limits beyond which a set-up brings a warning.
pub mod setup {
    /// On a coarse surface of revolution, the mean share of the frame's velocity that crosses it stays below this.
    pub const SWEPT_SHARE: f64 = 0.05;
    /// The sine of the angle at which given gas may cross the axis of an axisymmetric mesh.
    pub const ACROSS_AXIS: f64 = 1e-4;
    /// The sine of the angle at which given gas may cross a symmetry plane.
    pub const ACROSS_SYMMETRY: f64 = 2e-3;
    /// More explicit steps than this get a warning if they are due to cells so much smaller than the mean.
    pub const MANY_EXPLICIT_STEPS: f64 = 1e5;
    pub const SMALL_CELL_RATIO: f64 = 100.0;
    /// More explicit steps than this always get a warning.
    pub const MOST_EXPLICIT_STEPS: f64 = 1e7;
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
    /// A flow with no sound waves of note needs only its own speed resolved, to this CFL number.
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
    /// Gas within `CELSIUS` is in a hypersonic tunnel if its total temperature is above this and its pressure low.
    pub const TUNNEL_TOTAL_TEMPERATURE: f64 = 200.0;
    /// Pressures near the ground, in pascals.
    pub const ATMOSPHERIC_PRESSURE: [f64; 2] = [5e4, 2e5];
    /// The density of air near the ground, in SI units.
    pub const ATMOSPHERIC_DENSITY: [f64; 2] = [1.15, 1.3];
    /// A speed above this is not dimensionless.
    pub const PHYSICAL_SPEED: f64 = 10.0;
    /// Colder air is that of high altitude, and hotter air is that of an engine or an arc jet.
    pub const WARM_AIR: [f64; 2] = [273.0, 400.0];
    /// Above this Mach number, warm air may well be rarefied.
    pub const HYPERSONIC_MACH: f64 = 4.0;
    /// Warm or dense air in a case with no pressure above this, in pascals, has a gauge pressure.
    pub const GAUGE_PRESSURE: f64 = 1e4;
    /// A reservoir above this pressure, in pascals, may well drive a nozzle into near vacuum.
    pub const NOZZLE_PRESSURE: f64 = 1.5e5;
    /// Beside atmospheric states, an outlet with less than this share of their pressure has a gauge pressure.
    pub const GAUGE_OUTLET_SHARE: f64 = 0.05;
    /// Beside atmospheric states, a reservoir with less than this share of their pressure has a gauge pressure.
    pub const GAUGE_RESERVOIR_SHARE: f64 = 0.5;
}
