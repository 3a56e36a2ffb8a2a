//! Gives a mesh's points new coordinates, from a text file with a line for each.

use super::assemble::jacobian::{Orientation, orientation};
use super::{Mesh, limits};
use crate::error::{Error, Result};
use crate::text;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

/// Far more than three numbers take.
const MOST_BYTES_PER_POINT: u64 = 1000;

pub fn move_points<const D: usize>(mesh: &mut Mesh<D>, path: &Path) -> Result<()> {
    let (count, mut line_numbers) = (mesh.points.len(), Vec::new());
    mesh.points.clear();
    read_points(path, count as u64, |point, line_number| {
        mesh.points.push(point);
        line_numbers.push(line_number);
    })?;
    check_moved_cells(mesh, path, &line_numbers)
}

/// Gives `take` each point with the number of its line, and holds none. The file must have `count` of them.
pub fn read_points<const D: usize>(
    path: &Path,
    count: u64,
    mut take: impl FnMut([f64; D], u64),
) -> Result<()> {
    let name = path.display();
    let unreadable =
        |error| Error::Input(format!("{name}: cannot read the points: {error}; check `mesh.points`"));
    let file = File::open(path).map_err(unreadable)?.take(MOST_BYTES_PER_POINT * (count + 100));
    let (mut found, mut number) = (0, 0);
    for piece in text::decode_in_pieces(BufReader::new(file)) {
        for line in piece.map_err(unreadable)?.lines() {
            number += 1;
            let text = line.split(['#', '%']).next().unwrap_or_default().replace('"', "");
            let is_heading = found == 0 && text.trim_start().starts_with(['x', 'X']);
            if is_heading || !text.contains(|letter: char| !letter.is_whitespace() && !",;".contains(letter))
            {
                continue;
            }
            let point = read_point(&text).ok_or_else(|| {
                let cure = "correct the line, or start it with #";
                Error::Input(format!("{name}:{number}: expected the {D} coordinates of a point; {cure}"))
            })?;
            found += 1;
            if found <= count {
                take(point, number);
            }
        }
    }
    if found != count {
        return Err(Error::Input(format!(
            "{name}: it has {found} points, but the mesh has {count}. List those of a solution on this mesh, with no \
             refinement; for an adapted one, name its mesh.msh as `mesh.file`"
        )));
    }
    Ok(())
}

/// The mesh's points come from these lines of the file at `path`.
pub fn check_moved_cells<const D: usize>(mesh: &Mesh<D>, path: &Path, line_numbers: &[u64]) -> Result<()> {
    let is_spoilt =
        |&(kind, corners): &(_, &[u32])| orientation(kind, corners, &mesh.points) != Orientation::Positive;
    let Some(first) = mesh.cells.iter().find(is_spoilt).map(|(_, corners)| corners[0] as usize) else {
        return Ok(());
    };
    Err(Error::Input(format!(
        "{}:{}: these points invert or flatten a cell at {:?}. Move them less, or move the points nearby too",
        path.display(),
        line_numbers[first],
        mesh.points[first]
    )))
}

/// A 2D point may have a third coordinate of 0.
fn read_point<const D: usize>(text: &str) -> Option<[f64; D]> {
    let fields = || {
        text.split(|letter: char| letter == ';' || letter.is_whitespace()).filter(|field| !field.is_empty())
    };
    // Where something else parts the numbers, a comma within one is a spreadsheet's decimal mark.
    let has_decimal_commas = fields().count() > 1 && fields().all(|field| field.trim_matches(',') == field);
    let text = if has_decimal_commas { text.replace(',', ".") } else { text.replace(',', " ") };
    let numbers: Vec<f64> = text
        .replace(';', " ")
        .split_whitespace()
        .map(|word| {
            word.replace(['d', 'D'], "e").parse().ok().filter(|x: &f64| x.abs() <= limits::COORDINATE)
        })
        .collect::<Option<_>>()?;
    let (point, rest) = numbers.split_first_chunk()?;
    (rest.is_empty() || D == 2 && rest == [0.0]).then_some(*point)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::CellKind;
    use crate::mesh::samples::sample;

    #[test]
    fn points_may_be_saved_as_editors_and_spreadsheets_save_them() {
        let plain = "0 0.5\n1.5 0\n0 1\n1 1\n";
        let wide = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_be_bytes).collect();
        let latin_1 = [b"# d\xe9plac\xe9\r", plain.replace('\n', "\r").as_bytes()].concat();
        let tables = [(" ", "."), (",", "."), (", ", "."), (";", "."), (";", ","), ("\t", ",")].map(
            |(separator, mark)| {
                format!("x{separator}y\n{}", plain.replace(' ', separator).replace('.', mark)).into_bytes()
            },
        );
        let file = tempfile::NamedTempFile::new().unwrap();
        for bytes in tables.into_iter().chain([wide, latin_1]) {
            let mut mesh = sample([1, 1], Some(CellKind::Quadrilateral));
            std::fs::write(file.path(), bytes).unwrap();
            move_points(&mut mesh, file.path()).unwrap();
            assert_eq!(mesh.points, [[0.0, 0.5], [1.5, 0.0], [0.0, 1.0], [1.0, 1.0]]);
        }
    }
}
