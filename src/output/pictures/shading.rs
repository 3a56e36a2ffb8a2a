//! The light on a surface, by Gouraud's method.

use super::colour::Rgb;
use crate::numbers::{dot, norm, scaled, sum};

/// In the camera's axes: from above the viewer's left shoulder.
const LIGHT_DIRECTION: [f64; 3] = [-0.28, 0.6, 0.75];
/// The cosine of the angle between two faces beyond which their edge stays sharp.
const CREASE: f64 = 0.8;
/// The brightness in full shadow. It is high, so that colours can still be read off the bar.
const AMBIENT: f32 = 0.5;
/// The share of white in full light. Without this sheen, a dark colour would show no shape.
const SHEEN: f32 = 0.14;

/// The light from 0 to 1 at each corner of each face, from the faces' `areas` as vectors in the camera's axes.
pub fn corner_light(faces: &[Vec<usize>], areas: &[[f64; 3]], points: usize) -> Vec<[f64; 4]> {
    let unit = |vector: &[f64; 3]| scaled(vector, norm(vector).max(f64::MIN_POSITIVE).recip());
    let normals = Vec::from_iter(areas.iter().map(unit));
    let mut normals_at = vec![Vec::new(); points];
    for (face, normal) in faces.iter().zip(&normals) {
        face.iter().for_each(|&point| normals_at[point].push(normal));
    }
    let light = |(face, own): (&Vec<usize>, &[f64; 3])| {
        let mut light = [0.0; 4];
        for (light, &point) in light.iter_mut().zip(face) {
            let smooth = normals_at[point].iter().filter(|other| dot(own, other) > CREASE);
            let normal = unit(&smooth.fold([0.0; 3], |total, other| sum(&total, other)));
            // Whichever side is in view is lit.
            *light = (own[2].signum() * dot(&normal, &LIGHT_DIRECTION)).max(0.0);
        }
        light
    };
    faces.iter().zip(&normals).map(light).collect()
}

#[inline]
pub fn lit(colour: Rgb, light: f32) -> Rgb {
    let sheen = SHEEN * light.powi(4);
    let brightness = (AMBIENT + (1.0 - AMBIENT) * light) * (1.0 - sheen);
    colour.map(|channel| (brightness * f32::from(channel) + 255.0 * sheen) as u8)
}
