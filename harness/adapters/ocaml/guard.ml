(* Rewrites top-level effects so that they cannot stop a submission from loading. They are run, not
   dropped, since some fill in tables and forward references. A definition that fails gives its names
   a placeholder, and every later use of such a name looks for that, and raises if it finds it. *)
open Parsetree
open Ast_helper

let expression text = Parse.expression (Lexing.from_string text)
let pattern text = Parse.pattern (Lexing.from_string text)

let bound_names pat =
  let names = ref [] in
  let visit self p =
    (match p.ppat_desc with
     | Ppat_var name | Ppat_alias (_, name) -> names := name.txt :: !names
     | _ -> ());
    Ast_iterator.default_iterator.pat self p
  in
  visit { Ast_iterator.default_iterator with pat = visit } pat;
  List.sort_uniq compare !names

(* The names that may hold a placeholder. Scope is ignored: looking at another value is harmless. *)
let guarded : (string, unit) Hashtbl.t = Hashtbl.create 256

(* A sequence, unlike a call, leaves the name's type as general as it was. *)
let check_use self e =
  match e.pexp_desc with
  | Pexp_ident name when Hashtbl.mem guarded (Longident.last name.txt) ->
      let check = expression (Printf.sprintf "Rulebench_driver.check %S" (Longident.last name.txt)) in
      Exp.sequence ~loc:e.pexp_loc (Exp.apply check [ (Nolabel, e) ]) e
  | _ -> Ast_mapper.default_mapper.expr self e

let checker = { Ast_mapper.default_mapper with expr = check_use }
let check_uses items = checker.structure checker items

(* Only what the value restriction already applies to is guarded, so no type becomes less general. *)
let computes body =
  let found = ref false in
  let rec visit self e =
    match e.pexp_desc with
    | Pexp_apply _ | Pexp_assert _ | Pexp_try _ -> found := true
    | Pexp_sequence (_, last) -> visit self last
    | Pexp_ifthenelse (_, yes, no) -> visit self yes; Option.iter (visit self) no
    | Pexp_let _ | Pexp_match _ | Pexp_constraint _ | Pexp_open _ | Pexp_tuple _
    | Pexp_construct _ | Pexp_record _ | Pexp_array _ | Pexp_field _ ->
        Ast_iterator.default_iterator.expr self e
    | _ -> ()
  in
  visit { Ast_iterator.default_iterator with expr = visit } body;
  !found

let may_not_match pat = match pat.ppat_desc with Ppat_construct _ | Ppat_array _ -> true | _ -> false

let guard (at : Location.t) names body =
  List.iter (fun name -> Hashtbl.replace guarded name ()) names;
  let place = Printf.sprintf "line %d of %s" at.loc_start.pos_lnum at.loc_start.pos_fname in
  let record name = Printf.sprintf "Rulebench_driver.placeholder %S" name in
  let failed =
    Printf.sprintf "Rulebench_driver.failed %S error; (%s)" place (String.concat "," (List.map record names))
  in
  Exp.try_ ~loc:body.pexp_loc
    (Exp.sequence (expression "Rulebench_driver.enter ()") body)
    [ Exp.case (pattern "error") (expression failed) ]

let guard_binding recursive binding =
  let names = bound_names binding.pvb_pat and at = binding.pvb_loc in
  let may_fail = names = [] || computes binding.pvb_expr || may_not_match binding.pvb_pat in
  let binding = checker.value_binding checker binding in
  if recursive = Asttypes.Recursive || not may_fail then binding
  else
    match binding.pvb_pat.ppat_desc with
    | Ppat_var _ | Ppat_constraint ({ ppat_desc = Ppat_var _ }, _) ->
        { binding with pvb_expr = guard at names binding.pvb_expr }
    | _ ->
        (* The pattern may fail to match as well, so it moves inside the guard. *)
        let tuple = "(" ^ String.concat "," (List.map (Printf.sprintf "( %s )") names) ^ ")" in
        Vb.mk ~loc:at (pattern tuple)
          (guard at names (Exp.let_ Nonrecursive [ binding ] (expression tuple)))

let guard_item self item =
  let define recursive bindings =
    Str.value ~loc:item.pstr_loc recursive (List.map (guard_binding recursive) bindings)
  in
  match item.pstr_desc with
  | Pstr_value (recursive, bindings) -> define recursive bindings
  | Pstr_eval (body, _) -> define Nonrecursive [ Vb.mk ~loc:item.pstr_loc (pattern "_") body ]
  | Pstr_module _ | Pstr_include _ -> Ast_mapper.default_mapper.structure_item self item
  | _ -> checker.structure_item checker item

(* Inline tests need a preprocessor, and are no part of the work. *)
let is_inline_test item =
  match item.pstr_desc with
  | Pstr_extension ((name, _), _) -> List.mem name.txt [ "test"; "test_unit"; "test_module"; "expect_test" ]
  | _ -> false

let structure items =
  let mapper = { Ast_mapper.default_mapper with structure_item = guard_item } in
  let add rewritten item = if is_inline_test item then rewritten else guard_item mapper item :: rewritten in
  List.rev (List.fold_left add [] items)
