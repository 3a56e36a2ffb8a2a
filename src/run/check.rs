//! `euler-mpi check` and `euler-mpi bench`: look at a case without solving it.

use super::first_mesh;
use super::task::Task;
use crate::case::{Boundary, CaseSettings};
use crate::error::Result;
use crate::geometry::Sketch;
use crate::mesh::{AnyMesh, MeshOutline};
use crate::output::{print_line, print_warning};
use crate::simulation::{self, Problem, Purpose, Simulation};
use serde_json::json;

/// The most that `check` takes on a rank unasked: it is often run on a login node.
const MEMORY_BUDGET: f64 = 4e9;

pub struct Check {
    pub jacobian: bool,
}

impl Task for Check {
    const ITERATES: bool = false;

    fn purpose(&self) -> Purpose {
        if self.jacobian { Purpose::Solving } else { Purpose::Inspecting }
    }

    fn meshed(&self, case: &CaseSettings, mesh: &AnyMesh) {
        let sketch = match mesh {
            AnyMesh::Plane(mesh) => Sketch::of_mesh(mesh),
            AnyMesh::Solid(mesh) => Sketch::of_mesh(mesh),
        };
        match first_mesh::draw(&sketch, case) {
            Ok(path) => print_line(&format!("components: drawn in {}", path.display())),
            Err(error) => print_warning(&error.to_string()),
        }
    }

    fn run<const D: usize, const M: usize>(self, mut problem: Problem<D>) -> Result<u8> {
        let world = problem.world;
        let mut report = describe(&problem.case, &problem.outline);
        let points = problem.outline.points;
        let fits = points as f64 * simulation::bytes_per_node(&problem.case, D)
            <= MEMORY_BUDGET * world.size() as f64
            && problem.has_memory_for(points);
        let mut part = if self.jacobian { problem.distribute()? } else { problem.distribute_refined(0)? };
        report.append(&mut problem.notes);
        if fits || self.jacobian {
            let mut simulation = Simulation::<D, M>::new(&problem.case, &mut part)?;
            if self.jacobian {
                report.push(format!("jacobian error: {:.1e}", simulation.jacobian_error(&part)?));
                report.extend(
                    simulation.transpose_error(&part)?.map(|error| format!("transpose error: {error:.1e}")),
                );
            }
        } else {
            problem.warnings.push(
                "the states were not evaluated on so large a mesh; use more ranks or memory for that".into(),
            );
        }
        if world.is_root() {
            problem.warnings.iter().for_each(|warning| print_warning(warning));
            print_line(&format!("{}\n{} is valid", report.join("\n"), problem.case.path.display()));
        }
        Ok(0)
    }
}

fn describe(case: &CaseSettings, mesh: &MeshOutline) -> Vec<String> {
    let mut lines = vec![format!("mesh: {}D, {} nodes, {} cells", mesh.dimension(), mesh.points, mesh.cells)];
    let (mut nodes, cells) = mesh.refined_size(case.mesh.refine);
    if let Some(adapt) = &case.adapt {
        let goal = adapt.goal.as_ref().zip(adapt.tolerance);
        let limits = [
            goal.map(|(goal, tolerance)| format!("until the error of {} is within {tolerance:e}", goal.name)),
            adapt.nodes.map(|nodes| format!("at most {nodes} nodes")),
        ];
        lines.push(format!("adapted: {}", Vec::from_iter(limits.into_iter().flatten()).join(", on ")));
        nodes = nodes.max(case.adapted_nodes());
    }
    if case.mesh.refine > 0 {
        lines.push(format!("refined: {nodes} nodes, {cells} cells"));
    }
    let extent = |(axis, [lower, upper]): (&str, &[f64; 2])| {
        format!("{axis} from {} to {}", *lower as f32, *upper as f32)
    };
    let extents: Vec<String> = ["x", "y", "z"].into_iter().zip(&mesh.extents).map(extent).collect();
    lines.push(format!("extent: {}", extents.join(", ")));

    lines.push("boundaries:".into());
    let settings = case.settings();
    let width = mesh.boundary_names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    for (name, faces) in mesh.boundary_names.iter().zip(&mesh.boundary_faces) {
        let kind = settings["boundary"][name]["type"].as_str().unwrap_or(match case.boundaries[name] {
            Boundary::Wall => "wall",
            Boundary::Farfield(_) => "farfield",
            Boundary::Symmetry => "symmetry",
            _ => "periodic",
        });
        lines.push(format!("  {name:width$}  {kind:15} {faces:7} faces"));
    }

    lines.push(match case.time {
        Some(time) if case.is_explicit() => format!("run: transient, in explicit steps to t = {}", time.end),
        Some(time) => {
            format!("run: transient, about {} steps to t = {}", (time.end / time.step).round(), time.end)
        }
        None => format!("run: steady, to a relative residual of {:e}", case.solver.tolerance),
    });
    let megabytes = nodes as f64 * simulation::bytes_per_node(case, mesh.dimension()) / 1e6;
    lines.push(format!(
        "memory: about {} MB, shared among the ranks, beside what MPI takes on each",
        megabytes.ceil()
    ));
    lines
}

pub struct Bench;

impl Task for Bench {
    const ITERATES: bool = false;

    fn run<const D: usize, const M: usize>(self, mut problem: Problem<D>) -> Result<u8> {
        let mut part = problem.distribute()?;
        let kernels = Simulation::<D, M>::new(&problem.case, &mut part)?.time_kernels(&part)?;
        if problem.world.is_root() {
            let (ranks, nodes, cells) = (problem.world.size(), part.total_nodes, part.total_cells);
            let report = json!({ "ranks": ranks, "nodes": nodes, "cells": cells, "kernels": kernels });
            print_line(&format!("{report:#}"));
        }
        Ok(0)
    }
}
