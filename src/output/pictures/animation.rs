//! A looping GIF of equal pictures.

use super::canvas::Canvas;
use super::colour::Rgb;
use crate::error::Result;
use crate::output::atomic::{cannot_write, write_atomically};
use crate::output::folder::ANIMATION_SIGNATURE;
use color_quant::NeuQuant;
use gif::{AnyExtension, Encoder, Extension, Frame, Repeat};
use rustc_hash::FxHashMap;
use std::path::Path;

/// In hundredths of a second: the whole film, the limits for one frame, and the pause on the last.
const DURATION: usize = 500;
const DELAY: (usize, usize) = (4, 40);
const LAST_DELAY: u16 = 120;
/// The palette is learnt from every pixel of this many.
const PALETTE_SAMPLING: i32 = 5;

/// Asks `draw` for one frame at a time. They all share the palette of the last, so that no colour flickers.
pub fn save_animation(
    path: &Path,
    frames: usize,
    mut draw: impl FnMut(usize) -> Result<Canvas>,
) -> Result<()> {
    let last = draw(frames - 1)?;
    let opaque = |[red, green, blue]: Rgb| [red, green, blue, u8::MAX];
    let palette = NeuQuant::new(
        PALETTE_SAMPLING,
        256,
        &last.pixels.iter().copied().flat_map(opaque).collect::<Vec<_>>(),
    );
    let ([width, height], failure) = (last.size, |error| cannot_write(path, error));
    let mut encoder =
        Encoder::new(Vec::new(), width as u16, height as u16, &palette.color_map_rgb()).map_err(failure)?;
    encoder.set_repeat(Repeat::Infinite).map_err(failure)?;
    let comment = AnyExtension::from(Extension::Comment);
    encoder
        .write_raw_extension(comment, &[ANIMATION_SIGNATURE.as_bytes()])
        .map_err(|error| cannot_write(path, error))?;

    let mut known = FxHashMap::default();
    let mut index_of =
        |colour: Rgb| *known.entry(colour).or_insert_with(|| palette.index_of(&opaque(colour)) as u8);
    for number in 0..frames {
        let (canvas, mut indices) = (draw(number)?, vec![index_of(last.pixels[0]); width * height]);
        // A longer title can widen a picture by a few pixels.
        for (row, pixels) in indices.chunks_mut(width).zip(canvas.pixels.chunks(canvas.size[0])) {
            row.iter_mut().zip(pixels).for_each(|(index, &colour)| *index = index_of(colour));
        }
        let mut frame = Frame::from_indexed_pixels(width as u16, height as u16, indices, None);
        frame.delay = if number + 1 == frames {
            LAST_DELAY
        } else {
            (DURATION / frames).clamp(DELAY.0, DELAY.1) as u16
        };
        encoder.write_frame(&frame).map_err(failure)?;
    }
    write_atomically(path, &encoder.into_inner().map_err(|error| cannot_write(path, error))?)
}
