//! Gives a mesh's points new coordinates, from a text file with a line for each.

use super::assemble::jacobian::{Orientation, orientation};
use super::{Mesh, limits};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// Far more than three numbers take.
const MOST_BYTES_PER_POINT: u64 = 1000;

pub fn move_points<const D: usize>(mesh: &mut Mesh<D>, path: &Path) -> Result<()> {
    let (count, name) = (mesh.points.len(), path.display());
    let unreadable =
        |error| Error::Input(format!("{name}: cannot read the points: {error}; check `mesh.points`"));
    let file = BufReader::new(
        File::open(path).map_err(unreadable)?.take(MOST_BYTES_PER_POINT * (count as u64 + 100)),
    );
    let (mut points, mut line_numbers) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for (number, line) in (1..).zip(file.lines()) {
        let line = line.map_err(unreadable)?;
        let text = line.trim_start_matches('\u{feff}').split('#').next().unwrap_or_default().trim();
        if !text.is_empty() {
            points.push(read_point(text).ok_or_else(|| {
                let cure = "correct the line, or start it with #";
                Error::Input(format!("{name}:{number}: expected the {D} coordinates of a point; {cure}"))
            })?);
            line_numbers.push(number);
        }
    }
    if points.len() != count {
        return Err(Error::Input(format!(
            "{name}: it has {} points, but the mesh has {count}. List those of a solution on this mesh, with no \
             refinement; for an adapted one, name its mesh.msh as `mesh.file`",
            points.len()
        )));
    }
    let spoilt = mesh
        .cells
        .iter()
        .find(|&(kind, corners)| orientation(kind, corners, &points) != Orientation::Positive);
    if let Some((_, corners)) = spoilt {
        return Err(Error::Input(format!(
            "{name}:{}: these points invert or flatten a cell at {:?}. Move them less, or move the points nearby too",
            line_numbers[corners[0] as usize], points[corners[0] as usize]
        )));
    }
    mesh.points = points;
    Ok(())
}

/// A 2D point may have a third coordinate of 0.
fn read_point<const D: usize>(text: &str) -> Option<[f64; D]> {
    let words =
        text.split(|letter: char| letter == ',' || letter.is_whitespace()).filter(|word| !word.is_empty());
    let numbers: Vec<f64> = words
        .map(|word| word.parse().ok().filter(|x: &f64| x.abs() <= limits::COORDINATE))
        .collect::<Option<_>>()?;
    let (point, rest) = numbers.split_first_chunk()?;
    (rest.is_empty() || D == 2 && rest == [0.0]).then_some(*point)
}
