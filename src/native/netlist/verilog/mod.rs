//! Blocks whose logic is Verilog text, such as RAMs and synchronisers, as nodes.
//!
//! Reading that text means that a cell needs no third description. It may have `reg`, `wire` and
//! memories, `assign`, `initial` and `always`, and in those `if`, `case` and `for`. All values are
//! unsigned and have no `x` or `z`. Anything else is refused.

mod evaluate;
mod execute;
mod syntax;
mod tokens;

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::flatten::{Body, Flattening, Pending, Place, cannot_simulate};
use super::graph::{Graph, Operator};
use super::vector::Vector;
use super::{Target, Trigger, Update};
use crate::export::lowered::{Net, NetId, Nets, Role, Scope, identifier, literal_value};
use execute::{Execution, Surroundings, Write};
use syntax::{Declaration, Expression, Module, Process, Statement};

const INTEGER_WIDTH: usize = 32;
const MAX_WORDS: usize = 1 << 22;

struct Memory {
    /// The netlist has one memory for each limb.
    limbs: Range<usize>,
    words: usize,
}

impl Memory {
    fn address_width(&self) -> usize {
        self.words.next_power_of_two().ilog2().max(1) as usize
    }
}

#[derive(Default)]
struct Variable {
    name: String,
    width: usize,
    is_integer: bool,
    /// A port of that type, which may only be passed on.
    is_signed: bool,
    memory: Option<Memory>,
    /// Of a port, lowest bits first.
    nets: Vec<NetId>,
    is_input: bool,
    /// The process that assigns it.
    driver: Option<usize>,
    initial: Vec<u64>,
}

/// The Verilog of one block.
#[derive(Default)]
pub struct Cell {
    variables: Vec<Variable>,
    processes: Vec<Process>,
}

/// Before time begins there are only constants.
struct PowerOn(Graph);

impl Surroundings for PowerOn {
    fn graph(&mut self) -> &mut Graph {
        &mut self.0
    }

    fn variable(&mut self, _: usize) -> Result<Vector> {
        bail!("a range or an initial value is not a constant")
    }
}

impl Cell {
    /// Adds what its memories hold at power-on to `memories`.
    pub fn read(
        text: &str,
        scope: &Scope,
        nets: &Nets,
        memories: &mut Vec<Vec<u64>>,
    ) -> Result<Self> {
        let module = Module::parse(text)?;
        let mut cell = Self { processes: module.processes, ..Self::default() };
        for member in &scope.members {
            let fields = nets.signal(&member.path).unwrap_or_default();
            cell.variables.push(Variable {
                name: identifier(&member.path),
                width: fields.iter().map(|&net| nets[net].width).sum(),
                nets: fields.to_vec(),
                is_input: matches!(nets[fields[0]].role, Role::Input | Role::Parameter),
                initial: literal_value(&member.value)?.to_u64_digits(),
                is_signed: fields.len() == 1 && nets[fields[0]].is_signed,
                ..Variable::default()
            });
        }
        for declaration in module.declarations {
            cell.declare(declaration, memories)?;
        }
        cell.find_drivers()?;
        cell.initialise(&module.initial, memories)?;
        Ok(cell)
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn width(&self, variable: usize) -> usize {
        self.variables[variable].width
    }

    fn find(&self, name: &str) -> Result<usize> {
        let found = self.variables.iter().position(|variable| variable.name == name);
        found.with_context(|| format!("its Verilog does not declare `{name}`"))
    }

    fn declare(&mut self, declaration: Declaration, memories: &mut Vec<Vec<u64>>) -> Result<()> {
        let Declaration { name, bits, is_integer, words } = declaration;
        ensure!(self.find(&name).is_err(), "its Verilog declares `{name}` twice");
        let mut power_on = PowerOn(Graph::default());
        let mut execution = Execution::new(self, &mut power_on);
        let (lowest, width) = match &bits {
            Some([highest, lowest]) => execution.bounds(highest, lowest)?,
            None => (0, if is_integer { INTEGER_WIDTH } else { 1 }),
        };
        ensure!(lowest == 0, "the bits of `{name}` must count down to 0");
        let mut memory = None;
        if let Some([a, b]) = &words {
            let (a, b) = (execution.constant(a)?, execution.constant(b)?);
            ensure!(a.min(b) == 0, "the addresses of `{name}` must include 0");
            ensure!(a.max(b) < MAX_WORDS, "`{name}` has over {MAX_WORDS} words");
            let limbs = memories.len()..memories.len() + width.div_ceil(64);
            let made = memory.insert(Memory { limbs, words: a.max(b) + 1 });
            memories.resize(made.limbs.end, vec![0; 1 << made.address_width()]);
        }
        self.variables.push(Variable { name, width, is_integer, memory, ..Variable::default() });
        Ok(())
    }

    fn find_drivers(&mut self) -> Result<()> {
        for index in 0..self.processes.len() {
            let mut names = BTreeSet::new();
            find_targets(&self.processes[index].body, &mut names);
            for name in names {
                let found = self.find(&name)?;
                let variable = &mut self.variables[found];
                if variable.memory.is_some() {
                    let is_clocked = !self.processes[index].edges.is_empty();
                    ensure!(is_clocked, "the memory `{name}` is written without a clock");
                } else if !variable.is_integer {
                    let is_free = !variable.is_input && variable.driver.replace(index).is_none();
                    ensure!(is_free, "`{name}` has two drivers");
                }
            }
        }
        Ok(())
    }

    fn initialise(&mut self, initial: &[Statement], memories: &mut [Vec<u64>]) -> Result<()> {
        for statement in initial {
            // A graph for each, so that the constants of a large memory do not pile up.
            let mut power_on = PowerOn(Graph::default());
            let mut execution = Execution::new(self, &mut power_on);
            execution.memories = Some(memories);
            execution.run(statement)?;
            let Execution { assigned, writes, .. } = execution;
            let graph = &power_on.0;
            let limbs = |value: &Vector| value.values(graph).expect("there are only constants");
            for ((variable, _), value) in assigned {
                self.variables[variable].initial = limbs(&value);
            }
            for write in writes.iter().filter(|write| graph.value(write.enable) == Some(1)) {
                let address = limbs(&write.address.into())[0] as usize;
                for (memory, limb) in self.memories_of(write).zip(limbs(&write.value)) {
                    memories[memory][address] = limb;
                }
            }
        }
        Ok(())
    }

    fn memories_of(&self, write: &Write) -> Range<usize> {
        self.variables[write.variable]
            .memory
            .as_ref()
            .expect("a write is to a memory")
            .limbs
            .clone()
    }
}

fn find_targets(statement: &Statement, names: &mut BTreeSet<String>) {
    fn add(target: &Expression, names: &mut BTreeSet<String>) {
        match target {
            Expression::Name(name) => _ = names.insert(name.clone()),
            Expression::Index(whole, _) => add(whole, names),
            Expression::Range(parts) => add(&parts[0], names),
            Expression::Concatenation(_, parts) => parts.iter().for_each(|part| add(part, names)),
            _ => {}
        }
    }
    let inner: Vec<&Statement> = match statement {
        Statement::Assign { target, .. } => return add(target, names),
        Statement::Block(block) => block.iter().collect(),
        Statement::If(_, arms) => arms.iter().collect(),
        Statement::For(_, parts) => parts.iter().collect(),
        Statement::Case { arms, default, .. } => {
            arms.iter().map(|arm| &arm.1).chain([&**default]).collect()
        }
    };
    inner.into_iter().for_each(|inner| find_targets(inner, names));
}

/// A cell as part of the design.
struct Placed<'a> {
    flattening: &'a mut Flattening,
    instance: usize,
}

impl Surroundings for Placed<'_> {
    fn graph(&mut self) -> &mut Graph {
        &mut self.flattening.netlist.graph
    }

    fn variable(&mut self, index: usize) -> Result<Vector> {
        let net = self.flattening.instances[self.instance].nets.all.len() + index;
        self.flattening.value(Place { instance: self.instance, net })
    }
}

impl Flattening {
    /// The value of a cell's output or variable.
    pub(super) fn cell_net(&mut self, place: Place, cell: &Cell) -> Result<Vector> {
        let instance = place.instance;
        let nets = self.instances[instance].nets.clone();
        let context = cannot_simulate(&self.instances[instance].path);
        let mut placed = Placed { flattening: self, instance };
        let Some(index) = place.net.checked_sub(nets.all.len()) else {
            if let net @ Net { role: Role::Parameter, .. } = &nets[place.net] {
                return Ok(Vector::constant(
                    placed.graph(),
                    net.value.iter_u64_digits(),
                    net.width,
                ));
            }
            let found = cell.variables.iter().position(|it| it.nets.contains(&place.net));
            let index = found.expect("only a port of a cell can be read");
            let below = cell.variables[index].nets.iter().take_while(|&&net| net != place.net);
            let lowest = below.map(|&net| nets[net].width).sum();
            return Ok(placed.variable(index)?.slice(
                placed.graph(),
                lowest,
                nets[place.net].width,
            ));
        };
        let variable = &cell.variables[index];
        match variable.driver.map(|driver| &cell.processes[driver]) {
            None if variable.is_input => {
                let fields = variable.nets.iter().map(|&net| self.value(Place { instance, net }));
                let fields: Vec<Vector> = fields.collect::<Result<_>>()?;
                Ok(Vector::concatenation(&mut self.netlist.graph, fields))
            }
            None => Ok(Vector::constant(placed.graph(), variable.initial.clone(), variable.width)),
            Some(process) if process.edges.is_empty() => {
                let mut execution = Execution::new(cell, &mut placed);
                execution.run(&process.body).and_then(|()| execution.result(index)).context(context)
            }
            Some(_) => Ok(self.register(place, &variable.initial)),
        }
    }

    /// Has the clocked processes of a cell followed in due course.
    pub(super) fn await_processes(&mut self, instance: usize, cell: &Cell) {
        let clocked = cell.processes.iter().enumerate().filter(|(_, it)| !it.edges.is_empty());
        self.pending.extend(clocked.map(|(process, _)| Pending::Process { instance, process }));
    }

    pub(super) fn clock_process(&mut self, instance: usize, index: usize) -> Result<()> {
        let Body::Cell(cell) = self.instances[instance].body.clone() else {
            unreachable!("only a cell has processes")
        };
        let mut placed = Placed { flattening: self, instance };
        let mut execution = Execution::new(&cell, &mut placed);
        let mut triggers = Vec::new();
        for (rises, signal) in &cell.processes[index].edges {
            let lowest = execution.alone(signal)?.resized(execution.graph(), 1).node();
            let high = execution.graph().high(lowest);
            triggers.push(Trigger::Edge(if *rises { high } else { !high }));
        }
        execution.run(&cell.processes[index].body)?;
        let driven =
            (0..cell.variables.len()).filter(|&it| cell.variables[it].driver == Some(index));
        let results = driven.map(|variable| Ok((variable, execution.result(variable)?)));
        let (results, writes) = (results.collect::<Result<Vec<_>>>()?, execution.writes);

        for (variable, value) in results {
            let register = Placed { flattening: self, instance }.variable(variable)?;
            triggers.iter().for_each(|&trigger| self.update(trigger, &register, &value));
        }
        for (position, write) in writes.iter().enumerate() {
            let graph = &mut self.netlist.graph;
            let mut enable = write.enable;
            for later in writes[position + 1..].iter().filter(|it| it.variable == write.variable) {
                let is_same = graph.binary(Operator::Equal, write.address, later.address);
                let is_replaced = graph.and(later.enable, is_same);
                let stays = graph.not(is_replaced);
                enable = graph.and(enable, stays);
            }
            for (memory, &value) in cell.memories_of(write).zip(&write.value.0) {
                let target = Target::Word { memory, address: write.address };
                let update = |&trigger| Update { trigger, enable, target, value };
                self.netlist.updates.extend(triggers.iter().map(update));
            }
        }
        Ok(())
    }
}
