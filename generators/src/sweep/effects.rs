//! An effect or an error in each operand of each form, whether that operand runs or must be skipped.

use rulebench_semantics::{Head, RuleSet, Status, Tree};

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use super::operations::operations;
use super::parts::Frame;
use crate::produce::execution::forms::{constants, forms, uniform};
use crate::produce::spans::{is_constant, places, places_among, renamed, size, words};

/// An expression that shows a constant and then gives it, and the phrases that must come before it.
struct Tracer {
    before: Vec<Tree>,
    /// It has the number 1 where the constant goes.
    phrase: Tree,
}

impl Tracer {
    fn of(&self, constant: &Tree) -> Tree {
        renamed(&self.phrase, &Tree::Int(1), constant)
    }

    fn program(&self, kit: &Kit<'_>, frame: &Frame, phrase: &Tree) -> Tree {
        let program = frame.around(kit.generator, phrase);
        kit.prefixed(&self.before, &program).unwrap_or(program)
    }

    /// A comparison may be built of two, and run its operands again only if the first one fails.
    fn in_all_operands(&self, kit: &Kit<'_>, frame: &Frame, plain: &Tree) -> [Draft; 2] {
        [plain, &renamed(plain, &Tree::Int(2), &Tree::Int(9))].map(|plain| {
            let traced =
                plain.with_children(plain.children().iter().map(|it| self.of(it)).collect());
            (self.program(kit, frame, &traced), About::Order(plain.head()))
        })
    }

    /// A check of one operand may come before the other is worked out, or only after. The core has
    /// those in which an error must keep the effect from happening.
    fn in_each_operand(
        &self,
        kit: &mut Kit<'_>,
        frame: &Frame,
        plain: &Tree,
        depth: Depth,
    ) -> Vec<Draft> {
        let [first, .., last] = plain.children() else { return Vec::new() };
        let traced = [(0, first), (plain.children().len() - 1, last)]
            .map(|(at, it)| plain.replace(&[at], self.of(it)));
        let alone = kit.trials.run(&frame.around(kit.generator, plain));
        let error = alone.map(|it| it.outcome).filter(|it| it.status == Status::Error);
        let mut found = Vec::new();
        for phrase in &traced {
            let program = self.program(kit, frame, phrase);
            let is_skipped =
                error.is_some() && kit.trials.run(&program).map(|it| it.outcome) == error;
            if depth == Depth::Whole || is_skipped {
                found.push((program, About::Construct(plain.head())));
            }
        }
        // Where both groupings of a chain fail, only what is shown first tells them apart.
        if depth == Depth::Whole && plain.children().len() == 2 {
            found.push((
                self.program(kit, frame, &plain.replace(&[0], traced[0].clone())),
                About::Text,
            ));
        }
        found
    }
}

/// The phrases of the frame's sort in the smallest programs, the outermost of each.
fn expressions<'p>(
    kit: &Kit<'p>,
    frame: &Frame,
    programs: impl Iterator<Item = &'p Tree>,
) -> Vec<Tree> {
    let outermost = |program: &'p Tree| {
        let all = places(kit.generator.grammar, program);
        all.iter()
            .filter(|it| *it.slot == frame.slot)
            .max_by_key(|it| size(&it.phrases[0]))
            .map(|it| it.phrases[0].clone())
    };
    programs.filter_map(outermost).collect()
}

fn tracer(kit: &mut Kit<'_>, frame: &Frame) -> Option<Tracer> {
    let (generator, book) = (kit.generator, kit.book);
    let seven = Tree::Int(7);
    let plain = kit.trials.normal_run(&frame.around(generator, &seven))?.outcome;
    let traces = |kit: &mut Kit<'_>, Tracer { before, phrase }: &Tracer| {
        let program = frame.around(generator, &renamed(phrase, &Tree::Int(1), &seven));
        let run =
            kit.prefixed(before, &program).or(Some(program)).and_then(|it| kit.trials.fair(&it));
        run.is_some_and(|it| {
            let Some((first, rest)) = it.run.outcome.output.split_first() else { return false };
            first.contains('7') && rest == plain.output && it.run.outcome.finals == plain.finals
        })
    };
    let printing = forms(generator, &frame.slot).into_iter().find(|it| {
        let run = kit.trials.normal_run(&frame.around(generator, it));
        run.is_some_and(|it| it.outcome.output.len() > plain.output.len())
    })?;
    let taken = words(&[frame.around(generator, &seven)]);
    let hosts =
        expressions(kit, frame, book.idioms.iter().chain(&book.bindings).map(|it| &it.program));
    let hosts =
        hosts.iter().map(|it| Tree::List(kit.apart(std::slice::from_ref(it), &taken).into()));
    let mut candidates = vec![printing.clone()];
    for host in hosts.filter(|it| size(it) <= 5).collect::<Vec<_>>() {
        let mut atoms = places_among(generator.grammar, &frame.slot, &host);
        atoms.retain(|it| !it.is_list() && size(&it.phrases[0]) == 1);
        if let [first, .., last] = &atoms[..] {
            let filled = last.whole().filled(&host, &[Tree::Int(1)]);
            let filled =
                filled.and_then(|it| first.whole().filled(&it, std::slice::from_ref(&printing)));
            candidates.extend(filled.map(|it| it.children()[0].clone()));
        }
    }
    let direct = candidates
        .into_iter()
        .map(|phrase| Tracer { before: Vec::new(), phrase })
        .find(|it| traces(kit, it))?;
    // As a function it needs no parentheses.
    let taken = [taken, words(std::slice::from_ref(&direct.phrase))].concat();
    let called = book.bindings.iter().find_map(|entry| {
        let [definition, call] = &kit.apart(&kit.phrases(&entry.program), &taken)[..] else {
            return None;
        };
        let (body, phrase) = (definition.children().last()?, call.children().last()?.clone());
        let last = definition.children().len() - 1;
        let before =
            vec![definition.replace(&[last], renamed(&direct.phrase, &Tree::Int(1), body))];
        Some(Tracer { before, phrase }).filter(|it| traces(kit, it))
    });
    Some(called.unwrap_or(direct))
}

/// Each operator on operands that show when they are worked out, and on one that fails.
pub(super) fn effects(kit: &mut Kit<'_>, depth: Depth) -> Vec<Draft> {
    let (generator, mut found) = (kit.generator, Vec::new());
    let operators: Vec<_> = operations(kit).iter().map(|it| it.construct).collect();
    for frame in &kit.parts.frames {
        let tracer = tracer(kit, frame);
        let mut failing = expressions(kit, frame, kit.book.failures.iter().map(|it| &it.program));
        failing.extend(crate::produce::typed::failing_phrases(generator).iter().cloned());
        failing.retain(|it| {
            let run = kit.trials.run(&frame.around(generator, it));
            run.is_some_and(|it| it.outcome.status == Status::Error)
        });
        let mut all = [forms(generator, &frame.slot), uniform(generator, &frame.slot)].concat();
        all.retain(|it| words(it.children()).is_empty() && it.children().iter().any(is_constant));
        let mut seen: Vec<(Head, RuleSet)> = Vec::new();
        for form in &all {
            let (fields, about) =
                (generator.grammar.fields(form.head()), About::Construct(form.head()));
            let values = |at: usize| {
                let own = constants(generator, &fields[at].slot).into_iter().filter(is_constant);
                own.map(|it| if matches!(it, Tree::Int(_)) { Tree::Int(2 + at as i64) } else { it })
                    .collect::<Vec<_>>()
            };
            let last = fields.len() - 1;
            for (first, second) in
                values(0).iter().flat_map(|a| values(last).into_iter().map(move |b| (a, b)))
            {
                let plain = form.replace(&[0], first.clone()).replace(&[last], second);
                let Some(run) = kit.trials.run(&frame.around(generator, &plain)) else { continue };
                // One of each way through the rules is enough.
                if seen.contains(&(form.head(), run.rules.clone())) {
                    continue;
                }
                // A call of a constant can only fail.
                let is_only_way =
                    !operators.contains(&form.head()) && seen.iter().all(|it| it.0 != form.head());
                let is_wanted =
                    depth == Depth::Whole || run.outcome.status == Status::Ok || is_only_way;
                seen.push((form.head(), run.rules));
                if let Some(tracer) = &tracer {
                    found.extend(tracer.in_each_operand(kit, frame, &plain, depth));
                    found.extend(
                        tracer
                            .in_all_operands(kit, frame, &plain)
                            .into_iter()
                            .filter(|_| is_wanted),
                    );
                }
                for (at, failing) in
                    (0..=last).flat_map(|at| failing.iter().take(3).map(move |it| (at, it)))
                {
                    let program = frame.around(generator, &plain.replace(&[at], failing.clone()));
                    if depth == Depth::Whole || kit.trials.normal_run(&program).is_some() {
                        found.push((program, about));
                    }
                }
            }
        }
    }
    found
}
