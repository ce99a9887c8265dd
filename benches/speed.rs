//! Speed, measured on whole processes: `cargo bench --bench speed [peers|systems|commands|workloads|start|scaling]`.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use rulebench_generators::{Generator, generate, kills};
use rulebench_semantics::{Language, Runner, builtin_languages};

const RULEBENCH: &str = env!("CARGO_BIN_EXE_rulebench");

fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The least time of some runs, in seconds. Gives nothing if the program is not installed.
fn best_of(runs: usize, command: &mut Command) -> Option<(f64, Output)> {
    let timed = (0..runs).map(|_| {
        let started = Instant::now();
        command.output().ok().map(|output| (started.elapsed().as_secs_f64(), output))
    });
    timed.collect::<Option<Vec<_>>>()?.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Seconds and steps.
fn run(runs: usize, language: &str, program: &Path) -> (f64, f64) {
    let (seconds, output) =
        best_of(runs, Command::new(RULEBENCH).args(["run", "--stats", language]).arg(program))
            .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{said}");
    (seconds, said.split(' ').next().unwrap().parse().unwrap())
}

/// Builds a direct interpreter, unless OCaml is not installed.
fn in_ocaml(scratch: &Path, name: &str) -> Option<Command> {
    let source = format!("{name}.ml");
    std::fs::copy(here("benches/peers").join(&source), scratch.join(&source)).unwrap();
    Command::new("ocamlopt").args([&source, "-o", name]).current_dir(scratch).output().ok()?;
    Some(Command::new(scratch.join(name)))
}

/// The two take turns, so that a busy moment slows both.
fn side_by_side(language: &str, file: &str, name: &str, peer: Option<&mut Command>, result: &str) {
    let program = here("benches/peers").join(file);
    let times = peer.and_then(|peer| {
        let turn = |_| {
            let (seconds, output) = best_of(1, peer)?;
            assert!(String::from_utf8_lossy(&output.stdout).contains(result));
            Some([run(1, language, &program).0, seconds])
        };
        let turns = (0..7).map(turn).collect::<Option<Vec<_>>>()?;
        turns.into_iter().reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1])])
    });
    match times {
        Some([own, other]) => println!(
            "{file:<10} {own:.3} s; {name:<12} {other:.3} s; rulebench takes {:.2} times as long",
            own / other
        ),
        None => println!("{name} is not installed"),
    }
}

fn peers(scratch: &Path) {
    const FIB: &str = "832040";
    side_by_side("cs320-stack", "fib.my", "OCaml", in_ocaml(scratch, "stack").as_mut(), FIB);
    for (language, file, style) in
        [("cs320-fun", "fib.myml", "subst"), ("cs320-typed", "fib.typed", "env")]
    {
        let mut peer = in_ocaml(scratch, "functional");
        side_by_side(language, file, "OCaml", peer.as_mut().map(|it| it.arg(style)), FIB);
    }
    let (module, mut interpreter) = (scratch.join("sum.wasm"), Command::new("wasm-interp"));
    let built =
        Command::new("wat2wasm").arg(here("benches/peers/sum.wat")).arg("-o").arg(&module).output();
    let peer = built.ok().map(|_| interpreter.arg(&module).arg("--run-all-exports"));
    side_by_side("wasm", "sum.wat", "wasm-interp", peer, "500000500000");
}

/// The other systems that run rules, on `fib.my`.
fn systems() {
    let (seconds, steps) = run(3, "cs320-stack", &here("benches/peers/fib.my"));
    let maude = best_of(2, Command::new("maude").arg(here("benches/peers/stack.maude")));
    let maude = maude.map(|(seconds, output)| {
        assert!(String::from_utf8_lossy(&output.stdout).contains("832040"));
        steps / seconds
    });
    // Redex would take an hour over the whole workload, so it runs a smaller one and times itself.
    let redex = best_of(1, Command::new("racket").arg(here("benches/peers/stack.rkt")).arg("14"));
    let redex = redex.and_then(|(_, output)| {
        String::from_utf8_lossy(&output.stdout).split(' ').nth_back(1)?.parse().ok()
    });
    for (name, rate) in
        [("rulebench", Some(steps / seconds)), ("Maude", maude), ("PLT Redex", redex)]
    {
        match rate {
            Some(rate) => println!("{name:<10} {rate:>10.0} steps/s"),
            None => println!("{name} is not installed"),
        }
    }
}

/// A default check of a right implementation, and a default corpus.
fn commands(scratch: &Path) {
    for language in builtin_languages().filter(|it| *it != "wasm") {
        let time = |arguments: &[&str]| {
            let (seconds, output) =
                best_of(1, Command::new(RULEBENCH).args(arguments).current_dir(scratch)).unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            seconds
        };
        println!(
            "{language:<12} check {:.1} s, corpus {:.1} s",
            time(&["check", language, "--builtin", "reference", "--no-steps"]),
            time(&["corpus", language, "--out", language])
        );
    }
}

fn workloads() {
    for (language, file) in [
        ("cs320-fun", "sum.myml"),
        ("cs320-log", "handlers.txt"),
        ("pfl-machine", "loop.am"),
        ("pfl-while", "loop.while"),
    ] {
        let (seconds, steps) = run(2, language, &here("benches/workloads").join(file));
        println!("{language:<12} {file:<13} {:>5.1} million steps/s", steps / seconds / 1e6);
    }
    for threads in [1, std::thread::available_parallelism().map_or(1, usize::from)] {
        let mut command = Command::new(RULEBENCH);
        command
            .args(["generate", "cs320-stack", "--count", "20000"])
            .env("RAYON_NUM_THREADS", threads.to_string());
        println!(
            "generation on {threads} thread(s): {:.0} judged programs/s",
            20_000.0 / best_of(7, &mut command).unwrap().0
        );
    }
    let language = Language::load("cs320-stack").unwrap();
    let (samples, mutants, mut runner) = (
        generate(&Generator::new(&language), 1, 2_000),
        rulebench_generators::mutants(&language),
        Runner::new(&language),
    );
    let pairs = mutants.iter().flat_map(|mutant| {
        samples
            .iter()
            .filter(|sample| mutant.may_differ(&sample.run))
            .map(move |sample| (mutant, sample))
    });
    let started = Instant::now();
    let killed: Vec<bool> =
        pairs.map(|(mutant, sample)| kills(&mut runner, mutant, sample)).collect();
    println!(
        "mutants on 1 thread: {:.0} runs/s",
        killed.len() as f64 / started.elapsed().as_secs_f64()
    );
}

fn start() {
    for language in builtin_languages() {
        let program = here("examples/programs")
            .join(language)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .min()
            .unwrap();
        println!(
            "{language:<12} runs a small program in {:.1} ms",
            run(30, language, &program).0 * 1e3
        );
    }
}

fn scaling(scratch: &Path) {
    let name = |index: usize| {
        format!(
            "v{}",
            index.to_string().bytes().map(|digit| char::from(digit + 49)).collect::<String>()
        )
    };
    let lines =
        |count: usize, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    type Program<'a> = &'a dyn Fn(usize) -> String;
    let programs: [(&str, &str, Program<'_>); 15] = [
        ("cs320-stack", "depth", &|n| format!("def F dup ? dup 1 swap - #F + ; ; {} #F .", 10 * n)),
        ("cs320-stack", "length", &|n| {
            lines(n, &|i| format!("{i} |> {} ", name(i).to_uppercase()))
        }),
        ("cs320-base", "depth", &|n| {
            format!(
                "push {} fun F begin swap assign N lookup N push 0 lt if push 1 lookup N sub lookup F call else push 0 end swap return end call",
                10 * n
            )
        }),
        ("cs320-base", "length", &|n| "push 1 trace ".repeat(n)),
        ("cs320-fun", "depth", &|n| {
            format!("let s n = if n = 0 then 0 else n + s (n - 1) let _ = s {}", 3 * n)
        }),
        ("cs320-fun", "length", &|n| {
            format!(
                "let va = 0 {}",
                lines(n, &|i| format!("let {} = {} + 1 ", name(i + 1), name(i)))
            )
        }),
        ("cs320-typed", "depth", &|n| {
            format!(
                "let rec s (n : int) : int = if n = 0 then 0 else n + s (n - 1) let r : int = s {}",
                10 * n
            )
        }),
        ("cs320-typed", "steps", &|n| {
            format!(
                "let rec l (n : int) : int = if n = 0 then 0 else l (n - 1) let r : int = l {}",
                50 * n
            )
        }),
        ("cs320-typed", "length", &|n| lines(n, &|i| format!("let {} : int = {i} ", name(i)))),
        ("cs320-log", "depth", &|n| {
            format!(
                "DefFun f n Push n; Ask; Push 0; Eq; If Push 0; Else Push f; Ask; Push 1; Push n; Ask; Sub; Call; End; End; Push f; Ask; Push {}; Call;",
                5 * n
            )
        }),
        ("cs320-log", "length", &|n| "Try Push 1; Throw; Catch Log; End;".repeat(n)),
        ("cs381-stack", "length", &|n| "1 hold f tp 2 drop end f ins ".repeat(n)),
        ("pfl-machine", "steps", &|n| {
            format!(
                "[Push {},Store \"n\",Loop [Fetch \"n\",Push 1,Le] [Push 1,Fetch \"n\",Sub,Store \"n\"]]",
                20 * n
            )
        }),
        ("pfl-while", "steps", &|n| format!("n := {}; while 1 <= n do (n := n - 1;);", 10 * n)),
        ("pfl-while", "length", &|n| lines(n, &|i| format!("{} := {i};", name(i)))),
    ];
    for (language, what, program) in programs {
        let time = |size| {
            std::fs::write(scratch.join("program"), program(size)).unwrap();
            run(2, language, &scratch.join("program")).0
        };
        println!(
            "{language:<12} ten times the {what:<6} takes {:.1} times as long",
            time(100_000) / time(10_000)
        );
    }
}

fn main() {
    let asked: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let scratch = tempfile::tempdir().unwrap();
    let sections: [(&str, &dyn Fn()); 6] = [
        ("peers", &|| peers(scratch.path())),
        ("systems", &systems),
        ("commands", &|| commands(scratch.path())),
        ("workloads", &workloads),
        ("start", &start),
        ("scaling", &|| scaling(scratch.path())),
    ];
    for (name, section) in sections
        .iter()
        .filter(|(name, _)| asked.is_empty() || asked.iter().any(|asked| asked == name))
    {
        println!("\n{name}");
        section();
    }
}
