//! Runs a process on nodes instead of numbers, to learn what it assigns.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail, ensure};

use super::syntax::{Expression, Statement};
use super::{Cell, Variable};
use crate::native::netlist::graph::{Graph, Node};
use crate::native::netlist::vector::Vector;

/// The most rounds of all the loops of a process.
const MAX_ROUNDS: usize = 1 << 22;

/// What a process stands in.
pub trait Surroundings {
    fn graph(&mut self) -> &mut Graph;
    /// The value that a variable has before the process assigns it.
    fn variable(&mut self, index: usize) -> Result<Vector>;
}

pub struct Write {
    pub variable: usize,
    pub enable: Node,
    pub address: Node,
    pub value: Vector,
}

/// By variable and by whether the assignment blocks.
pub type Assigned = BTreeMap<(usize, bool), Vector>;

pub struct Execution<'a> {
    pub cell: &'a Cell,
    surroundings: &'a mut dyn Surroundings,
    /// For an `initial`: what they hold so far.
    pub memories: Option<&'a [Vec<u64>]>,
    pub assigned: Assigned,
    /// To memories, in the order in which they take effect.
    pub writes: Vec<Write>,
    /// High if the present statement runs.
    is_reached: Node,
    rounds: usize,
}

impl<'a> Execution<'a> {
    pub fn new(cell: &'a Cell, surroundings: &'a mut dyn Surroundings) -> Self {
        let is_reached = surroundings.graph().constant(1, 1);
        let (assigned, writes) = Default::default();
        Self { cell, surroundings, memories: None, assigned, writes, is_reached, rounds: 0 }
    }

    pub fn graph(&mut self) -> &mut Graph {
        self.surroundings.graph()
    }

    pub fn read(&mut self, variable: usize) -> Result<Vector> {
        self.latest((variable, true))
    }

    /// What the process leaves in `variable`.
    pub fn result(&mut self, variable: usize) -> Result<Vector> {
        let [blocking, deferred] =
            [true, false].map(|it| self.assigned.contains_key(&(variable, it)));
        let name = &self.cell.variables[variable].name;
        ensure!(!(blocking && deferred), "`{name}` is assigned with both `=` and `<=`");
        self.latest((variable, blocking))
    }

    fn latest(&mut self, key: (usize, bool)) -> Result<Vector> {
        self.assigned.get(&key).cloned().map_or_else(|| self.surroundings.variable(key.0), Ok)
    }

    pub fn run(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Block(block) => block.iter().try_for_each(|inner| self.run(inner)),
            Statement::Assign { target, value, is_blocking } => {
                let width = self.width(target)?;
                let widest = width.max(self.width(value)?);
                let value = self.evaluate(value, widest)?.resized(self.graph(), width);
                self.assign(target, value, *is_blocking)
            }
            Statement::If(test, arms) => {
                let test = self.truth(test)?;
                self.choose(&[(test, &arms[0])], &arms[1])
            }
            Statement::Case { subject, arms, default } => {
                let mut width = self.width(subject)?;
                for label in arms.iter().flat_map(|arm| &arm.0) {
                    width = width.max(self.width(label)?);
                }
                let (subject, mut tests) = (self.evaluate(subject, width)?, Vec::new());
                for (labels, arm) in arms {
                    for label in labels {
                        let test =
                            self.evaluate(label, width)?.binary(self.graph(), "==", &subject);
                        tests.push((test.node(), arm));
                    }
                }
                self.choose(&tests, default)
            }
            Statement::For(test, parts) => {
                let [start, step, body] = &**parts;
                self.run(start)?;
                self.skip_clearing(test, step, body)?;
                loop {
                    let test = self.truth(test)?;
                    if self.graph().value(test).context("a loop's end must be a constant")? == 0 {
                        return Ok(());
                    }
                    self.rounds += 1;
                    ensure!(self.rounds <= MAX_ROUNDS, "its loops run over {MAX_ROUNDS} times");
                    self.run(body).and_then(|()| self.run(step))?;
                }
            }
        }
    }

    /// Goes to the end of `for (..; i < N; i = i + 1) memory[i] = 0;`, if all that it would clear is
    /// zero anyway. Running it for the chip's RAMs would take longer than all else in the netlist.
    fn skip_clearing(
        &mut self,
        test: &Expression,
        step: &Statement,
        body: &Statement,
    ) -> Result<()> {
        use Expression::{Binary, Index, Name, Number};
        if let Binary("<", bounds) = test
            && let [counter @ Name(_), end @ Number { .. }] = &**bounds
            && let Statement::Assign { target, value: Binary("+", terms), .. } = step
            && let Statement::Assign {
                target: Index(memory, address),
                value: Number { limbs, .. },
                ..
            } = body
            && [target, &terms[0], address] == [counter; 3]
            && terms[1] == (Number { limbs: vec![1], width: None })
            && limbs.iter().all(|&limb| limb == 0)
            && let (Some(Variable { memory: Some(memory), .. }), Some(memories)) =
                (self.memory(memory), self.memories)
            && self.writes.is_empty()
        {
            let (first, last) = (self.constant(counter)?, self.constant(end)?);
            let is_clear =
                |words: &Vec<u64>| words.iter().take(last).skip(first).all(|&word| word == 0);
            if first < last && memories[memory.limbs.clone()].iter().all(is_clear) {
                self.run(&Statement::Assign {
                    target: counter.clone(),
                    value: end.clone(),
                    is_blocking: true,
                })?;
            }
        }
        Ok(())
    }

    /// Runs the first of `arms` whose test is high.
    fn choose(&mut self, arms: &[(Node, &Statement)], otherwise: &Statement) -> Result<()> {
        let Some((&(test, arm), rest)) = arms.split_first() else { return self.run(otherwise) };
        if let Some(value) = self.graph().value(test) {
            return if value == 1 { self.run(arm) } else { self.choose(rest, otherwise) };
        }
        let (before, is_reached) = (self.assigned.clone(), self.is_reached);
        self.is_reached = self.graph().and(is_reached, test);
        self.run(arm)?;
        let then = std::mem::replace(&mut self.assigned, before);
        let fails = self.graph().not(test);
        self.is_reached = self.graph().and(is_reached, fails);
        self.choose(rest, otherwise)?;
        self.is_reached = is_reached;

        let keys: BTreeSet<_> = then.keys().chain(self.assigned.keys()).copied().collect();
        for key in keys {
            let then =
                then.get(&key).cloned().map_or_else(|| self.surroundings.variable(key.0), Ok)?;
            let otherwise = self.latest(key)?;
            let merged = Vector::mux(self.graph(), test, &then, &otherwise);
            self.assigned.insert(key, merged);
        }
        Ok(())
    }

    /// `value` has the width of `target`.
    fn assign(&mut self, target: &Expression, value: Vector, is_blocking: bool) -> Result<()> {
        let (whole, lowest) = match target {
            Expression::Name(name) if self.memory(target).is_none() => {
                let variable = self.cell.find(name)?;
                if self.cell.variables[variable].is_integer {
                    let is_counter =
                        self.graph().value(value.node()).is_some_and(|it| it >> 31 == 0);
                    ensure!(is_counter, "the integer `{name}` may only count constants up from 0");
                }
                self.assigned.insert((variable, is_blocking), value);
                return Ok(());
            }
            Expression::Index(whole, address) if self.memory(whole).is_some() => {
                return self.write(whole, address, value, is_blocking);
            }
            Expression::Concatenation(None, parts) => {
                let mut lowest = 0;
                for part in parts.iter().rev() {
                    let width = self.width(part)?;
                    let piece = value.slice(self.graph(), lowest, width);
                    self.assign(part, piece, is_blocking)?;
                    lowest += width;
                }
                return Ok(());
            }
            Expression::Index(whole, index) => (&**whole, self.alone(index)?),
            Expression::Range(parts) => (&parts[0], self.alone(&parts[2])?),
            _ => bail!("its Verilog assigns something that is no variable"),
        };
        let Expression::Name(name) = whole else { bail!("its Verilog assigns part of a word") };
        let key = (self.cell.find(name)?, is_blocking);
        let (old, graph) = (self.latest(key)?, self.graph());
        let (width, part_width) = (old.width(graph), value.width(graph));
        let ones = Vector::number(graph, 0, part_width).not(graph);
        let [ones, value] =
            [ones, value].map(|part| part.resized(graph, width).binary(graph, "<<", &lowest));
        let new = ones.not(graph).binary(graph, "&", &old).binary(graph, "|", &value);
        self.assigned.insert(key, new);
        Ok(())
    }

    fn write(
        &mut self,
        whole: &Expression,
        address: &Expression,
        value: Vector,
        is_blocking: bool,
    ) -> Result<()> {
        let Some(Variable { name, memory: Some(memory), .. }) = self.memory(whole) else {
            unreachable!("the caller has found a memory")
        };
        ensure!(!is_blocking || self.memories.is_some(), "the memory `{name}` needs `<=`");
        let (address, is_reached) = (self.alone(address)?, self.is_reached);
        let (variable, graph) = (self.cell.find(name)?, self.graph());
        let mut enable = is_reached;
        let width = address.width(graph);
        if width >= usize::BITS as usize || memory.words >> width == 0 {
            let end = Vector::number(graph, memory.words as u128, width);
            let is_inside = address.binary(graph, "<", &end).node();
            enable = graph.and(enable, is_inside);
        }
        let address = address.resized(graph, memory.address_width()).node();
        self.writes.push(Write { variable, enable, address, value });
        Ok(())
    }
}
