//! The constants by which a geometry is mended and meshed. Lengths are shares of the diagonal of the box round it.

/// How a surface of facets is made smooth.
pub mod facet_fit {
    /// A surface that turns by less than this at an edge, 1.7°, has no ridge there.
    pub const LEAST_RIDGE: f64 = 0.03;
    /// Two faces of a CAD model that meet at more than this have a ridge, however poorly their sides are fitted.
    pub const PLAIN_RIDGE: f64 = 0.2;
    /// At a ridge, the sagitta that a smooth surface would need is this many times that of the edges beside it.
    pub const RIDGE_SAGITTA: f64 = 6.0;
    /// An edge bulges by at most this many times the sagitta of the facets near it.
    pub const MOST_BULGE: f64 = 4.0;
    /// No sagitta counts as more than this quantile of them all.
    pub const USUAL_SAGITTA: f64 = 0.8;
    /// A quadric is fitted only among facets that are at most this many times as long as they are high.
    pub const FITTED_ASPECT_RATIO: f64 = 8.0;
    /// No curvature counts as more than that of this radius. Finer details would take all the nodes.
    pub const LEAST_RADIUS: f64 = 3e-4;
    /// A mesh's face lies on the surface if it is within this share of its longest edge.
    pub const NEAR_SURFACE: f64 = 0.25;
    /// A mesh's point lies on the surface if it is this near.
    pub const ON_SURFACE: f64 = 1e-4;
    /// Points this close are the same place of the surface.
    pub const SAME_PLACE: f64 = 1e-6;
    /// Tangent planes that meet at less than this angle count as one.
    pub const PARALLEL_PLANES: f64 = 3e-3;
}

/// What counts as a flaw of export, and not as a feature.
pub mod mending {
    /// Points nearer than this are one, and a facet that is lower is a sliver. Single precision errs by a tenth of it.
    pub const WELD: f64 = 1e-6;
    /// Coordinates are rounded to about this.
    pub const GRID: f64 = 1e-10;
    /// A point this near to the plane of symmetry is put on it, so that the cut leaves no slivers.
    pub const NEAR_PLANE: f64 = 1e-5;
    /// In each pass, edges are collapsed below this share of the size there.
    pub const SHORT_EDGES: [f64; 6] = [0.03, 0.1, 0.25, 0.5, 0.6, 0.6];
    /// Edges of more sizes than this are divided.
    pub const LONG_EDGE: f64 = 1.6;
    /// A new edge leaves the surface by at most this share of its length, and of the size there.
    pub const MOST_SHIFT: f64 = 0.06;
    /// The angle in radians by which a facet may then lean against the surface.
    pub const MOST_LEAN: f64 = 0.4;
    /// Any gap narrower than the first is closed, and one up to the second if it is narrow beside its edges.
    pub const GAP: [f64; 2] = [1e-4, 1e-3];
    /// A gap is narrow beside an edge that is this many times as long.
    pub const NARROW_GAP: f64 = 8.0;
}

/// The sizes of a first mesh.
pub mod first_mesh {
    /// The facets that stand for a CAD model: how many go round a circle, and their greatest size.
    pub const CAD_FACETS: (f64, f64) = (24.0, 1.5e-2);
    /// Their least size is the first of these. It falls toward the second while there are fewer than `CAD_BUDGET`.
    pub const LEAST_CAD_FACET: [f64; 2] = [1.5e-3, 3e-4];
    pub const CAD_BUDGET: f64 = 80_000.0;
    /// The most by which a wall turns along an edge, in radians, in 2D and 3D.
    pub const WALL_TURN: [f64; 2] = [0.1, 0.45];
    /// The largest size on a wall, in 2D and 3D.
    pub const LARGEST_ON_WALL: [f64; 2] = [0.015, 0.025];
    /// The size at a sharp convex edge, and the least that a thin part, a narrow gap or a tip asks for.
    pub const AT_EDGES: [f64; 2] = [2e-3, 5e-3];
    /// The least that curvature asks for.
    pub const LEAST_SIZE: [f64; 2] = [2e-4, 1.5e-3];
    /// The size over the thickness of a part, and over the width of a gap.
    pub const ACROSS: [f64; 2] = [3.0, 0.3];
    /// The growth of the size with the distance, in 2D and 3D.
    pub const GROWTH: [f64; 2] = [0.2, 0.5];
    /// The points that Gmsh joins are at most this many sizes apart, and near a wall this many of its facets.
    pub const SEED_SPACING: [f64; 2] = [1.7, 4.0];
    /// The least size is raised until the far field would take no more nodes than this, if the bodies were gas.
    pub const MOST_NODES: f64 = 25_000.0;
    /// The far field's distance in subsonic flow, in 2D and 3D.
    pub const FAR_FIELD: [f64; 2] = [128.0, 16.0];
    /// In supersonic flow it is this over M² - 1, since a bow shock's stand-off grows like that.
    pub const STAND_OFF: [f64; 2] = [8.0, 2.0];
    /// The least distance, in which a wake becomes supersonic again.
    pub const NEAREST_FAR_FIELD: f64 = 2.0;
    /// The seconds that one step of meshing may take, and those that each thousand facets add.
    pub const PATIENCE: [f64; 2] = [120.0, 1.0];
}
