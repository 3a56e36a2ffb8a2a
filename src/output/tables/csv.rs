//! The cells of a CSV table.

use crate::error::Result;
use crate::output::atomic::write_atomically;
use std::fmt::Write;
use std::path::Path;

/// A user's name as one cell, on one line, that no spreadsheet takes for a formula.
pub fn text(name: &str) -> String {
    let mut cell = name.replace(char::is_control, " ");
    if cell.trim_start().starts_with(['=', '+', '-', '@']) {
        cell.insert(0, '\'');
    }
    // In many countries spreadsheets split at semicolons.
    if cell.contains([',', '"', ';']) || cell.trim() != cell {
        cell = format!("\"{}\"", cell.replace('"', "\"\""));
    }
    cell
}

/// Adds a row: `start`, then numbers that read back exactly. NaN leaves its cell empty.
pub fn push_row<'a>(table: &mut String, start: &str, numbers: impl IntoIterator<Item = &'a f64>) {
    table.push_str(start);
    for number in numbers {
        table.push(',');
        if !number.is_nan() {
            write!(table, "{number:?}").expect("a string takes any text");
        }
    }
    table.push('\n');
}

pub fn save(directory: &Path, name: &str, table: &str) -> Result<()> {
    write_atomically(&directory.join(name), table.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_one_plain_cell() {
        for (name, cell) in [
            ("aile gauche é", "aile gauche é"),
            ("a,b", "\"a,b\""),
            ("6\" pipe", "\"6\"\" pipe\""),
            ("two\r\nlines", "two  lines"),
            ("=1+1", "'=1+1"),
            ("\t@SUM(A1,A2)", "\"' @SUM(A1,A2)\""),
            ("-x", "'-x"),
            ("a;=1", "\"a;=1\""),
        ] {
            assert_eq!(text(name), cell);
        }
    }

    #[test]
    fn numbers_are_short_and_exact() {
        let mut table = String::new();
        push_row(&mut table, "a", &[0.1, f64::NAN, -2.5e-300, 101325.0]);
        assert_eq!(table, "a,0.1,,-2.5e-300,101325.0\n");
    }
}
