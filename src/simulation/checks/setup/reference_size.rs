//! A reference length or area that fits no wall, as when the mesh is in another unit.

use super::survey::{Survey, rounded};
use crate::tuning::setup::{AREA_RATIO, LENGTH_RATIO, WIDTH_RATIO};

/// One wall that fits is enough: the others may be a tunnel round the body. Collective.
pub fn warning<const D: usize>(survey: &Survey<D>) -> Option<String> {
    let (case, reference) = (survey.case, survey.case.reference?);
    let is_within = |ratio: f64, factor: f64| (1.0 / factor..=factor).contains(&ratio);
    let mut walls = Vec::new();
    for wall in survey.walls() {
        let extents: [f64; D] = std::array::from_fn(|d| {
            wall.greatest(|corner| corner.position[d]) - wall.least(|corner| corner.position[d])
        });
        let length = extents.into_iter().fold(0.0, f64::max);
        let fits = is_within(length / reference.length, LENGTH_RATIO)
            || extents.iter().any(|extent| is_within(extent / reference.length, WIDTH_RATIO));
        walls.push((wall.name, length, wall.integral(|_| 1.0), fits));
    }
    let &(name, length, area, _) = walls.iter().max_by(|a, b| a.2.total_cmp(&b.2))?;
    let (key, value, size) = if !walls.iter().any(|&(.., fits)| fits) {
        ("length", reference.length, format!("is {} long", rounded(length, 4)))
    } else if case.gives(&["reference", "area"])
        && !walls.iter().any(|&(_, _, area, _)| is_within(area / reference.area, AREA_RATIO))
    {
        ("area", reference.area, format!("has an area of {}", rounded(area, 4)))
    } else {
        return None;
    };
    let default = if case.gives(&["reference", key]) { "" } else { " by default" };
    let message = format!(
        "the reference {key} is {}{default}, but the wall `{name}` {size}, so the coefficients will be far off. \
         Give `length`, `area` and `moment_centre` in the mesh's own unit, such as millimetres.",
        rounded(value, 4)
    );
    Some(case.warning_at(&["reference", key], message))
}
