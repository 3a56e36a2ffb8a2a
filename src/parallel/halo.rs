//! Ghost exchange between neighbouring ranks.

pub struct Halo {}
