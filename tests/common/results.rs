//! The files of an output folder.

use serde_json::Value;
use std::fs;
use std::path::PathBuf;

pub struct Results {
    pub folder: PathBuf,
    pub summary: Value,
    /// Keeps the files while they may be read.
    pub(super) sandbox: Option<std::sync::Arc<tempfile::TempDir>>,
}

impl Results {
    pub fn read(folder: PathBuf) -> Results {
        let summary = serde_json::from_slice(&fs::read(folder.join("summary.json")).unwrap()).unwrap();
        Results { folder, summary, sandbox: None }
    }

    pub fn status(&self) -> &str {
        self.summary["status"].as_str().unwrap()
    }

    /// A number of the summary, by a path such as `boundaries/wall/force/0`.
    #[track_caller]
    pub fn number(&self, path: &str) -> f64 {
        let number = self.summary.pointer(&format!("/{path}")).and_then(Value::as_f64);
        number.unwrap_or_else(|| panic!("no number at {path} in {:#}", self.summary))
    }

    /// Picard and Newton together.
    pub fn iterations(&self) -> u64 {
        (self.number("iterations/picard") + self.number("iterations/newton")) as u64
    }

    /// Expects the mass and the energy at the end to be those at the start, to a relative `tolerance`.
    #[track_caller]
    pub fn assert_conserved(&self, tolerance: f64) {
        for total in ["mass", "energy"] {
            let [last, first] = ["", "initial_"].map(|when| self.number(&format!("totals/{when}{total}")));
            super::assert_close(last / first, 1.0, tolerance);
        }
    }

    /// A column of a CSV file that has no quoted cells.
    pub fn text_column(&self, file: &str, name: &str) -> Vec<String> {
        let text = fs::read_to_string(self.folder.join(file)).unwrap();
        let mut rows = text.lines().map(|line| line.split(','));
        let column = rows.next().unwrap().position(|title| title == name).expect("the column exists");
        rows.map(|mut row| row.nth(column).unwrap().to_owned()).collect()
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        self.text_column(file, name).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    pub fn history(&self, name: &str) -> Vec<f64> {
        self.column("history.csv", name)
    }

    /// The time and the density of each snapshot that the series lists.
    pub fn series(&self) -> Vec<(f64, Vec<f64>)> {
        let index = fs::read(self.folder.join("snapshots.vtkhdf.series")).unwrap();
        let index: Value = serde_json::from_slice(&index).unwrap();
        let read = |file: &Value| {
            (
                file["time"].as_f64().unwrap(),
                self.dataset_of(file["name"].as_str().unwrap(), "PointData/density"),
            )
        };
        index["files"].as_array().unwrap().iter().map(read).collect()
    }

    /// Expects the snapshots and the probes' history to be those of `other`.
    #[track_caller]
    pub fn assert_same_series(&self, other: &Results, tolerance: f64) {
        let flattened = |results: &Results| {
            let snapshots = results.series().into_iter().flat_map(|(time, density)| [vec![time], density]);
            let probes = ["time", "density"].map(|name| results.column("probe-history.csv", name));
            snapshots.chain(probes).flatten().collect::<Vec<f64>>()
        };
        super::assert_within(super::max_difference(&flattened(self), &flattened(other)), ..=tolerance);
    }

    /// A dataset of the solution's `VTKHDF` group, row after row.
    pub fn dataset<T: hdf5::H5Type>(&self, name: &str) -> Vec<T> {
        self.dataset_of("solution.vtkhdf", name)
    }

    pub fn dataset_of<T: hdf5::H5Type>(&self, file: &str, name: &str) -> Vec<T> {
        let file = super::open_hdf5(&self.folder.join(file), hdf5::OpenMode::Read);
        file.dataset(&format!("VTKHDF/{name}")).unwrap().read_raw().unwrap()
    }

    /// `density`, `pressure`, `mach` or `detector`, at each point.
    pub fn field(&self, name: &str) -> Vec<f64> {
        self.dataset(&format!("PointData/{name}"))
    }

    pub fn velocity(&self) -> Vec<[f64; 3]> {
        self.field("velocity").as_chunks().0.to_vec()
    }

    pub fn points(&self) -> Vec<[f64; 3]> {
        self.dataset("Points").as_chunks().0.to_vec()
    }

    /// A field's value at the point nearest to `place`.
    pub fn near(&self, name: &str, place: &[f64]) -> f64 {
        let distance = |point: &[f64; 3]| point.iter().zip(place).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let values = self.points().into_iter().zip(self.field(name));
        values.min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0))).unwrap().1
    }
}
