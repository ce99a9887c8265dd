(* Which of the submission's files a module's name stands for. A module is known by its stem: its
   files' path without the extension. *)

let name_of stem = String.capitalize_ascii (Filename.basename stem)
let stanza_of stem = Dune.stanza_of (Filename.dirname stem) (name_of stem)

let stems =
  let is_module path = List.mem (Filename.extension path) [ ".ml"; ".mli"; ".mll"; ".mly" ] in
  List.sort_uniq compare (List.map Filename.remove_extension (List.filter is_module Files.all))

let is_standard name =
  let exists stem = Sys.file_exists (Filename.concat Config.standard_library (stem ^ ".cmi")) in
  List.mem name [ "Stdlib"; "Str"; "Unix" ]
  || List.exists exists [ "stdlib__" ^ name; "stdlib__" ^ String.uncapitalize_ascii name ]

type target = Module of string | Library of string * string list  (* its name and its modules *)

let in_library name (library : Dune.stanza) =
  let is_own stem =
    let start = library.folder ^ "/" in
    String.length stem > String.length start
    && String.sub stem 0 (String.length start) = start
    && stanza_of stem = Some library
  in
  let own_module = List.find_opt (fun stem -> name_of stem = name && is_own stem) stems in
  match own_module with
  | _ when library.is_wrapped && String.capitalize_ascii (List.hd library.names) <> name -> None
  | Some stem -> Some (Module stem)
  | None when library.is_wrapped -> Some (Library (library.folder ^ "/" ^ name, List.filter is_own stems))
  | None -> None

(* Without a dune file, a stray list.ml is more likely an old exercise than meant to hide List. *)
let resolve ~from name =
  let namesakes = List.filter (fun stem -> name_of stem = name && stem <> from) stems in
  let nearest stems = Option.map (fun it -> Module it) (List.nth_opt (Files.nearest_first ~from Fun.id stems) 0) in
  match stanza_of from with
  | None -> if is_standard name then None else nearest namesakes
  | Some stanza -> (
      let is_sibling stem =
        match stanza_of stem with Some other -> other.folder = stanza.folder | None -> false
      in
      match nearest (List.filter is_sibling namesakes) with
      | Some _ as sibling -> sibling
      | None -> List.find_map (in_library name) (Dune.libraries_of stanza))
