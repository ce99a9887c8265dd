//! Programs of a language that types a stack.

use std::collections::HashSet;
use std::ops::ControlFlow;

use rulebench_generators::{Generator, Mutant, Sample, generate, kills, mutants, shrink, sweeps};
use rulebench_semantics::{Language, Limits, Runner, Status};

/// One test, since what a generator learns of the language takes seconds.
#[test]
fn modules_use_every_rule_expose_narrow_faults_and_shrink() {
    let language = Language::load("wasm").unwrap();
    let generator = Generator::new(&language);
    let all = mutants(&language);
    let named = |name: &str| all.iter().find(|it| it.name == name).expect(name);
    let stream = generate(&generator, 7, 800);
    stream_is_sound(&language, &stream);

    let room = language.hints().cases * 45 / 100;
    let (swept, mut runner) = (sweeps(&generator, 7, room), Runner::new(&language));
    assert!(swept.len() < room, "a default check has no room for the whole sweep");
    for name in [
        "i64.div_u/signed-64",
        "i32.lt_u/signed-32",
        "i32.shl/no-mask",
        "i64.extend_i32_s/no-wrap",
        "i64.load16_s/unsigned",
        "i32.store/big-endian",
        "f32.convert_i64_s/rounds-twice",
        "f64.nearest/ties-up",
        "f32.ceil/loses-sign-of-zero",
        "i64.div_s-overflow/missing",
        "i32.load-ok/drops-premise",
    ] {
        assert!(swept.iter().any(|it| kills(&mut runner, named(name), it)), "{name}");
    }

    // The function before `main` can go only if the export's index is lowered.
    let long = r#"(module (func) (func (result f32 i32) f32.const 1 i32.const 2 i32.const 1 i32.sub) (export "main" (func 1)))"#;
    let short = shrunk(&generator, named("i32.sub/adds"), long);
    assert_eq!(
        short.split_whitespace().collect::<Vec<_>>().join(" "),
        r#"(module (func (result i32) i32.const 1 i32.const 1 i32.sub) (export "main" (func 0)) )"#
    );
}

fn stream_is_sound(language: &Language, stream: &[Sample]) {
    let is_unused = |rule: &_| !stream.iter().any(|it| it.run.rules.contains(*rule));
    let unused = language.rule_ids().filter(is_unused).map(|it| &language.rules()[it].name);
    assert_eq!(unused.collect::<Vec<_>>(), [""; 0]);
    assert_eq!(stream.iter().map(|it| &it.text).collect::<HashSet<_>>().len(), stream.len());
    let is_invalid = |it: &&Sample| it.run.outcome.finals.values().any(|it| it == "invalid");
    let invalid = stream.iter().filter(is_invalid).count();
    assert!((stream.len() / 50..stream.len() / 8).contains(&invalid), "{invalid}");
    let normal = stream.iter().filter(|it| it.run.outcome.status == Status::Ok).count();
    assert!(2 * normal > stream.len(), "{normal}");

    let (grammar, runner) = (language.grammar(), Runner::new(language));
    for Sample { text, run } in stream.iter().step_by(5) {
        let program = run.program.as_ref().unwrap();
        assert_eq!(grammar.parse(&grammar.print(program).unwrap()).as_ref(), Ok(program));
        let (_, plain) = runner.trace_plainly(language.reference(), program, Limits::default());
        assert!(plain.outcome.looks_like(&run.outcome), "{text}");
        assert_eq!((&plain.rules, plain.steps), (&run.rules, run.steps), "{text}");
    }
}

fn shrunk(generator: &Generator<'_>, mutant: &Mutant, text: &str) -> String {
    let (mut sampler, mut runner) = (generator.sampler(), Runner::new(generator.language()));
    let sample = sampler.admit(text.to_owned()).unwrap();
    let keeps = |it: &Sample| ControlFlow::Continue(kills(&mut runner, mutant, it));
    shrink(generator, &mut sampler, sample, keeps).text
}
