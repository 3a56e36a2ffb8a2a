//! Which part of a section to show, and on how many pixels.

use super::interval::Interval;
use super::section::Section;
use super::wall_layout::WallLayout;
use crate::parallel::World;
use std::f64::consts::PI;

const MAX_SIZE: [f64; 2] = [1280.0, 800.0];
/// A window more slender than this is stretched.
const MAX_ASPECT_RATIO: f64 = 16.0;
/// The view zooms in on a body if the domain is this many times as large in both directions.
const FAR_FIELD_RATIO: f64 = 8.0;
/// The margins round a 3D body, over the mean of its length and height: ahead and behind, and beside a round and a
/// flat one. Gas cannot spill round a wing's section, so its shocks reach farther.
const STREAMWISE_MARGINS: [f64; 2] = [0.8, 1.0];
const ROUND_MARGIN: f64 = 0.8;
const FLAT_MARGIN: f64 = 1.6;
/// A window on a 3D body is not worth what it hides if it would take up more of the slice in either direction.
const MOST_OF_SLICE: f64 = 0.75;

/// The pixels that show `window`, and whether its two axes are then to the same scale.
pub fn picture_size(window: [Interval; 2]) -> ([usize; 2], bool) {
    let aspect = window[0].length() / window[1].length();
    let to_scale = (MAX_ASPECT_RATIO.recip()..=MAX_ASPECT_RATIO).contains(&aspect);
    let aspect = if to_scale { aspect } else { aspect.clamp(0.25, 4.0) };
    let width = MAX_SIZE[0].min(MAX_SIZE[1] * aspect);
    ([width, width / aspect].map(|pixels| pixels.round().max(1.0) as usize), to_scale)
}

/// Collective: all of the section's `bounds`, or the surroundings of a body that is small compared with them.
pub fn default_window<const D: usize>(
    section: &Section<D>,
    bounds: [Interval; 2],
    walls: Option<&WallLayout>,
) -> [Interval; 2] {
    match walls {
        Some(body) if body.is_immersed => window_on_body(section, bounds, body),
        _ => window_on_outline(section.world, bounds, &section.outline()),
    }
}

/// Collective: the body's cut, with room for its shocks.
fn window_on_body<const D: usize>(
    section: &Section<D>,
    bounds: [Interval; 2],
    body: &WallLayout,
) -> [Interval; 2] {
    let outline = section.outline_of(|boundary| body.chosen[boundary]);
    let cut = [0, 1].map(|k| Interval::of(outline.as_flattened().iter().map(|end| end[k])));
    let cut = Interval::global_union(cut, section.world);
    // A plane across the stream also cuts the waves of all that lies ahead of it.
    let shows_cut = section.plane.axis != body.aft && cut[0].length() + cut[1].length() > 0.0;
    let subject = if shows_cut { cut } else { section.plane.axes().map(|k| body.bounds[k]) };
    let size = f64::midpoint(subject[0].length(), subject[1].length());
    let window = [0, 1].map(|k| {
        let [ahead, behind] = STREAMWISE_MARGINS;
        let [below, above] = match section.plane.axes()[k] {
            axis if axis == body.aft && body.best_end[axis] < 0.0 => [ahead, behind],
            axis if axis == body.aft => [behind, ahead],
            axis if axis == body.up && body.is_flat => [FLAT_MARGIN; 2],
            _ => [ROUND_MARGIN; 2],
        };
        Interval { low: subject[k].low - below * size, high: subject[k].high + above * size }
            .intersection(bounds[k])
    });
    let is_closer =
        |k: usize| window[k].length() > 0.0 && window[k].length() < MOST_OF_SLICE * bounds[k].length();
    if (0..2).all(is_closer) { window } else { bounds }
}

/// Collective: finds a body by the outline alone, and leaves a margin of its length.
fn window_on_outline(world: World, bounds: [Interval; 2], outline: &[[[f64; 2]; 2]]) -> [Interval; 2] {
    let body = body_bounds(world, outline);
    let size = body[0].length().max(body[1].length());
    if size > 0.0 && bounds.iter().all(|interval| interval.length() > FAR_FIELD_RATIO * size) {
        let reach = [(0.5 * body[0].length() + size), (0.5 * body[1].length() + size)];
        [0, 1].map(|k| Interval::around(body[k].middle(), reach[k]).intersection(bounds[k]))
    } else {
        bounds
    }
}

/// The bounding box of the outline, excluding its convex hull (the far field and symmetry planes).
///
/// A segment is on the hull if it is at an extreme of the outline along its own normal. This test needs
/// only global reductions, not the connectivity of the segments.
fn body_bounds(world: World, outline: &[[[f64; 2]; 2]]) -> [Interval; 2] {
    const NORMALS: usize = 64;
    let normals: [_; NORMALS] = std::array::from_fn(|k| (k as f64 * PI / NORMALS as f64).sin_cos());
    let height = |(sin, cos): (f64, f64), [x, y]: [f64; 2]| y * cos - x * sin;
    let extent = |normal| Interval::of(outline.as_flattened().iter().map(|&end| height(normal, end)));
    let extents = Interval::global_union(normals.map(extent), world);

    let is_inside = |[from, to]: &&[[f64; 2]; 2]| {
        let angle = (to[1] - from[1]).atan2(to[0] - from[0]).rem_euclid(PI);
        let k = (angle / PI * NORMALS as f64).round() as usize % NORMALS;
        // A plane that grazes a point leaves sides too short to have a direction.
        let is_long = (to[0] - from[0]).hypot(to[1] - from[1]) > 1e-7 * extents[k].length();
        is_long && (0.05..0.95).contains(&extents[k].fraction(height(normals[k], *from)))
    };
    let body: Vec<_> = outline.iter().filter(is_inside).flatten().collect();
    Interval::global_union([0, 1].map(|k| Interval::of(body.iter().map(|end| end[k]))), world)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ellipse(centre: f64, radii: [f64; 2]) -> Vec<[[f64; 2]; 2]> {
        let point = |k: i32| {
            let (sin, cos) = (f64::from(k) * PI / 20.0).sin_cos();
            [centre + radii[0] * cos, radii[1] * sin]
        };
        (0..40).map(|k| [point(k), point(k + 1)]).collect()
    }

    fn window_of(outline: &[[[f64; 2]; 2]]) -> [[f64; 2]; 2] {
        let bounds = [0, 1].map(|k| Interval::of(outline.as_flattened().iter().map(|end| end[k])));
        window_on_outline(World::SERIAL, bounds, outline)
            .map(|interval| [interval.low, interval.high].map(f64::round))
    }

    #[test]
    fn only_a_small_body_is_framed() {
        let far_field = ellipse(0.0, [100.0, 100.0]);
        let with_body = |radii| [far_field.clone(), ellipse(10.0, radii)].concat();
        assert_eq!(window_of(&with_body([2.0, 0.2])), [[4.0, 16.0], [-4.0, 4.0]]);
        assert_eq!(window_of(&with_body([30.0, 3.0])), [[-100.0, 100.0]; 2]);
        assert_eq!(window_of(&far_field), [[-100.0, 100.0]; 2]);
    }

    #[test]
    fn a_body_on_a_plane_of_symmetry_is_framed() {
        let symmetry = [[[-100.0, 0.0], [-2.0, 0.0]], [[2.0, 0.0], [100.0, 0.0]]];
        let outline = [&ellipse(0.0, [100.0, 100.0])[..20], &ellipse(0.0, [2.0, 1.0])[..20], &symmetry];
        assert_eq!(window_of(&outline.concat()), [[-6.0, 6.0], [0.0, 5.0]]);
    }

    #[test]
    fn only_slivers_are_stretched() {
        let size =
            |height| picture_size([Interval { low: 0.0, high: 1.0 }, Interval { low: 0.0, high: height }]);
        let ([width, height], to_scale) = size(0.1);
        assert!(to_scale && width == 10 * height);
        let ([width, height], to_scale) = size(0.01);
        assert!(!to_scale && width < 10 * height);
    }
}
