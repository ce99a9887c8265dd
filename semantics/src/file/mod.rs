//! Language files as they are written: read, with families expanded and variants merged.

mod bundle;
mod family;
pub(crate) mod schema;
mod text;
mod variant;

pub use bundle::Bundle;
pub(crate) use bundle::{Reader, Written};
pub(crate) use family::{WrittenRule, expand};
pub(crate) use text::Text;
