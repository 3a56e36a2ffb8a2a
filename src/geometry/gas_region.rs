//! The closed surface round the gas: bodies that overlap are united, and cut out of the far field.

use super::facets::{Facets, TaggedFacet};
use super::gmsh_run::{patience, stopped};
use super::mend::{close_contacts, remove_slivers};
use super::request::GeometryRequest;
use super::solid::Solid;
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::remesh::Point;
use crate::tuning::mending::GRID;
use manifold_rust::cancel::CancelToken;
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{MeshGL64, WindingRule};
use std::thread;
use std::time::{Duration, Instant};

/// The tag of the first side of the box. Lower ones are patches.
pub const BOX_TAG: u32 = 1 << 30;

/// Its normals point out of the gas. `outer` is the far field, or a box round an internal flow.
pub fn gas_region(
    solid: &Solid,
    request: &GeometryRequest,
    (outer, size): ([Point; 2], f64),
    interrupt: &Interrupt,
) -> Result<Facets> {
    // The gas is where the winding number is positive, so each body takes 1 from it.
    let mut all = Facets::default();
    for holds_gas in [true, false] {
        let bodies = solid.bodies.iter().zip(&solid.holds_gas).filter(|(_, holds)| **holds == holds_gas);
        let mut bodies = Vec::from_iter(bodies.map(|(body, _)| body.clone()));
        close_contacts(&mut bodies, size, request.symmetry);
        for mut body in bodies {
            if !holds_gas {
                body.flip();
            }
            all.append(&body);
        }
    }
    match (request.is_inside, request.symmetry) {
        (false, _) => all.append(&Facets::of_box(outer, BOX_TAG)),
        (true, Some(axis)) => {
            let mut beyond = outer;
            [beyond[0][axis], beyond[1][axis]] = [-outer[1][axis], 0.0];
            let mut other_half = Facets::of_box(beyond, BOX_TAG);
            other_half.flip();
            all.append(&other_half);
        }
        (true, None) => (),
    }
    let mut gas = without_pockets(&positive_part(&all, &request.name(), interrupt)?);
    // The points of the cut are computed, and may be off the plane by round-off.
    if let Some(axis) = request.symmetry {
        gas.points.iter_mut().filter(|point| point[axis] < GRID * size).for_each(|point| point[axis] = 0.0);
    }
    remove_slivers(&mut gas, 100.0 * GRID * size);
    if gas.list.iter().all(|facet| facet.tag >= BOX_TAG) {
        return Err(Error::Input(format!(
            "{}: the surface encloses nothing; give it a thickness",
            request.name()
        )));
    }
    Ok(gas)
}

/// The boundary of where the winding number is positive.
fn positive_part(all: &Facets, subject: &str, interrupt: &Interrupt) -> Result<Facets> {
    let input = MeshGL64 {
        num_prop: 3,
        vert_properties: all.points.concat(),
        tri_verts: all.list.iter().flat_map(|facet| facet.corners.map(u64::from)).collect(),
        face_id: all.list.iter().map(|facet| facet.tag.into()).collect(),
        ..Default::default()
    };
    let (token, began, patience) = (CancelToken::new(), Instant::now(), patience(all.list.len()));
    let rebuild = || {
        Manifold::from_mesh_gl64_robust(&input).rebuild_solid_with_token(WindingRule::Positive, Some(&token))
    };
    let rebuilt = thread::scope(|scope| {
        let worker = scope.spawn(rebuild);
        while !worker.is_finished() {
            if interrupt.cause_to_abandon().is_some() || began.elapsed() > patience {
                token.cancel();
            }
            thread::sleep((began.elapsed() / 50).min(Duration::from_millis(20)));
        }
        worker.join().ok()
    });
    if let Some(cause) = interrupt.cause_to_abandon() {
        return Err(stopped(cause, subject));
    }
    let Some(output) = rebuilt.filter(|solid| !solid.is_empty()).map(|solid| solid.get_mesh_gl64(-1)) else {
        let fault = if token.is_cancelled() { "take too long to unite" } else { "enclose no gas" };
        return Err(Error::Input(format!(
            "{subject}: its parts {fault}; unite them in a CAD program, and export one solid"
        )));
    };
    let facet = |(corners, &tag): (&[u64; 3], &u64)| TaggedFacet {
        corners: corners.map(|k| k as u32),
        tag: tag as u32,
    };
    Ok(Facets {
        points: output.vert_properties.as_chunks().0.to_vec(),
        list: output.tri_verts.as_chunks().0.iter().zip(&output.face_id).map(facet).collect(),
    })
}

/// Keeps the largest body of gas, with the bodies that stand in it. Pockets between the parts take no part in the flow.
fn without_pockets(gas: &Facets) -> Facets {
    let shells =
        Vec::from_iter(gas.regions(|edge| edge.len() == 2).into_iter().map(|region| gas.select(region)));
    let volumes = Vec::from_iter(shells.iter().map(Facets::volume));
    let Some(main) = (0..shells.len()).max_by(|&a, &b| volumes[a].total_cmp(&volumes[b])) else {
        return gas.clone();
    };
    let mut kept = shells[main].clone();
    for (shell, _) in shells.iter().zip(&volumes).filter(|(_, volume)| **volume < 0.0) {
        if shells[main].winding_number(&shell.points[0]) > 0.25 {
            kept.append(shell);
        }
    }
    kept
}
