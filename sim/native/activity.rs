//! Watches which blocks of the native chip do something.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use anyhow::Result;
use softfx2::internals::Probes;
use softfx2::testbench::engine::{Clock, Engine, Inputs, Native, Outputs, Watch};

use crate::support::engine::short_timers;

/// What a chip does to its registers until this many edges after power-on does not count.
const RESET_EDGES: u64 = 1000;

#[derive(Default)]
struct Blocks {
    all: BTreeSet<String>,
    moved: BTreeSet<String>,
    /// Counts the restarts.
    epoch: u32,
}

/// The blocks with registers, of any number of chips.
#[derive(Clone, Default)]
pub struct Activity(Rc<RefCell<Blocks>>);

impl Activity {
    /// Those in which a register has changed.
    pub fn moved(&self) -> BTreeSet<String> {
        self.0.borrow().moved.clone()
    }

    pub fn still(&self) -> BTreeSet<String> {
        &self.0.borrow().all - &self.0.borrow().moved
    }

    pub fn restart(&self) {
        let mut blocks = self.0.borrow_mut();
        blocks.moved.clear();
        blocks.epoch += 1;
    }
}

/// A native chip with short timers, which reports to an [`Activity`].
pub struct Watched {
    native: Native,
    activity: Activity,
    edges: u64,
    epoch: Option<u32>,
    /// The registers that have not moved yet: each one's index, block and value.
    waiting: Vec<(usize, String, u64)>,
}

impl Watched {
    pub fn new(activity: &Activity) -> Result<Self> {
        let native = Native::new(&short_timers(), &Probes::default())?;
        activity
            .0
            .borrow_mut()
            .all
            .extend(native.inside().unwrap().register_blocks().map(String::from));
        Ok(Self { native, activity: activity.clone(), edges: 0, epoch: None, waiting: Vec::new() })
    }

    fn look(&mut self, edges: u32) {
        self.edges += u64::from(edges);
        let (simulation, mut blocks) =
            (self.native.inside().unwrap(), self.activity.0.borrow_mut());
        if self.edges > RESET_EDGES && self.epoch.replace(blocks.epoch) != Some(blocks.epoch) {
            let registers = simulation.register_blocks().enumerate();
            let unmoved = registers.filter(|(_, block)| !blocks.moved.contains(*block));
            self.waiting =
                unmoved.map(|(at, block)| (at, block.into(), simulation.register(at))).collect();
        }
        let has_moved =
            |(index, _, value): &&(usize, String, u64)| simulation.register(*index) != *value;
        while let Some((_, block, _)) = self.waiting.iter().find(has_moved).cloned() {
            self.waiting.retain(|register| register.1 != block);
            blocks.moved.insert(block);
        }
    }
}

impl Engine for Watched {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        self.native.evaluate(inputs, outputs).inspect(|_| self.look(1))
    }

    fn edge(&mut self, clock: Clock, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        self.native.edge(clock, inputs, outputs).inspect(|_| self.look(1))
    }

    fn run(&mut self, watch: Watch, inputs: &mut Inputs, outputs: &mut Outputs) -> Result<u32> {
        self.native.run(watch, inputs, outputs).inspect(|&edges| self.look(edges))
    }
}
