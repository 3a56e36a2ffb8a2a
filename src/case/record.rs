//! The settings of a run, for its summary.

use super::CaseSettings;
use serde_json::{Value, json};

impl CaseSettings {
    /// The case as it was written and overridden, in the file's own layout, with defaults filled in.
    pub fn settings(&self) -> Value {
        let mut settings = self.document.to_json();
        settings["mesh"]["refine"] = json!(self.mesh.refine);
        self.gas.record(&mut settings["gas"]);
        settings["scheme"] = json!(self.scheme);
        settings["solver"] = json!(self.solver);
        if let Some(time) = self.time {
            settings["time"] = json!({ "end": time.end });
            if time.step.is_finite() {
                settings["time"]["step"] = json!(time.step);
            }
            settings["time"]["method"] = json!(time.method);
            if self.is_explicit() {
                settings["time"]["cfl"] = json!(time.cfl);
            }
        }
        if let Some(reference) = self.reference {
            settings["reference"]["length"] = json!(reference.length);
            settings["reference"]["area"] = json!(reference.area);
        }
        let output = &mut settings["output"];
        output["directory"] = json!(self.output.directory.to_string_lossy());
        output["checkpoint_interval"] = json!(self.output.checkpoint_interval.as_secs_f64());
        output["pictures"] = json!(self.output.pictures);
        for (index, line) in self.output.lines.iter().enumerate() {
            output["lines"][index]["points"] = json!(line.points);
        }
        settings
    }
}
