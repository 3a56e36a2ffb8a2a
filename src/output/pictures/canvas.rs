//! An RGB image with drawing and text operations, saved as PNG.

use super::colour::{FOREGROUND, Rgb, WHITE};
use super::raster::{Mask, Raster};
use crate::error::Result;
use crate::output::atomic::{cannot_write, write_atomically};
use ab_glyph::{Font, FontRef, Glyph, PxScaleFont, ScaleFont, point};
use std::path::Path;
use std::sync::LazyLock;

/// Heights of text, in pixels.
pub const TITLE: f32 = 30.0;
pub const LABEL: f32 = 25.0;
pub const SMALL: f32 = 22.0;

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid"));

/// The alignment of text to its anchor. Vertically, the anchor is at the middle of a digit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and read from the bottom up.
    Upward,
}

pub type Canvas = Raster<Rgb>;

impl Canvas {
    pub fn blank(size: [usize; 2]) -> Self {
        Raster::new(size, WHITE)
    }

    pub fn row_mut(&mut self, [left, row]: [usize; 2], length: usize) -> &mut [Rgb] {
        &mut self.pixels[row * self.size[0] + left..][..length]
    }

    pub fn fill(&mut self, [left, top]: [usize; 2], [width, height]: [usize; 2], colour: Rgb) {
        for row in top..top + height {
            self.row_mut([left, row], width).fill(colour);
        }
    }

    /// Paints through a mask whose top left corner is at `[left, top]`.
    pub fn fill_mask(&mut self, [left, top]: [usize; 2], mask: &Mask, colour: Rgb) {
        const RUN: usize = 32;
        for (row, opacities) in mask.pixels.chunks(mask.size[0]).enumerate() {
            let pixels = self.row_mut([left, top + row], opacities.len());
            // Masks are nearly empty, so skip blank runs whole.
            for (pixels, opacities) in pixels.chunks_mut(RUN).zip(opacities.chunks(RUN)) {
                if opacities != [0; RUN] {
                    pixels
                        .iter_mut()
                        .zip(opacities)
                        .for_each(|(pixel, &opacity)| blend(pixel, colour, opacity));
                }
            }
        }
    }

    /// Writes one line; what falls off the canvas is lost.
    pub fn text(&mut self, text: &str, anchor: [usize; 2], height: f32, align: Align) {
        let (glyphs, width) = lay_out(text, height);
        let start = match align {
            Align::Left => 0,
            Align::Centre | Align::Upward => -(width as isize) / 2,
            Align::Right => -(width as isize),
        };
        let baseline = (0.32 * height) as isize;
        for outline in glyphs.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let along = start + corner.x as isize + x as isize;
                let down = baseline + corner.y as isize + y as isize;
                let shift = if align == Align::Upward { [down, -along] } else { [along, down] };
                let [column, row] = [0, 1].map(|k| anchor[k].wrapping_add_signed(shift[k]));
                if column < self.size[0] && row < self.size[1] {
                    blend(
                        &mut self.pixels[row * self.size[0] + column],
                        FOREGROUND,
                        (255.0 * coverage) as u8,
                    );
                }
            });
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        let encoded = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        encoded.map_err(|error| cannot_write(path, error))?;
        write_atomically(path, &bytes)
    }
}

pub fn text_width(text: &str, height: f32) -> usize {
    lay_out(text, height).1
}

fn lay_out(text: &str, height: f32) -> (Vec<Glyph>, usize) {
    let font: PxScaleFont<_> = FONT.as_scaled(height);
    let mut caret = 0.0;
    let place = |character: char| {
        let id = font.glyph_id(if character.is_control() { ' ' } else { character });
        let glyph = id.with_scale_and_position(height, point(caret, 0.0));
        caret += font.h_advance(id);
        glyph
    };
    let glyphs = text.chars().map(place).collect();
    (glyphs, caret.ceil() as usize)
}

#[inline]
fn blend(pixel: &mut Rgb, colour: Rgb, opacity: u8) {
    for (old, new) in pixel.iter_mut().zip(colour) {
        *old =
            ((u16::from(*old) * u16::from(255 - opacity) + u16::from(new) * u16::from(opacity)) / 255) as u8;
    }
}
