//! The constants of adaptation: the boundary's shape, the metric, the remesher and the cycles.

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
    /// A shock with subsonic gas behind it has cells at most this many times thinner than the mean of the others,
    /// without a goal and with one. In still thinner cells the linear solves stagnate.
    pub const MOBILE_THINNING: [f64; 2] = [4.0, 12.0];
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
    /// A tolerance is given up once so many times the nodes have not brought the error down to this share.
    pub const STAGNANT_GROWTH: f64 = 10.0;
    pub const STAGNANT_FALL: f64 = 0.7;
    /// The share of the nodes that a plain solve has memory for. The adjoint and the remeshing need the rest.
    pub const MEMORY_SHARE: f64 = 0.5;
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
