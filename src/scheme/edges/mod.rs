//! The edges that carry diffusion: which they are, how they are batched, and how values reach them.

pub mod batches;
pub mod ends;
pub mod geometry;
mod subdomain;
pub mod viscous_links;
