//! Gives a mesh's points new coordinates, from a text file with a line for each.

use super::assemble::jacobian::{Orientation, orientation};
use super::{Mesh, limits};
use crate::error::{Error, Result};
use crate::text;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Far more than three numbers take.
const MOST_BYTES_PER_POINT: u64 = 1000;

pub fn move_points<const D: usize>(mesh: &mut Mesh<D>, path: &Path) -> Result<()> {
    let (count, name) = (mesh.points.len(), path.display());
    let unreadable =
        |error| Error::Input(format!("{name}: cannot read the points: {error}; check `mesh.points`"));
    let (mut bytes, most) = (Vec::new(), MOST_BYTES_PER_POINT * (count as u64 + 100));
    File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)).map_err(unreadable)?;
    let (mut points, mut line_numbers) = (Vec::with_capacity(count), Vec::with_capacity(count));
    for (number, line) in (1..).zip(text::decode(&bytes).lines()) {
        let text = line.split(['#', '%']).next().unwrap_or_default().replace('"', "");
        let is_heading = points.is_empty() && text.trim_start().starts_with(['x', 'X']);
        if !is_heading && text.contains(|letter: char| !letter.is_whitespace() && !",;".contains(letter)) {
            points.push(read_point(&text).ok_or_else(|| {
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
    let is_spoilt =
        |&(kind, corners): &(_, &[u32])| orientation(kind, corners, &points) != Orientation::Positive;
    if let Some((_, corners)) = mesh.cells.iter().find(is_spoilt) {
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
