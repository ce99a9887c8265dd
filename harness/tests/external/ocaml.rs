//! The shapes that OCaml submissions come in.

use std::path::Path;

use rulebench_harness::{Adapter, BuildError, Containment, Implementation, Submission};
use rulebench_semantics::Status;

use crate::support::*;

pub fn adapter() -> Adapter {
    let answer = r#"function None -> parse_error
        | Some t -> outcome ~error:(List.exists (starts_with "panic") t) (List.rev t)"#;
    let given = [("file", "interp_01.ml"), ("entry", "interp"), ("answer", answer)];
    built_in("ocaml", &given)
}

#[test]
#[ignore = "needs OCaml"]
fn every_ending_is_an_answer() {
    let source = r#"
        let rec depth n = 1 + depth (n + 1)
        let rec spin () = spin ()
        let interp text =
          print_endline {|{"status":"stuck"}|}; prerr_string "noise";
          match text with
          | "reject" -> None
          | "panic" -> Some ["panic: why"; "7"]
          | "raise" -> failwith "my reason"
          | "read" -> Some [read_line ()]
          | "deep" -> Some [string_of_int (depth 0)]
          | "spin" -> spin ()
          | "exit" -> exit 0
          | "latin" -> Some ["\233"]
          | _ -> Some [text]"#;
    let mut submission = build(&adapter(), &[("mine.ml", source)]);
    assert_eq!(ask(&mut submission, "reject").outcome.status, Status::ParseError);
    let panic = ask(&mut submission, "panic").outcome;
    assert_eq!(
        (panic.status, panic.output),
        (Status::Error, vec!["7".into(), "panic: why".into()])
    );
    assert_fails(ask(&mut submission, "raise"), Status::Crash, "my reason");
    assert_fails(ask(&mut submission, "read"), Status::Crash, "End_of_file");
    assert_eq!(ask(&mut submission, "deep").outcome.status, Status::Crash);
    assert_fails(ask(&mut submission, "exit"), Status::Crash, "exited");
    assert_times_out(&mut submission, "spin");
    assert_eq!(output(&mut submission, "latin"), ["\u{fffd}"]);
    let every_kind: String = ('\0'..='\u{100}').chain("\\u0041 \\n😀\r\n".chars()).collect();
    for program in ["", " ", &every_kind] {
        assert_eq!(output(&mut submission, program), [program]);
    }
}

#[test]
#[ignore = "needs OCaml"]
fn top_level_effects_run_but_cannot_stop_the_loading() {
    let source = r#"
        let names = Hashtbl.create 1
        let later = ref (fun _ -> "unset")
        let unused = ref []
        let _ = assert (1 = 2)
        let sample = input_line (open_in "/home/me/sample.txt")
        let size () = String.length sample
        let () = print_int (size ())
        let first, (second : int) = List.hd []
        let Some found = None
        let pair, count = (fun x -> (x, 1)) "kept"
        let ( >>= ) = List.hd [ (fun x f -> f x) ]
        let same = let id x = x in id
        let typed : string list = List.map same [ "typed" ]
        module Tests = struct let () = failwith "in a module" end
        ;; Hashtbl.add names "key" "filled" ;;
        exit 1 ;;
        let interp text =
          Some (Hashtbl.find names "key" :: !later (same count) :: (pair >>= same) :: typed)
        let () = later := string_of_int
        let () = Stdlib.exit 0
        let rec prompt () = print_string "> "; (try ignore (read_line ()) with End_of_file -> ()); prompt ()
        let _ = prompt ()
        let results = [ interp (input_line (open_in "missing")) ]"#;
    let mut submission = build(&adapter(), &[("interp_01.ml", source)]);
    assert_eq!(output(&mut submission, ""), ["typed", "kept", "1", "filled"]);
}

#[test]
#[ignore = "needs OCaml"]
fn odd_bytes_and_redefined_names_are_taken() {
    let source = b"\xef\xbb\xbf(* Jos\xe9 *)\r\n\
        let interp text = Some [text]\r\n\
        type t = Ok | Some | None | Error\r\n\
        module List = struct end module String = struct end module Stdlib = struct end\r\n\
        let ( ^ ) = 0 and ( = ) = 1 and raise = 2 and ignore = 3 and exit = 4 and error = succ 5\r\n";
    assert_eq!(output(&mut build(&adapter(), &[("my work (1).ml", source)]), "a"), ["a"]);
}

#[test]
#[ignore = "needs OCaml"]
fn directives_and_neighbouring_modules_are_followed() {
    let source = r##"#use "topfind";; #require "str";; #load "str.cma";;
        #use "/home/me/course/lib.ml";;
        open Words
        let interp text = Some (twice (split text))"##;
    let files = folder(&[
        ("one/interp_01.ml", source),
        ("one/lib.ml", "let twice l = List.append l l"),
        ("one/words.ml", r#"let split = Str.split (Str.regexp " ") let _ = assert false"#),
        ("one/list.ml", "an unfinished exercise ("),
        ("interp_02.ml", "let interp _ = None"),
    ]);
    for (given, taken) in [("", "one/interp_01.ml"), ("one/interp_01.ml", "interp_01.ml")] {
        let mut submission = build_path(&adapter(), &files.path().join(given));
        assert_eq!(submission.entry_file(), Path::new(taken));
        assert_eq!(output(&mut submission, "a b"), ["b", "a", "b", "a"]);
    }
}

#[test]
#[ignore = "needs OCaml"]
fn an_answer_can_have_final_values() {
    let answer = r#"fun (log, code) ->
        outcome ~error:(code <> 0) ~final:["code", string_of_int code] (lines log)"#;
    let adapter = built_in("ocaml", &[("entry", "run"), ("answer", answer)]);
    let mut submission = build(&adapter, &[("a.ml", "let run text = (text, 3)")]);
    let outcome = ask(&mut submission, "a\nb").outcome;
    assert_eq!(outcome.status, Status::Error);
    assert_eq!(
        outcome.plain_text().lines().map(str::to_owned).collect::<Vec<_>>(),
        ["a", "b", "code: 3"]
    );
}

#[test]
#[ignore = "needs OCaml"]
fn compile_errors_point_at_the_students_line() {
    for (source, place) in [
        ("let interp _ = None\n<<<<<<< HEAD", "a.ml\", line 2"),
        ("let interp _ = None\n\nlet _ = 1 + true", "a.ml\", line 3"),
        ("let interp n = n + 1", "the call of interp"),
    ] {
        let files = folder(&[("a.ml", source)]);
        match Submission::build(&adapter(), files.path(), &Containment::default()) {
            Err(BuildError::Compile { message, .. }) => {
                assert!(message.contains(place), "{message}")
            }
            other => panic!("{other:?}"),
        }
    }
}

#[test]
#[ignore = "needs OCaml"]
fn a_restart_forgets_state_and_does_not_load_again() {
    let source = r#"
        let loader = Unix.getpid ()
        let count = ref 0
        let interp text =
          if text = "abort" then Unix.kill (Unix.getpid ()) Sys.sigabrt;
          incr count; Some [string_of_int loader; string_of_int !count]"#;
    let mut submission = build(&adapter(), &[("mine.ml", source)]);
    let first = output(&mut submission, "");
    assert_eq!(output(&mut submission, ""), ["2", &first[1]]);
    assert!(submission.restart());
    assert_eq!(output(&mut submission, ""), first);
    assert_fails(ask(&mut submission, "abort"), Status::Crash, "SIGABRT");
    assert_eq!(output(&mut submission, "")[0], "1");
}
