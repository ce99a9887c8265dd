//! Says why a printed program does not parse back.

use rulebench_semantics::{Diagnostic, Language, Place, Tree};

pub(super) fn describe_misreading(language: &Language, printed: &Tree, text: &str) -> Diagnostic {
    const START: &str = "a printed program does not parse back";
    let read = match language.grammar().parse(text) {
        Ok(read) => read,
        Err(error) => {
            let cause = error.diagnostic(language.grammar(), "", text).message;
            return Diagnostic { message: format!("{START}: {cause}"), place: None };
        }
    };
    let (meant, taken) = first_difference(printed, &read);
    let [first, second] = [meant, taken].map(|tree| form_of(language, tree));
    let named = |form: &Option<(&str, Place)>| {
        form.as_ref().map(|(name, place)| format!("`{name}` (line {})", place.line))
    };
    let forms = match (named(&first), named(&second)) {
        (Some(a), Some(b)) if a != b => format!(" between the forms {a} and {b}"),
        (Some(only), _) | (_, Some(only)) => format!(" at the form {only}"),
        _ => String::new(),
    };
    let [meant, taken] = [meant, taken].map(|tree| as_term(language, tree));
    Diagnostic {
        message: format!(
            "{START}: the grammar is ambiguous{forms}. `{meant}` is printed so, and is read as `{taken}`"
        ),
        place: first.or(second).map(|(_, place)| place),
    }
}

/// The smallest parts, at one place, that hold all the differences.
fn first_difference<'a>(a: &'a Tree, b: &'a Tree) -> (&'a Tree, &'a Tree) {
    let mut differing = a.children().iter().zip(b.children()).filter(|(a, b)| a != b);
    match (differing.next(), differing.next()) {
        (Some((inner, other)), None)
            if a.head() == b.head() && a.children().len() == b.children().len() =>
        {
            first_difference(inner, other)
        }
        _ => (a, b),
    }
}

fn form_of<'a>(language: &'a Language, tree: &Tree) -> Option<(&'a str, Place)> {
    let node = tree.descendants().find(|part| matches!(part, Tree::Node(..)))?;
    let mut forms = language.grammar().sorts.iter().flat_map(|sort| &sort.forms);
    let form = forms.find(|form| form.head == Some(node.head()))?;
    Some((&form.name, language.place_of_form(form)?))
}

/// As a rule would write it, which leaves no doubt.
fn as_term(language: &Language, tree: &Tree) -> String {
    let parts = || {
        tree.children().iter().map(|part| as_term(language, part)).collect::<Vec<_>>().join(", ")
    };
    match tree {
        Tree::Int(value) => value.to_string(),
        Tree::Big(value) => value.to_string(),
        Tree::Name(name) => name.to_string(),
        Tree::Text(text) => format!("{text:?}"),
        Tree::List(_) => format!("[{}]", parts()),
        Tree::Node(head, fields) if fields.is_empty() => {
            language.signature().constructor(*head).name.clone()
        }
        Tree::Node(head, _) => {
            format!("{}({})", language.signature().constructor(*head).name, parts())
        }
    }
}
