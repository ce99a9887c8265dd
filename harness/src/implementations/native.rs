//! A plain interpreter of cs320-stack that shares nothing with the engine, as a check on both.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use rulebench_semantics::{Language, Outcome, Status, Step};

use crate::interface::{Answer, Implementation, Request};

/// A copy or a variant of the file gets it too, so that a changed rule can be seen to differ from it.
pub(crate) fn of(language: &Language) -> Option<Box<dyn Implementation>> {
    let is_stack = language.name().starts_with("cs320-stack")
        || language.bundle().files.contains_key("cs320-stack");
    is_stack.then(|| Box::new(StackInterpreter) as Box<dyn Implementation>)
}

enum Command {
    Drop,
    Swap,
    Dup,
    Trace,
    Operator(u8),
    Push(i64),
    Var(String),
    Fetch(String),
    Call(String),
    Def(String, Block),
    If(Block),
}

type Block = Rc<[Command]>;

enum Value {
    Number(i64),
    Subroutine(Block),
}

const DEEPEST: usize = 1_000;
const MOST_STEPS: usize = 50_000_000;
const LARGEST: i64 = (1 << 62) - 1;

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn skip_blanks(&mut self) {
        self.0 = self.0.trim_start_matches([' ', '\t', '\n', '\r', '\x0c']);
    }

    fn take(&mut self, keyword: &str) -> bool {
        self.0.strip_prefix(keyword).inspect(|rest| self.0 = rest).is_some()
    }

    fn run_of(&mut self, belongs: fn(&u8) -> bool) -> Option<&'a str> {
        self.skip_blanks();
        let (run, rest) = self.0.split_at(self.0.bytes().take_while(belongs).count());
        self.0 = rest;
        (!run.is_empty()).then_some(run)
    }

    fn name(&mut self) -> Result<String, Status> {
        self.run_of(u8::is_ascii_uppercase).map(str::to_owned).ok_or(Status::ParseError)
    }

    fn block(&mut self, depth: usize) -> Result<Block, Status> {
        let mut commands = Vec::new();
        loop {
            self.skip_blanks();
            let is_finished = if depth == 0 { self.0.is_empty() } else { self.take(";") };
            match (is_finished, depth) {
                (true, _) => return Ok(commands.into()),
                (false, DEEPEST..) => return Err(Status::Limit),
                _ => commands.push(self.command(depth)?),
            }
        }
    }

    fn command(&mut self, depth: usize) -> Result<Command, Status> {
        Ok(match self.0.bytes().next().ok_or(Status::ParseError)? {
            _ if self.take("drop") => Command::Drop,
            _ if self.take("swap") => Command::Swap,
            _ if self.take("dup") => Command::Dup,
            _ if self.take(".") => Command::Trace,
            _ if self.take("|>") => Command::Var(self.name()?),
            _ if self.take("#") => Command::Call(self.name()?),
            _ if self.take("def") => Command::Def(self.name()?, self.block(depth + 1)?),
            _ if self.take("?") => Command::If(self.block(depth + 1)?),
            sign @ (b'+' | b'-' | b'*' | b'/' | b'<' | b'=') => {
                self.0 = &self.0[1..];
                Command::Operator(sign)
            }
            b'A'..=b'Z' => Command::Fetch(self.name()?),
            _ => {
                let number = self.run_of(u8::is_ascii_digit).and_then(|digits| digits.parse().ok());
                Command::Push(number.filter(|&number| number <= LARGEST).ok_or(Status::ParseError)?)
            }
        })
    }
}

#[derive(Default)]
struct State {
    stack: Vec<i64>,
    bindings: HashMap<String, Value>,
    output: Vec<String>,
    /// The blocks being run, and the next command of each.
    pending: Vec<(Block, usize)>,
}

impl State {
    /// Gives nothing on a panic, and then leaves the stack as it was.
    fn perform(&mut self, command: &Command) -> Option<()> {
        let stack = &mut self.stack;
        match command {
            Command::Drop => _ = stack.pop()?,
            Command::Dup => stack.push(*stack.last()?),
            Command::Swap => stack.last_chunk_mut::<2>()?.reverse(),
            Command::Trace => self.output.push(stack.pop()?.to_string()),
            Command::Push(number) => stack.push(*number),
            Command::Operator(sign) => {
                let [y, x] = *stack.last_chunk()?;
                let result = match sign {
                    b'+' => x + y,
                    b'-' => x - y,
                    b'*' => x.wrapping_mul(y),
                    b'/' => x.checked_div(y)?,
                    b'<' => i64::from(x < y),
                    _ => i64::from(x == y),
                };
                stack.truncate(stack.len() - 2);
                stack.push(result << 1 >> 1);
            }
            Command::Var(name) => {
                _ = self.bindings.insert(name.clone(), Value::Number(stack.pop()?))
            }
            Command::Def(name, body) => {
                _ = self.bindings.insert(name.clone(), Value::Subroutine(body.clone()))
            }
            Command::Fetch(name) | Command::Call(name) => match (command, self.bindings.get(name)?)
            {
                (Command::Fetch(_), Value::Number(number)) => stack.push(*number),
                (Command::Call(_), Value::Subroutine(body)) => self.pending.push((body.clone(), 0)),
                _ => return None,
            },
            Command::If(body) => {
                self.pending.extend((stack.pop()? != 0).then(|| (body.clone(), 0)))
            }
        }
        Some(())
    }

    fn snapshot(&self) -> Step {
        let stack: Vec<String> = self.stack.iter().rev().map(i64::to_string).collect();
        Step { config: BTreeMap::from([("stack".to_owned(), stack.join(", "))]), ..Step::default() }
    }
}

struct StackInterpreter;

impl Implementation for StackInterpreter {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        let mut state = match Reader(request.program).block(0) {
            Ok(program) => State { pending: vec![(program, 0)], ..State::default() },
            Err(status) => return Outcome::new(status).into(),
        };
        let (mut status, mut taken, mut steps) = (Status::Ok, 0, request.steps.then(Vec::new));
        while let Some((block, next)) = state.pending.pop().filter(|_| status == Status::Ok) {
            let Some(command) = block.get(next) else { continue };
            state.pending.extend((next + 1 < block.len()).then(|| (block.clone(), next + 1)));
            taken += 1;
            if state.perform(command).is_none() {
                state.output.push("panic".to_owned());
                status = Status::Error;
            } else if taken > MOST_STEPS {
                status = Status::Limit;
            }
            steps = steps.filter(|_| taken <= 10_000);
            steps.iter_mut().for_each(|steps| steps.push(state.snapshot()));
        }
        Answer { steps, ..Outcome { output: state.output, ..Outcome::new(status) }.into() }
    }
}
