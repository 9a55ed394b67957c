//! A compiled design, and the runs of it.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::code::layout::{CHANGED, Layout, Slot, WATCHED};
use super::code::{Code, UNSETTLED};
use super::logs::{LogSlots, Record};
use super::netlist::Port;
use super::netlist::Register;
use super::netlist::graph::{Node, mask};
use super::plan::{Plan, Source};
use super::with_deep_stack;

/// Machine code for a block, from which any number of simulations can be started.
pub struct Design {
    code: Code,
    image: Vec<u64>,
    inputs: Vec<(String, Vec<Input>)>,
    outputs: Vec<(String, Vec<Output>)>,
    limbs: Vec<InputLimb>,
    registers: Vec<(Register, Slot)>,
    probed: Vec<Output>,
    logs: Vec<LogSlots>,
    tallies: Vec<(String, Slot)>,
}

/// Up to 64 bits of an input port.
#[derive(Clone, Copy)]
pub struct Input(usize);

/// Up to 64 bits of an output port.
#[derive(Clone, Copy)]
pub struct Output {
    slot: Slot,
    flag: u64,
}

impl Output {
    /// Its bit in a set of outputs. The first 63 ports have one each, and the others share one.
    pub fn flag(self) -> u64 {
        self.flag
    }
}

struct InputLimb {
    slot: Slot,
    mask: u64,
    /// What a change does to other slots: the bits to set, and the bits to toggle.
    effects: Vec<(Slot, u64, u64)>,
}

impl Design {
    /// `clock` names the input that [`Simulation::run`] toggles.
    ///
    /// # Errors
    ///
    /// If there is no such input of one bit, or this machine cannot run generated code.
    pub fn compile(plan: &Plan, clock: Option<&str>) -> Result<Arc<Self>> {
        let (netlist, layout) = (&plan.netlist, Layout::of(plan));
        let find_clock = |name| {
            let port = netlist.inputs.iter().find(|port| port.name == name);
            let node = port.map(|port| port.limbs[0]).filter(|&it| netlist.graph.width(it) == 1);
            node.with_context(|| format!("there is no input `{name}` of one bit"))
        };
        let clock = clock.map(find_clock).transpose()?;
        let code = with_deep_stack(|| Code::generate(plan, &layout, clock))?;

        let mut limbs = Vec::new();
        let inputs = by_name(&netlist.inputs, |_, node| {
            let effects = layout.effects.get(&Source::Node(node)).cloned().unwrap_or_default();
            let sets = effects.sets.0.into_iter().map(|(slot, bits)| (slot, bits, 0));
            let toggles = effects.toggles.0.into_iter().map(|(slot, bits)| (slot, 0, bits));
            let (slot, mask) = (layout.slots[node], mask(netlist.graph.width(node)));
            limbs.push(InputLimb { slot, mask, effects: sets.chain(toggles).collect() });
            Input(limbs.len() - 1)
        });
        let outputs = by_name(&netlist.outputs, |index, node| Output {
            slot: layout.slots[node],
            flag: 1 << index.min(63),
        });
        let registers = netlist.registers.iter().map(|it| (it.clone(), layout.slots[it.node]));
        let tallies = netlist.tallies.iter().map(|(name, it)| (name.clone(), layout.slots[*it]));
        Ok(Arc::new(Self {
            tallies: tallies.collect(),
            registers: registers.collect(),
            probed: netlist.probed.iter().map(|&index| outputs[index].1[0]).collect(),
            logs: netlist.rings.iter().map(|ring| LogSlots::of(ring, &layout)).collect(),
            code,
            image: layout.image,
            inputs,
            outputs,
            limbs,
        }))
    }

    /// The outputs for [`Probes::signals`](super::Probes::signals), in that order.
    pub fn probed(&self) -> &[Output] {
        &self.probed
    }

    /// The limbs of the input `name`, lowest first. A bundle's field is a port, such as `bus.data`.
    pub fn input(&self, name: &str) -> Result<&[Input]> {
        find(&self.inputs, name).with_context(|| format!("there is no input `{name}`"))
    }

    /// The same for an output.
    pub fn output(&self, name: &str) -> Result<&[Output]> {
        find(&self.outputs, name).with_context(|| format!("there is no output `{name}`"))
    }
}

fn by_name<T>(ports: &[Port], mut limb: impl FnMut(usize, Node) -> T) -> Vec<(String, Vec<T>)> {
    let port = |(index, port): (usize, &Port)| {
        (port.name.clone(), port.limbs.iter().map(|&node| limb(index, node)).collect())
    };
    ports.iter().enumerate().map(port).collect()
}

fn find<'a, T>(ports: &'a [(String, Vec<T>)], name: &str) -> Option<&'a [T]> {
    ports.iter().find(|port| port.0 == name).map(|port| &port.1[..])
}

/// One run of a [`Design`].
pub struct Simulation {
    design: Arc<Design>,
    memory: Vec<u64>,
}

impl Simulation {
    /// At power-on, with all inputs zero. What they are at the first [`Simulation::settle`] makes
    /// no clock edge.
    pub fn new(design: &Arc<Design>) -> Self {
        Self { design: Arc::clone(design), memory: design.image.clone() }
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Takes effect at the next [`Simulation::settle`]. Bits beyond the port's are ignored.
    #[inline]
    pub fn set(&mut self, input: Input, value: u64) {
        let InputLimb { slot, mask, effects } = &self.design.limbs[input.0];
        if std::mem::replace(&mut self.memory[*slot], value & mask) != value & mask {
            for &(slot, sets, toggles) in effects {
                self.memory[slot] = (self.memory[slot] | sets) ^ toggles;
            }
        }
    }

    #[inline]
    pub fn get(&self, output: Output) -> u64 {
        self.memory[output.slot]
    }

    /// The [`Output::flag`]s of what has changed since the last call, perhaps back again.
    #[inline]
    pub fn take_changes(&mut self) -> u64 {
        std::mem::take(&mut self.memory[CHANGED])
    }

    /// Lets the logic follow the inputs, through all the clock edges that this makes.
    #[inline]
    pub fn settle(&mut self) -> Result<()> {
        self.run(0, 0).map(drop)
    }

    /// Settles, then toggles the clock `edges` times, or until one of the outputs in `watched` is
    /// among the changes. Returns how often it has toggled.
    ///
    /// # Errors
    ///
    /// If the logic oscillates.
    #[inline]
    pub fn run(&mut self, edges: u32, watched: u64) -> Result<u32> {
        self.memory[WATCHED] = watched;
        // SAFETY: the memory is from this design's image, and `set` cuts what it stores.
        let left = unsafe { self.design.code.run(&mut self.memory, edges.into()) };
        ensure!(left != UNSETTLED, "the logic does not settle");
        Ok(edges - left as u32)
    }

    /// The path of each register's block.
    pub fn register_blocks(&self) -> impl Iterator<Item = &str> {
        self.design.registers.iter().map(|(register, _)| register.block.as_str())
    }

    /// The value of the register at `index` in that order.
    pub fn register(&self, index: usize) -> u64 {
        self.memory[self.design.registers[index].1]
    }

    /// The lowest 64 bits of a register, by its name. That needs no probe.
    pub fn register_named(&self, name: &str) -> Option<u64> {
        let mut registers = self.design.registers.iter();
        Some(self.memory[registers.find(|(it, _)| it.name.as_deref() == Some(name))?.1])
    }

    /// The values of the probed signals.
    pub fn probed(&self) -> impl Iterator<Item = u64> {
        self.design.probed.iter().map(|&output| self.get(output))
    }

    /// The bits that have happened of each point in [`Probes::coverage`](super::Probes::coverage).
    pub fn reached(&self) -> impl Iterator<Item = (&str, u64)> {
        self.design.tallies.iter().map(|(name, slot)| (&**name, self.memory[*slot]))
    }

    pub fn has_logs(&self) -> bool {
        !self.design.logs.is_empty()
    }

    /// The records of the log at `index` of the probes, after the first `read`, which is moved past
    /// them. A log keeps 4,096.
    #[inline]
    pub fn log<'a>(
        &'a self,
        index: usize,
        read: &mut u64,
    ) -> impl Iterator<Item = Record<'a>> + use<'a> {
        self.design.logs[index].read(&self.memory, read)
    }
}
