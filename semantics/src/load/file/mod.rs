//! Language files as they are written: read, with families expanded and variants merged.

mod bundle;
mod family;
pub(crate) mod schema;
mod text;
mod variant;
mod written;

pub(crate) use bundle::Files;
pub(crate) use family::{WrittenRule, expand};
pub(crate) use text::Text;
pub(crate) use written::Written;
