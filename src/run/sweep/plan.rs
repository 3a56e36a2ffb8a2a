//! What a sweep is asked to solve, and how it speaks of its points.

use super::points::{SweepPoint, Variation};
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::folder::Folder;
use crate::output::tables::{FlightCondition, SweepRow};
use crate::output::{print_line, write_line};
use crate::parallel::World;
use crate::run::cli::SweepOptions;
use std::mem::take;
use std::path::PathBuf;

/// Gives the case with further overrides. Collective on the ranks that it is given.
pub type CaseReader<'a> = &'a dyn Fn(World, &[String]) -> Result<CaseSettings>;

/// The same on every rank. Points are given by their index.
pub struct SweepPlan<'a> {
    pub options: &'a SweepOptions,
    case_with: CaseReader<'a>,
    pub points: Vec<SweepPoint>,
    pub conditions: Vec<Option<FlightCondition>>,
    /// The case of the first point. The far field of its geometry suits the slowest stream of all the points.
    pub first: CaseSettings,
    /// Whether all points have its mesh, or adapt that to as many nodes.
    pub has_one_mesh: bool,
    pub directory: PathBuf,
}

/// The overrides of the first point.
pub fn first_point(options: &SweepOptions) -> Vec<String> {
    options.vary.iter().map(|variation| format!("{}={}", variation.key, variation.values[0])).collect()
}

impl<'a> SweepPlan<'a> {
    /// Reads every point's case, since a mistake in the last value must not wait for all the others. Collective.
    pub fn read(world: World, options: &'a SweepOptions, case_with: CaseReader<'a>) -> Result<Self> {
        let points = SweepPoint::all(&options.vary).map_err(Error::Input)?;
        let (mut first, mut conditions, mut has_one_mesh) =
            (case_with(world, &first_point(options))?, Vec::new(), true);
        for point in &points {
            let case = case_with(world, &point.overrides(&options.vary))?;
            let [nodes, first_nodes] =
                [&case, &first].map(|case| case.adapt.as_ref().map(|adapt| adapt.nodes));
            has_one_mesh = has_one_mesh && nodes == first_nodes && case.has_mesh_of(&first);
            if let (Some(shared), Some(own)) = (&mut first.mesh.geometry, &case.mesh.geometry) {
                shared.mach = shared.mach.min(own.mach);
            }
            conditions.push(FlightCondition::of(&case));
        }
        let directory = options.output.clone().unwrap_or_else(|| first.output.directory.clone());
        let plan = SweepPlan { options, case_with, points, conditions, first, has_one_mesh, directory };
        plan.check_each_varies(world).map(|()| plan)
    }

    /// Refuses a key that another replaces, as a velocity does a Mach number.
    fn check_each_varies(&self, world: World) -> Result<()> {
        let (variations, first): (&[Variation], _) = (&self.options.vary, &self.points[0]);
        for index in (0..variations.len()).filter(|&index| variations[index].values.len() > 1) {
            let [one, other] = [first, &first.next_along(index)].map(|point| point.overrides(variations));
            let is_same = |count: usize| {
                let settings = |overrides: &[String]| {
                    (self.case_with)(world, &overrides[..count]).map(|case| case.settings()).ok()
                };
                settings(&one).zip(settings(&other)).is_some_and(|(one, other)| one == other)
            };
            if is_same(variations.len())
                && let Some(later) =
                    (index..variations.len()).find(|&later| is_same(later + 1)).filter(|&later| later > index)
            {
                return Err(Error::Input(format!(
                    "--vary: `{}` replaces `{}`, whose values would all give the same flow; vary only one of them",
                    variations[later].key, variations[index].key
                )));
            }
        }
        Ok(())
    }

    /// Collective.
    pub fn case_of(&self, world: World, point: usize) -> Result<CaseSettings> {
        let mut case = (self.case_with)(world, &self.points[point].overrides(&self.options.vary))?;
        if let (Some(own), Some(shared)) = (&mut case.mesh.geometry, &self.first.mesh.geometry) {
            own.mach = shared.mach;
        }
        Ok(case)
    }

    pub fn keys(&self) -> Vec<&str> {
        self.options.vary.iter().map(|variation| variation.key.as_str()).collect()
    }

    pub fn directory_of(&self, point: usize) -> PathBuf {
        self.directory.join(self.points[point].folder_name(&self.options.vary))
    }

    pub fn pending_row(&self, point: usize) -> SweepRow {
        let (point, variations) = (&self.points[point], &self.options.vary);
        SweepRow::pending(point.values(variations), point.folder_name(variations))
    }

    pub fn distance(&self, one: usize, other: usize) -> usize {
        self.points[one].distance(&self.points[other], &self.options.vary)
    }

    pub fn title(&self, point: usize) -> String {
        let overrides = self.points[point].overrides(&self.options.vary).join(" ");
        format!("point {} of {}, {overrides}", point + 1, self.points.len())
    }

    pub fn report(&self, world: World, point: usize, row: &SweepRow) {
        let line = format!("{}: {row}", self.title(point));
        if row.has_failed() { alert(world, &format!("warning: {line}")) } else { self.say(world, &line) }
    }

    /// Says what this rank has moved or written in the folder.
    pub fn tell_of(&self, folder: &mut Folder) {
        take(&mut folder.notes).iter().for_each(|note| self.say(World::SERIAL, &format!("note: {note}")));
        take(&mut folder.warnings).iter().for_each(|text| alert(World::SERIAL, &format!("warning: {text}")));
    }

    /// The first of these ranks speaks.
    pub fn say(&self, world: World, text: &str) {
        if world.is_root() && !self.options.quiet {
            print_line(text);
        }
    }
}

pub fn alert(world: World, text: &str) {
    if world.is_root() {
        write_line(std::io::stderr(), text);
    }
}
