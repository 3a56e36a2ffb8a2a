//! Every constant that was chosen by experiment and not fixed by theory.
//!
//! Judge a change to any of them by the whole of `scripts/sweep`, never by one case. The values that a case
//! can set are the defaults of `SchemeSettings` and `SolverSettings`. The constants of [`scheme`] and
//! [`boundary`] change the answer. The others change only the way to it.

/// The default diffusion, `roe`.
pub mod scheme {
    /// κ, the weight of the background damping of modes that the Galerkin term does not see. More makes shocks overshoot.
    pub const BACKGROUND_DAMPING: f64 = 0.2;
    /// The entropy fix smooths each |λ| by this share of the fastest wave speed, which rules out expansion shocks.
    pub const ENTROPY_FIX: f64 = 0.05;
    /// The low-Mach correction levels off at this Mach number, so that stagnant gas keeps some diffusion.
    pub const CUTOFF_MACH: f64 = 0.1;
    /// The detector's √ε: relative differences below it count as flat.
    pub const FLAT_DIFFERENCE: f64 = 1e-3;
    /// The detector's ζ, which only keeps 0/0 away.
    pub const DETECTOR_GUARD: f64 = 1e-12;
    /// The rise of velocity across a cell, over the speed of sound, at which the strain sensor starts and reaches 1.
    pub const EXPANSION_STRAIN: [f64; 2] = [0.3, 1.0];
    /// The same for a fall of velocity.
    pub const COMPRESSION_STRAIN: [f64; 2] = [0.8, 2.0];
}

/// Boundary fluxes and normals.
pub mod boundary {
    /// The entropy fix of the upwind boundary flux, as a share of the speed of sound.
    pub const ENTROPY_FIX: f64 = 0.01;
    /// Faces whose normals differ by less than about 35° are one smooth surface.
    pub const SMOOTH_COSINE: f64 = 0.82;
    /// A convex edge is a shoulder if it turns by less than about 110°, and a trailing edge if by more.
    pub const SHOULDER_COSINE: f64 = -0.35;
    /// The least weight of an inflow where several meet, as a normal speed.
    pub const LEAST_INFLOW_SPEED: f64 = 1e-6;
}

/// The CFL number of pseudo-transient continuation.
pub mod cfl {
    /// At the start from the case's initial state.
    pub const COLD_START: f64 = 10.0;
    /// At the start from another case's result, and at most when Newton takes over from Picard.
    pub const NEWTON_START: f64 = 300.0;
    /// At the start from a coarser grid. Shocks must shift along their whole length while they are still thick.
    pub const PROLONGED_START: f64 = 3000.0;
    /// At the start of a subdomain's solve.
    pub const SUBDOMAIN_START: f64 = 10.0;
    /// High enough to make the pseudo-time term vanish in round-off.
    pub const HIGHEST: f64 = 1e14;
    /// Below this, the solver gives up after a breakdown.
    pub const LOWEST: f64 = 1e-3;
    /// Above this, the pseudo-time term hardly changes the operator.
    pub const NEGLIGIBLE_TERM: f64 = 1e3;
    /// Cuts start from at most this value, since halving a CFL number of 1e12 would have no effect.
    pub const CUT_FROM: f64 = 1e3;
    /// The same in a subdomain.
    pub const SUBDOMAIN_CUT_FROM: f64 = 30.0;
    /// The factor after a rejected step.
    pub const CUT_AFTER_REJECTION: f64 = 0.2;
    /// The factor after a short or strongly limited step, or a poor linear solve.
    pub const CUT: f64 = 0.5;
    /// After a breakdown the CFL number is at most the first value times the second.
    pub const CUT_AFTER_BREAKDOWN: (f64, f64) = (100.0, 0.1);
    /// A Newton step of this length is not short, unless it raised the residual by more than `TOLERATED_RISE`.
    pub const SUFFICIENT_LENGTH: f64 = 0.5;
    /// See `SUFFICIENT_LENGTH`.
    pub const TOLERATED_RISE: f64 = 1.2;
    /// In a subdomain, a step must reduce the residual by this factor.
    pub const SUBDOMAIN_REDUCTION: f64 = 0.8;
    /// After a full step the CFL number grows this much faster than the residual falls.
    pub const GROWTH_OVER_REDUCTION: f64 = 3.0;
    /// And at least by this factor.
    pub const LEAST_GROWTH: f64 = 4.0;
}

/// The length of a step.
pub mod line_search {
    use std::ops::RangeInclusive;

    /// The factors by which one step may change a node's density and pressure.
    pub const ALLOWED_CHANGE: RangeInclusive<f64> = 0.5..=3.0;
    /// A node's update shrinks by this factor until its change is allowed.
    pub const LIMITER_FACTOR: f64 = 0.7;
    /// A node that could take less than this share of its update takes none.
    pub const LEAST_SHARE: f64 = 1e-6;
    /// A step is strongly limited if some node could take only this share of it.
    pub const STRONGLY_LIMITED: f64 = 0.3;
    /// The factor by which a step may raise the residual. A monotone search would trap a shock in the wrong cell.
    pub const ALLOWED_RISE: f64 = 3.0;
    /// The same in a subdomain.
    pub const SUBDOMAIN_ALLOWED_RISE: f64 = 1.2;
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
    /// The loosest forcing term for that solve.
    pub const LOOSEST_FINAL: f64 = 0.3;
    /// The most iterations of one solve, at first and in the end. Each takes the memory of one more vector.
    pub const BUDGET: (f64, f64) = (20.0, 120.0);
    /// The budget grows by this factor after a solve that ran out of it.
    pub const BUDGET_GROWTH: f64 = 2.0;
    /// A solve that left less than this share of its residual is good enough.
    pub const GOOD_ENOUGH: f64 = 0.04;
    /// One that left more than this at the full budget is poor.
    pub const POOR: f64 = 0.5;
    /// One that left more than this has stagnated, which is the mark of unstable factors.
    pub const STAGNATED: f64 = 0.8;
    /// A small increment counts as convergence only if its solve left at most this share.
    pub const TRUSTED: f64 = 0.5;
}

/// Block ILU of the approximate Jacobian, within restricted additive Schwarz.
pub mod preconditioner {
    /// θ, the weight of the low-order scheme, at first and at most. Lower is closer to the Jacobian, but less stable.
    pub const THETA: (f64, f64) = (0.2, 0.7);
    /// θ grows by this factor after a solve that stagnated.
    pub const THETA_GROWTH: f64 = 1.5;
    /// Above this relative residual shocks still move, and the detector's derivative can make the factors unstable.
    pub const COUPLING_RESIDUAL: f64 = 0.1;
    /// A node's α is an unknown if changes as large as the differences around the node would move it by this much.
    pub const LEAST_RESPONSE: f64 = 0.02;
    /// The factors are reused while the linear model predicts the residual to this relative error.
    pub const REUSE_MODEL_ERROR: f64 = 0.2;
    /// The overlap grows while it holds at most this share of the owned nodes, or this many nodes.
    pub const MOST_OVERLAP: (f64, usize) = (0.15, 1000);
    /// The most layers of overlap.
    pub const MOST_LAYERS: usize = 6;
}

/// The homotopy from more diffusive schemes to the user's.
pub mod homotopy {
    /// An iteration makes progress if it brings the residual below this share of its value at the last progress.
    pub const PROGRESS: f64 = 0.5;
    /// Newton has stalled after this many iterations without progress, and as many again for each rescue so far.
    pub const NEWTON_PATIENCE: f64 = 12.0;
    /// The same for Picard, with a negligible pseudo-time term and with a noticeable one.
    pub const PICARD_PATIENCE: (f64, f64) = (6.0, 36.0);
    /// A strongly limited Picard step below this CFL number turns the diffusion scalar.
    pub const SCALAR_BELOW_CFL: f64 = 50.0;
    /// The weight of the low-order scheme that a rescue brings back.
    pub const RESCUE_WEIGHT: f64 = 0.3;
    /// The least CFL number of a rescue.
    pub const RESCUE_CFL: f64 = 30.0;
    /// Each weight falls by this factor after a full step.
    pub const REDUCTION: f64 = 0.3;
    /// A weight below this becomes 0.
    pub const LEAST_WEIGHT: f64 = 0.03;
}

/// Nonlinear elimination of the nodes with the largest residuals.
pub mod elimination {
    use std::ops::RangeInclusive;

    /// It follows a full step that changed the residual by such a factor. Less needs no help, and more is past it.
    pub const TRIGGER: RangeInclusive<f64> = 0.4..=1000.0;
    /// And only if the residual is this many times the predicted one.
    pub const OVER_PREDICTION: f64 = 1.5;
    /// Its budget in whole-mesh iterations, at first and at most. Each iteration without progress adds one.
    pub const BUDGET: (f64, f64) = (2.0, 10.0);
    /// The bad nodes are at most this share of the mesh, or this many on a small one.
    pub const MOST_BAD_NODES: (f64, f64) = (0.04, 30.0);
    /// The share of the squared residual that may lie outside them.
    pub const MOST_LEFT_OUT: f64 = 0.4;
    /// The layers of nodes around them in each round. The residual's stencil is two layers wide.
    pub const LAYERS: [usize; 4] = [2, 6, 10, 14];
    /// No later round works on more than this share of the mesh.
    pub const LARGEST_SUBDOMAIN: f64 = 0.4;
    /// Bounds on the factor by which one round tries to lower the residual.
    pub const TOLERANCE: (f64, f64) = (1e-3, 0.1);
    /// The least iterations of a round, and the most for each unit of the budget.
    pub const ITERATIONS: (f64, f64) = (3.0, 10.0);
    /// The cost of extracting a subdomain and evaluating the whole mesh again, in whole-mesh iterations.
    pub const ROUND_COST: f64 = 0.1;
    /// The rounds end when the residual is within this factor of the predicted one.
    pub const NEAR_TARGET: f64 = 4.0;
    /// Or within this factor of the subdomain's own, so that little of it lies outside.
    pub const NEAR_SUBDOMAIN: f64 = 2.0;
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
    /// The same while every length tried gives an unphysical state.
    pub const SHORTEST: f64 = 1e-6;
    /// The linear solves are close to exact.
    pub const LINEAR_TOLERANCE: f64 = 1e-3;
    /// The most iterations of one linear solve.
    pub const LINEAR_ITERATIONS: u32 = 120;
    /// θ of the preconditioner.
    pub const THETA: f64 = 0.25;
}

/// Implicit time steps.
pub mod time {
    /// A step that fails is halved at most this often.
    pub const MOST_HALVINGS: i32 = 12;
}
