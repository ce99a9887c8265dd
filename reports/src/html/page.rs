//! The shell that every page shares.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::verbatim::prose;
use crate::text::one_line;

/// Even a mistake in escaping could then load nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// A whole document. `kind` stands above the title, and `lead` is a sentence below it.
pub(crate) fn page(kind: &str, title: &str, lead: &str, body: Markup) -> String {
    let document = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (one_line(title)) " · " (one_line(kind)) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    p.label { (one_line(kind)) }
                    h1 { (one_line(title)) }
                    p.lead { (prose(lead)) }
                }
                main { (body) }
                footer { "Made by rulebench " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    document.into_string() + "\n"
}

/// An element's id, which needs no escaping in a URL and differs for different names.
pub(crate) fn anchor(prefix: &str, name: &str) -> String {
    name.chars().fold(format!("{prefix}-"), |mut id, character| {
        if character.is_ascii_alphanumeric() || matches!(character, '-' | '_') {
            id.push(character);
        } else {
            id.push_str(&format!(".{:x}.", u32::from(character)));
        }
        id
    })
}
