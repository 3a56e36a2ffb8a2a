//! The constants of the schemes in space and time. These change the answer.

/// The default diffusion, `roe`.
pub mod scheme {
    /// κ, the weight of the background damping of modes that the Galerkin term misses. More makes shocks overshoot.
    pub const BACKGROUND_DAMPING: f64 = 0.2;
    /// The entropy fix smooths each |λ| by this share of the fastest wave speed, which rules out expansion shocks.
    pub const ENTROPY_FIX: f64 = 0.05;
    /// The least |λ| / c of the background damping in steady slow flow. It damps shear at stagnation points.
    pub const STAGNATION_DAMPING: f64 = 0.25;
    /// The low-Mach correction levels off at this Mach number, so that stagnant gas keeps some diffusion.
    pub const CUTOFF_MACH: f64 = 0.1;
    /// In steady slow flow, the speed of sound is replaced in the diffusion by this multiple of the flow's speed.
    pub const REFERENCE_SPEED: f64 = 2.0;
    /// The values of v² / (v² + c²) between which the kinetic-energy correction fades out: Mach 0.8 and 1.7.
    pub const KINETIC_CORRECTION: [f64; 2] = [0.4, 0.75];
}

/// The shock detector of `roe`.
pub mod detector {
    /// √ε: relative differences below it count as flat.
    pub const FLAT_DIFFERENCE: f64 = 1e-3;
    /// ζ, which only keeps 0/0 away.
    pub const GUARD: f64 = 1e-12;
    /// In steady subsonic flow, which has no shocks, the fade grows by this multiple of itself.
    pub const SUBSONIC_FADE: f64 = 18.0;
    /// The squared Mach numbers between which the subsonic fade falls back to the plain one.
    pub const SONIC_RANGE: [f64; 2] = [0.5, 1.1];
    /// The factor on the fade in steady 3D flow. Tetrahedra and faceted walls leave ripples of about 1%.
    pub const FADE_3D: f64 = 3.0;
    /// The weight of a boundary node's squared one-sided differences in the square of its fade.
    pub const ONE_SIDED_FADE: f64 = 0.2;
    /// The squared sum of one-sided squares counts as roughness with this weight, so differences above 25% or so do.
    pub const ONE_SIDED_ROUGHNESS: f64 = 100.0;
    /// A ray that leaves the domain ends on a neighbour whose direction is opposite to within this cosine.
    pub const OPPOSITE_COSINE: f64 = 0.95;
    /// A ray also ends on the opposite neighbour if its weights sum to more than this, as along thin curved cells.
    pub const MOST_RAY_WEIGHT: f64 = 4.0;
}

/// The sensors of `roe`. A strain is the change of velocity across a cell, over the speed of sound.
///
/// A pair of values gives the start and the end of a smooth step.
pub mod sensors {
    /// Below this strain every sensor is 0.
    pub const GENTLE: f64 = 0.01;
    /// The strain of an expansion that gets scalar diffusion of first order, in transient flow.
    pub const TRANSIENT_EXPANSION: [f64; 2] = [0.3, 1.0];
    /// The strain of a compression that gets scalar diffusion of first order, in transient flow.
    pub const TRANSIENT_COMPRESSION: [f64; 2] = [0.8, 2.0];
    /// The strain of a steady expansion that gets scalar diffusion. A corner's entropy would stay all along the wall.
    pub const STEADY_EXPANSION: [f64; 2] = [1.25, 2.5];
    /// The strain of a steady expansion fan, in which the detector is all but off.
    pub const FAN_STRAIN: [f64; 2] = [GENTLE, 0.1];
    /// The squared Mach number of a steady expansion fan.
    pub const FAN_MACH: [f64; 2] = [4.0, 9.0];
    /// The share of the detector that is off in a fan. The rest damps the ripples at the fan's head.
    pub const FAN_RELIEF: f64 = 0.95;
    /// The relative rise of pressure across a cell at the foot of a strong shock, which gets first-order diffusion.
    pub const FOOT_PRESSURE: [f64; 2] = [0.1, 0.5];
    /// The strain at a shock's foot.
    pub const FOOT_STRAIN: [f64; 2] = [GENTLE, 0.06];
    /// The squared Mach number at a shock's foot.
    pub const FOOT_MACH: [f64; 2] = [9.0, 16.0];
    /// The squared cosine between the velocity and the pressure gradient at a shock's foot.
    pub const FOOT_ALIGNMENT: [f64; 2] = [0.1, 0.3];
    /// The shock viscosity, over the cell size and the fall of velocity across a cell.
    pub const VISCOSITY: f64 = 3.0;
    /// The shock viscosity starts at this fall of velocity across a cell, over the critical speed of sound.
    pub const VISCOUS_THRESHOLD: f64 = 0.06;
    /// The width over which the start of the shock viscosity is rounded.
    pub const VISCOUS_ONSET: f64 = 0.03;
    /// The reference Mach numbers between which the shock viscosity comes on. Slower streams have only weak shocks.
    pub const VISCOUS_MACH: [f64; 2] = [1.0, 1.5];
    /// With the shock viscosity on, gas at rest gets this share of first-order diffusion, to keep a vortex off a nose.
    /// The second is for axisymmetric and 3D flow, which stretches that vortex. More raises the pressure on the nose.
    pub const SLOW_DAMPING: [f64; 2] = [0.08, 0.16];
    /// The squared Mach numbers between which `SLOW_DAMPING` falls to 0.
    pub const SLOW_MACH: [f64; 2] = [0.0, 0.16];
    /// Below this relative change of pressure across a cell, the pressure gradient has no direction.
    pub const FLAT_PRESSURE: f64 = 1e-3;
    /// Where v² is below this share of the total enthalpy, the velocity has no direction.
    pub const STAGNANT: f64 = 1e-3;
}

/// The mixing viscosity of steady `roe`. The head is a stream's pitot pressure less its static pressure.
pub mod mixing {
    /// The viscosity in slow flow, over the stream's speed and the mixing length.
    pub const VISCOSITY: f64 = 0.005;
    /// The share of the viscosity left at a high convective Mach number M. The rest falls as exp(−`GROWTH_DECAY` M²).
    pub const LEAST_GROWTH: f64 = 0.2;
    /// With `LEAST_GROWTH`, this is Dimotakis's fit to the measured growth of shear layers.
    pub const GROWTH_DECAY: f64 = 3.0;
    /// The shares of the head between which gas ceases to mix.
    pub const MIXED_HEAD: [f64; 2] = [-0.2, 0.7];
    /// Gas starts to be trapped if its total pressure is less than this share of the head above the pressure outside.
    pub const TRAPPED_HEAD: f64 = 0.05;
    /// The shares of the head between which gas at rest ceases to count as trapped. A stagnation point has all of it.
    pub const DEAD_HEAD: [f64; 2] = [0.1, 0.5];
    /// The squared Mach numbers between which gas ceases to mix.
    pub const MACH: [f64; 2] = [1.0, 9.0];
    /// Trapped gas is not separated if it wets less wall than this share of the side of a cube of its volume.
    pub const LEAST_WETTED: f64 = 0.03;
    /// The mixing length is at most this many widths of the supply: about Prandtl's viscosity of a round jet.
    pub const JET_LENGTH: f64 = 2.0;
}

/// Thin cells. A pair of values gives the start and the end of a ramp.
pub mod thin_cells {
    /// The aspect ratios between which a cell's quadrature turns from Gauss's to nodal.
    pub const NODAL_ASPECT: [f64; 2] = [1.5, 3.5];
    /// A hexahedron or prism couples only along its edges if the volumes at its corners lie within this factor.
    /// It is no round number, or round-off would decide on a grid that grows by just that factor.
    pub const REGULAR_CORNERS: f64 = 1.301;
    /// Nodal quadrature needs a positive Jacobian at each corner. It fades out below this share of the mean.
    pub const FLATTEST_CORNER: f64 = 1e-3;
    /// The shock viscosity is isotropic in a cell whose lengths lie within this factor of their geometric mean.
    pub const ISOTROPIC_WITHIN: f64 = 1.5;
    /// A link carries no diffusion if its volume c·Δx is below this share of the largest at its nodes.
    pub const NEGLIGIBLE_LINK: f64 = 0.01;
    /// The symmetric part of cᵢⱼ carries no diffusion if it is below this share of the skew part.
    pub const NEGLIGIBLE_SYMMETRIC: f64 = 0.02;
    /// On simplices, the part of an edge's area vector across the edge is cut to this multiple of the part along it.
    pub const MOST_OBLIQUE: f64 = 1.0;
    /// The cut to `MOST_OBLIQUE` needs short edges to carry the diffusion: this share of a node's area must remain.
    pub const REMAINING_AREA: [f64; 2] = [0.1, 0.2];
    /// The aspect ratios between which the cut-off part ceases to diffuse even at shocks. Adapted meshes lie below.
    pub const SHOCK_CELL_ASPECT: [f64; 2] = [100.0, 200.0];
    /// The cut-off part of an area vector never diffuses if it is below this share of the rest.
    pub const NEGLIGIBLE_EXCESS: f64 = 0.05;
    /// The squared Mach numbers between which the cut-off part of an area vector comes to diffuse at shocks.
    pub const SHOCK_EDGE_MACH: [f64; 2] = [0.8, 1.4];
    /// The aspect ratios between which an edge across a layer of cells comes to count as thin, in steady flow.
    pub const THIN_ASPECT: [f64; 2] = [2.5, 25.0];
    /// What a thin edge adds to `STAGNATION_DAMPING`.
    pub const THIN_DAMPING: f64 = 1.5;
    /// A node's squared extent in any direction is at most this over the metric of its gradient.
    pub const MOST_EXTENT: f64 = 2.0;
    /// Beyond this aspect ratio, the pseudo-time step follows a cell's length and not its thickness.
    pub const PSEUDO_TIME_ASPECT: f64 = 4.0;
}

/// Boundary fluxes and normals.
pub mod boundary {
    /// The radii at which an outlet in radial equilibrium takes its means.
    pub const RADIAL_STATIONS: usize = 129;
    /// A mass-flow outlet seeks its pressure within this factor of its first guess.
    pub const BACK_PRESSURE_RANGE: f64 = 1e4;
    /// The sines of a link's angle to the axis between which its hoop weight turns from lumped to consistent.
    pub const AXIAL_LINK: [f64; 2] = [0.05, 0.3];
    /// An axial link's radius over its length, between which its hoop weight turns from lumped to consistent.
    pub const NEAR_AXIS: [f64; 2] = [0.5, 1.0];
    /// A boundary that meets the axis with a greater radial part in its normal makes an apex.
    pub const APEX_SINE: f64 = 0.3;
    /// The least share of its temperature that a far field keeps, whatever circulation an early iterate has.
    pub const COLDEST_STREAM: f64 = 0.5;
    /// The entropy fix of the upwind boundary flux, as a share of the speed of sound.
    pub const ENTROPY_FIX: f64 = 0.01;
    /// Faces whose normals differ by less than about 35° are one smooth surface.
    pub const SMOOTH_COSINE: f64 = 0.82;
    /// Outside steady `roe`, a convex edge that turns by less than about 110° is a shoulder, not a trailing edge.
    pub const SHOULDER_COSINE: f64 = -0.35;
    /// The flatness, or length of the mean of its sides' unit normals, between which an edge turns from sharp to blunt.
    pub const SHARP_EDGE: [f64; 2] = [0.35, 0.5];
    /// The sines of the gas's angle to an edge between which it comes to count as running into it.
    pub const ARRIVAL_SINE: [f64; 2] = [0.0, 0.3];
    /// An inflow meets a wall at a lip if its gas draws away from the wall at an angle whose sine is above this.
    pub const LIP_SINE: f64 = 0.1;
    /// The least weight of an inflow where several meet, as a normal speed.
    pub const LEAST_INFLOW_SPEED: f64 = 1e-6;
}

/// The explicit scheme.
pub mod explicit {
    /// The default share of the longest step that keeps the bounds.
    pub const CFL: f64 = 0.9;
    /// A coefficient below this share of its nodes' sums is round-off.
    pub const NEGLIGIBLE_COEFFICIENT: f64 = 1e-13;
    /// A cell is slightly warped if the coefficients of its diagonals are below this share of those of its edges.
    pub const SLIGHT_WARP: f64 = 2e-3;
    /// The reconstruction's damping, where 1 is that of the third-order upwind scheme and 0 is central.
    pub const UPWINDING: f64 = 0.5;
    /// A contact does not steepen by itself, so its limiter allows this many times the slope of the other waves'.
    pub const CONTACT_STEEPNESS: f64 = 2.0;
    /// The relative slack in the bound on p/ρ^γ, over the squared jumps of velocity and pressure in acoustic units.
    pub const ENTROPY_SLACK: f64 = 2.0;
    pub const MOST_ENTROPY_SLACK: f64 = 0.02;
    pub const MOST_DENSITY_SLACK: f64 = 0.1;
    /// An edge lies in a shock's front if the pressure's range at its ends exceeds this many times the change along it.
    pub const FRONT_ANISOTROPY: f64 = 3.0;
    /// A front's flux turns to low order as its excess range of pressure, over the pressure, grows through this range.
    pub const FRONT_STRENGTH: [f64; 2] = [0.3, 0.8];
    /// The least relative slack of the bounds, which covers round-off and the error of `rough_pow`.
    pub const LEAST_SLACK: f64 = 1e-10;
    /// A limited bar state keeps this share of the low-order one's density, and of its energy as pressure.
    pub const ROUND_OFF_MARGIN: f64 = 1e-14;
    /// A run ends if its step falls below this share of the time so far.
    pub const SHORTEST_STEP: f64 = 1e-12;
}

/// Implicit time steps.
pub mod time {
    /// A step that fails is halved at most this often.
    pub const MOST_HALVINGS: i32 = 12;
    /// The default tolerance of an implicit step, over its estimated relative error in time, and at the most.
    pub const TOLERANCE_OVER_ERROR: f64 = 0.5;
    pub const LOOSEST_TOLERANCE: f64 = 1e-2;
    /// The energy, over its pressure, that a node may give to restore the totals.
    pub const SPARE_ENERGY: f64 = 0.01;
    /// BDF2's extrapolated state keeps this share of each density and pressure.
    pub const LEAST_EXTRAPOLATED: f64 = 0.1;
    /// The most by which an overshoot mixes with a neighbour, in units of mᵢⱼ. This keeps the mixing convex.
    pub const MOST_MIXING: f64 = 1.4;
    pub const MIXING_SWEEPS: usize = 6;
    /// Relative differences of pressure below this cause little mixing, which spares contacts and smooth waves.
    pub const WEAKEST_SHOCK: f64 = 0.005;
    /// The share of the way to the highest pressure round it that the extrapolation may take a node.
    pub const HEADROOM: f64 = 0.3;
}
