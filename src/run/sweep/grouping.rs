//! Chooses how many groups the ranks split into.

use super::plan::{SweepPlan, alert};
use super::shared_mesh::{SharedMesh, SolvedSize, mesh_file};
use crate::child::Interrupt;
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::simulation::MemoryBudget;
use crate::tuning::sweep::{COLD_START, MEMORY_MARGIN, SCALING_EXPONENT, SERIAL_NODES};

/// The number of groups for so many open `points`, and the mesh if that had to be read. Collective.
pub fn choose_groups(
    world: World,
    plan: &SweepPlan,
    points: usize,
    interrupt: &Interrupt,
) -> Result<(usize, Option<SharedMesh>)> {
    let (case, asked) = (&plan.first, plan.options.groups.map(|groups| groups as usize));
    // A chain of jobs keeps its command, whatever ranks it gets and however few points are left.
    let most = asked.unwrap_or(usize::MAX).min(world.size()).min(points);
    // An adaptation starts each point from the mesh as read, so even one group gains by keeping that.
    if most <= 1 && (case.adapt.is_none() || points <= 1) {
        return Ok((1, None));
    }
    let mut files = mesh_file(case).into_iter().chain(case.mesh.points.as_deref());
    let is_unseen = files.any(|file| !file.exists());
    if world.any(is_unseen) {
        if !world.any(world.is_root() && is_unseen) {
            plan.say(world, "note: some ranks cannot see the mesh's file, so all ranks solve each point");
        }
        return Ok((1, None));
    } else if !plan.has_one_mesh {
        // The meshes' sizes are unknown, and the largest may need all the ranks and all the memory.
        return Ok((if asked.is_some() { most } else { 1 }, None));
    }
    let mesh = match SharedMesh::read(world, plan, interrupt) {
        // Each point reports it, and has its row marked. To mesh a geometry again for each would take long.
        Err(Error::Input(_)) if case.mesh.meshed_geometry().is_none() => return Ok((1, None)),
        mesh => mesh?,
    };
    let (memory, SolvedSize { dimension, nodes }) = (MemoryBudget::of(world), mesh.size);
    let fits = |copies: f64| memory.warning(case, dimension, copies * nodes).is_none();
    if asked.is_some() {
        if most > 1 && !fits(most as f64) {
            alert(world, &format!("warning: {most} points at once may not fit in memory; lower --groups"));
        }
        return Ok((most, Some(mesh)));
    }
    let mut counts = Vec::from_iter(1..=most);
    counts.truncate(counts.partition_point(|&groups| fits(MEMORY_MARGIN * groups as f64)));
    let time = |groups: usize| expected_time(nodes, points.div_ceil(groups), world.size() / groups);
    Ok((counts.into_iter().min_by(|&a, &b| time(a).total_cmp(&time(b))).unwrap_or(1), Some(mesh)))
}

/// The time in which a group of `ranks` solves `points`, over that which one rank needs for one node.
fn expected_time(nodes: f64, points: usize, ranks: usize) -> f64 {
    (points as f64 + COLD_START) * (nodes / (ranks as f64).powf(SCALING_EXPONENT) + SERIAL_NODES)
}
