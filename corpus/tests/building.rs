//! What a built corpus promises.

use rulebench_corpus::{Assignment, BuildOptions, Corpus, build};
use rulebench_generators::{Mutant, Sampler, coverage, kills};
use rulebench_semantics::{Case, Language, Limits, Outcome, Runner, Status};

fn stack() -> Language {
    Language::load("cs320-stack").unwrap()
}

fn own_case(program: &str, output: &[&str]) -> Case {
    let outcome = Outcome {
        output: output.iter().map(|line| line.to_string()).collect(),
        ..Outcome::new(Status::Ok)
    };
    Case { id: "mine".to_owned(), program: program.to_owned(), outcome, rules: Vec::new() }
}

#[test]
fn it_is_small_closed_and_kills_all_that_another_search_can() {
    let built = build(stack(), &BuildOptions::default()).unwrap();
    let Corpus { language, cases, manifest, .. } = &built.corpus;
    let mut sampler = Sampler::new(language);
    let suite: Vec<_> =
        cases.iter().map(|case| sampler.judge(case.program.clone(), Limits::default())).collect();
    assert!(
        cases.len() <= 300
            && suite
                .iter()
                .zip(cases)
                .all(|(sample, case)| sample.is_closed() && sample.run.outcome == case.outcome)
    );
    assert!(
        language
            .rules()
            .iter()
            .all(|rule| cases.iter().any(|case| case.rules.contains(&rule.name)))
    );
    let mut lengths = Vec::new();
    for (sample, case) in suite.iter().zip(cases).filter(|(_, case)| !case.rules.is_empty()) {
        let (tokens, rules) = (language.grammar().split(&case.program).len(), &sample.run.rules);
        assert!(
            case.rules.len() == 1 && rules.contains(language.rule_named(&case.rules[0]).unwrap())
        );
        assert!(tokens <= 130 && rules.len() <= 10, "{}", case.program);
        lengths.push(tokens);
    }
    lengths.sort_unstable();
    assert!(lengths[lengths.len() / 2] <= 12, "{lengths:?}");
    let has_large = |case: &&Case| case.program.split(' ').any(|word| word.len() >= 10);
    let own = || cases.iter().filter(|case| !case.rules.is_empty());
    assert!(own().filter(has_large).count() * 7 < own().count());
    let own_of = |rule: &str| {
        let rule = [rule.to_owned()];
        suite.iter().zip(cases).filter(move |it| it.1.rules == rule).map(|it| it.0)
    };
    // A rule's own cases have it on the boundaries, and in the scopes, that the sweeps try.
    for (rule, text) in [
        ("div", "2 7 0 - /"),
        ("eq2", "9007199254740993 9007199254740992 ="),
        ("if1", "7 0 - ?"),
        ("callErr", "|> P #P"),
        ("divByZero", "0 0 /"),
    ] {
        assert!(own_of(rule).any(|it| it.text.contains(text)), "{rule}: {text}");
    }
    // A lexer may take these for one number.
    for sign in ["-1", ".1"] {
        assert!(
            cases.iter().any(|it| it.program.contains(sign) && it.outcome.status == Status::Ok)
        );
    }
    let is_spoilt =
        |it: &Case| it.program.contains("! ;") && it.outcome.status == Status::ParseError;
    assert!(cases.iter().any(is_spoilt));
    let measured = coverage(language, &suite, 99);
    assert_eq!((measured.mutants.killed, measured.mutants.killable), (built.killed, built.killed));
    assert_eq!(
        measured.survivors.iter().map(|mutant| &mutant.name).collect::<Vec<_>>(),
        manifest.survivors.iter().collect::<Vec<_>>()
    );
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let files = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| build(stack(), &BuildOptions::default()).unwrap().corpus.files().unwrap())
    };
    assert!(files(1) == files(3));
}

#[test]
fn options_select_bound_add_weigh_and_hide_and_all_is_stored() {
    let mut options = BuildOptions::default();
    options.extent.rules = vec!["Arithmetic".to_owned()];
    (options.most_cases, options.hidden_percent) = (40, 50);
    options.added = vec![own_case("6 7 * .", &["42"])];
    let weights = [("div".to_owned(), 5.0), ("arithmetic".to_owned(), 26.0)];
    let assignment = Assignment::from(build(stack(), &options).unwrap().corpus);
    let corpus = assignment.reweighed(&weights).unwrap().into_corpora().next().unwrap();
    assert_eq!((corpus.cases.len(), corpus.manifest.hidden.len()), (40, 20));
    assert!(
        corpus
            .cases
            .iter()
            .any(|case| case.id == "own-mine" && case.rules.contains(&"mul".to_owned()))
    );
    assert!(
        corpus.cases.iter().all(|case| case.outcome.status == Status::ParseError
            || !case.program.contains(['<', '#', '?']))
    );
    assert_eq!(
        (
            corpus.manifest.weights["add"],
            corpus.manifest.weights["div"],
            corpus.manifest.weights.get("lt1")
        ),
        (2.0, 5.0, None)
    );

    let folder = tempfile::tempdir().unwrap();
    corpus.save(folder.path()).unwrap();
    let stored = Corpus::load(folder.path()).unwrap();
    assert!(stored.cases == corpus.cases && stored.manifest == corpus.manifest);
    assert_eq!(stored.manifest.extent(), options.extent);
    assert_eq!(
        std::fs::read_to_string(folder.path().join(Corpus::PUBLIC_CASES)).unwrap().lines().count(),
        20
    );

    let manifest = folder.path().join(Corpus::MANIFEST);
    std::fs::write(
        &manifest,
        std::fs::read_to_string(&manifest).unwrap().replacen(
            "format: 2,",
            "format: 3, later: [],",
            1,
        ),
    )
    .unwrap();
    assert!(Corpus::load(folder.path()).err().unwrap().to_string().contains("has format 3"));
}

#[test]
fn a_case_that_is_wrong_or_open_is_not_added() {
    let open = Case { outcome: Outcome::new(Status::ParseError), ..own_case("1 d rop", &[]) };
    for (case, cause) in [
        (own_case("6 7 * .", &["41"]), "expects something other"),
        (open, "open point `split-keyword`"),
    ] {
        let mut options = BuildOptions::default();
        options.added = vec![case];
        assert!(build(stack(), &options).err().unwrap().to_string().contains(cause));
    }
}

#[test]
fn a_form_gets_no_case_in_which_only_another_forms_rule_brings_it_in() {
    let language = Language::load("pfl-machine").unwrap();
    let cases = build(language, &BuildOptions::default()).unwrap().corpus.cases;
    // A loop steps to a branch, but an implementation need not.
    let of_branches: Vec<_> =
        cases.iter().filter(|it| it.rules.iter().any(|it| it.starts_with("branch"))).collect();
    assert!(of_branches.len() >= 4);
    assert!(of_branches.iter().all(|it| it.program.contains("Branch")), "{of_branches:?}");
}

#[test]
fn a_fault_that_spreads_costs_its_own_rule_most() {
    let language = Language::load("pfl-while").unwrap();
    let Corpus { language, cases, .. } = build(language, &BuildOptions::default()).unwrap().corpus;
    let (mut sampler, mut runner) = (Sampler::new(&language), Runner::new(&language));
    let own: Vec<_> = (cases.iter().filter(|it| !it.rules.is_empty()))
        .map(|it| (&*it.rules[0], sampler.judge(it.program.clone(), Limits::default())))
        .collect();
    for name in ["le/less", "ifTrue/empties-program", "sub/swap-operands"] {
        let mutant = Mutant::named(&language, name).unwrap();
        let mut lost = |rule: &str| {
            let all: Vec<_> = own.iter().filter(|it| it.0 == rule).collect();
            100 * all.iter().filter(|it| kills(&mut runner, &mutant, &it.1)).count() / all.len()
        };
        let most = own.iter().map(|it| lost(it.0)).max();
        assert_eq!(Some(lost(&mutant.subjects[0])), most, "{name}");
    }
    for text in ["<=1", "-1"] {
        let follows_a_name = |it: &Case| {
            let mut places = it.program.match_indices(text);
            places.any(|(at, _)| it.program[..at].ends_with(char::is_lowercase))
        };
        assert!(cases.iter().any(follows_a_name), "{text}");
    }
    // What only carries a value has it at the boundaries, and a block has an order to keep.
    for (rule, text) in [("var", ":= 0;"), ("assign", ":= 0 - 7;"), ("block", "p := 2; p := 3;")] {
        assert!(own.iter().any(|it| it.0 == rule && it.1.text.contains(text)), "{rule}: {text}");
    }
}
