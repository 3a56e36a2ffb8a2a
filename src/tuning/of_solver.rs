//! The constants of the solvers. These change only the way to the answer.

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
    /// A level is the coarsest if it has at most this many nodes.
    pub const COARSEST_NODES: u64 = 300;
    /// A level with fewer nodes on each busy rank than the first number is gathered, until it has up to the second.
    pub const NODES_PER_RANK: (u64, u64) = (200, 1500);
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
    /// A subdomain is dealt out to as many ranks as get this many nodes. With fewer, a rank would only wait for messages.
    pub const NODES_PER_WORKER: u64 = 500;
    /// Bounds on the factor by which one round tries to lower the residual.
    pub const TOLERANCE: (f64, f64) = (1e-3, 0.1);
    /// The least iterations of a round, and the most for each unit of the budget.
    pub const ITERATIONS: (f64, f64) = (3.0, 10.0);
    /// A stall is local if the bad nodes leave out at most this share of the residual's norm.
    pub const LOCAL_STALL: f64 = 0.3;
    /// The layers round those nodes that a local rescue changes.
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

/// The figures of probes and lines.
pub mod off_body {
    /// In each cell that a line crosses. They are exact for a squared field in simplices and parallelograms.
    pub const GAUSS_POINTS: usize = 3;
    /// Cuts that are nearer than this share of a line's length are one cut, with round-off.
    pub const SHORTEST_PIECE: f64 = 1e-12;
}
