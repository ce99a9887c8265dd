(* Reading the submission's files, and running the tools that generate more. *)

let contents path =
  let channel = open_in_bin path in
  let text = really_input_string channel (in_channel_length channel) in
  close_in channel;
  text

let write path text =
  let channel = open_out_bin path in
  output_string channel text;
  close_out channel

let rec below folder =
  let entries = List.sort compare (Array.to_list (Sys.readdir folder)) in
  let expand path = if Sys.is_directory path then below path else [ path ] in
  List.concat_map (fun name -> expand (Filename.concat folder name)) entries

let all = below "submission"

(* Orders paths by how many leading folders they share with [from], and then by depth. *)
let nearest_first ~from path_of items =
  let parts = String.split_on_char '/' in
  let rec shared = function a :: p, b :: q when a = b -> 1 + shared (p, q) | _ -> 0 in
  let distance item = (-shared (parts from, parts (path_of item)), List.length (parts (path_of item))) in
  List.stable_sort (fun a b -> compare (distance a) (distance b)) items

(* Errors in the text are reported as being in [name]. *)
let parse_text parser name text =
  let lexbuf = Lexing.from_string text in
  Location.init lexbuf name;
  Location.input_name := name;
  parser lexbuf

let parse parser path = parse_text parser path (contents path)

let log = "rulebench/tool.log"

(* What a tool says is kept back unless it fails: a warning would pass for the cause of an error. *)
let succeeds ?(output = log) program arguments =
  Sys.command (Filename.quote_command program arguments ~stdout:output ~stderr:log) = 0

let run ?output program arguments =
  if not (succeeds ?output program arguments) then begin
    prerr_string (contents log);
    exit 1
  end

(* This status tells rulebench that the machine is at fault, and not the student. *)
let require program = if not (succeeds "sh" [ "-c"; "command -v " ^ program ]) then exit 69
