//! Meshes that a test shapes itself: the built-in box, shaken or bent, as an SU2 file.

use super::Sandbox;

const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

const AT_REST: &str = r#"
states.still = { density = 1, pressure = 1, mach = 0 }
initial.state = "still"
output.pictures = false
"#;

#[derive(Clone)]
pub struct Grid {
    blocks: Vec<usize>,
    /// Where each point stands in the unit box, and where it has been moved to.
    origins: Vec<[f64; 3]>,
    points: Vec<[f64; 3]>,
    /// VTK's type, which SU2 shares, and the corners.
    cells: Vec<(u8, Vec<usize>)>,
}

impl Grid {
    pub const PLANE_SHAPES: [&str; 2] = ["quadrilateral", "triangle"];
    pub const SOLID_SHAPES: [&str; 4] = ["hexahedron", "prism", "pyramid", "tetrahedron"];

    /// The unit box, as the program itself meshes it.
    pub fn new(shape: &str, blocks: &[usize]) -> Grid {
        let [lower, upper] = [0, 1].map(|end| vec![end; blocks.len()]);
        let mut case = format!(
            "{AT_REST}mesh.box = {{ lower = {lower:?}, upper = {upper:?}, cells = {blocks:?}, shape = {shape:?} }}\n"
        );
        case.extend(
            SIDES[..2 * blocks.len()].iter().map(|side| format!("boundary.{side}.type = \"wall\"\n")),
        );
        let sandbox = Sandbox::with_case(&case);
        let results = sandbox.solve(1, &[]);
        let [corners, starts] = ["Connectivity", "Offsets"].map(|name| results.dataset::<usize>(name));
        let cells = starts.windows(2).map(|ends| corners[ends[0]..ends[1]].to_vec());
        let cells = results.dataset("Types").into_iter().zip(cells).collect();
        Grid { blocks: blocks.to_vec(), origins: results.points(), points: results.points(), cells }
    }

    /// Moves each point by up to a seventh of a block. The sides stay flat, and opposite ones still match.
    pub fn shaken(mut self, seed: u64) -> Grid {
        for (point, origin) in self.points.iter_mut().zip(&self.origins) {
            for (axis, &blocks) in
                self.blocks.iter().enumerate().filter(|&(axis, _)| origin[axis] % 1.0 > 0.0)
            {
                let key = origin.map(|x| (x % 1.0).to_bits()).into_iter().chain([axis as u64, 0]);
                let hash = key
                    .fold(seed, |hash, bits| (hash ^ bits ^ hash >> 31).wrapping_mul(0xD134_2543_DE82_EF95));
                point[axis] += (2.0 * hash as f64 / u64::MAX as f64 - 1.0) / (7 * blocks) as f64;
            }
        }
        self
    }

    pub fn mapped(mut self, map: impl Fn([f64; 3]) -> [f64; 3]) -> Grid {
        self.points.iter_mut().for_each(|point| *point = map(*point));
        self
    }

    /// The boundaries keep the names of the box's sides.
    pub fn su2(&self) -> String {
        let dimension = self.blocks.len();
        let line = |kind: u8, corners: &[usize]| {
            corners.iter().fold(kind.to_string(), |line, corner| format!("{line} {corner}")) + "\n"
        };
        let mut text = format!("NDIME= {dimension}\nNELEM= {}\n", self.cells.len());
        text.extend(self.cells.iter().map(|(kind, corners)| line(*kind, corners)));
        text += &format!("NPOIN= {}\n", self.points.len());
        text.extend(
            self.points.iter().map(|point| point.map(|x| x.to_string())[..dimension].join(" ") + "\n"),
        );
        text += &format!("NMARK= {}\n", 2 * dimension);
        for (side, name) in SIDES[..2 * dimension].iter().enumerate() {
            let faces = self.faces_on(side);
            text += &format!("MARKER_TAG= {name}\nMARKER_ELEMS= {}\n", faces.len());
            text.extend(faces.iter().map(|face| line([3, 5, 9][face.len() - 2], face)));
        }
        text
    }

    fn faces_on(&self, side: usize) -> Vec<Vec<usize>> {
        let (axis, end) = (side / 2, (side % 2) as f64);
        let face = |corners: &[usize]| {
            let mut face = corners.to_vec();
            face.retain(|&corner| self.origins[corner][axis] == end);
            // In the order of the lattice, the corners of a square make a Z.
            face.sort_by(|&a, &b| self.origins[a].partial_cmp(&self.origins[b]).unwrap());
            if face.len() == 4 {
                face.swap(2, 3);
            }
            face
        };
        self.cells
            .iter()
            .map(|(_, corners)| face(corners))
            .filter(|face| face.len() >= self.blocks.len())
            .collect()
    }
}
