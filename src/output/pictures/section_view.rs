//! Pictures of a field on a section. Each rank paints its own cells, and only pixels are merged.

use super::axes::{Axis, BOTTOM_MARGIN, PlotAxes, number, to_pixels};
use super::canvas::{Align, Canvas, SMALL, TITLE, text_width};
use super::colour::{CURVES, FOREGROUND, Rgb, WHITE};
use super::colour_bar::{ColourBar, ColourIndex, OUTSIDE};
use super::contours::{levels, trace};
use super::field::PictureField;
use super::framing::picture_size;
use super::interval::Interval;
use super::outliers::usual_range;
use super::raster::{Mask, Raster};
use super::section::{Section, Vertex, include_sides};
use super::streamlines::{Streamline, VelocityImage, stroke_streamlines};
use crate::output::sampling::{AXIS_NAMES, Quantity};

const TOP_MARGIN: usize = 66;
const MESH_LINE_WIDTH: f64 = 0.6;
const CONTOUR_WIDTH: f64 = 0.5;
const SONIC_LINE_WIDTH: f64 = 2.0;
/// The share of the pixels at each end of the values that may be outliers. They are left off the colour bar if the
/// rest would get less than so much of it.
const OUTLYING_PIXELS: f64 = 0.003;
const LEAST_OF_BAR: f64 = 0.4;
/// White on a wider dark line, so that they show on any colour.
const STREAMLINE_STROKES: [(f64, Rgb); 2] = [(2.2, FOREGROUND), (1.3, WHITE)];

/// A window on a section. Every method is collective.
pub struct SectionView<'a, const D: usize> {
    section: &'a Section<'a, D>,
    window: [Interval; 2],
    to_scale: bool,
    /// Whether the window is on a 3D body, whose edges are seldom resolved, and leave outliers in any field.
    is_on_body: bool,
    outline: Mask,
}

impl<'a, const D: usize> SectionView<'a, D> {
    pub fn new(section: &'a Section<'a, D>, window: [Interval; 2], is_on_body: bool) -> Self {
        let (size, to_scale) = picture_size(window);
        let mut outline = Mask::new(size, 0);
        for side in section.outline() {
            outline.stroke(side.map(to_pixels(window, size)), 1.5);
        }
        section.world.max_each(&mut outline.pixels);
        SectionView { section, window, to_scale, is_on_body, outline }
    }

    /// About `count` lines across the picture, along the `velocity` at the points of the mesh.
    pub fn streamlines(&self, velocity: &[[f64; 3]], count: u8) -> Vec<Streamline> {
        VelocityImage::new(self.section, self.window, &self.outline, velocity).streamlines(count)
    }

    /// The picture, on the root, of `values` at the points of the mesh, with so many contour lines. With any, the
    /// Mach number gets its sonic line too.
    pub fn draw(
        &self,
        field: &PictureField,
        values: &[f64],
        range: Option<Interval>,
        contours: u8,
        streamlines: Option<&[Streamline]>,
    ) -> Option<Canvas> {
        let (found, frame) = (self.extremes(values), (self.window, self.outline.size));
        let painted = |range| {
            let bar = ColourBar::new(field, found, range);
            (paint(self.section, self.window, self.outline.size, values, &bar), bar)
        };
        let (mut colour_indices, mut bar) = painted(range);
        if range.is_none()
            && ((self.is_on_body && field.has_contours()) || field.may_be_singular())
            && let Some(trimmed) = trimmed_range(&colour_indices, &bar)
        {
            (colour_indices, bar) = painted(Some(trimmed));
        }
        let (mut lines, mut remark) = (Vec::new(), bar.extremes());
        if contours > 0 && field.has_contours() {
            lines.push((
                trace(self.section, frame, values, &levels(bar.interval(), contours), CONTOUR_WIDTH),
                FOREGROUND,
            ));
        }
        if contours > 0 && field.is(Quantity::Mach) && found.low < 1.0 && found.high > 1.0 {
            lines.push((trace(self.section, frame, values, &[1.0], SONIC_LINE_WIDTH), WHITE));
            remark = format!("sonic line in white   {remark}");
        }
        if let Some(streamlines) = streamlines {
            let stroke =
                |(width, colour)| (stroke_streamlines(streamlines, self.outline.size, width), colour);
            lines.extend(STREAMLINE_STROKES.map(stroke));
            remark = format!("streamlines{}   {remark}", if D == 3 { " in the plane" } else { "" });
        }
        let [width, height] = colour_indices.size;
        let fill = |canvas: &mut Canvas, left: usize| {
            for (row, colour_indices) in colour_indices.pixels.chunks(width).enumerate() {
                let pixels = canvas.row_mut([left, TOP_MARGIN + row], width);
                pixels
                    .iter_mut()
                    .zip(colour_indices)
                    .for_each(|(pixel, &colour_index)| *pixel = bar.colour(colour_index));
            }
            lines.iter().for_each(|(mask, colour)| canvas.fill_mask([left, TOP_MARGIN], mask, *colour));
            bar.draw(canvas, [left + width, TOP_MARGIN], height);
        };
        let compose = || self.framed(&self.title(&field.title()), &remark, bar.margin(height), fill);
        self.section.world.is_root().then(compose)
    }

    /// The picture, on the root, of the cells' sides, with a remark beside its title.
    pub fn draw_mesh(&self, remark: &str) -> Option<Canvas> {
        let mut lines = Mask::new(self.outline.size, 0);
        let place = to_pixels(self.window, lines.size);
        self.section.for_each_polygon(|sides| {
            sides.iter().for_each(|side| lines.stroke(side.map(|vertex| place(vertex.at)), MESH_LINE_WIDTH));
        });
        self.section.world.max_each(&mut lines.pixels);
        let fill = |canvas: &mut Canvas, left: usize| canvas.fill_mask([left, TOP_MARGIN], &lines, CURVES[0]);
        self.section.world.is_root().then(|| self.framed(&self.title("Mesh"), remark, 24, fill))
    }

    /// The range of `values` over the cells in view.
    fn extremes(&self, values: &[f64]) -> Interval {
        let mut found = Interval::EMPTY;
        self.section.for_each_polygon(|sides| {
            let mut bounds = [Interval::EMPTY; 2];
            include_sides(&mut bounds, sides);
            if (0..2).all(|k| !bounds[k].intersection(self.window[k]).is_empty()) {
                sides.iter().for_each(|[start, _]| found.include(start.value(values)));
            }
        });
        Interval::global_union([found], self.section.world)[0]
    }

    fn title(&self, subject: &str) -> String {
        let plane = self.section.plane;
        if D == 2 {
            return subject.to_owned();
        }
        let size = self.window[0].length().min(self.window[1].length());
        let position = number(plane.position, 1e-3 * size, size.max(plane.position.abs()));
        let is_decimal = position.contains('.') && !position.contains('e');
        let position =
            if is_decimal { position.trim_end_matches('0').trim_end_matches('.') } else { &position };
        format!("{subject} at {} = {position}", AXIS_NAMES[plane.axis])
    }

    /// The titles, the outline and the axes, round what `fill` paints from the given left edge.
    fn framed(
        &self,
        title: &str,
        remark: &str,
        right_margin: usize,
        fill: impl FnOnce(&mut Canvas, usize),
    ) -> Canvas {
        let [width, height] = self.outline.size;
        let [x_name, y_name] = self.section.plane.axes().map(|axis| AXIS_NAMES[axis]);
        let x_label =
            if self.to_scale { x_name.to_owned() } else { format!("{x_name}   (axes not to scale)") };
        let x = Axis::linear(&x_label, self.window[0], width, 110);
        let y = Axis::linear(y_name, self.window[1], height, 60);
        let left = y.margin();

        let heading = (text_width(title, TITLE) + 40 + text_width(remark, SMALL)).max(width);
        let body = (width + right_margin).max(heading + 24);
        let mut canvas = Canvas::blank([left + body, TOP_MARGIN + height + BOTTOM_MARGIN]);
        canvas.text(title, [left, TOP_MARGIN / 2], TITLE, Align::Left);
        canvas.text(remark, [left + heading, TOP_MARGIN / 2 + 2], SMALL, Align::Right);

        fill(&mut canvas, left);
        canvas.fill_mask([left, TOP_MARGIN], &self.outline, FOREGROUND);
        PlotAxes { x, y, corner: [left, TOP_MARGIN] }.draw(&mut canvas);
        canvas
    }
}

/// A narrower range for the bar, if outliers take up most of it. All ranks hold the same pixels, and so agree.
fn trimmed_range(colour_indices: &Raster<ColourIndex>, bar: &ColourBar) -> Option<Interval> {
    let mut counts = [0_u32; 256];
    colour_indices.pixels.iter().for_each(|&colour_index| counts[usize::from(colour_index)] += 1);
    let weighted =
        (0..=ColourIndex::MAX).map(|colour_index| bar.value(colour_index)).zip(counts.map(f64::from));
    usual_range(weighted, OUTLYING_PIXELS)
        .filter(|usual| usual.length() < LEAST_OF_BAR * bar.interval().length())
}

/// Collective: the colour index of `values` at each of the `size` pixels that show `window`.
pub fn paint<const D: usize>(
    section: &Section<D>,
    window: [Interval; 2],
    size: [usize; 2],
    values: &[f64],
    bar: &ColourBar,
) -> Raster<ColourIndex> {
    let mut colour_indices = Raster::new(size, OUTSIDE);
    let place = to_pixels(window, size);
    let corner = |vertex: &Vertex| (place(vertex.at), [vertex.value(values)]);
    let mut polygon = Vec::new();
    section.for_each_polygon(|sides| {
        polygon.clear();
        polygon.extend(sides.iter().map(|[start, end]| [corner(start), corner(end)]));
        colour_indices.polygon(&polygon, |pixel, [value]| *pixel = bar.colour_index(value).max(*pixel));
    });
    section.world.max_each(&mut colour_indices.pixels);
    colour_indices
}
