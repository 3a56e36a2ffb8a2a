//! Where to slice a 3D mesh, if the user does not say.

use super::interval::Interval;
use super::scene::PictureScene;
use super::section::{Plane, mesh_bounds};
use super::wall_layout::WallLayout;
use std::cmp::Ordering;

const SLICE_POSITIONS: usize = 100;
/// The share of the mesh's extent by which its cells' median must lie off the middle to move the slice.
const CROWDED: f64 = 0.15;
/// The share of a body's length that is its nose.
const NOSE: f64 = 0.1;
/// The share of a body's width within which its nose counts as central. Facets alone move it a little.
const CENTRAL: f64 = 0.03;

/// Collective.
pub fn default_plane<const D: usize>(scene: &PictureScene<D>, walls: Option<&WallLayout>) -> Plane {
    match walls {
        _ if D == 2 => Plane::XY,
        Some(body) if body.is_body => Plane { axis: body.side, position: position_in_body(scene, body) },
        _ => middle_plane(scene),
    }
}

/// Collective: half way from a wing's root to its tip, or else on the body's meridian.
fn position_in_body<const D: usize>(scene: &PictureScene<D>, body: &WallLayout) -> f64 {
    let (span, length) = (body.bounds[body.side], body.bounds[body.aft]);
    let is_wing = body.is_flat && span.length() > body.bounds[body.up].length();
    // Each corner's distance behind the tip, and its position along the span.
    let tip = if body.best_end[body.aft] < 0.0 { length.low } else { length.high };
    let corners = || {
        let corners = scene.faces_on(&body.chosen).flat_map(|face| scene.corners(face));
        corners.map(|corner| [(corner[body.aft] - tip).abs(), corner[body.side]])
    };
    let rounded = |position: f64| {
        let step = 10f64.powf((0.01 * span.length()).log10().round());
        if step > 0.0 { (position / step).round() * step } else { position }
    };
    let position = match body.reaches[body.side] {
        [true, true] => span.middle(),
        [false, false] if is_wing => rounded(span.low + 0.75 * span.length()),
        _ if is_wing => rounded(span.middle()),
        [true, false] => span.low,
        [false, true] => span.high,
        [false, false] => {
            let nose = corners().filter(|[behind, _]| *behind <= NOSE * length.length()).map(|[_, at]| at);
            let nose = Interval::global_union([Interval::of(nose)], scene.world)[0].middle();
            let is_central = (nose - span.middle()).abs() <= CENTRAL * span.length();
            rounded(if is_central { span.middle() } else { nose })
        }
    };
    let is_cut = |face| Interval::of(scene.corners(face).map(|corner| corner[body.side])).contains(position);
    if scene.world.any(scene.faces_on(&body.chosen).any(is_cut)) {
        return position;
    }
    // The plane has passed between two bodies, so take the foremost.
    scene.world.least(corners()).map_or(position, |[_, at]| at)
}

/// Collective: the mid-plane with the least flow through it, preferring a normal along z, then y.
///
/// If the cells crowd to one side, it passes through their middle.
fn middle_plane<const D: usize>(scene: &PictureScene<D>) -> Plane {
    let PictureScene { world, mesh, owns_cell, velocity, .. } = *scene;
    let speeds = [0, 1, 2].map(|k| Interval::of(velocity.iter().map(|velocity| velocity[k].abs())));
    let fastest = Interval::global_union(speeds, world).map(|interval| interval.high);
    // Without the floor, round-off would choose between two directions of no flow.
    let floor = 1e-3 * Interval::of(fastest).high;
    let axis =
        [1, 0].into_iter().fold(2, |best, k| if 2.0 * fastest[k] + floor < fastest[best] { k } else { best });
    let (extent, mut counts) = (mesh_bounds(world, mesh)[axis], [0_u64; SLICE_POSITIONS]);
    for ((_, points), _) in mesh.cells.iter().zip(owns_cell).filter(|(_, owned)| **owned) {
        let centre =
            points.iter().map(|&point| mesh.points[point as usize][axis]).sum::<f64>() / points.len() as f64;
        counts[((extent.fraction(centre) * SLICE_POSITIONS as f64) as usize).min(SLICE_POSITIONS - 1)] += 1;
    }
    world.sum_each(&mut counts);
    let below = |end: usize| counts[..end].iter().sum::<u64>();
    // The median may lie anywhere between two layers of cells.
    let halves = |end: &usize| (2 * below(*end)).cmp(&below(SLICE_POSITIONS));
    let [first, last] = [Ordering::is_lt, Ordering::is_le]
        .map(|is_before| (0..SLICE_POSITIONS).filter(|end| is_before(halves(end))).count());
    let share = (first + last) as f64 / (2 * SLICE_POSITIONS) as f64;
    let is_crowded = (share - 0.5).abs() > CROWDED && last < SLICE_POSITIONS;
    Plane { axis, position: if is_crowded { extent.low + share * extent.length() } else { extent.middle() } }
}
