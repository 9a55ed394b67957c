//! What the export and the simulators see of a block that has been left out.

use rust_hdl::prelude::ast::{VerilogExpression, VerilogStatement};
use rust_hdl::prelude::*;

/// Shows `probe` a block with the ports of `block`, whose outputs are constants.
pub fn show_only_ports(block: &dyn Block, name: &str, probe: &mut dyn Probe) {
    let mut stub = Stub::default();
    block.accept(name, &mut Ports { depth: 0, probe: &mut stub });
    probe.visit_start_scope(name, &stub);
    block.accept(name, &mut Ports { depth: 0, probe });
    probe.visit_end_scope(name, &stub);
}

/// Passes on the ports of the outermost block, and nothing else.
struct Ports<'a> {
    depth: usize,
    probe: &'a mut dyn Probe,
}

impl Probe for Ports<'_> {
    fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth += 1;
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        assert!(self.depth > 1, "`{name}` is an interface, which an optional block may not have");
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if self.depth == 1 && signal.kind().is_parameter() {
            self.probe.visit_atom(name, signal);
        }
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth -= 1;
    }
}

/// A kernel that gives each output its present value.
#[derive(Default)]
struct Stub(Vec<VerilogStatement>);

impl Probe for Stub {
    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        if signal.kind() == AtomKind::OutputParameter {
            let (output, value) = (name.to_owned(), VerilogExpression::Literal(signal.verilog()));
            self.0.push(VerilogStatement::Assignment(VerilogExpression::Signal(output), value));
        }
    }
}

impl Logic for Stub {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Combinatorial(self.0.clone())
    }
}

impl Block for Stub {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, _: &str, _: &mut dyn Probe) {}
}
