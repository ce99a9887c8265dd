//! Programs by execution, for languages with no typing rules to grow them from.
//!
//! Nothing here reads a rule: it runs programs and sees what they do. `survey` adds one form at a time
//! to the smallest programs, and keeps the smallest for each thing that a run is seen to do. That is
//! the phrasebook, to which `loops` adds repetition and `probes` the ways to show hidden state. `grow`
//! then makes a long program by `moves`, each of which puts in a phrase from the book. A move is kept
//! if the run gets to the new phrase and still ends normally, so names come to be those that are bound,
//! and calls are of what can be called (after Hritcu et al., "Testing Noninterference, Quickly").
//!
//! A program is whole after every move, so it runs on the ordinary machine, desugaring and all.

pub(crate) mod forms;
pub(crate) mod grow;
mod loops;
pub(crate) mod moves;
pub(crate) mod probes;
mod survey;
pub(crate) mod themes;
pub(crate) mod trials;

use super::generator::Generator;
use super::phrasebook::Phrasebook;

/// It is made on first use. A language with typing rules has an empty one, unless they type a stack.
pub(crate) fn phrasebook<'a>(generator: &'a Generator<'_>) -> &'a Phrasebook {
    generator.phrasebook.get_or_init(|| {
        if generator.stack_typing().is_some() {
            return super::stacks::witnesses(generator);
        }
        if generator.typing.is_some() {
            return Phrasebook::default();
        }
        let trials = &mut trials::Trials::new(generator);
        let mut book = survey::survey(trials);
        book.readers = probes::readers(trials, &book);
        book.probes = probes::learn(trials, &book);
        book.loops = loops::find(trials, &book);
        book
    })
}
