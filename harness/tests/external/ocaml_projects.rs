//! OCaml projects of several modules, in a course's skeleton.

use rulebench_harness::{Adapter, BuildError, Containment, Setup, Submission};
use rulebench_semantics::{Language, Status};

use crate::support::*;

const LEXER: &str = r#"{ open Par }
rule read = parse
  | ' ' { read lexbuf }
  | ['0'-'9']+ as digits { NUM (int_of_string digits) }
  | '+' { PLUS }
  | eof { EOF }"#;
const FOR_MENHIR: &str = "%{ open Syntax %}
%token <int> NUM
%token PLUS EOF
%start <Syntax.sum> prog
%%
prog: terms = separated_nonempty_list(PLUS, term) EOF { Sum terms }
term: n = NUM { n }";
const FOR_OCAMLYACC: &str = "%token <int> NUM
%token PLUS EOF
%start prog
%type <Syntax.sum> prog
%%
prog: terms EOF { Syntax.Sum $1 };
terms: NUM { [$1] } | NUM PLUS terms { $1 :: $3 };";
const EVAL: &str = "let eval (Syntax.Sum terms) = total terms";

/// Its library is opened in place of `Stdlib`, and no dune has its version.
fn adapter(generator: &str) -> Adapter {
    let settings = [
        ("entry", "eval"),
        ("editable", "lib/eval.ml lib/parser/lex.mll lib/parser/par.mly"),
        ("parse", "Reader.parse"),
        ("answer", "fun n -> outcome [string_of_int n]"),
    ];
    let parser = format!("(library (name reader) (libraries syntax)) (ocamllex lex) {generator}");
    let skeleton = [
        ("dune-project", "(lang dune 99.0)"),
        (
            "lib/dune",
            "(library (name eval) (libraries prelude reader syntax) (flags (:standard -nopervasives -open Prelude)))",
        ),
        ("lib/syntax/dune", "(library (name syntax))"),
        ("lib/syntax/syntax.ml", "type sum = Sum of int list"),
        ("lib/parser/dune", &parser),
        (
            "lib/parser/reader.ml",
            "let parse s = try Some (Par.prog Lex.read (Lexing.from_string s)) with _ -> None",
        ),
        ("prelude/dune", "(library (name prelude))"),
        ("prelude/prelude.ml", "let total = List.fold_left ( + ) 0"),
    ];
    let skeleton = skeleton.iter().map(|(path, text)| (path.into(), text.as_bytes().to_vec()));
    Adapter::new(Setup { skeleton: skeleton.collect(), ..setup("ocaml", &settings) }).unwrap()
}

#[test]
#[ignore = "needs OCaml and Menhir"]
fn lexers_and_parsers_are_generated_whether_or_not_the_folders_were_kept() {
    let in_repository = [
        ("hw/lib/eval.ml", EVAL),
        ("hw/lib/parser/lex.mll", LEXER),
        ("hw/lib/parser/par.mly", FOR_MENHIR),
        ("hw/lib/syntax/syntax.ml", "type sum = Altered"),
        ("hw/test/test.ml", "unfinished ("),
    ];
    let loose = [("eval.ml", EVAL), ("lex.mll", LEXER), ("par.mly", FOR_OCAMLYACC)];
    for (generator, files) in
        [("(menhir (modules par))", &in_repository[..]), ("(ocamlyacc par)", &loose)]
    {
        let mut submission = build(&adapter(generator), files);
        assert_eq!(output(&mut submission, "1 + 2 + 39"), ["42"]);
        assert_eq!(ask(&mut submission, "1 +").outcome.status, Status::ParseError);
    }
}

#[test]
#[ignore = "needs OCaml and Menhir"]
fn an_error_in_a_grammar_points_at_the_students_line() {
    let grammar = FOR_MENHIR.replace("{ n }", "{ n +. 1 }");
    let files = folder(&[("eval.ml", EVAL), ("lex.mll", LEXER), ("par.mly", &grammar)]);
    let adapter = adapter("(menhir (modules par))");
    let error = Submission::build(&adapter, files.path(), &Containment::default()).unwrap_err();
    let is_placed = |message: &str| message.contains("par.mly\", line 7");
    assert!(matches!(&error, BuildError::Compile { message, .. } if is_placed(message)), "{error}");
}

#[test]
#[ignore = "needs OCaml"]
fn an_entry_point_may_take_the_tree_that_the_rules_grammar_reads() {
    let tree = r#"let rec show = function
        | Node (name, fields) -> name ^ "(" ^ String.concat "," (List.map show fields) ^ ")"
        | List items -> String.concat ";" (List.map show items)
        | Text text -> text
        | Int n -> string_of_int n in show"#;
    let settings = [("entry", "run"), ("tree", tree), ("answer", "fun text -> outcome [text]")];
    let bundle = setup("ocaml", &settings).stored_with(&Language::load("pfl-machine").unwrap());
    let adapter = Adapter::for_language(&Language::from_bundle(&bundle).unwrap()).unwrap();
    let mut submission = build(&adapter, &[("main.ml", "let run tree = tree")]);
    assert_eq!(output(&mut submission, r#"[Push (-4),Store "k"]"#), ["Push(-4);Store(k)"]);
    assert_eq!(ask(&mut submission, "[Push").outcome.status, Status::ParseError);
}
