//! The state of one compilation: the instructions so far, and their labels.

use crate::core::{FunctionId, Head, HeadSet, JudgmentId, Semantics, Signature, limits};
use crate::machine::code::{Instruction, Register, Site, Target};
use crate::machine::heap::Constants;

pub(super) struct Compiler<'a> {
    pub semantics: &'a Semantics,
    pub signature: &'a Signature,
    pub constants: &'a Constants,
    pub instructions: Vec<Instruction>,
    pub tables: Vec<Target>,
    pub sets: Vec<HeadSet>,
    pub sites: Vec<Site>,
    /// For each component, the set of heads that any rule can match there, if that is not all.
    pub can_step: Vec<Option<u32>>,
    pub is_too_large: bool,
    /// Where each label is. The first are the entries of the functions, and then of the judgments.
    pub labels: Vec<Target>,
    /// Where the latest label is.
    pub last_placed: usize,
    /// The functions that are needed, in the order in which they were first called.
    pub called: Vec<FunctionId>,
    /// The same for judgments.
    pub asked: Vec<JudgmentId>,
}

impl Compiler<'_> {
    pub fn label(&mut self) -> Target {
        self.labels.push(0);
        self.labels.len() as Target - 1
    }

    pub fn place(&mut self, label: Target) {
        self.last_placed = self.instructions.len();
        self.labels[label as usize] = self.instructions.len() as Target;
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    /// Joins the test to the last one, if that is of the same term and nothing else leads here.
    pub fn require_member(&mut self, term: Register, heads: &HeadSet, wanted: bool, fail: Target) {
        let all = Head::all(&self.signature.constructors);
        let mut heads = if wanted {
            heads.clone()
        } else {
            all.filter(|&head| !heads.contains(head)).collect()
        };
        if let Some(&Instruction::Member { term: same, set, fail: also }) = self.instructions.last()
            && (same, also) == (term, fail)
            && self.last_placed < self.instructions.len()
        {
            heads = self.heads_of(set).iter().filter(|&head| heads.contains(head)).collect();
            self.instructions.pop();
        }
        let set = self.set(&heads);
        self.emit(Instruction::Member { term, set, fail });
    }

    pub fn heads_of(&self, set: u32) -> &HeadSet {
        &self.sets[set as usize / self.signature.constructors.len()]
    }

    pub fn register(&mut self, index: usize) -> Register {
        // An instruction may write a term's fields beyond the register that it names.
        self.is_too_large |= index + limits::FIELDS > usize::from(Register::MAX);
        index as Register
    }

    /// Where the set will begin, once all are laid out one after another.
    pub fn set(&mut self, heads: &HeadSet) -> u32 {
        let known = self.sets.iter().position(|set| set == heads);
        let index = known.unwrap_or_else(|| {
            self.sets.push(heads.clone());
            self.sets.len() - 1
        });
        (index * self.signature.constructors.len()) as u32
    }

    pub fn judgment(&mut self, judgment: JudgmentId) -> Target {
        if !self.asked.contains(&judgment) {
            self.asked.push(judgment);
        }
        (self.semantics.functions.len() + judgment.index()) as Target
    }

    /// Only the functions that are called get compiled.
    pub fn function(&mut self, function: FunctionId) -> Target {
        if !self.called.contains(&function) {
            self.called.push(function);
        }
        function.index() as Target
    }
}
