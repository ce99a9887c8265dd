//! Compiles many clauses' patterns into one tree of tests on constructors.
//!
//! A branch that fails falls through to the clauses that it did not cover, so no clause is
//! compiled twice and the code is linear in the size of the rules.

use super::body::Scope;
use super::emitter::Compiler;
use super::row::{Body, Row};
use crate::core::Head;
use crate::core::limits::deeper;
use crate::machine::code::{Instruction, Target};

/// From this many heads on, a table is faster than tests in turn.
const TABLE_FROM: usize = 3;

/// The register that the longest run of rows tests; then the one that tells most rows apart.
fn best_register(rows: &[Row<'_>]) -> Option<usize> {
    rows[0].tested_registers().max_by_key(|&register| {
        let run = rows.iter().take_while(|row| row.head_at(register).is_some()).count();
        (rows.iter().filter(|row| row.head_at(register).is_some()).count(), run, register)
    })
}

/// The rows that test `register` and may be tried before the others; then the others.
fn split<'a>(rows: Vec<Row<'a>>, register: usize) -> (Vec<Row<'a>>, Vec<Row<'a>>) {
    let (mut now, mut later) = (Vec::new(), Vec::<Row<'a>>::new());
    for row in rows {
        if row.head_at(register).is_some() && later.iter().all(|passed| row.excludes(passed)) {
            now.push(row);
        } else {
            later.push(row);
        }
    }
    (now, later)
}

impl Compiler<'_> {
    /// Registers from `free` on are unused.
    pub(super) fn rows(&mut self, mut rows: Vec<Row<'_>>, free: usize, fail: Target) {
        if rows.is_empty() {
            self.emit(Instruction::Jump(fail));
        }
        while !rows.is_empty() && !self.is_too_large {
            let register = best_register(&rows);
            let (mut now, later) = match register {
                Some(register) => split(rows, register),
                None => (vec![rows.remove(0)], rows),
            };
            let next = if later.is_empty() { fail } else { self.label() };
            match register {
                Some(register) => deeper(|| self.branch(now, register, free, next)),
                None => self.matched(now.remove(0), free, next),
            }
            if !later.is_empty() {
                self.place(next);
            }
            rows = later;
        }
    }

    /// The row's constructors have all been tested.
    fn matched(&mut self, Row { body, patterns, matched }: Row<'_>, free: usize, fail: Target) {
        let mut scope = Scope { variables: Vec::new(), matched, free };
        self.bind(patterns, &mut scope, fail);
        match body {
            Body::Clause(clause, ending) => self.body(clause, ending, scope, fail),
            Body::Rules { plans, has_rivals } => self.rules(&plans, has_rivals, &scope, fail),
            Body::Start(plan) => self.start(plan, &scope, fail),
        }
    }

    fn branch(&mut self, rows: Vec<Row<'_>>, register: usize, free: usize, fail: Target) {
        let mut cases: Vec<((Head, usize), Vec<Row<'_>>)> = Vec::new();
        for mut row in rows {
            let Some(shape) = row.head_at(register) else { continue };
            row.unpack(register, free);
            match cases.iter_mut().find(|case| case.0 == shape) {
                Some(case) => case.1.push(row),
                None => cases.push((shape, vec![row])),
            }
        }
        if cases.len() >= TABLE_FROM {
            let table = self.switch(register, free, fail);
            for ((head, arity), rows) in cases {
                let label = self.label();
                self.tables[table + head.index()] = label;
                self.place(label);
                self.rows(rows, free + arity, fail);
            }
            return;
        }
        let last = cases.len() - 1;
        for (index, ((head, arity), rows)) in cases.into_iter().enumerate() {
            let next = if index == last { fail } else { self.label() };
            self.require_head(register, head, free, next);
            self.rows(rows, free + arity, fail);
            if index != last {
                self.place(next);
            }
        }
    }

    fn switch(&mut self, register: usize, free: usize, fail: Target) -> usize {
        let start = self.tables.len();
        self.tables.resize(start + self.signature.constructors.len(), fail);
        let (term, fields, table) = (self.register(register), self.register(free), start as u32);
        // Control falls from a pair's match into its first test, and no label lies between them.
        match self.instructions.last_mut() {
            Some(last @ &mut Instruction::MatchPair { list, fields: first, fail })
                if first == term && free == register + 2 =>
            {
                *last = Instruction::SwitchFirst { list, fields: first, table, fail };
            }
            _ => self.emit(Instruction::Switch { term, fields, table }),
        }
        start
    }

    pub(super) fn require_head(&mut self, register: usize, head: Head, free: usize, fail: Target) {
        let (term, fields) = (self.register(register), self.register(free));
        self.emit(match head {
            Head::CONS => Instruction::MatchPair { list: term, fields, fail },
            _ => Instruction::Match { term, head, fields, fail },
        });
    }
}
