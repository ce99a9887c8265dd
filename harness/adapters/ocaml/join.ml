(* Joins the entry's file and the modules that it needs into one syntax tree, in which each is a
   submodule that comes after those it uses, and ends it with the call of the driver. Files that
   nothing needs are never parsed, so drafts and tests do no harm. *)
open Parsetree
open Ast_helper

let entry_file = Sys.getenv "RULEBENCH_ENTRY"
let entry_stem = Filename.remove_extension entry_file
let setting name = String.trim (Files.contents ("rulebench/settings/" ^ name))
let items_of = Files.parse_text Parse.implementation
let bind name body = Str.module_ (Mb.mk (Location.mknoloc (Some name)) body)

(* A directive may give a path on its author's machine, so the bare name is tried too. *)
let find_used ~from name =
  let beside = Filename.concat (Filename.dirname from) in
  List.find_opt Sys.file_exists
    [ beside name; Filename.concat "submission" name; beside (Filename.basename name) ]

let rec read_file ?(within = []) path =
  let within = Filename.basename path :: within in
  let items = function
    | Ptop_def items -> items
    | Ptop_dir { pdir_name = { txt = ("use" | "mod_use") as directive };
                 pdir_arg = Some { pdira_desc = Pdir_string name } }
      when not (List.mem (Filename.basename name) within) -> (
        match find_used ~from:path name with
        | Some used when directive = "use" -> read_file ~within used
        | Some used ->
            let name = Project.name_of (Filename.remove_extension used) in
            [ bind name (Mod.structure (read_file ~within used)) ]
        | None -> [])
    | Ptop_dir _ -> []
  in
  List.concat_map items (Files.parse Parse.use_file path)

let free_names items interface =
  Depend.free_structure_names := Depend.String.Set.empty;
  Depend.add_implementation Depend.String.Map.empty items;
  Option.iter (Depend.add_signature Depend.String.Map.empty) interface;
  Depend.String.Set.elements !Depend.free_structure_names

(* The modules so far, last first, and the name that each stem got; [None] while it is being read. *)
let joined = ref []
let names : (string, string option) Hashtbl.t = Hashtbl.create 16

(* Its own name where that is free, so that the compiler's messages use it. *)
let fresh_name stem =
  let own = Project.name_of stem in
  let is_letter = function 'A' .. 'Z' | 'a' .. 'z' | '0' .. '9' | '_' -> true | _ -> false in
  let is_valid = own <> "" && 'A' <= own.[0] && own.[0] <= 'Z' && Seq.fold_left (fun all c -> all && is_letter c) true (String.to_seq own) in
  let is_taken name = Project.is_standard name || Hashtbl.fold (fun _ it any -> any || it = Some name) names false in
  let rec first_free name = if is_taken name then first_free (name ^ "_") else name in
  first_free (if is_valid then own else "Student")

let lines line items = String.concat "\n" (List.map line items)

let rec define stem body =
  match Hashtbl.find_opt names stem with
  | Some name -> name
  | None ->
      Hashtbl.replace names stem None;
      let body = body () in
      let name = fresh_name stem in
      Hashtbl.replace names stem (Some name);
      joined := bind name body :: !joined;
      Some name

and define_target = function
  | Project.Module stem -> define stem (fun () -> module_of stem)
  | Project.Library (stem, members) ->
      let member it = Option.map (fun name -> (Project.name_of it, name)) (define_target (Module it)) in
      let alias (own, name) = Printf.sprintf "module %s = %s" own name in
      define stem (fun () -> Mod.structure (items_of stem (lines alias (List.filter_map member members))))

(* Defines the modules that [free] names, and gives each name with what it became. *)
and needed ~from free =
  let renamed name = Option.map (fun it -> (name, it)) (Option.bind (Project.resolve ~from name) define_target) in
  List.filter_map renamed free

(* The lines that put in scope what a module would have there if it were compiled alone. *)
and scope ~alias stem free =
  let stanza = Project.stanza_of stem in
  let opened = Option.fold ~none:[] ~some:Dune.opened stanza in
  let is_bare = Option.fold ~none:false ~some:(fun (it : Dune.stanza) -> List.mem "-nopervasives" it.flags) stanza in
  let aliases = List.filter (fun (name, it) -> name <> it) (needed ~from:stem (List.sort_uniq compare (opened @ free))) in
  String.concat "\n"
    [ (if is_bare then "" else "open Stdlib");
      lines (fun (name, it) -> Printf.sprintf alias name it) aliases;
      lines (( ^ ) "open ") opened ]

and module_of stem =
  let items, interface = read_module stem in
  let free = free_names items interface and origin = Filename.concat (Filename.dirname stem) "dune" in
  let opening = items_of origin (scope ~alias:"open struct module %s = %s end" stem free) in
  let entry = if stem = entry_stem then items_of ("the call of " ^ setting "entry") ("let rulebench_entry = " ^ setting "entry") else [] in
  let guarded = Guard.structure items in
  let body = Mod.structure (opening @ guarded @ Guard.check_uses entry) in
  match interface with
  | None -> body
  | Some interface ->
      let opening = Files.parse_text Parse.interface origin (scope ~alias:"module %s := %s" stem free) in
      let loc = Location.in_file (stem ^ ".mli") in
      Mod.constraint_ ~loc { body with pmod_loc = loc } (Mty.signature (opening @ interface))

(* The entry's interface is left out, since it may hide what the settings use. Without a dune file
   so are the others, which the toplevel ignores too. *)
and read_module stem =
  let has extension = List.mem (stem ^ extension) Files.all in
  let generated = Printf.sprintf "rulebench/generated%d" (Hashtbl.length names) in
  let interface path = Some (Files.parse Parse.interface (path ^ ".mli")) in
  let own_interface () = if has ".mli" && Project.stanza_of stem <> None then interface stem else None in
  if stem = entry_stem then (read_file entry_file, None)
  else if has ".mly" then begin
    generate_parser stem generated;
    (read_file (generated ^ ".ml"), interface generated)
  end else if has ".mll" then begin
    Files.run "ocamllex" [ "-q"; "-o"; generated ^ ".ml"; stem ^ ".mll" ];
    (read_file (generated ^ ".ml"), own_interface ())
  end else if has ".ml" then (read_file (stem ^ ".ml"), own_interface ())
  else (read_file (stem ^ ".mli"), None)

and generate_parser stem generated =
  let ocamlyacc = [ "-b"; generated; stem ^ ".mly" ] in
  match Dune.generator_of (Filename.dirname stem) (Project.name_of stem) with
  | Ocamlyacc -> Files.run "ocamlyacc" ocamlyacc
  | Menhir flags -> menhir stem generated flags
  | Unstated -> if not (Files.succeeds "ocamlyacc" ocamlyacc) then menhir stem generated []

(* Menhir needs its nonterminals' types, and asks for them with a mock module. *)
and menhir stem generated flags =
  Files.require "menhir";
  let flags = List.filter (fun flag -> List.mem flag [ "--canonical"; "--lalr" ]) flags in
  let run step = Files.run "menhir" (flags @ step @ [ "--base"; generated; stem ^ ".mly" ]) in
  let query = generated ^ "_query.ml" and reply = generated ^ ".reply" in
  run [ "--infer-write-query"; query ];
  let mock = read_file query in
  let opening = items_of query (scope ~alias:"module %s = %s" stem (free_names mock None)) in
  Location.input_name := stem ^ ".mly";
  Pparse.write_ast Pparse.Structure query (List.rev (bind "Mock" (Mod.structure (opening @ mock)) :: !joined));
  Files.run ~output:reply "ocamlc"
    [ "-i"; "-w"; "-a"; "-alert"; "-all"; "-color"; "never"; "-nopervasives"; "-I"; "rulebench"; "-I"; "+unix"; "-I"; "+str"; query ];
  (* The last type must not run on into the `end` of the mock's signature. *)
  let signature = String.trim (Files.contents reply) in
  Files.write reply (String.sub signature 0 (String.length signature - String.length "end"));
  run [ "--infer-read-reply"; reply ]

(* The settings are typed before the call, so that an entry of the wrong type is what gets blamed. *)
let serving () =
  let value name = Files.parse_text Parse.expression ("the " ^ name ^ " setting") (setting name) in
  let define_as name body = Str.value Nonrecursive [ Vb.mk (Guard.pattern name) body ] in
  let through reader name = Exp.apply (Guard.expression ("Rulebench_driver." ^ reader)) [ (Nolabel, value name) ] in
  let reader =
    if setting "tree" <> "" then through "from_tree" "tree"
    else if setting "parse" <> "" then through "from_text" "parse"
    else Guard.expression "Rulebench_driver.from_text Stdlib.Option.some"
  in
  let call = if setting "call" <> "" then value "call" else Guard.expression "Submission.rulebench_entry" in
  let settings =
    [ define_as "rulebench_reader" reader; define_as "rulebench_answer" (value "answer"); define_as "rulebench_call" call ]
  in
  let entry = Option.get (define_target (Module entry_stem)) in
  let aliases = ("Submission", entry) :: needed ~from:entry_stem (List.filter (( <> ) "Submission") (free_names settings None)) in
  let opening = lines (fun (name, it) -> Printf.sprintf "open struct module %s = %s end" name it) aliases in
  items_of "the settings" ("open Stdlib open Rulebench_driver.Settings\n" ^ opening)
  @ Guard.check_uses settings
  @ items_of ("the call of " ^ setting "entry")
      "let () = Rulebench_driver.serve rulebench_reader rulebench_answer rulebench_call"

let () =
  ignore (Warnings.parse_options false "-a");
  try
    let serving = serving () in
    Location.input_name := entry_file;
    Pparse.write_ast Pparse.Structure "rulebench/rulebench_main.ml" (List.rev_append !joined serving)
  with error ->
    Location.report_exception Format.err_formatter error;
    exit 1
