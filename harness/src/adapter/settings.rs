//! What a language or a teacher tells an adapter.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::adapter::error::AdapterError;

/// A setting of every adapter: the paths in a skeleton that students write.
pub(super) const EDITABLE: &str = "editable";
/// A setting of every adapter: more apt packages for a grading machine.
pub(super) const PACKAGES: &str = "packages";

#[derive(Clone, Debug, Deserialize)]
pub(super) enum Setting {
    Required,
    Default(String),
}

/// The value of every setting that the adapter declares.
pub(super) struct Values(BTreeMap<String, String>);

impl Values {
    pub(super) fn new(
        declared: &BTreeMap<String, Setting>,
        given: &BTreeMap<String, String>,
    ) -> Result<Self, AdapterError> {
        let mut declared = declared.clone();
        for name in [EDITABLE, PACKAGES] {
            declared.entry(name.to_owned()).or_insert(Setting::Default(String::new()));
        }
        if let Some(name) = given.keys().find(|name| !declared.contains_key(*name)) {
            return Err(unknown_setting(name, &declared));
        }
        let value = |(name, setting): (&String, &Setting)| match (given.get(name), setting) {
            (Some(value), _) | (None, Setting::Default(value)) => Ok((name.clone(), value.clone())),
            (None, Setting::Required) => Err(AdapterError::MissingSetting(name.clone())),
        };
        declared.iter().map(value).collect::<Result<_, _>>().map(Values)
    }

    /// The words of one of the settings that every adapter has.
    pub(super) fn words(&self, name: &str) -> Vec<String> {
        let words = self.0.get(name).into_iter().flat_map(|value| value.split_whitespace());
        words.map(str::to_owned).collect()
    }

    /// Replaces each `{{name}}`. Other double braces are left for the driver's own language.
    pub(super) fn fill(
        &self,
        text: &str,
        escape: fn(&str) -> String,
    ) -> Result<String, AdapterError> {
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
        };
        let mut filled = String::new();
        let mut rest = text;
        while let Some(open) = rest.find("{{") {
            filled.push_str(&rest[..open]);
            match rest[open + 2..].split_once("}}").filter(|(name, _)| is_name(name)) {
                Some((name, after)) => {
                    let value = self.0.get(name).ok_or_else(|| unknown_setting(name, &self.0))?;
                    filled.push_str(&escape(value));
                    rest = after;
                }
                None => {
                    filled.push('{');
                    rest = &rest[open + 1..];
                }
            }
        }
        Ok(filled + rest)
    }
}

fn unknown_setting<T>(name: &str, declared: &BTreeMap<String, T>) -> AdapterError {
    AdapterError::UnknownSetting {
        name: name.to_owned(),
        known: declared.keys().cloned().collect(),
    }
}
