//! A sweep from start to end: look up the stored points, split the ranks, solve, write.

use super::board::SweepBoard;
use super::group::SweepGroup;
use super::grouping::choose_groups;
use super::ledger::Ledger;
use super::plan::{CaseReader, SweepPlan, alert};
use super::point_solver::PointSolver;
use super::points::Variation;
use super::queue::PointStage;
use super::stored::{Fingerprints, StoredPoint};
use super::values::doubt;
use crate::error::Result;
use crate::output::folder::Folder;
use crate::output::tables::{SweepRow, write_sweep};
use crate::parallel::{PrivateCommunicator, World};
use crate::run::cli::SweepOptions;
use crate::run::job_chain::JobChain;
use crate::run::output_choice::LOCK_WAIT_ON_RESUME;
use crate::run::stop::Stopper;
use crate::run::stopwatch::Stopwatch;
use crate::simulation::ENDED_EARLY;

/// Gives the exit status. Collective.
pub fn sweep(world: World, options: &SweepOptions, stopper: Stopper, case_with: CaseReader) -> Result<u8> {
    let clock = Stopwatch::start();
    let plan = SweepPlan::read(world, options, case_with)?;
    let folder = Folder::claim(world, &plan.directory, LOCK_WAIT_ON_RESUME)?;
    for Variation { key, values, .. } in &options.vary {
        let doubts = values.iter().filter_map(|value| doubt(key, value));
        doubts.for_each(|doubt| alert(world, &format!("warning: {doubt}")));
    }
    let chain = JobChain { interrupt: stopper.interrupt.clone(), directory: plan.directory.clone() };
    chain.conclude(world, solve_all(world, &plan, folder, (&stopper, &clock)))
}

fn solve_all(
    world: World,
    plan: &SweepPlan,
    mut folder: Folder,
    (stopper, clock): (&Stopper, &Stopwatch),
) -> Result<u8> {
    let mut fingerprints = Fingerprints::new(world);
    let (rows, stages) = look_up(world, plan, &mut fingerprints)?;
    // The table is true from the start, so a stop or a kill loses no solved row and leaves no stale one.
    world.on_root(|| write_sweep(&mut folder, &plan.keys(), &rows).map(|()| plan.tell_of(&mut folder)))?;

    let open =
        rows.iter().zip(&stages).filter(|&(row, &stage)| stage == PointStage::Open && !row.has_failed());
    let (groups, mesh) = choose_groups(world, plan, open.count(), &stopper.interrupt)?;
    let number = world.rank() * groups / world.size();
    let communicator = (groups > 1).then(|| world.split(number));
    let ranks = communicator.as_ref().map_or(world, PrivateCommunicator::world);
    let source = mesh.map(|mesh| mesh.hand_out(world, ranks)).transpose()?.flatten();
    let ledger = (groups > 1).then(|| Ledger::create(world, &plan.directory)).transpose()?;
    if groups > 1 {
        plan.say(world, &format!("{} ranks solve {groups} points at a time", world.size()));
    }
    let mut board = SweepBoard::new(plan, folder, (rows, stages), (groups, ledger));
    let solver = PointSolver::new(ranks, source, &plan.first);
    let result = SweepGroup { number, plan, solver, fingerprints, stopper, clock }.work(&mut board);

    world.sleep_until_all_arrive();
    if world.any(stopper.interrupt.has_advanced()) {
        stopper.interrupt.advance();
    }
    // Even after a failure, the table gets the points that the other groups have solved.
    let closed = world.on_root(|| {
        let closed = board.close();
        Ledger::remove_all(&plan.directory);
        closed.map(|()| board.rows.iter().filter(|row| row.is_solved()).count())
    });
    let is_stopped = world.any(!world.agree(result)?);
    let (solved, count) = (world.first(closed?).unwrap_or(0), plan.points.len());
    if is_stopped {
        plan.say(world, "stopped; the same command goes on from here");
        return Ok(4);
    }
    plan.say(
        world,
        &format!("{solved} of {count} points solved; the table is in {}", plan.directory.display()),
    );
    Ok(if solved == count { 0 } else { 3 })
}

/// Each point as earlier jobs have left it. Reports those that need no more work.
fn look_up(
    world: World,
    plan: &SweepPlan,
    fingerprints: &mut Fingerprints,
) -> Result<(Vec<SweepRow>, Vec<PointStage>)> {
    let (mut rows, mut ended_early) = (Vec::new(), vec![false; plan.points.len()]);
    for (point, ended_early) in ended_early.iter_mut().enumerate() {
        let (mut row, directory) = (plan.pending_row(point), plan.directory_of(point));
        if world.any(directory.exists()) {
            let case = plan.case_of(world, point)?;
            let stored =
                StoredPoint::read(world, &directory, &case, &fingerprints.of(world, &case, &directory));
            if let Some(summary) = stored.and_then(|stored| stored.summary) {
                row.fill(&summary);
                *ended_early = summary["warnings"].to_string().contains(ENDED_EARLY);
            }
        }
        rows.push(row);
    }
    // Remeshing may have failed for a passing cause. It is not tried again while other points wait.
    let has_ended = rows.iter().all(|row| row.is_solved() || row.has_failed());
    let mut stages = vec![PointStage::Open; rows.len()];
    for (point, row) in rows.iter().enumerate() {
        if row.is_solved() && !(has_ended && ended_early[point]) {
            stages[point] = PointStage::Solved;
            plan.report(world, point, row);
        }
    }
    Ok((rows, stages))
}
