//! A rust-hdl block whose ports and connections are chosen at run time.
//!
//! `#[hdl_gen]` fixes a block's ports when Rust is compiled, and board files come later. So the
//! top of a shell builds the syntax tree that the macro would have built. It is only ever exported.

use rust_hdl::prelude::ast::{
    VerilogExpression as Expression, VerilogOp, VerilogOpUnary, VerilogStatement,
};

use crate::cells::kernel::*;

/// A port whose width is no type parameter.
pub struct Terminal {
    pub name: String,
    pub kind: AtomKind,
    pub width: usize,
    pub constraints: Vec<PinConstraint>,
}

/// The way of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Bidirectional,
}

impl Terminal {
    pub fn new(name: impl Into<String>, direction: Direction, width: usize) -> Self {
        let kind = match direction {
            Direction::Input => AtomKind::InputParameter,
            Direction::Output => AtomKind::OutputParameter,
            Direction::Bidirectional => AtomKind::InOutParameter,
        };
        Self { name: name.into(), kind, width, constraints: Vec::new() }
    }
}

impl Atom for Terminal {
    fn bits(&self) -> usize {
        self.width
    }

    fn connected(&self) -> bool {
        true
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        self.kind
    }

    fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor { name: format!("Bits::<{}>", self.width), kind: TypeKind::Bits(self.width) }
    }

    fn vcd(&self) -> VCDValue {
        VCDValue::String(String::new())
    }

    fn id(&self) -> usize {
        0
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        self.constraints.clone()
    }
}

#[derive(Default)]
pub struct Wiring {
    pub terminals: Vec<Terminal>,
    children: Vec<(String, Box<dyn Block>)>,
    connections: Vec<VerilogStatement>,
    /// What stands for the connections, in a cell or in a module of another file.
    body: Option<Verilog>,
}

impl Wiring {
    pub fn new(terminals: impl IntoIterator<Item = Terminal>) -> Self {
        Self { terminals: terminals.into_iter().collect(), ..Self::default() }
    }

    /// The ports of `block`, standing for the module `name` of another file.
    pub fn external(block: &dyn Block, name: &str) -> Self {
        let mut ports = OwnPorts::default();
        block.accept(name, &mut ports);
        let body = Verilog::Blackbox(BlackBox { code: String::new(), name: name.into() });
        Self { body: Some(body), ..Self::new(ports.found) }
    }

    /// A cell, whose module has `text` as its body.
    pub fn cell(terminals: Vec<Terminal>, text: String) -> Self {
        Self { body: Some(Verilog::Custom(text)), ..Self::new(terminals) }
    }

    pub fn add(&mut self, name: &str, block: impl Block + 'static) {
        self.children.push((name.into(), Box::new(block)));
    }

    /// Drives an output, or a child's port such as `pll.oscillator`.
    pub fn drive(&mut self, target: &str, value: Wire) {
        self.connections.push(VerilogStatement::Assignment(wire(target).0, value.0));
    }
}

impl Logic for Wiring {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        self.body.clone().unwrap_or_else(|| Verilog::Combinatorial(self.connections.clone()))
    }
}

impl Block for Wiring {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        for terminal in &self.terminals {
            probe.visit_atom(&terminal.name, terminal);
        }
        for (name, child) in &self.children {
            child.accept(name, probe);
        }
        probe.visit_end_scope(name, self);
    }
}

/// Collects the ports of the outermost block.
#[derive(Default)]
struct OwnPorts {
    depth: usize,
    found: Vec<Terminal>,
}

impl Probe for OwnPorts {
    fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth += 1;
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if self.depth == 1 && signal.kind().is_parameter() {
            let (kind, width) = (signal.kind(), signal.bits());
            self.found.push(Terminal { name: name.into(), kind, width, constraints: Vec::new() });
        }
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth -= 1;
    }
}

/// A value to connect.
#[derive(Clone)]
pub struct Wire(Expression);

/// An input, or a child's output such as `pll.locked`.
pub fn wire(path: &str) -> Wire {
    Wire(Expression::Signal(path.replace('.', "$")))
}

/// A number, as wide as what it drives.
pub fn constant(value: impl Into<u64>) -> Wire {
    Wire(Expression::Literal(value.into().into()))
}

impl Wire {
    pub fn bit(self, index: usize) -> Self {
        Self(Expression::Index(self.0.into(), constant(index as u64).0.into()))
    }

    pub fn with_bit(self, index: usize, bit: Self) -> Self {
        Self(Expression::IndexReplace(self.0.into(), constant(index as u64).0.into(), bit.0.into()))
    }
}

impl std::ops::Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        match self.0 {
            Expression::Unary(VerilogOpUnary::Not, inner) => Self(*inner),
            plain => Self(Expression::Unary(VerilogOpUnary::Not, plain.into())),
        }
    }
}

impl std::ops::BitAnd for Wire {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(Expression::Binary(self.0.into(), VerilogOp::BitAnd, other.0.into()))
    }
}

impl std::ops::BitOr for Wire {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(Expression::Binary(self.0.into(), VerilogOp::BitOr, other.0.into()))
    }
}
