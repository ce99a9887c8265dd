//! OCaml submissions for cs320-stack, made by editing the example. The benchmark uses them too.

/// Text of a right submission, and what a faulty one has in its place.
pub type Fault = (&'static str, &'static str);

const EXAMPLE: &str = include_str!("../../examples/implementations/interp_01.ml");

/// The example has the first two.
pub const FAULTS: [Fault; 10] = [
    ("(x - y :: s)", "(y - x :: s)"),
    ("| _ -> (\"panic\" :: trace))", "| _ -> run s env (\"panic\" :: trace) rest)"),
    ("bit (x < y)", "bit (x <= y)"),
    ("when y <> 0", "when x <> 0"),
    ("else body @ rest)", "else body)"),
    ("run s env (string_of_int x", "run (x :: s) env (string_of_int x"),
    ("\" \\t\\n\\r\\012\"", "\" \\n\""),
    ("run (y :: x :: s)", "run (x :: y :: s)"),
    ("  | _ -> \"panic\" :: trace\n\n", "  | _ -> [\"panic\"]\n\n"),
    ("run s ((name, Number x) :: env)", "run s (env @ [name, Number x])"),
];
pub const TYPE_ERROR: Fault = ("(x + y :: s)", "(x +. y :: s)");
pub const HANG: Fault = ("run (x * y :: s) env trace rest", "run stack env trace program");

pub fn with_faults(faults: &[Fault]) -> String {
    let edit = |text: String, (from, to): Fault| {
        assert!(text.contains(from), "the example no longer has `{from}`");
        text.replacen(from, to, 1)
    };
    let mends = FAULTS[..2].iter().map(|&(right, wrong)| (wrong, right));
    mends.chain(faults.iter().copied()).fold(EXAMPLE.to_owned(), edit)
}
