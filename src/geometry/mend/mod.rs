//! Mends the flaws that exporters leave in a surface of facets.

mod bodies;
mod contacts;
mod gaps;
mod needles;
mod orientation;
mod repairs;
mod thinning;
mod welding;

pub use bodies::{ClosedBody, bodies_of};
pub use contacts::close_contacts;
pub use needles::divide_long_edges;
pub use repairs::{Repairs, remove_slivers};
pub use thinning::{PointRules, thin_out};
pub use welding::weld;
