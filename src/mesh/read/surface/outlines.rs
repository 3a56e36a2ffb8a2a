//! Coordinates in the plane: aerofoils in the layouts of Selig, Lednicer and MSES, and outlines with named parts.

use super::raw_facets::checked_point;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::read::encoding::group_name;
use crate::mesh::read::scanner::{Scanner, parse_real};

/// MSES parts the elements of an aerofoil by a row of this.
const SEPARATOR: f64 = 999.0;

/// Points that follow one another.
#[derive(Debug, Default)]
pub struct Stretch {
    /// The line of text above them, if there is one.
    pub name: String,
    pub points: Vec<[f64; 3]>,
}

pub fn parse(bytes: &[u8]) -> MeshResult<Vec<Stretch>> {
    let (mut text, mut stretches, mut count) = (Scanner::new(bytes), vec![Stretch::default()], 0);
    while let (offset, Some(line)) = (text.skip_blanks(), text.line()) {
        let last = stretches.len() - 1;
        let (is_new, is_first_line) =
            (stretches[last].points.is_empty(), count == 0 && stretches[0].name.is_empty());
        let fields = numbers(line);
        // A damaged row must not pass for a name. A title may hold any numbers, and MSES gives its grid's extent.
        let is_damaged =
            fields.len() <= 3 && line.contains(&b'.') && fields.iter().any(Option::is_some) && !is_first_line;
        match fields[..] {
            [Some(SEPARATOR), Some(SEPARATOR)] => stretches.push(Stretch::default()),
            [Some(x), Some(y)] | [Some(x), Some(y), Some(0.0)] if count < limits::OUTLINE_POINTS => {
                stretches[last].points.push(checked_point([x, y, 0.0], offset)?);
                count += 1;
            }
            [Some(_), Some(_), ..] if count == limits::OUTLINE_POINTS => {
                return Err(MeshError::at(
                    offset,
                    format!("the outline is past the limit of {count} points; thin it"),
                ));
            }
            [] => (),
            _ if is_damaged || (count > 0 && starts_as_number(line)) || line.eq_ignore_ascii_case(b"y,x") => {
                let found = String::from_utf8_lossy(&line[..line.len().min(40)]).into_owned();
                return Err(MeshError::at(
                    offset,
                    format!("expected x and y, but found {found:?}; correct the line"),
                ));
            }
            _ if is_new => {
                let name = &mut stretches[last].name;
                *name =
                    if name.is_empty() { group_name(line, offset).unwrap_or_default() } else { name.clone() };
            }
            _ => stretches.push(Stretch { name: group_name(line, offset)?, points: Vec::new() }),
        }
    }
    stretches.retain(|stretch| !stretch.points.is_empty());
    for Stretch { points, .. } in &mut stretches {
        join_sides(points);
        points.dedup();
    }
    if stretches.is_empty() {
        return Err(MeshError::new("the file has no rows of x and y; give one point on each line"));
    }
    Ok(stretches)
}

fn starts_as_number(line: &[u8]) -> bool {
    matches!(line, [b'0'..=b'9' | b'-' | b'+' | b'.', ..])
}

/// A comma parts the columns if nothing else does, and is otherwise the decimal sign.
fn numbers(line: &[u8]) -> Vec<Option<f64>> {
    let line = String::from_utf8_lossy(line).replace(['"', '(', ')'], " ");
    let line = line.split(['#', '%', '!']).next().unwrap_or_default();
    let split = |separators: &[char]| {
        let words = line.split(separators).map(str::trim).filter(|word| !word.is_empty());
        Vec::from_iter(words.map(|word| parse_real(word.replace(',', ".").as_bytes())))
    };
    let by_blanks = split(&[' ', '\t', ';']);
    let has_decimal_commas = by_blanks.len() >= 2 && !line.contains('.') && !line.contains(", ");
    if has_decimal_commas { by_blanks } else { split(&[' ', '\t', ';', ',']) }
}

/// Lednicer's layout has a row of two counts, and then both sides from the leading edge. Public files often
/// miscount, so the points themselves tell where the second side starts.
fn join_sides(points: &mut Vec<[f64; 3]>) {
    let is_count = |count: f64| count >= 2.0 && count.fract() == 0.0;
    let [upper, lower, _] = points[0];
    let has_counts = is_count(upper) && is_count(lower) && (upper + lower - points.len() as f64).abs() <= 3.0;
    let rest = &points[usize::from(has_counts)..];
    let sides = Vec::from_iter(rest.chunk_by(|a, b| a[0] <= b[0]));
    if let [first @ [nose, .., tail], second @ [other_nose, .., other_tail]] = sides[..]
        && (nose[0] - other_nose[0]).abs().max((tail[0] - other_tail[0]).abs()) < 0.1 * (tail[0] - nose[0])
    {
        *points = first.iter().rev().chain(second).copied().collect();
    } else if has_counts && rest.iter().all(|point| point[1].abs() < lower) {
        let (first, second) = rest.split_at((upper as usize).min(rest.len()));
        *points = first.iter().rev().chain(second).copied().collect();
    }
}
