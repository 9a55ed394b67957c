//! A bench with no chip, on which a test plays the chip's part for a pin model.

use std::cell::Cell;
use std::rc::Rc;

use anyhow::Result;
use softfx2::testbench::Bench;
use softfx2::testbench::engine::{Engine, Inputs, Outputs};

struct EmptySocket(Rc<Cell<Outputs>>);

impl Engine for EmptySocket {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        *outputs = Outputs { ulpi_data_oe: !inputs.ulpi_dir, ..self.0.get() };
        Ok(true)
    }
}

/// The bench, and the levels on the outputs of its socket.
pub fn bench() -> (Bench, Rc<Cell<Outputs>>) {
    let at_rest = Outputs { txd0: true, txd1: true, ..Outputs::default() };
    let outputs = Rc::new(Cell::new(at_rest));
    (Bench::builder().custom_engine(EmptySocket(outputs.clone())).build().unwrap(), outputs)
}
