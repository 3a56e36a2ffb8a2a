//! A Plot3D file does not say how it is laid out, so each layout is tried against its length.

use crate::mesh::limits;
use crate::mesh::read::scanner::{parse_integer, parse_real};
use crate::mesh::read::values::little_endian;

/// A repeat count, as in Fortran's `65*0.0`, may make the numbers this many times the file's bytes.
const MOST_NUMBERS_PER_BYTE: usize = 16;

enum Numbers<'a> {
    /// Places count numbers.
    Text(Vec<f64>),
    /// Places count bytes.
    Binary { bytes: &'a [u8], big_endian: bool, real_bytes: usize },
}

pub struct GridBlock {
    pub sizes: Vec<u64>,
    /// The place of the block's first coordinate.
    start: usize,
}

impl GridBlock {
    pub fn nodes(&self) -> usize {
        self.sizes.iter().product::<u64>() as usize
    }
}

pub struct GridFile<'a> {
    numbers: Numbers<'a>,
    pub blocks: Vec<GridBlock>,
    has_blanking: bool,
}

impl<'a> GridFile<'a> {
    pub fn of(bytes: &'a [u8]) -> Option<Self> {
        if !bytes.iter().take(4).any(|&byte| byte == 0) {
            return Self::fitted(Numbers::Text(text_numbers(bytes)?));
        }
        let mut formats = [(false, 8), (false, 4), (true, 8), (true, 4)].into_iter();
        formats.find_map(|(big_endian, real_bytes)| {
            Self::fitted(Numbers::Binary { bytes, big_endian, real_bytes })
        })
    }

    fn fitted(numbers: Numbers<'a>) -> Option<Self> {
        let mut file = GridFile { numbers, blocks: Vec::new(), has_blanking: false };
        for layout in 0..8 {
            let [is_plane, is_one_block, has_blanking] = [1, 2, 4].map(|bit| layout & bit != 0);
            file.has_blanking = has_blanking;
            file.blocks = file.find_blocks(if is_plane { 2 } else { 3 }, is_one_block).unwrap_or_default();
            // A flag is 1, 0 or a block's number, so it tells blanking from another coordinate.
            let is_flagged =
                |block| file.flag(block, 0).is_some_and(|flag| flag.abs() <= file.blocks.len() as i64);
            if !file.blocks.is_empty() && (!has_blanking || file.blocks.iter().all(is_flagged)) {
                return Some(file);
            }
        }
        None
    }

    /// `None` unless the blocks fill the file exactly.
    fn find_blocks(&self, axes: usize, is_one_block: bool) -> Option<Vec<GridBlock>> {
        let (integer, real, length) = self.numbers.widths();
        let size = |index: usize| {
            self.numbers.integer(index * integer).filter(|size| (1..=limits::POINTS as i64).contains(size))
        };
        let (first, count) = if is_one_block { (0, 1) } else { (1, size(0)? as usize) };
        let (mut blocks, mut start) = (Vec::new(), (first + count * axes) * integer);
        for block in 0..count {
            let sizes: Vec<u64> = (0..axes)
                .map(|axis| Some(size(first + block * axes + axis)? as u64))
                .collect::<Option<_>>()?;
            let node_width = axes * real + if self.has_blanking { integer } else { 0 };
            let width = sizes.iter().try_fold(node_width, |width, &size| width.checked_mul(size as usize))?;
            blocks.push(GridBlock { sizes, start });
            start = start.checked_add(width).filter(|&end| end <= length)?;
        }
        (start == length).then_some(blocks)
    }

    pub fn position(&self, block: &GridBlock, node: usize) -> [f64; 3] {
        let place = |axis: usize| block.start + (axis * block.nodes() + node) * self.numbers.widths().1;
        [0, 1, 2].map(|axis| if axis < block.sizes.len() { self.numbers.real(place(axis)) } else { 0.0 })
    }

    pub fn is_blanked(&self, block: &GridBlock, node: usize) -> bool {
        self.has_blanking && self.flag(block, node) == Some(0)
    }

    fn flag(&self, block: &GridBlock, node: usize) -> Option<i64> {
        let (integer, real, _) = self.numbers.widths();
        self.numbers.integer(block.start + block.sizes.len() * block.nodes() * real + node * integer)
    }
}

impl Numbers<'_> {
    /// The widths of an integer, of a real and of the file.
    fn widths(&self) -> (usize, usize, usize) {
        match self {
            Numbers::Text(numbers) => (1, 1, numbers.len()),
            Numbers::Binary { bytes, real_bytes, .. } => (4, *real_bytes, bytes.len()),
        }
    }

    fn integer(&self, place: usize) -> Option<i64> {
        match self {
            Numbers::Text(numbers) => {
                numbers.get(place).filter(|x| x.fract() == 0.0 && x.abs() < 1e15).map(|&x| x as i64)
            }
            Numbers::Binary { .. } => self.word(place).map(|word| i32::from_le_bytes(word).into()),
        }
    }

    /// The place must lie within the file.
    fn real(&self, place: usize) -> f64 {
        match self {
            Numbers::Text(numbers) => numbers[place],
            Numbers::Binary { real_bytes: 4, .. } => {
                self.word(place).map_or(f32::NAN, f32::from_le_bytes).into()
            }
            Numbers::Binary { .. } => self.word(place).map_or(f64::NAN, f64::from_le_bytes),
        }
    }

    fn word<const N: usize>(&self, place: usize) -> Option<[u8; N]> {
        let Numbers::Binary { bytes, big_endian, .. } = self else { return None };
        Some(little_endian(*bytes.get(place..)?.first_chunk()?, *big_endian))
    }
}

/// `None` if the text holds anything but numbers.
fn text_numbers(bytes: &[u8]) -> Option<Vec<f64>> {
    let mut numbers = Vec::new();
    for word in bytes.split(|&byte| byte <= b' ' || byte == b',').filter(|word| !word.is_empty()) {
        let (count, value) = match word.iter().position(|&byte| byte == b'*') {
            Some(star) => (parse_integer(&word[..star])?, &word[star + 1..]),
            None => (1, word),
        };
        let most = MOST_NUMBERS_PER_BYTE * bytes.len();
        let length = numbers.len().checked_add(count).filter(|&length| length <= most)?;
        numbers.resize(length, parse_real(value)?);
    }
    Some(numbers)
}
