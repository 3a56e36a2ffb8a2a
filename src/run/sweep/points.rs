//! The combinations that `--vary` asks for.

use super::values::{MAX_POINTS, expand};
use crate::case::item_spans;
use crate::numbers::stable_hash;

const MAX_FOLDER_NAME: usize = 120;

/// One `--vary`.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    pub key: String,
    pub values: Vec<String>,
    /// The place of each value. Numbers count in their own order, however they were listed.
    places: Vec<usize>,
}

impl Variation {
    /// From `KEY=A,B,C`, where a value may be a range. A comma within brackets or quotes belongs to its value.
    pub fn parse(text: &str) -> Result<Variation, String> {
        let (key, list) = text.split_once('=').ok_or("write KEY=A,B,C, as in states.stream.angle=0,2,4")?;
        let items = item_spans(list, 0).into_iter().map(|span| expand(key.trim(), list[span].trim()));
        let values = items.collect::<Result<Vec<_>, _>>()?.concat();
        match values.iter().enumerate().find(|&(k, value)| value.is_empty() || values[..k].contains(value)) {
            Some((_, value)) if value.is_empty() => Err("a value is missing beside a comma".into()),
            Some((_, value)) => Err(format!("it lists {value} twice")),
            None => Ok(Variation { key: key.trim().to_owned(), places: places(&values), values }),
        }
    }
}

fn places(values: &[String]) -> Vec<usize> {
    match values.iter().map(|value| value.parse().ok()).collect::<Option<Vec<f64>>>() {
        Some(numbers) => {
            numbers.iter().map(|own| numbers.iter().filter(|&other| other < own).count()).collect()
        }
        None => (0..values.len()).collect(),
    }
}

/// A value of each variation, by its index.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepPoint(Vec<usize>);

impl SweepPoint {
    /// The last variation changes fastest.
    pub fn all(variations: &[Variation]) -> Result<Vec<SweepPoint>, String> {
        let mut points = vec![Vec::new()];
        for (index, Variation { key, values, .. }) in variations.iter().enumerate() {
            if variations[..index].iter().any(|earlier| earlier.key == *key) {
                return Err(format!("--vary names `{key}` twice; give all its values in one list"));
            } else if points.len() * values.len() > MAX_POINTS {
                return Err(format!("a sweep may have at most {MAX_POINTS} points; split it into several"));
            }
            let extended = |point: &Vec<usize>| {
                (0..values.len()).map(|k| [&point[..], &[k]].concat()).collect::<Vec<_>>()
            };
            points = points.iter().flat_map(extended).collect();
        }
        Ok(points.into_iter().map(SweepPoint).collect())
    }

    pub fn values(&self, variations: &[Variation]) -> Vec<String> {
        self.0.iter().zip(variations).map(|(&index, variation)| variation.values[index].clone()).collect()
    }

    /// The point's values, as `--set` takes them.
    pub fn overrides(&self, variations: &[Variation]) -> Vec<String> {
        let pairs = variations.iter().zip(self.values(variations));
        pairs.map(|(variation, value)| format!("{}={value}", variation.key)).collect()
    }

    /// This point with the next value of one variation.
    pub fn next_along(&self, variation: usize) -> SweepPoint {
        SweepPoint(self.0.iter().enumerate().map(|(k, index)| index + usize::from(k == variation)).collect())
    }

    /// The distance in places along each list of values, summed.
    pub fn distance(&self, other: &SweepPoint, variations: &[Variation]) -> usize {
        let along = |(k, Variation { places, .. }): (usize, &Variation)| {
            places[self.0[k]].abs_diff(places[other.0[k]])
        };
        variations.iter().enumerate().map(along).sum()
    }

    /// The name depends on the values alone, so a longer sweep finds the points of a shorter one.
    pub fn folder_name(&self, variations: &[Variation]) -> String {
        let whole = self.overrides(variations).join(",");
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "=,.+-_".contains(letter);
        let name: String =
            whole.replace(|letter| !is_plain(letter), "_").chars().take(MAX_FOLDER_NAME).collect();
        let hash = stable_hash(0, whole.bytes().map(u64::from)) as u32;
        if name == whole { name } else { format!("{name}-{hash:08x}") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_part_values_only_outside_brackets_and_quotes() {
        let values = Variation::parse("a.b = [1, 2], max(1,2) ,'x,(y'").unwrap().values;
        assert_eq!(values, ["[1, 2]", "max(1,2)", "'x,(y'"]);
        assert!(["a", "a=", "a=1,,2", "a=1,2,1"].iter().all(|text| Variation::parse(text).is_err()));
    }

    #[test]
    fn the_nearest_point_is_nearest_in_value_and_each_has_its_own_folder() {
        let variations = ["a=0,10,1", "b=x/y,x\\y"].map(|text| Variation::parse(text).unwrap());
        let points = SweepPoint::all(&variations).unwrap();
        let distances: Vec<_> = points.iter().map(|point| point.distance(&points[0], &variations)).collect();
        assert_eq!(distances, [0, 1, 2, 3, 1, 2]);
        let [first, second] = [0, 1].map(|k| points[k].folder_name(&variations));
        assert!(first != second && first.starts_with("a=0,b=x_y-"));
    }
}
