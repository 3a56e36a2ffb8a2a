//! Every constant that was chosen by experiment and not fixed by theory.
//!
//! Judge a change to any of them by the whole of `scripts/sweep`, never by one case. The values that a case
//! can set are the defaults of `SchemeSettings` and `SolverSettings`. The modules up to
//! [`boundary`] change the answer. The others change only the way to it, or the warnings about it.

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

/// The CFL number of pseudo-transient continuation.
pub mod cfl {
    /// The CFL number at the start from the case's initial state, and at the start of a subdomain's solve.
    pub const COLD_START: f64 = 10.0;
    /// The CFL number at the start from a coarser grid or a seed, and the most when Newton takes over from Picard.
    pub const NEWTON_START: f64 = 300.0;
    /// That after a step of a trim. A lower one holds back the circulation, which is what must change.
    pub const NEAR_START: f64 = 1e4;
    /// High enough to make the pseudo-time term vanish in round-off.
    pub const HIGHEST: f64 = 1e14;
    /// Below this, the solver gives up after a breakdown.
    pub const LOWEST: f64 = 1e-3;
    /// Above this, the pseudo-time term hardly changes the operator. Cuts start from at most this value.
    pub const NEGLIGIBLE_TERM: f64 = 1e3;
    /// In a subdomain, cuts start from at most this value.
    pub const SUBDOMAIN_CUT_FROM: f64 = 30.0;
    /// The factor after a rejected step, or a breakdown of the linear solver.
    pub const CUT_AFTER_REJECTION: f64 = 0.2;
    /// The factor after a short or strongly limited step, or a poor linear solve.
    pub const CUT: f64 = 0.5;
    /// In a subdomain, a step must reduce the residual by this factor.
    pub const SUBDOMAIN_REDUCTION: f64 = 0.8;
    /// The least factor after a full step. It is divided by the factor by which the residual fell.
    pub const GROWTH: f64 = 4.0;
}

/// The length of a step.
pub mod line_search {
    use std::ops::RangeInclusive;

    /// The factors by which one step may change a node's density and pressure.
    pub const ALLOWED_CHANGE: RangeInclusive<f64> = 0.5..=3.0;
    /// The factors allowed on pressure in steady `roe`. A strong shock that moves by one cell multiplies it many times.
    pub const ALLOWED_STEADY_PRESSURE: RangeInclusive<f64> = 0.2..=30.0;
    /// The factors allowed on pressure in a time step. A shock can enter gas that is ever so cold.
    pub const ALLOWED_TRANSIENT_PRESSURE: RangeInclusive<f64> = 0.5..=f64::INFINITY;
    /// The least factor on a pressure that would have fallen by more than half.
    pub const SPARED_PRESSURE: f64 = 0.6;
    /// A node's update shrinks by this factor until its change is allowed.
    pub const LIMITER_FACTOR: f64 = 0.7;
    /// A node that could take less than this share of its update takes none.
    pub const LEAST_SHARE: f64 = 1e-6;
    /// A node is in a jump if the density or the pressure has this relative range within so many rings of it.
    pub const LEAST_JUMP: f64 = 0.05;
    pub const JUMP_RINGS: usize = 2;
    /// The share of that range by which a steady step may take the node beyond it.
    pub const JUMP_MARGIN: f64 = 0.1;
    /// A step is strongly limited if some node could take only this share of it.
    pub const STRONGLY_LIMITED: f64 = 0.3;
    /// The factor by which a step may raise the residual. A monotone search would trap a shock in the wrong cell.
    pub const ALLOWED_RISE: f64 = 3.0;
    /// The factor by which a step may raise a subdomain's residual.
    pub const SUBDOMAIN_ALLOWED_RISE: f64 = 1.2;
    /// The relative residual that any step of a steady run may reach, above `WATCHDOG_CFL`.
    pub const WATCHDOG_RESIDUAL: f64 = 1e-3;
    /// The CFL number above which `WATCHDOG_RESIDUAL` applies.
    pub const WATCHDOG_CFL: f64 = 1e5;
    /// The factor of each backtracking step.
    pub const BACKTRACK: f64 = 0.5;
    /// A step that would have to be shorter is rejected.
    pub const SHORTEST: f64 = 0.125;
}

/// The Krylov solves of inexact Newton.
pub mod krylov {
    /// Bounds on the forcing term, which between them is the error of the last step's linear model.
    pub const FORCING_TERM: (f64, f64) = (1e-3, 0.2);
    /// To avoid oversolving, the last solve aims at this share of the nonlinear tolerance.
    pub const FINAL_MARGIN: f64 = 0.5;
    /// The most iterations of one solve, at first and in the end. Each takes the memory of one more vector.
    pub const BUDGET: (f64, f64) = (10.0, 120.0);
    /// The budget grows by this factor after a solve that ran out of it.
    pub const BUDGET_GROWTH: f64 = 2.0;
    /// A solve that left less than this share of its residual is good enough.
    pub const GOOD_ENOUGH: f64 = 0.04;
    /// A solve that left more than this has stagnated, which is the mark of unstable factors.
    pub const STAGNATED: f64 = 0.8;
    /// A solve that left more than this is poor. Its small increment does not count as convergence.
    pub const TRUSTED: f64 = 0.5;
}

/// Block ILU of the approximate Jacobian, within restricted additive Schwarz.
pub mod preconditioner {
    /// θ, the weight of the low-order scheme, at first and at most. Lower is closer to the Jacobian, but less stable.
    pub const THETA: (f64, f64) = (0.2, 0.7);
    /// The least θ in any gas, and in steady subsonic gas, where waves run upstream and can make the factors unstable.
    pub const LEAST_THETA: [f64; 2] = [0.0, 0.3];
    /// `LEAST_THETA` among cells that link only their edges, whose factors are least stable along a fine grid's lines.
    pub const EDGE_STENCIL_THETA: [f64; 2] = [0.3, 0.45];
    /// The squared Mach numbers between which the subsonic floor fades out.
    pub const SUBSONIC_THETA_MACH: [f64; 2] = [1.0, 2.0];
    /// θ grows by this factor after a solve that stagnated.
    pub const THETA_GROWTH: f64 = 1.5;
    /// Above this relative residual shocks still move, and the detector's derivative can make the factors unstable.
    pub const COUPLING_RESIDUAL: f64 = 0.1;
    /// A node's α is an unknown if changes as large as the differences around the node would move it by this much.
    pub const LEAST_RESPONSE: f64 = 0.02;
    /// The factor on the frozen shock viscosity, which stands in for the viscosity's own derivative.
    pub const FROZEN_VISCOSITY: f64 = 1.5;
    /// The factors are reused while the linear model predicts the residual to this relative error.
    pub const REUSE_MODEL_ERROR: f64 = 0.2;
    /// The level of fill in 2D, at first and after slow solves. Thin or curved cells in subsonic gas couple nodes
    /// that lie far apart in the stream order.
    pub const PLANE_FILL: [u8; 2] = [1, 3];
    /// The level of fill in 3D, at first and after slow solves. Each level about doubles the factors' size.
    pub const SOLID_FILL: [u8; 2] = [0, 1];
    /// The fill on a 3D mesh with fewer links than tetrahedra give. Among hexahedra, ILU(0) changes only the diagonal.
    pub const SPARSE_FILL: [u8; 2] = [1, 2];
    /// A mesh gets `SPARSE_FILL` if it has at most this many links for each node.
    pub const SPARSE_LINKS: f64 = 12.5;
    /// The Krylov budget, in 2D and 3D, from which the deeper fill applies. It takes about the added vectors' memory.
    pub const DEEP_FILL_BUDGET: [f64; 2] = [40.0, 80.0];
    /// The overlap grows while it holds at most this share of the owned nodes, or this many nodes.
    pub const MOST_OVERLAP: (f64, usize) = (0.15, 1000);
    /// The most layers of overlap.
    pub const MOST_LAYERS: usize = 6;
}

/// The multigrid cycle that the factors smooth in subsonic flow.
pub mod multigrid {
    /// Multigrid is used if the gas is subsonic at more than this share of the nodes. It slows supersonic flow down.
    pub const SUBSONIC_SHARE: f64 = 0.5;
    /// The budget of Krylov iterations from which the finest level has its deeper fill.
    pub const DEEP_FILL_BUDGET: f64 = 80.0;
    /// The finest level's fill in 2D, at first and from `DEEP_FILL_BUDGET`. With less, iterations grow with the mesh.
    pub const SMOOTHER_FILL: [u8; 2] = [2, 3];
    /// The level of fill on the coarse levels in 2D. In 3D it is the finest level's first.
    pub const PLANE_FILL: u8 = 2;
    /// A level is the coarsest if it has at most this many nodes, or this many on each rank.
    pub const COARSEST_NODES: (u64, u64) = (300, 20);
}

/// The homotopy from more diffusive schemes to the user's.
pub mod homotopy {
    /// An iteration makes progress if it brings the residual below this share of its value at the last progress.
    pub const PROGRESS: f64 = 0.5;
    /// Newton has stalled after this many iterations without progress, and as many again for each rescue so far.
    pub const NEWTON_PATIENCE: f64 = 12.0;
    /// The iterations without progress that stall Picard, with a negligible pseudo-time term and a noticeable one.
    pub const PICARD_PATIENCE: (f64, f64) = (6.0, 36.0);
    /// A steady solve ends after this share of its allowed iterations without progress: time for three rescues.
    pub const STALL_SHARE: f64 = 0.16;
    /// A strongly limited Picard step below this CFL number turns the diffusion scalar.
    pub const SCALAR_BELOW_CFL: f64 = 50.0;
    /// Each weight falls by this factor after a full step. A rescue brings back this weight of the low-order scheme.
    pub const REDUCTION: f64 = 0.3;
    /// A weight below this becomes 0.
    pub const LEAST_WEIGHT: f64 = 0.03;
}

/// Nonlinear elimination of the nodes with the largest residuals.
pub mod elimination {
    use std::ops::RangeInclusive;

    /// Elimination follows a full step that changed the residual by such a factor. Less needs no help; more is past it.
    pub const TRIGGER: RangeInclusive<f64> = 0.4..=1000.0;
    /// The budget in whole-mesh iterations, at first and at most. Each iteration without progress adds one.
    pub const BUDGET: (f64, f64) = (2.0, 10.0);
    /// The bad nodes are at most this share of the mesh, or this many on a small one.
    pub const MOST_BAD_NODES: (f64, f64) = (0.04, 30.0);
    /// The share of the squared residual that may lie outside the bad nodes.
    pub const MOST_LEFT_OUT: f64 = 0.4;
    /// The layers of nodes around the bad ones in each round. The residual's stencil is two layers wide.
    pub const LAYERS: [usize; 4] = [2, 6, 10, 14];
    /// Bounds on the factor by which one round tries to lower the residual.
    pub const TOLERANCE: (f64, f64) = (1e-3, 0.1);
    /// The least iterations of a round, and the most for each unit of the budget.
    pub const ITERATIONS: (f64, f64) = (3.0, 10.0);
    /// A stall is local if the bad nodes leave out at most this share of the residual's norm.
    pub const LOCAL_STALL: f64 = 0.3;
    /// The layers round those nodes that a first rescue changes. Each later one adds as many.
    pub const RESCUE_LAYERS: usize = 10;
    /// The most iterations at each weight of a local rescue's homotopy.
    pub const RESCUE_ITERATIONS: u64 = 20;
    /// The rounds end when the residual is within this factor of the predicted one.
    pub const NEAR_TARGET: f64 = 4.0;
}

/// Grid sequencing on agglomerated coarse grids.
pub mod sequencing {
    /// A grid with fewer nodes saves little time, and may lose the shape of the flow.
    pub const FEWEST_NODES: u64 = 3000;
    /// A grid must have at most one in this many of the finer grid's nodes.
    pub const LEAST_COARSENING: u64 = 2;
    /// A grid is gathered until its busy ranks have about this many nodes, or as many as on the user's mesh.
    pub const NODES_PER_RANK: u64 = 1000;
    /// Two nodes are paired only if their link has this share of the area of the node's strongest.
    pub const WEAKEST_PAIR: f64 = 0.2;
    /// A link must be this much stronger to be preferred, so that order and not round-off breaks ties.
    pub const PAIRING_MARGIN: f64 = 1.001;
    /// On a coarse grid, a link's symmetric point is a neighbour whose direction is opposite to within this cosine.
    pub const OPPOSITE_COSINE: f64 = 0.5;
    /// A coarse grid only has to put the shocks in their places.
    pub const TOLERANCE: f64 = 5e-3;
    /// The most iterations on a grid that starts cold, and on one that starts from a coarser.
    pub const ITERATIONS: (u64, u64) = (60, 5);
    /// The weight of a node's own value in smoothing. It makes injection nearly linear interpolation on a regular mesh.
    pub const OWN_WEIGHT: f64 = 0.25;
}

/// The choices that the paper's Algorithm 1 leaves open.
pub mod published {
    /// The golden-section search ends when it has the step's length to this accuracy.
    pub const LENGTH_TOLERANCE: f64 = 0.01;
    /// The accuracy at which the search ends while every length tried gives an unphysical state.
    pub const SHORTEST: f64 = 1e-6;
    /// The linear solves are close to exact.
    pub const LINEAR_TOLERANCE: f64 = 1e-3;
    /// The most iterations of one linear solve.
    pub const LINEAR_ITERATIONS: u32 = 120;
    /// θ of the preconditioner.
    pub const THETA: f64 = 0.25;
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
    /// Air above this temperature is not that of high altitude.
    pub const WARM_AIR: f64 = 273.0;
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

/// The corners, ridges and curved elements of a boundary. Angles are in radians.
pub mod shape {
    /// A boundary that turns by more than this, 50°, is never smooth.
    pub const SHARP_ANGLE: f64 = 0.873;
    /// A face cuts across its wall if its centre is farther from the shape than this share of its length, and than
    /// this share of the wall's diagonal. The first is the gap of an arc of 30°.
    pub const LOOSE_FACE: f64 = 0.066;
    pub const VISIBLE_GAP: f64 = 1e-4;
    /// A boundary that turns by less than this is straight.
    pub const ROUND_OFF_ANGLE: f64 = 1e-7;
    /// Beside a point with a curvature, a line with less than this share of it is straight.
    pub const STRAIGHT_SHARE: f64 = 0.01;
    /// At a corner, the curvature departs from its neighbours' by this many times their own variation.
    pub const CURVATURE_SPIKE: f64 = 4.0;
    /// At the tip of a cone, the angle defect is this many times that of any neighbour.
    pub const APEX_SPIKE: f64 = 5.0;
    /// The least points that a quadric is fitted to on one side of an edge, and the most that are sought.
    pub const SIDE_POINTS: [usize; 2] = [14, 28];
    /// A quadric's points lie in a wedge that leaves the edge's ends at this slope.
    pub const WEDGE_SLOPE: f64 = 0.4;
    /// At a ridge, the angle between the two fits is this many times their relative misfit.
    pub const KINK_OVER_MISFIT: f64 = 150.0;
    /// A ridge that ends in a smooth surface has at least this many edges with a certain kink.
    pub const LEAST_KINKS: usize = 4;
    /// The points that give a normal.
    pub const NORMAL_POINTS: usize = 16;
    /// The weight, in the fit of a normal, of points that are no neighbours.
    pub const OUTER_RING_WEIGHT: f64 = 0.02;

    /// A body of revolution is sought where facets meet at more than this, 6°.
    pub const COARSE_ANGLE: f64 = 0.1;
    /// A rounded tip has edges that turn by more than this, 11°, and the wing beside it has none.
    pub const TIP_ANGLE: f64 = 0.2;
    /// Facets that meet at more than this, 160°, are the two sides of a thin body.
    pub const FOLD_ANGLE: f64 = 2.8;
    /// The facets that an axis is first fitted to.
    pub const SEED_FACETS: usize = 160;
    /// A body of revolution is widened until it grows by less than this factor.
    pub const LEAST_GROWTH: f64 = 1.02;
    /// The most Gauss–Newton steps for an axis.
    pub const AXIS_STEPS: usize = 12;
    /// Relative misfits below this all count alike in the fit of an axis.
    pub const AXIS_NOISE: f64 = 1e-6;
    /// The least points in a slab across an axis.
    pub const SLAB_POINTS: usize = 12;
    /// The least thickness of such a slab, in edges.
    pub const SLAB_EDGES: f64 = 3.5;
    /// An edge runs round an axis if it advances along it by less than this share of its length.
    pub const RING_SLOPE: f64 = 1e-3;
    /// Points within this share of an edge along an axis lie on one ring.
    pub const RING_MARGIN: f64 = 0.02;
    /// The least distance between other knots of a profile, in edges.
    pub const KNOT_SPACING: f64 = 0.4;
    /// The factor on the third difference of a profile's central stencil, which is the most accurate.
    pub const CENTRAL_BIAS: f64 = 0.3;
    /// The relative misfit that a profile's squared radius may have, and how much more at a tip.
    pub const PROFILE_MISFIT: [f64; 2] = [2e-4, 0.05];
    /// The largest cubic term of a piece of a profile, over that misfit.
    pub const MOST_CUBIC_TERM: f64 = 20.0;
    /// At a corner, a profile's slope jumps by this angle plus this share of the turn of its chords.
    pub const PROFILE_CORNER: [f64; 2] = [2e-3, 0.3];
    /// The least cosine between the normals of a facet and of the surface of revolution that it lies on.
    pub const LEAST_FACING: f64 = 0.3;
    /// A body of revolution has points on at least this many meridians.
    pub const LEAST_MERIDIANS: usize = 6;
    /// The least angle between meridians that count as two.
    pub const MERIDIAN_GAP: f64 = 0.01;
    /// A body of revolution has at least this many facets that meet a neighbour gently.
    pub const LEAST_ROUND_FACETS: usize = 30;
    /// The least sine of the angle at which a plane cuts a surface of revolution.
    pub const LEAST_CUT: f64 = 0.1;
    /// A point of an element is a tip if the surface's gradient is below this share of the largest.
    pub const TIP_GRADIENT: f64 = 0.02;
    /// The most that one element of a curve on a surface of revolution turns, 14°.
    pub const CURVE_TURN: f64 = 0.25;
    /// An element on such a surface is never halved if it turns by less than the first, and always above the second.
    pub const ELEMENT_TURN: [f64; 2] = [0.025, 0.4];
    /// The first of those, for an element at a tip.
    pub const FAN_TURN: f64 = 0.004;
    /// In the choice of an edge to halve, a whole edge of the facet counts as this turn.
    pub const EDGE_SHARE: f64 = 0.2;
    /// Otherwise it is halved if its slope errs by more than this.
    pub const SLOPE_ERROR: f64 = 8e-4;
    /// The most times that a facet is halved.
    pub const MOST_BISECTIONS: usize = 11;
}

/// The metric for the next mesh. A pair of Mach numbers gives the start and the end of a ramp.
pub mod metric {
    /// Near gas that mixes, no cell is smaller than this many viscous lengths. Central differences resolve that layer.
    pub const LEAST_PECLET: f64 = 2.0;
    /// The p of the norm. With a lower one, a far field takes the nodes that a body needs.
    pub const NORM: f64 = 4.0;
    /// The limit in supersonic gas; and in or near subsonic gas, where more makes the scheme diffusive or stall.
    pub const MOST_ASPECT_RATIO: [f64; 2] = [50.0, 4.0];
    /// A field is flat if its Hessian is below this, over the square of the domain's diagonal.
    pub const FLAT: f64 = 1e-9;
    /// A floor for a goal's Hessian, which keeps its determinant from underflow.
    pub const NO_ERROR: f64 = 1e-80;
    /// The largest size of a cell, over the domain's diagonal.
    pub const LARGEST_SIZE: f64 = 0.1;
    /// The smallest size of a cell, over the domain's diagonal.
    pub const SMALLEST_SIZE: f64 = 1e-7;
    /// The most by which one cycle shortens the longest edges at a node.
    pub const MOST_REFINEMENT: f64 = 6.0;
    /// A stronger jump of the sensed logarithms counts as this one, so that strong shocks leave nodes for the rest.
    pub const MOST_JUMP: f64 = 0.15;
    /// Beyond this many nodes, or its power 3/2 in 3D, `MOST_JUMP` falls with the square of a smooth flow's cells.
    pub const FINE_MESH: f64 = 20_000.0;
    /// A shock with subsonic gas behind it has cells at most this many times thinner than the mean of the others.
    pub const MOBILE_THINNING: f64 = 4.0;
    /// The layers of cells in which a shock's slow and fast sides are sought.
    pub const SHOCK_LAYERS: usize = 4;
    /// The Mach numbers between which a shock's slow side ceases to count as subsonic.
    pub const SUBSONIC_SIDE: [f64; 2] = [1.0, 1.5];
    /// The Mach numbers between which a shock's fast side comes to count as supersonic.
    pub const SUPERSONIC_SIDE: [f64; 2] = [1.0, 1.1];
    /// The gap between an edge and its curved wall, over the wall's size, times the complexity to the power 2/d.
    pub const WALL_GAP: f64 = 0.06;
    /// The angle by which a wall's faces may tilt in its straightest direction, or this share of its turn there.
    pub const WALL_TILT: (f64, f64) = (0.001, 0.25);
    /// The weight of a node's diffusion against the bound on its error of interpolation, which is seldom reached.
    pub const DIFFUSION_WEIGHT: f64 = 10.0;
    /// The most by which any boundary turns along an edge, in radians.
    pub const MOST_TURN: f64 = 0.25;
    /// A cell on a curved boundary is at most this many times as high as the length that the curvature allows.
    pub const WALL_ASPECT_RATIO: f64 = 1.5;
    /// The corrections of the metric's scale for the bounds on sizes.
    pub const SCALING_STEPS: usize = 3;
    /// Sizes grow by the logarithm of this, times themselves, along an edge of unit length. For 2D and 3D.
    pub const GRADATION: [f64; 2] = [2.0, 3.0];
    /// The factor by which a size may exceed that bound.
    pub const GRADATION_SLACK: f64 = 1.05;
    pub const MOST_GRADATION_SWEEPS: usize = 30;
}

/// The remesher. Pairs are for 2D and 3D, unless they say otherwise. A regular cell has a quality of 1.
pub mod remeshing {
    /// In the metric, a shorter edge is collapsed and a longer one split.
    pub const UNIT_LENGTHS: [f64; 2] = [0.707, 1.414];
    /// A collapse makes no longer edge, unless it removes one.
    pub const LONGEST_MERGED: f64 = 1.414;
    /// Edges are taken in the order of their lengths' logarithms, rounded to this many steps for each unit.
    pub const LENGTH_CLASSES: f64 = 8.0;
    /// The angle in radians between a side and the shape at which the side's quality is about a half.
    pub const HALF_QUALITY_TILT: f64 = 0.25;
    /// No collapse, move or swap lowers the worst cell, or the worst side, below these qualities.
    pub const ENOUGH_QUALITY: [[f64; 2]; 2] = [[0.4, 0.5], [0.2, 0.5]];
    /// A split keeps this share of the worst quality, or this quality.
    pub const SPLIT_QUALITY: (f64, f64) = (0.1, 0.05);
    /// No split lowers a quality below this.
    pub const FLAT_QUALITY: f64 = 1e-4;
    /// The edges of a worse element are swapped, if that gains `LEAST_GAIN`.
    pub const SWAP_QUALITY: [f64; 2] = [0.85, 0.5];
    pub const LEAST_GAIN: f64 = 1.01;
    /// The corners of a worse cell are moved.
    pub const SMOOTHING_QUALITY: [f64; 2] = [0.95, 0.55];
    /// The edges of a worse element are collapsed, whatever their length, if that gains.
    pub const SLIVER_QUALITY: f64 = 0.1;
    /// In the metric, a shorter move is not made. Along a line of the boundary, the limit is a tenth of this.
    pub const LEAST_MOVE: f64 = 0.02;
    /// After a move of so many times that limit, the cells round the vertex are visited again.
    pub const NOTABLE_MOVE: f64 = 4.0;
    /// The sweeps of moves alone that follow the rounds.
    pub const FINAL_SWEEPS: [usize; 2] = [6, 0];
    /// The most cells that give way to a new vertex of a wall.
    pub const LARGEST_CAVITY: usize = 500;
    /// The rounds end when one has changed the cells at fewer than this share of the vertices.
    pub const SETTLED_SHARE: f64 = 0.005;
    pub const MOST_ROUNDS: usize = 20;
    /// The nodes for a unit of the metric's complexity, until a run has measured them.
    pub const NODES_PER_COMPLEXITY: [f64; 2] = [1.25, 2.0];
    /// A smaller piece would be mostly interface.
    pub const LEAST_CELLS_PER_PIECE: [usize; 2] = [500, 4000];
    /// The layers of cells on each side of a held interface that the next pass remeshes.
    pub const BAND_LAYERS: u8 = 3;
    /// The most passes that remesh the bands along held interfaces.
    pub const MOST_BAND_PASSES: usize = 4;
}

/// The cycles of an adaptation. Pairs are for 2D and 3D, unless they say otherwise.
pub mod adaptation {
    /// The factor on the nodes from one cycle to the next.
    pub const GROWTH: f64 = 2.0;
    /// The least factor on the nodes, toward a tolerance.
    pub const LEAST_GROWTH: f64 = 1.2;
    /// A goal's error is extrapolated from at most so many meshes, among so many before the present one.
    pub const COMPARED_MESHES: (usize, usize) = (2, 3);
    /// The least factor by which the error must have fallen since such a mesh.
    pub const COMPARED_FALL: f64 = 1.5;
    /// The factor on the extrapolated error.
    pub const SAFETY_FACTOR: f64 = 1.25;
    /// The mesh is still closing in on a corner or a shock while the gross error falls by this factor beyond second order.
    pub const CLOSING_IN: f64 = 1.3;
    /// The meshes before one whose error may count as within the tolerance.
    pub const LEAST_CYCLES: usize = 2;
    /// A tolerance is given up after so many cycles in which the error has not fallen to this share.
    pub const STAGNANT_CYCLES: usize = 5;
    pub const STAGNANT_FALL: f64 = 0.8;
    /// No mesh is asked to have fewer nodes, unless the last is.
    pub const LEAST_BUDGET: u64 = 500;
    /// The share of its budget that a mesh aims at.
    pub const FILL: f64 = 0.95;
    /// A mesh with a smaller share of its budget is not the last, while another cycle is allowed.
    pub const LEAST_FILL: f64 = 0.9;
    /// A mesh that misses its size by a greater factor is made again.
    pub const MOST_MISS: f64 = 1.25;
    /// The power of the ratio of sizes by which the complexity is then corrected.
    pub const OVERCORRECTION: f64 = 1.1;
    /// The most meshes that are tried in one cycle.
    pub const MOST_SIZE_TRIALS: usize = 6;
    /// The most cycles at the full size.
    pub const FULL_SIZE_CYCLES: [usize; 2] = [5, 3];
    /// A shock needs so many cycles in all to sharpen.
    pub const ENOUGH_CYCLES: [usize; 2] = [5, 3];
    /// A last change above this share brings a warning.
    pub const UNSETTLED: f64 = 0.02;
    /// Changes of a smaller force refer to this share of the pressure's range times the walls' area.
    pub const LEAST_FORCE_SHARE: f64 = 0.02;
    /// The pressure's range counts as at least this share of the pressure.
    pub const LEAST_PRESSURE_RANGE: f64 = 1e-5;
    /// The relative residual to which a mesh is solved that only leads to the next; and that with a tolerance,
    /// whose estimate needs the goal's true changes.
    pub const ROUGH_TOLERANCE: [f64; 2] = [3e-4, 1e-6];
    /// The most iterations on an intermediate mesh; and on the user's, or a last one while another may still be tried.
    pub const PATIENCE: [u64; 2] = [25, 70];
    /// How often a last mesh that does not converge is replaced by another.
    pub const MOST_RETRIES: u32 = 2;
    /// A mesh that reaches further beyond that of `initial.from`, over its diagonal, brings a warning.
    pub const OUTSIDE_SEED: f64 = 0.02;
}

/// The adjoint, and the gradients from it.
pub mod adjoint {
    /// The relative residual at which an adjoint has converged, for a gradient and for an adaptation.
    pub const TOLERANCE: [f64; 2] = [1e-8, 1e-3];
    /// An adjoint with this residual can still guide an adaptation.
    pub const USABLE_RESIDUAL: f64 = 0.1;
    /// Gradients of a flow with a greater relative residual bring a warning.
    pub const LOOSEST_FLOW: f64 = 1e-6;
    /// The linear solver aims at this share of the tolerance, since it only estimates its residual.
    pub const MARGIN: f64 = 0.9;
    /// A preconditioner, and a number of Krylov vectors.
    pub struct Attempt {
        pub theta: f64,
        /// The CFL number of a pseudo-time term that steadies the factors. The operator has none.
        pub cfl: f64,
        /// The level of fill in 2D and in 3D.
        pub fill: [u8; 2],
        pub may_use_multigrid: bool,
        pub restart: u32,
    }
    /// Each attempt is safer than the last, and takes more memory.
    pub const ATTEMPTS: [Attempt; 3] = [
        Attempt { theta: 0.25, cfl: 3000.0, fill: [3, 0], may_use_multigrid: true, restart: 50 },
        Attempt { theta: 0.45, cfl: 1000.0, fill: [5, 1], may_use_multigrid: true, restart: 100 },
        Attempt { theta: 0.7, cfl: 300.0, fill: [5, 1], may_use_multigrid: false, restart: 300 },
    ];
    /// An attempt has stagnated if its residual falls by less than this factor from one restart to the next.
    pub const LEAST_FALL: f64 = 3.0;
    /// The relative step of central differences. It balances their truncation against round-off.
    pub const STEP: f64 = 1e-5;
    /// The step in an edge's damping, which is stored in single precision.
    pub const DAMPING_STEP: f64 = 1.0 / 1024.0;
}

/// The figures of probes and lines.
pub mod off_body {
    /// In each cell that a line crosses. They are exact for a squared field in simplices and parallelograms.
    pub const GAUSS_POINTS: usize = 3;
    /// Cuts that are nearer than this share of a line's length are one cut, with round-off.
    pub const SHORTEST_PIECE: f64 = 1e-12;
}

pub mod trim {
    /// A target is met within this miss, or within so many times the flow's tolerance.
    pub const MISS: f64 = 9e-7;
    pub const MISS_OVER_RESIDUAL: f64 = 10.0;
    /// The relative residual to which the first flow is solved.
    pub const ROUGHEST_FLOW: f64 = 1e-3;
    /// A later flow is solved to this factor on the last miss.
    pub const FLOW_OVER_MISS: f64 = 1e-3;
    /// After a smaller miss, the next flow is likely the last, and is solved to the end.
    pub const FINAL_MISS: f64 = 3e-4;
    /// Over a number's scale: the longest step, and one so long that the slope must be round-off.
    pub const LONGEST_STEP: f64 = 0.4;
    pub const HOPELESS_STEP: f64 = 1e3;
    pub const MOST_ROUNDS: u32 = 20;
}

/// The groups of ranks in a sweep.
pub mod sweep {
    /// A point's time falls with this power of its ranks.
    pub const SCALING_EXPONENT: f64 = 0.9;
    /// The work of a point that more ranks do not shorten, such as its files, as that of so many nodes.
    pub const SERIAL_NODES: f64 = 2000.0;
    /// What a group's first point, which has no neighbour, costs beyond the others, in points.
    pub const COLD_START: f64 = 1.0;
    /// The groups together must fit in memory this many times.
    pub const MEMORY_MARGIN: f64 = 1.5;
    /// The greatest share of the time in which the table is being rewritten.
    pub const TABLE_SHARE: f64 = 0.2;
}
