//! The case's rotating frame, without units.

use super::units::Units;
use crate::case::{Boundary, CaseSettings, FrameSettings};
use crate::error::{Error, Result};
use crate::numbers::{difference, in_space, norm, scaled};
use crate::parallel::Part;
use crate::scheme::FrameMotion;

/// The share of the greatest speed by which a periodic point's may differ from that of its image.
const SAME_SPEED: f64 = 1e-5;
/// The walls' radius is rounded to so many steps in an octave. The scheme's settings then do not follow the shape,
/// whose gradient would have to include them.
const RADIUS_STEPS: f64 = 8.0;

/// `ambient` is the pressure and the temperature RT of the gas at rest, which stands in where there is no free stream. Collective.
pub fn frame_motion<const D: usize, const M: usize>(
    (case, frame): (&CaseSettings, FrameSettings),
    part: &Part<D>,
    units: Units<D, M>,
    [pressure, temperature]: [f64; 2],
) -> Result<FrameMotion<M>> {
    if !suits_periodic_sides(frame, part) {
        let message = "the periodic sides do not turn into each other about this axis. Give `rotation` and `centre` \
                       the axis of the sector, or the direction of the period";
        return Err(Error::Input(case.warning_at(&["frame", "rotation"], message)));
    }
    let stream = match case.free_stream() {
        Some(stream) => units.state(stream.density, stream.velocity, stream.pressure),
        None => units.state(
            case.gas.model.at_pressure_and_temperature([pressure, temperature])[0],
            [0.0; 3],
            pressure,
        ),
    };
    let names = &part.mesh.boundary_names;
    let rotates = |name: &String| case.walls.get(name).is_some_and(|wall| wall.rotates);
    let is_still = |name| case.boundaries.get(name).is_some_and(Boundary::is_closed) && !rotates(name);

    let faces = part.mesh.faces.iter().filter(|face| rotates(&names[face.boundary as usize]));
    let points = faces.flat_map(|&face| part.mesh.face_points(face));
    let speeds = points.map(|point| norm(&frame.velocity_at(&in_space(&part.mesh.points[point as usize]))));
    let (speed, rate) = (part.halo.world().max(speeds.fold(0.0, f64::max)), norm(&frame.rotation));
    let radius = if speed > 0.0 {
        (((speed / rate).log2() * RADIUS_STEPS).round() / RADIUS_STEPS).exp2()
    } else {
        0.0
    };
    Ok(FrameMotion {
        rotation: scaled(&frame.rotation, units.speed.recip()),
        centre: frame.centre,
        stream,
        is_still: names.iter().map(is_still).collect(),
        tip_mach: rate * radius / (units.speed * units.gas.sound_speed(&stream)),
    })
}

/// Whether all images of each node move alike. Collective.
pub fn suits_periodic_sides<const D: usize>(frame: FrameSettings, part: &Part<D>) -> bool {
    let (halo, points) = (&part.halo, || part.mesh.points.iter().zip(&part.node_of_point));
    let mut positions = vec![[0.0; D]; halo.nodes()];
    points().for_each(|(x, &node)| positions[node as usize] = *x);
    let mut velocities: Vec<_> = positions.iter().map(|x| frame.velocity_at(&in_space(x))).collect();
    halo.exchange(&mut velocities);
    halo.turn(&mut velocities, |motion, velocity| *velocity = motion.vector(velocity));
    let fastest = halo.world().max(velocities.iter().map(norm).fold(0.0, f64::max));
    let gap = |(x, &node): (&[f64; D], &u32)| {
        norm(&difference(&frame.velocity_at(&in_space(x)), &velocities[node as usize]))
    };
    !halo.world().any(points().any(|point| gap(point) > SAME_SPEED * fastest))
}
