(* What a project's dune files say of its modules. dune itself is not run, so the version that a
   project asks for does not matter, and neither do its tests and executables. *)

type sexp = Atom of string | Group of sexp list

let parse text =
  let length = String.length text in
  let rec skip_to ends at = if at < length && not (ends text.[at]) then skip_to ends (at + 1) else at in
  let rec items found at =
    if at >= length then (List.rev found, at)
    else
      match text.[at] with
      | ' ' | '\t' | '\r' | '\n' -> items found (at + 1)
      | ';' -> items found (skip_to (( = ) '\n') at)
      | ')' -> (List.rev found, at + 1)
      | '(' ->
          let inner, after = items [] (at + 1) in
          items (Group inner :: found) after
      | '"' ->
          let close = skip_to (( = ) '"') (at + 1) in
          items (Atom (String.sub text (at + 1) (close - at - 1)) :: found) (close + 1)
      | _ ->
          let after = skip_to (String.contains " \t\r\n();\"") at in
          items (Atom (String.sub text at (after - at)) :: found) after
  in
  fst (items [] 0)

let rec atoms forms = List.concat_map (function Atom word -> [ word ] | Group inner -> atoms inner) forms

(* The contents of each form that starts with one of the names. *)
let named names =
  List.filter_map (function Group (Atom name :: rest) when List.mem name names -> Some rest | _ -> None)

let words name forms = List.concat_map atoms (named [ name ] forms)

let forms_in folder =
  let path = Filename.concat folder "dune" in
  if List.mem path Files.all then parse (Files.contents path) else []

(* A library or an executable. *)
type stanza = {
  folder : string;
  names : string list;  (* by which others ask for it; the first is its module's *)
  is_wrapped : bool;
  libraries : string list;
  flags : string list;
  modules : string list;  (* empty unless they are listed one by one *)
}

let stanzas_in folder =
  let stanza is_library fields =
    let modules = words "modules" fields in
    { folder;
      names = (if is_library then words "name" fields @ words "public_name" fields else []);
      is_wrapped = words "wrapped" fields <> [ "false" ];
      libraries = words "libraries" fields;
      flags = words "flags" fields;
      modules = (if List.mem ":standard" modules then [] else List.map String.capitalize_ascii modules) }
  in
  let forms = forms_in folder in
  List.map (stanza true) (named [ "library" ] forms)
  @ List.map (stanza false) (named [ "executable"; "executables" ] forms)

(* The stanza that builds the module [name] of [folder]. *)
let stanza_of folder name =
  let takes_subfolders above = List.exists (( <> ) "no") (words "include_subdirs" (forms_in above)) in
  let rec from above =
    match stanzas_in above with
    | _ :: _ as stanzas when above = folder || takes_subfolders above ->
        let listing = List.filter (fun it -> List.mem name it.modules) stanzas in
        List.nth_opt (listing @ List.filter (fun it -> it.modules = []) stanzas @ stanzas) 0
    | _ -> if String.contains above '/' then from (Filename.dirname above) else None
  in
  from folder

let everywhere =
  let files = List.filter (fun path -> Filename.basename path = "dune") Files.all in
  List.concat_map (fun path -> stanzas_in (Filename.dirname path)) files

(* The project's own libraries that a stanza uses, directly or not. Of namesakes, the nearest. *)
let libraries_of stanza =
  let near = Files.nearest_first ~from:stanza.folder (fun it -> it.folder) everywhere in
  let rec add found name =
    match List.find_opt (fun it -> List.mem name it.names) near with
    | Some library when not (List.memq library found) ->
        List.fold_left add (library :: found) library.libraries
    | _ -> found
  in
  List.rev (List.fold_left add [] stanza.libraries)

let opened stanza =
  let rec from = function "-open" :: name :: rest -> name :: from rest | _ :: rest -> from rest | [] -> [] in
  from stanza.flags

type generator = Menhir of string list | Ocamlyacc | Unstated

let generator_of folder name =
  let forms = forms_in folder in
  let lists words = List.mem name (List.map String.capitalize_ascii words) in
  match List.find_opt (fun fields -> lists (words "modules" fields)) (named [ "menhir" ] forms) with
  | Some fields -> Menhir (words "flags" fields)
  | None -> if lists (words "ocamlyacc" forms) then Ocamlyacc else Unstated
