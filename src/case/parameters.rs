//! Warns of the `mesh.parameters` that the geometry ignores.

use super::{CaseSettings, MeshSource, suggest};
use crate::mesh::{GeoScript, IgnoredParameter};

impl CaseSettings {
    /// Reads the geometry, so only the rank that reads the mesh should ask.
    pub fn ignored_parameters(&self) -> Vec<String> {
        let (MeshSource::File(path), [_, ..]) = (&self.mesh.source, &self.mesh.parameters[..]) else {
            return Vec::new();
        };
        let Some(script) = GeoScript::read(path) else { return Vec::new() };
        let mut constants = script.constants();
        constants.retain(|name| script.ignores(name).is_none());
        let warning = |(name, _): &(String, f64)| {
            let declaration = format!("`DefineConstant[ {name} = ... ];`");
            let cause = match script.ignores(name)? {
                IgnoredParameter::Overwritten(place) => {
                    format!("{place} overwrites it. Write {declaration} there, which only sets a default")
                }
                IgnoredParameter::Unread if constants.is_empty() => {
                    format!(
                        "{} never uses it. Declare it there with {declaration}, and use it",
                        path.display()
                    )
                }
                IgnoredParameter::Unread => {
                    let hint = suggest::hint(name, &constants, "Its parameters are");
                    format!("{} never uses it{hint}", path.display())
                }
            };
            let message = format!("the parameter `{name}` does not change the mesh: {cause}");
            Some(self.warning_at(&["mesh", "parameters", name], message))
        };
        self.mesh.parameters.iter().filter_map(warning).collect()
    }
}
