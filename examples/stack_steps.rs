//! An implementation of cs320-stack that speaks the protocol and gives its steps.
//!
//! ```sh
//! cargo build --example stack_steps
//! rulebench check cs320-stack --jsonl target/debug/examples/stack_steps
//! rulebench check cs320-stack --jsonl 'target/debug/examples/stack_steps --faulty'
//! ```
//!
//! With `--faulty`, `dup` copies the value below the top when there is one.

use std::collections::HashMap;

use serde_json::{Value, json};

const KEYWORDS: [&str; 15] =
    ["drop", "swap", "dup", "def", "|>", ".", "+", "-", "*", "/", "<", "=", "#", "?", ";"];

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
}

/// The program's words, if it is well formed.
fn words(mut text: &str) -> Option<Vec<&str>> {
    let (mut words, mut depth) = (Vec::new(), 0usize);
    loop {
        text = text.trim_start_matches([' ', '\t', '\n', '\r', '\x0c']);
        let needs_name = matches!(words.last(), Some(&("def" | "|>" | "#")));
        if text.is_empty() {
            return (depth == 0 && !needs_name).then_some(words);
        }
        let run = |belongs: fn(&u8) -> bool| text.bytes().take_while(belongs).count();
        let keyword = KEYWORDS.iter().find(|keyword| text.starts_with(**keyword));
        let (word, rest) = text.split_at(
            keyword.map_or(run(u8::is_ascii_uppercase).max(run(u8::is_ascii_digit)), |keyword| {
                keyword.len()
            }),
        );
        let is_number = word.parse::<i64>().is_ok_and(|number| number < 1 << 62);
        if !is_name(word) && (needs_name || (keyword.is_none() && !is_number)) {
            return None;
        }
        depth = (depth + usize::from(matches!(word, "def" | "?")))
            .checked_sub(usize::from(word == ";"))?;
        words.push(word);
        text = rest;
    }
}

#[derive(Default)]
struct Machine<'a> {
    stack: Vec<i64>,
    env: HashMap<&'a str, Result<i64, Vec<&'a str>>>,
    output: Vec<String>,
    /// The next word is last.
    program: Vec<&'a str>,
    is_faulty: bool,
}

impl<'a> Machine<'a> {
    /// Takes the words up to the matching `;`.
    fn block(&mut self) -> Vec<&'a str> {
        let mut depth = 1;
        let end = self.program.iter().rposition(|word| {
            depth += i32::from(matches!(*word, "def" | "?")) - i32::from(*word == ";");
            depth == 0
        });
        self.program.split_off(end.unwrap_or(0)).split_off(1)
    }

    /// Gives nothing on a panic.
    fn step(&mut self, word: &'a str) -> Option<()> {
        match word {
            "drop" => _ = self.stack.pop()?,
            "swap" => self.stack.last_chunk_mut::<2>()?.reverse(),
            "dup" if self.is_faulty && self.stack.len() > 1 => {
                self.stack.push(self.stack[self.stack.len() - 2])
            }
            "dup" => self.stack.push(*self.stack.last()?),
            "." => self.output.push(self.stack.pop()?.to_string()),
            "|>" => _ = self.env.insert(self.program.pop()?, Ok(self.stack.pop()?)),
            "def" => {
                let (name, body) = (self.program.pop()?, self.block());
                self.env.insert(name, Err(body));
            }
            "#" => {
                let name = self.program.pop()?;
                self.program.extend(self.env.get(name)?.as_ref().err()?);
            }
            "?" => {
                let body = self.block();
                if self.stack.pop()? != 0 {
                    self.program.extend(body);
                }
            }
            "+" | "-" | "*" | "/" | "<" | "=" => {
                let [y, x] = *self.stack.last_chunk()?;
                let result = match word {
                    "+" => x + y,
                    "-" => x - y,
                    "*" => x.wrapping_mul(y),
                    "/" => x.checked_div(y)?,
                    "<" => (x < y).into(),
                    _ => (x == y).into(),
                };
                self.stack.splice(self.stack.len() - 2.., [result << 1 >> 1]);
            }
            name if is_name(name) => self.stack.push(*self.env.get(name)?.as_ref().ok()?),
            number => self.stack.push(number.parse().ok()?),
        }
        Some(())
    }
}

fn answer(text: &str, is_faulty: bool) -> Value {
    let Some(words) = words(text) else { return json!({"status": "parse-error"}) };
    let mut machine =
        Machine { program: words.into_iter().rev().collect(), is_faulty, ..Machine::default() };
    let (mut status, mut steps) = ("ok", Vec::new());
    while let Some(word) = machine.program.pop() {
        if machine.step(word).is_none() {
            machine.output.push("panic".to_owned());
            machine.program.clear();
            status = "error";
        }
        // A step may give any of the components, and may leave out its rule.
        let stack: Vec<String> = machine.stack.iter().rev().map(i64::to_string).collect();
        steps.push(json!({"config": {"stack": stack.join(" ")}}));
    }
    json!({"status": status, "output": machine.output, "steps": steps})
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let is_faulty = std::env::args().any(|argument| argument == "--faulty");
    for line in std::io::stdin().lines() {
        let request: Value = serde_json::from_str(&line?)?;
        println!("{}", answer(request["program"].as_str().unwrap_or_default(), is_faulty));
    }
    Ok(())
}
