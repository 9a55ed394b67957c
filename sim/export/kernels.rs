//! Whole kernels, as `#[hdl_gen]` gives them.

use softfx2::internals::kernel::*;
use softfx2::internals::{ChipOptions, chip_verilog, modules};

use super::icarus::{Port, simulate};
use crate::support::random::Random;

mod limit {
    pub const HIGH: usize = 0xC0;
}

const CONSTANTS: &[NamedConstant] = &[NamedConstant { path: "limit::HIGH", value: limit::HIGH }];

fn ports(all: &[(&str, usize)]) -> Vec<Port> {
    all.iter().map(|(name, width)| (name.to_string(), *width)).collect()
}

/// Expressions whose results rust-hdl's own printer changes.
#[derive(LogicBlock, Default)]
struct Traps {
    a: Signal<In, Bits<8>>,
    b: Signal<In, Bits<8>>,
    masked: Signal<Out, Bit>,
    wraps: Signal<Out, Bit>,
    inverted: Signal<Out, Bit>,
    widened: Signal<Out, Bits<9>>,
    narrowed: Signal<Out, Bit>,
}

impl Logic for Traps {
    #[hdl_gen]
    fn update(&mut self) {
        self.masked.next = self.a.val() & self.b.val() == self.b.val();
        self.wraps.next = (self.a.val() + self.b.val()) == 0;
        self.inverted.next = (!self.a.val()) == 1;
        self.widened.next = bit_cast::<9, 8>(self.a.val() + self.b.val());
        self.narrowed.next = bit_cast::<4, 8>(self.a.val() | 0x0F).all();
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn widths_and_precedence_are_those_of_rust() {
    let verilog = modules(&Traps::default(), "block", &[]).unwrap();
    let outputs =
        ports(&[("masked", 1), ("wraps", 1), ("inverted", 1), ("widened", 9), ("narrowed", 1)]);
    let found = simulate(&verilog, &ports(&[("a", 8), ("b", 8)]), &outputs, &[vec![0xFE, 2]]);
    assert_eq!(found, [[1, 1, 1, 0, 1]]);
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Waiting,
    Counting,
    Holding,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Sample {
    valid: Bit,
    data: Bits<8>,
}

#[derive(LogicBlock, Default)]
struct Adder {
    clock: Signal<In, Clock>,
    sample: Signal<In, Sample>,
    sum: Signal<Out, Bits<8>>,
    step: Parameter<Bits<8>>,
    total: DFF<Bits<8>>,
}

impl Logic for Adder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        self.sum.next = self.total.q.val();
        if self.sample.val().valid {
            self.total.d.next = self.total.q.val() + self.sample.val().data + self.step.val();
        }
    }
}

/// Has every kind of statement.
#[derive(LogicBlock, Default)]
struct Machine {
    clock: Signal<In, Clock>,
    data: Signal<In, Bits<8>>,
    mixed: Signal<Out, Bits<8>>,
    late: Signal<Out, Bits<8>>,
    phase: DFF<Phase>,
    kept: DFF<Sample>,
    falling: DFF<Bits<8>>,
    adders: [Adder; 3],
    /// A word of Verilog.
    wait: Signal<Local, Bit>,
}

impl Machine {
    fn new() -> Self {
        let adder =
            |step: usize| Adder { step: Parameter::new(step.to_bits()), ..Adder::default() };
        Self { adders: std::array::from_fn(adder), ..Self::default() }
    }
}

impl Logic for Machine {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, kept);
        self.falling.clock.next = !self.clock.val();
        self.falling.d.next = self.kept.q.val().data;
        self.late.next = self.falling.q.val();
        self.wait.next = self.data.val().index() < limit::HIGH;
        match self.phase.q.val() {
            Phase::Waiting => {
                if !self.wait.val() {
                    self.phase.d.next = Phase::Counting;
                }
            }
            Phase::Counting => {
                self.kept.d.next.data = self.data.val();
                match bits_of::<2>(self.data.val()).index() {
                    0 => self.phase.d.next = Phase::Holding,
                    0b01 => {}
                    _ => self.kept.d.next.valid = !self.kept.q.val().valid,
                }
            }
            Phase::Holding => self.phase.d.next = Phase::Waiting,
        }
        self.mixed.next = 0.into();
        for i in 0..3 {
            self.adders[i].clock.next = self.clock.val();
            self.adders[2 - i].sample.next = self.kept.q.val();
            if self.data.val().get_bit(2 * i + 1) {
                self.mixed.next = (self.mixed.val() << 1) ^ self.adders[i].sum.val();
            }
        }
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn statements_flip_flops_and_children_behave_as_in_rust_hdl() {
    let (mut machine, mut random) = (Machine::new(), Random::new("machine"));
    let rows: Vec<Vec<u64>> = (0..2000).map(|step| vec![random.byte().into(), step % 2]).collect();
    let settle = |machine: &mut Machine| (0..12).for_each(|_| machine.update_all());
    let expected = rows.iter().map(|row| {
        machine.data.next = bits(row[0]);
        settle(&mut machine);
        machine.clock.next = (row[1] == 1).into();
        settle(&mut machine);
        vec![machine.mixed.val().to_u64(), machine.late.val().to_u64()]
    });
    let expected: Vec<_> = expected.collect();
    assert!(expected.iter().filter(|row| row[0] != 0).count() > 1000);

    let verilog = modules(&Machine::new(), "block", CONSTANTS).unwrap();
    let (inputs, outputs) =
        (ports(&[("data", 8), ("clock", 1)]), ports(&[("mixed", 8), ("late", 8)]));
    assert_eq!(simulate(&verilog, &inputs, &outputs, &rows), expected);
}

#[test]
fn the_verilog_names_constants_folds_flip_flops_and_has_each_block_once() {
    let verilog = modules(&Machine::new(), "block", CONSTANTS).unwrap();
    for expected in [
        "localparam [7:0] LIMIT_HIGH = 8'hC0;",
        "phase <= PHASE_COUNTING;",
        "always @(negedge clock)",
        "assign wait_ = data < LIMIT_HIGH;",
        ".STEP(8'd2)",
    ] {
        assert!(verilog.contains(expected), "{expected} in\n{verilog}");
    }
    assert_eq!(verilog.matches("endmodule").count(), 2, "{verilog}");
}

#[test]
fn the_chip_exports_to_the_same_bytes_with_plain_names() {
    let verilog = chip_verilog(&ChipOptions::default()).unwrap();
    assert!(verilog == chip_verilog(&ChipOptions::default()).unwrap());
    assert!(!verilog.replace("<= $random;", "").contains('$'));
    let names: Vec<&str> =
        verilog.lines().filter_map(|line| line.strip_prefix("module ")).collect();
    assert_eq!(names[0], "softfx2 (");
    assert!(names[1..].iter().all(|name| name.starts_with("softfx2_")), "{names:?}");
}
