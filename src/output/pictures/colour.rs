//! Colours, and maps from numbers to them.

pub type Rgb = [u8; 3];

pub const WHITE: Rgb = [255; 3];
pub const FOREGROUND: Rgb = [34, 34, 38];
pub const GRID: Rgb = [226, 227, 231];
pub const GREY: Rgb = [150, 152, 158];

/// For curves; neighbours differ in lightness as well as in hue.
pub const CURVES: [Rgb; 8] = [
    [24, 98, 178],
    [232, 128, 20],
    [18, 146, 108],
    [190, 40, 66],
    [134, 100, 204],
    [116, 78, 44],
    [84, 182, 226],
    [226, 126, 180],
];

/// A perceptually uniform colour map: a spiral in the Oklab colour space with linearly rising
/// lightness. It shows no spurious fronts, and stays readable in greyscale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColourMap {
    lightness: [f64; 2],
    /// At the start, the middle and the end.
    chroma: [f64; 3],
    hue_degrees: [f64; 2],
}

impl ColourMap {
    /// Indigo through teal to yellow.
    pub const COOL: Self =
        Self { lightness: [0.29, 0.93], chroma: [0.13, 0.105, 0.18], hue_degrees: [300.0, 102.0] };
    /// Navy through crimson to cream.
    pub const WARM: Self =
        Self { lightness: [0.24, 0.94], chroma: [0.09, 0.19, 0.11], hue_degrees: [272.0, 458.0] };

    /// The colour at `t`, from 0 to 1.
    pub fn at(self, t: f64) -> Rgb {
        let between = |[from, to]: [f64; 2]| from + t * (to - from);
        let [start, middle, end] = self.chroma;
        let chroma = between([start, end]) + 4.0 * t * (1.0 - t) * (middle - 0.5 * (start + end));
        let (sin, cos) = between(self.hue_degrees).to_radians().sin_cos();
        srgb_of_oklab(between(self.lightness), chroma * cos, chroma * sin)
    }
}

/// From white to black at `t` from 0 to 1. It darkens exponentially, so that weak waves show beside a strong shock.
pub fn schlieren_shade(t: f64) -> Rgb {
    const CONTRAST: f64 = 12.0;
    [(255.0 * (-CONTRAST * t).exp()).round() as u8; 3]
}

fn srgb_of_oklab(lightness: f64, a: f64, b: f64) -> Rgb {
    const CONES: [[f64; 2]; 3] = [[0.396338, 0.215804], [-0.105561, -0.063854], [-0.089484, -1.291486]];
    const PRIMARIES: [[f64; 3]; 3] =
        [[4.076742, -3.307712, 0.230970], [-1.268438, 2.609757, -0.341319], [-0.004196, -0.703419, 1.707615]];
    let [l, m, s] = CONES.map(|row| (lightness + row[0] * a + row[1] * b).powi(3));
    PRIMARIES.map(|row| {
        let linear = (row[0] * l + row[1] * m + row[2] * s).clamp(0.0, 1.0);
        let encoded =
            if linear < 0.0031308 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
        (255.0 * encoded).round() as u8
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_grow_lighter_all_the_way() {
        let luminance = |colour: Rgb| {
            let [r, g, b] = colour.map(|channel| (f64::from(channel) / 255.0).powf(2.2));
            0.2126 * r + 0.7152 * g + 0.0722 * b
        };
        for map in [ColourMap::COOL, ColourMap::WARM] {
            let steps: Vec<f64> = (0..=32).map(|step| luminance(map.at(f64::from(step) / 32.0))).collect();
            assert!(steps.is_sorted_by(|a, b| a < b), "{steps:?}");
        }
    }
}
