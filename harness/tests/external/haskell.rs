//! The shapes that Haskell submissions come in.

use std::path::Path;

use rulebench_harness::{Adapter, Containment, Submission};
use rulebench_semantics::Status;

use crate::support::*;

fn adapter(entry: &str, constructors: &str) -> Adapter {
    let text = include_str!("../../adapters/haskell.ron");
    let answer = r#"\(stack, state) -> outcome "ok" [] [("stack", stack), ("state", state)]"#;
    let given = [("entry", entry), ("constructors", constructors), ("answer", answer)];
    Adapter::parse(text, &settings(&given)).unwrap()
}

pub fn text_adapter() -> Adapter {
    adapter("testParser", "")
}

#[track_caller]
fn stack(submission: &mut Submission, program: &str) -> String {
    let answer = ask(submission, program);
    answer.outcome.finals.get("stack").unwrap_or_else(|| panic!("{answer:?}")).clone()
}

#[test]
#[ignore = "needs GHC"]
fn a_bare_file_answers_and_any_exception_is_an_error() {
    let source = r#"-- No header and no main. {- is not opened here.
import Prelude hiding (lookup, (++), show)
import Debug.Trace
data Value = Value
instance Eq Value where
  (==) :: Value -> Value -> Bool
  _ == _ = True
lookup = ()
testParser "lazy" = ("fine", 'x' : error "my reason")
testParser "nested" = error (error "inner")
testParser "spin" = (if all (> 0) (iterate (+ 1) (1 :: Integer)) then "" else "", "")
testParser "hoard" = (reverse (cycle "ab"), "")
testParser text = trace "noise" (text, "")"#;
    let mut submission = build(&text_adapter(), &[("main.hs", source)]);
    let lazy = ask(&mut submission, "lazy");
    assert!(lazy.outcome.finals.is_empty());
    assert_fails(lazy, Status::Error, "my reason");
    assert_eq!(ask(&mut submission, "nested").outcome.status, Status::Error);
    assert_times_out(&mut submission, "spin");
    if cfg!(target_os = "linux") {
        assert_eq!(ask(&mut submission, "hoard").outcome.status, Status::Crash);
    }
    let every_kind: String = ('\0'..='\u{100}').chain("\\u0041 \\n😀\r\n".chars()).collect();
    for program in ["", " ", &every_kind] {
        assert_eq!(stack(&mut submission, program), program);
    }
}

#[test]
#[ignore = "needs GHC"]
fn modules_are_found_whatever_their_files_are_called() {
    let entry: &[u8] = b"\xef\xbb\xbf{-# LANGUAGE LambdaCase #-}\r\n\
        {- Jo\xe3o's module {- nested -} where -}\r\n\
        module Checks ( -- nothing, where you would look\r\n  ) where\r\n\
        \x20 import Machine\r\n\
        \x20 testParser :: String -> (String, String)\r\n\
        \x20 testParser = \\case { text -> (step text, \"\") }";
    let files = folder(&[
        ("Project 2/src/checks.hs", entry),
        ("Project 2/src/machine.hs", b"module Machine where\nstep = ('+' :)"),
        ("Project 2/src/machine_old.hs", b"module Machine where\nstep = ('-' :)"),
        ("Project 2/src/main.hs", b"import Checks\n{-\ntestParser x = x\n-}\nmain = unfinished"),
        ("Project 1/Machine.hs", b"module Machine where\nnot Haskell ("),
    ]);
    for given in ["", "Project 2/src/main.hs"] {
        let mut submission = build_path(&text_adapter(), &files.path().join(given));
        assert_eq!(submission.entry_file().file_name(), Path::new("checks.hs").file_name());
        assert_eq!(stack(&mut submission, "a"), "+a");
    }
}

#[test]
#[ignore = "needs GHC"]
fn programs_are_read_into_the_students_own_type() {
    let source = "module Main (main) where\n\
        data Inst = Push Integer | Skip Int | Store String | Noop | Branch [Inst] [Inst] deriving Show\n\
        testAssembler code = (show (code :: [Inst]), \"\")\n\
        main = getContents >>= putStr";
    let adapter = adapter("testAssembler", "Push Skip Store Noop Branch");
    let mut submission = build(&adapter, &[("main.hs", source)]);
    let program = r#"[Push 99999999999999999999,Skip (-4),Store "x]\"",Branch [Noop] []]"#;
    assert_eq!(stack(&mut submission, program), program);
    let spaced = stack(&mut submission, " [ Push( - 1 ) ,\n(Noop),Branch[ ][Noop] ] ");
    assert_eq!(spaced, "[Push (-1),Noop,Branch [] [Noop]]");
    for program in ["", "[Push]", "[Push -1]", "[Noop 1]", "[Noop,]", "[Pop]", "[] []", "Noop"] {
        assert_eq!(ask(&mut submission, program).outcome.status, Status::ParseError, "{program}");
    }
}

#[test]
#[ignore = "needs GHC"]
fn compile_errors_point_at_the_students_line() {
    let files = folder(&[("mine.hs", "-- one\nmodule Mine where\n\ntestParser text = missing")]);
    let error = Submission::build(&text_adapter(), files.path(), &Containment::default());
    let message = error.unwrap_err().to_string();
    assert!(message.contains("mine.hs:4:19"), "{message}");
}
