//! A design without its hierarchy: state, the logic between it, and what each clock edge writes.

pub mod coverage;
mod fingerprint;
mod flatten;
mod fold;
pub mod graph;
mod kernel;
pub mod mutation;
pub mod probes;
mod vector;
mod verilog;
mod words;

pub use fold::Choice;
use graph::{Condition, Graph, Node};
use probes::Ring;

/// A port of the top block.
#[derive(Clone)]
pub struct Port {
    /// As the Rust spells it. A bundle is a port for each field, such as `bus.address`.
    pub name: String,
    /// Of 64 bits each, lowest first.
    pub limbs: Vec<Node>,
}

/// Up to 64 flip-flops.
#[derive(Clone)]
pub struct Register {
    pub node: Node,
    pub initial: u64,
    /// The path of its block.
    pub block: String,
    /// As a probe would name it. A variable of a cell has no name.
    pub name: Option<String>,
}

/// When an update takes place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Trigger {
    /// Whenever it would change something. This closes a combinational loop through several blocks.
    Loop,
    /// As the condition comes true.
    Edge(Condition),
}

/// What an update writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Register(Node),
    Word { memory: usize, address: Node },
}

/// A non-blocking assignment. No two write different values to one place at once.
#[derive(PartialEq, Eq)]
pub struct Update {
    pub trigger: Trigger,
    pub enable: Node,
    pub target: Target,
    pub value: Node,
}

/// All that the outputs of a block depend on.
#[derive(Default)]
pub struct Netlist {
    pub graph: Graph,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub registers: Vec<Register>,
    /// What each holds at power-on: a word for every address that its address nodes can give.
    pub memories: Vec<Vec<u64>>,
    pub updates: Vec<Update>,
    /// Which of the outputs are probed signals.
    pub probed: Vec<usize>,
    pub rings: Vec<Ring>,
    /// The points of coverage that are watched for, each with the register that gathers its bits.
    pub tallies: Vec<(String, Node)>,
}
