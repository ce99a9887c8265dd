(* An interpreter for cs320-stack in the shape of a submission. It has two faults. *)

type command =
  | Simple of string
  | Push of int
  | Var of string
  | Fetch of string
  | Call of string
  | Def of string * command list
  | If of command list

type value = Number of int | Routine of command list

exception Ill_formed

let parse text =
  let length = String.length text and at = ref 0 in
  let span belongs =
    let start = !at in
    while !at < length && belongs text.[!at] do incr at done;
    String.sub text start (!at - start)
  in
  let skip () = ignore (span (String.contains " \t\n\r\012")) in
  let take word =
    let size = String.length word in
    !at + size <= length && String.sub text !at size = word && (at := !at + size; true)
  in
  let name () =
    skip ();
    match span (fun c -> 'A' <= c && c <= 'Z') with "" -> raise Ill_formed | name -> name
  in
  let rec block is_nested commands =
    skip ();
    if (if is_nested then take ";" else !at = length) then List.rev commands
    else block is_nested (command () :: commands)
  and command () =
    match List.find_opt take [ "drop"; "swap"; "dup"; "."; "+"; "-"; "*"; "/"; "<"; "=" ] with
    | Some word -> Simple word
    | None when take "|>" -> Var (name ())
    | None when take "#" -> Call (name ())
    | None when take "?" -> If (block true [])
    | None when take "def" -> let name = name () in Def (name, block true [])
    | None ->
      match span (fun c -> '0' <= c && c <= '9') with
      | "" -> Fetch (name ())
      | digits -> (match int_of_string_opt digits with Some n -> Push n | None -> raise Ill_formed)
  in
  block false []

let rec run stack env trace program =
  let bit holds = if holds then 1 else 0 in
  match program, stack with
  | [], _ -> trace
  | Push n :: rest, s -> run (n :: s) env trace rest
  | Simple "drop" :: rest, _ :: s -> run s env trace rest
  | Simple "swap" :: rest, x :: y :: s -> run (y :: x :: s) env trace rest
  | Simple "dup" :: rest, x :: s -> run (x :: x :: s) env trace rest
  | Simple "." :: rest, x :: s -> run s env (string_of_int x :: trace) rest
  | Simple "+" :: rest, x :: y :: s -> run (x + y :: s) env trace rest
  | Simple "-" :: rest, x :: y :: s -> run (y - x :: s) env trace rest
  | Simple "*" :: rest, x :: y :: s -> run (x * y :: s) env trace rest
  | Simple "/" :: rest, x :: y :: s when y <> 0 -> run (x / y :: s) env trace rest
  | Simple "<" :: rest, x :: y :: s -> run (bit (x < y) :: s) env trace rest
  | Simple "=" :: rest, x :: y :: s -> run (bit (x = y) :: s) env trace rest
  | Var name :: rest, x :: s -> run s ((name, Number x) :: env) trace rest
  | Def (name, body) :: rest, s -> run s ((name, Routine body) :: env) trace rest
  | If body :: rest, x :: s -> run s env trace (if x = 0 then rest else body @ rest)
  | Fetch name :: rest, s -> (
      match List.assoc_opt name env with
      | Some (Number n) -> run (n :: s) env trace rest
      | _ -> "panic" :: trace)
  | Call name :: rest, s -> (
      match List.assoc_opt name env with
      | Some (Routine body) -> run s env trace (body @ rest)
      | _ -> run s env ("panic" :: trace) rest)
  | _ -> "panic" :: trace

let interp text =
  match parse text with
  | program -> Some (run [] [] [] program)
  | exception Ill_formed -> None
