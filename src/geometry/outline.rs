//! A geometry in 2D as closed loops, with the spline through their points.

use super::flaw::{Flaw, Sketch, place};
use super::gmsh_run::RESULT;
use super::loops::{Loop, encloses, loops_of, round_nose};
use super::model::Model;
use super::request::GeometryRequest;
use super::sizes::SizeField;
use crate::numbers::{cross, difference};
use crate::remesh::simplex::{angle_between, bounding_box};
use crate::remesh::{BoxTree, FittedSurface, Point, TrueSurface};
use crate::tuning::first_mesh::WALL_TURN;
use crate::tuning::mending::WELD;
use crate::tuning::shape::SHARP_ANGLE;
use std::fmt::Write;
use std::ops::Range;

pub struct Outline {
    /// The gas is to the left of its elements.
    pub surface: FittedSurface,
    /// That of each element.
    pub components: Vec<u32>,
    /// The elements of each loop, and whether it holds gas and does not displace it.
    loops: Vec<(Range<usize>, bool)>,
}

impl Outline {
    /// Adds the names of an open duct's ends to the model.
    pub fn of(model: &mut Model, request: &GeometryRequest) -> Outline {
        let mut loops = loops_of(model, request);
        let is_outermost = |own: &Loop| {
            !loops.iter().any(|other| {
                other != own && own.iter().all(|(point, _)| point[1] == 0.0 || encloses(other, point))
            })
        };
        let holds_gas = Vec::from_iter(loops.iter().map(|own| request.is_inside && is_outermost(own)));
        let (mut positions, mut edges, mut components, mut ranges) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut noses = Vec::new();
        for (own, holds_gas) in loops.iter_mut().zip(holds_gas) {
            let (first, count) = (positions.len(), own.len());
            let sides = (0..count).map(|k| cross(&own[k].0, &own[(k + 1) % count].0)[2]);
            if (sides.sum::<f64>() > 0.0) != holds_gas {
                *own = (0..count).rev().map(|k| (own[k].0, own[(k + count - 1) % count].1)).collect();
            }
            noses.extend(round_nose(own).filter(|_| !request.is_axisymmetric).map(|k| (first + k) as u32));
            positions.extend(own.iter().map(|(point, _)| *point));
            components.extend(own.iter().map(|(_, component)| *component));
            edges.extend((0..count).map(|k| [k, (k + 1) % count].map(|k| (first + k) as u32)));
            ranges.push((first..first + count, holds_gas));
        }
        let surface =
            FittedSurface::of_outline(&positions, &edges, &components, |point| noses.contains(&point));
        Outline { surface, components, loops: ranges }
    }

    /// Each loop as a polygon that follows the spline closely.
    pub fn polygons(&self) -> Vec<Vec<Point>> {
        let polygon = |(elements, _): &(Range<usize>, bool)| {
            let mut points = Vec::new();
            for element in &self.surface.elements[elements.clone()] {
                let [from, near, far, to, ..] = element.control;
                let turn = angle_between(&difference(&near, &from), &difference(&to, &far));
                let pieces = (turn / WALL_TURN[0]).ceil().max(1.0);
                points.extend(
                    (0..pieces as usize)
                        .map(|k| element.at(&[1.0 - k as f64 / pieces, k as f64 / pieces, 0.0])),
                );
            }
            points
        };
        self.loops.iter().map(polygon).collect()
    }

    /// Refuses a loop that encloses nothing, or crosses itself.
    pub fn check_simple(
        &self,
        request: &GeometryRequest,
        size: f64,
        sketch: impl Fn() -> Sketch,
    ) -> Result<(), Flaw> {
        for polygon in self.polygons() {
            let sides = sides_of(&polygon);
            let tree = BoxTree::new(2, sides.iter().map(bounding_box));
            let side_of = |[from, to]: &[Point; 2], point: &Point| {
                cross(&difference(to, from), &difference(point, from))[2]
            };
            let parts = |line: &[Point; 2], [a, b]: &[Point; 2]| side_of(line, a) * side_of(line, b) < 0.0;
            let crosses = |side: &&[Point; 2]| {
                tree.along(**side).into_iter().any(|k| parts(side, &sides[k]) && parts(&sides[k], side))
            };
            let area: f64 = sides.iter().map(|side| side_of(side, &polygon[0])).sum();
            let (fault, side) = match sides.iter().find(crosses) {
                Some(side) => ("crosses itself", side),
                None if area.abs() < (WELD * size) * size => ("encloses no area", &sides[0]),
                None => continue,
            };
            let message = format!(
                "{}: the outline {fault} near {}. List its points in order round the body, or set \
                 axisymmetric = true under [mesh] if it is to be revolved",
                request.name(),
                place(&side[0][..2], size)
            );
            return Err(sketch().refusal(message, vec![*side]));
        }
        Ok(())
    }

    pub fn sizes(&self, surface: &TrueSurface, request: &GeometryRequest) -> SizeField {
        let (mut walls, mut sharp) = (Vec::new(), Vec::new());
        for sides in self.polygons().iter().map(|polygon| sides_of(polygon)) {
            for (k, side) in sides.iter().enumerate() {
                let [before, after] =
                    [side, &sides[(k + 1) % sides.len()]].map(|[from, to]| difference(to, from));
                let is_convex =
                    cross(&before, &after)[2] < 0.0 && angle_between(&before, &after) > SHARP_ANGLE;
                sharp.extend(is_convex.then_some([side[1]; 2]));
                let is_wetted = request.cut().is_none_or(|(axis, _)| side.iter().any(|end| end[axis] > 0.0));
                walls.extend(is_wetted.then(|| side.to_vec()));
            }
        }
        SizeField::of(&walls, &sharp, surface)
    }

    /// Gmsh's script for the gas within the box `outer`, in lengths that are `scale` times ours.
    pub fn script(&self, outer: [Point; 2], algorithm: u32, scale: f64) -> String {
        let (mut text, mut first) = ("SetFactory(\"OpenCASCADE\");\n".to_owned(), 1);
        for (tag, polygon) in (1..).zip(self.polygons()) {
            let count = polygon.len();
            for (k, [x, y, _]) in polygon.into_iter().enumerate() {
                let _ = writeln!(text, "Point({}) = {{{:e}, {:e}, 0}};", first + k, scale * x, scale * y);
            }
            for k in 0..count {
                let _ = writeln!(text, "Line({0}) = {{{0}, {1}}};", first + k, first + (k + 1) % count);
            }
            let _ = writeln!(
                text,
                "ring = newll; Curve Loop(ring) = {{{first}:{}}}; Plane Surface({tag}) = {{ring}};",
                first + count - 1
            );
            first += count;
        }
        let [[x, y, _], [right, top, _]] = outer.map(|corner| corner.map(|x| scale * x));
        let _ = writeln!(
            text,
            "gas() = {{news}}; Rectangle(gas(0)) = {{{x:e}, {y:e}, 0, {:e}, {:e}}};",
            right - x,
            top - y
        );
        let tags = |of_gas: bool| {
            let chosen = (1..).zip(&self.loops).filter(|(_, (_, holds_gas))| *holds_gas == of_gas);
            Vec::from_iter(chosen.map(|(tag, _): (u32, _)| tag.to_string()))
        };
        let (ducts, bodies) = (tags(true), tags(false));
        if let [first, others @ ..] = &ducts[..] {
            let _ = writeln!(text, "ducts() = {{{first}}};");
            for other in others {
                let _ = writeln!(
                    text,
                    "ducts() = BooleanUnion{{ Surface{{ducts()}}; Delete; }}{{ Surface{{{other}}}; Delete; }};"
                );
            }
            text += "gas() = BooleanIntersection{ Surface{ducts()}; Delete; }{ Surface{gas()}; Delete; };\n";
        }
        if !bodies.is_empty() {
            let bodies = bodies.join(", ");
            let _ = writeln!(
                text,
                "gas() = BooleanDifference{{ Surface{{gas()}}; Delete; }}{{ Surface{{{bodies}}}; Delete; }};"
            );
        }
        format!(
            "{text}Physical Surface(\"gas\") = gas();\nPhysical Curve(\"walls\") = Abs(CombinedBoundary{{ Surface{{gas()}}; }});\n\
             Mesh.Algorithm = {algorithm};\nMesh.RandomFactor = 1e-12;\nMesh 2;\nSave \"{RESULT}\";"
        )
    }
}

fn sides_of(polygon: &[Point]) -> Vec<[Point; 2]> {
    (0..polygon.len()).map(|k| [polygon[k], polygon[(k + 1) % polygon.len()]]).collect()
}
