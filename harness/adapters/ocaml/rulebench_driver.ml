(* Loading: what the guards round the submission's top-level effects call. *)

exception Undefined of string
exception Took_too_long
exception Called_exit

let loading = ref true

let allow_seconds seconds =
  ignore (Unix.setitimer ITIMER_PROF { it_value = seconds; it_interval = seconds })

let describe = function
  | Undefined reason -> reason
  | error -> "uncaught exception " ^ Printexc.to_string error

let () =
  Sys.set_signal Sys.sigprof (Signal_handle (fun _ -> if !loading then raise Took_too_long));
  Printexc.set_uncaught_exception_handler (fun error _ -> prerr_endline (describe error));
  (* A hook runs only once, so it sets itself again. *)
  let rec refuse_exit () = if !loading then (at_exit refuse_exit; raise Called_exit) in
  at_exit refuse_exit

let enter () = if !loading then allow_seconds 1.0

(* Why the last guarded definition failed, and why each name that has no value has none. *)
let last_failure = ref ""
let failures : (string, string) Hashtbl.t = Hashtbl.create 16

let failed place error =
  if not !loading then raise error;
  allow_seconds 0.0;
  let say what = last_failure := Printf.sprintf "%s %s while loading" place what in
  match error with
  | Undefined _ -> ()
  | Took_too_long -> say "ran for over a second"
  | Called_exit -> say "called exit"
  | Assert_failure _ -> say "raised Assert_failure"
  | error -> say ("raised " ^ Printexc.to_string error)

(* Its address is all that matters. A literal never moves. *)
let no_value = Obj.repr "no value"

let placeholder name =
  Hashtbl.replace failures name !last_failure;
  Obj.obj no_value

(* Kept as well as raised, since the submission may catch every exception. *)
let undefined = ref None

let[@inline never] refuse name =
  last_failure := Option.value (Hashtbl.find_opt failures name) ~default:!last_failure;
  let error = Undefined (Printf.sprintf "%s, so `%s` has no value" !last_failure name) in
  undefined := Some error;
  raise error

let[@inline] check name value = if Obj.repr value == no_value then refuse name

(* Answering. *)

let quote text =
  let json = Buffer.create (String.length text + 2) in
  let add = function
    | ('"' | '\\' | '\000' .. '\031') as c -> Printf.bprintf json "\\u%04x" (Char.code c)
    | c -> Buffer.add_char json c
  in
  Buffer.add_char json '"';
  String.iter add text;
  Buffer.add_char json '"';
  Buffer.contents json

let commas show items = String.concat "," (List.rev (List.rev_map show items))

(* What the settings may use. *)
module Settings = struct
  type tree = Node of string * tree list | List of tree list | Text of string | Int of int

  let outcome ?(error = false) ?(final = []) output =
    Printf.sprintf {|{"status":"%s","output":[%s],"final":{%s}}|}
      (if error then "error" else "ok")
      (commas quote output)
      (commas (fun (name, value) -> quote name ^ ":" ^ quote value) final)

  let parse_error = {|{"status":"parse-error"}|}
  let lines = String.split_on_char '\n'

  let starts_with prefix text =
    String.length text >= String.length prefix && String.sub text 0 (String.length prefix) = prefix
end

(* Reading requests, whose keys come in a fixed order and with no blanks. Each reader takes the
   place where its value starts, and gives the place after it too. *)

let string_at request start =
  let text = Buffer.create 64 in
  let rec from i =
    let add c width = Buffer.add_char text c; from (i + width) in
    match request.[i], request.[i + 1] with
    | '"', _ -> (Buffer.contents text, i + 1)
    | '\\', 'u' -> add (Char.chr (int_of_string ("0x" ^ String.sub request (i + 2) 4))) 6
    | '\\', 'n' -> add '\n' 2
    | '\\', 'r' -> add '\r' 2
    | '\\', 't' -> add '\t' 2
    | '\\', 'b' -> add '\b' 2
    | '\\', 'f' -> add '\012' 2
    | '\\', c -> add c 2
    | c, _ -> add c 1
  in
  from (start + 1)

let next_value request at = String.index_from request at ':' + 1

let rec tree_at request at : Settings.tree * int =
  match request.[at] with
  | '"' -> let text, after = string_at request at in (Text text, after)
  | '[' -> let items, after = trees_at request [] (at + 1) in (List items, after)
  | '{' ->
      let name, after = string_at request (at + 1) in
      let fields, after = trees_at request [] (next_value request after + 1) in
      (Node (name, fields), after + 1)
  | _ ->
      let rec last i = if String.contains ",]}" request.[i] then i else last (i + 1) in
      (Int (int_of_string (String.sub request at (last at - at))), last at)

and trees_at request found at =
  match request.[at] with
  | ']' -> (List.rev found, at + 1)
  | ',' -> trees_at request found (at + 1)
  | _ -> let tree, after = tree_at request at in trees_at request (tree :: found) after

let program_of request = string_at request (next_value request 0)
let from_text parse request = parse (fst (program_of request))

let from_tree convert request =
  let steps = next_value request (snd (program_of request)) in
  Some (convert (fst (tree_at request (next_value request steps))))

(* Serving. *)

external input_descriptor : int -> in_channel = "caml_ml_open_descriptor_in"
external output_descriptor : int -> out_channel = "caml_ml_open_descriptor_out"

external exit_at_once : int -> 'a = "caml_sys_exit"

(* A submission may exit with any status, so a child that is to be replaced ends by a signal. *)
let end_by signal =
  (try Sys.set_signal signal Signal_default with _ -> ());
  Unix.kill (Unix.getpid ()) signal

let asks_for_restart = Sys.sigusr2

(* Loading may take seconds, and every failed case is asked again after a restart. So the work is
   done in a fork, and a restart is another. The parent ends as any other child does. *)
let rec in_forks work =
  match Unix.fork () with
  | exception _ -> work ()
  | 0 -> work ()
  | child -> (
      match snd (Unix.waitpid [] child) with
      | WSIGNALED signal when signal = asks_for_restart -> in_forks work
      | WSIGNALED signal | WSTOPPED signal -> end_by signal
      | WEXITED code -> exit_at_once code)

let serve read (answer : _ -> string) entry =
  loading := false;
  allow_seconds 0.0;
  let requests = input_descriptor 3 and answers = output_descriptor 4 in
  let send line = output_string answers line; output_char answers '\n'; flush answers in
  let crash error = Printf.sprintf {|{"status":"crash","message":%s}|} (quote (describe error)) in
  let run request =
    undefined := None;
    let answered =
      try match read request with Some input -> answer (entry input) | None -> Settings.parse_error with
      | (Stack_overflow | Out_of_memory) as error ->
          (* The heap cannot be trusted after these, so the next case gets a new process. *)
          prerr_endline (describe error);
          exit 2
      | error -> crash error
    in
    Option.fold ~none:answered ~some:crash !undefined
  in
  let rec answer_all () =
    match input_line requests with
    | exception End_of_file -> ()
    | "" -> end_by asks_for_restart
    | request -> send (run request); answer_all ()
  in
  in_forks (fun () -> send "ready"; answer_all ())
