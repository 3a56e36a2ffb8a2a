//! The repairs that join facets into a surface, and their count.

use super::gaps::close_gaps;
use super::welding::{drop_inner_walls, drop_repeats, drop_slivers, weld};
use crate::geometry::facets::Facets;
use crate::tuning::mending::GAP;

#[derive(Debug, Default)]
pub struct Repairs {
    pub slivers: usize,
    /// Facets that are repeated, or lie between two parts.
    pub needless: usize,
    /// Points that were joined to the other side of a gap.
    pub stitches: usize,
    pub flipped: usize,
    pub hidden_openings: usize,
}

impl Repairs {
    /// `None` if nothing was wrong.
    pub fn describe(&self) -> Option<String> {
        let counts = [
            (self.flipped, "flipped facets turned"),
            (self.slivers, "slivers removed"),
            (self.needless, "repeated or inner facets removed"),
            (self.stitches, "points joined across hairline gaps"),
            (self.hidden_openings, "openings closed inside other parts"),
        ];
        let done =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}"));
        Some(Vec::from_iter(done).join(", ")).filter(|text| !text.is_empty())
    }
}

/// Points within `tolerance` are one. `size` is that of the whole geometry, which may be open at the plane across the axis `cut`.
pub fn tidy(facets: &mut Facets, [tolerance, size]: [f64; 2], cut: Option<usize>, repairs: &mut Repairs) {
    weld(facets, tolerance);
    repairs.slivers += drop_slivers(facets, tolerance);
    repairs.needless += drop_repeats(facets);
    // The narrowest gaps go first, so that each point finds its true partner.
    for width in [3.0 * tolerance, GAP[0] * size, GAP[1] * size] {
        repairs.stitches += close_gaps(facets, [width, GAP[0] * size], cut);
    }
    repairs.needless += drop_repeats(facets) + drop_inner_walls(facets);
}

/// Removes the facets lower than `height` from a closed surface.
pub fn remove_slivers(facets: &mut Facets, height: f64) {
    drop_slivers(facets, height);
    close_gaps(facets, [2.0 * height; 2], None);
}
