//! A stored register is read from a copy in RAM, so no read shows what its flip-flops hold.
//!
//! This watches every flip-flop of the chip. For each bit that firmware writes, one of them must have
//! that bit's history, or its inverse, from power-on through random writes and RESET#.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use anyhow::Result;
use softfx2::internals::Probes;
use softfx2::internals::registers::{Kind, reg};
use softfx2::testbench::Bench;
use softfx2::testbench::engine::{Engine, Inputs, Native, Outputs};

use crate::peripherals::micros;
use crate::support::assembler::assemble;
use crate::support::engine::short_timers;
use crate::support::puppet::write_of;
use crate::support::random::Random;
use crate::support::reference::{Register, register};

/// These have no function, or act only as they are written.
const WITHOUT_FLIP_FLOPS: [&str; 6] = ["SUDPTRL", "DBUG", "TESTCFG", "USBTEST", "CT2", "CT3"];
/// A length needs no reset, since only its write arms the endpoint. SLCS is kept only without FLAGD.
const KEPT_OTHERWISE: [&str; 2] = ["EP1INBC", "PORTACFG.6"];

/// One bit for each look.
type History = u64;

#[derive(Clone)]
struct Shared(Rc<RefCell<Native>>);

impl Engine for Shared {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        self.0.borrow_mut().evaluate(inputs, outputs)
    }
}

impl Shared {
    fn registers(&self) -> Vec<u64> {
        let native = self.0.borrow();
        let inside = native.inside().unwrap();
        (0..inside.register_blocks().count()).map(|index| inside.register(index)).collect()
    }
}

/// The history of one bit of one value, inverted if it starts high.
fn history(looks: &[Vec<u64>], index: usize, bit: usize) -> History {
    let differs = |look: &Vec<u64>| (look[index] ^ looks[0][index]) >> bit & 1;
    looks.iter().fold(0, |history, look| history << 1 | differs(look))
}

#[test]
fn the_flip_flops_of_each_stored_register_hold_what_a_read_of_it_gives() -> Result<()> {
    let stored = reg::TABLE.iter().filter(|row| row.kind == Kind::Stored);
    let mut stored: Vec<&Register> = stored.map(|row| register(row.name)).collect();
    stored.retain(|it| !WITHOUT_FLIP_FLOPS.contains(&it.name));
    let at_reset = |it: &&Register| u64::from(it.mask(|bit| bit.reset == Some(true)));

    let chip = Shared(Rc::new(RefCell::new(Native::new(&short_timers(), &Probes::default())?)));
    let mut bench = Bench::builder().custom_engine(chip.clone()).build()?;
    bench.connect()?;
    let (mut written, mut seen) = (Vec::new(), Vec::new());
    let mut values: Vec<u64> = stored.iter().map(at_reset).collect();
    let mut random = Random::new("stored registers");
    for look in 0..History::BITS {
        written.push(values.clone());
        seen.push(chip.registers());
        if look % 4 == 3 {
            bench.pulse_reset()?;
            bench.connect()?;
            values = stored.iter().map(at_reset).collect();
            continue;
        }
        let mut order = Vec::from_iter(0..stored.len());
        random.shuffle(&mut order);
        // INTSETUP may replace two bytes among the vectors.
        let mut source = String::from("ljmp main\n org 0x100\nmain:\n");
        for index in order.into_iter().skip(stored.len() / 4) {
            values[index] = random.byte().into();
            source += &write_of(stored[index].name, values[index] as u8);
        }
        bench.load(&assemble(&(source + "halt")))?;
        bench.run_for(micros(250))?;
    }

    let flip_flops = (0..seen[0].len()).flat_map(|index| (0..64).map(move |bit| (index, bit)));
    let histories: BTreeSet<_> =
        flip_flops.map(|(index, bit)| history(&seen, index, bit)).collect();
    let mut faults = Vec::new();
    for (index, register) in stored.iter().enumerate() {
        for bit in (0..8).filter(|&bit| register.bits[bit].access == 'b') {
            if !histories.contains(&history(&written, index, bit)) {
                faults.push(format!("{}.{bit}", register.name));
            }
        }
    }
    faults.retain(|bit| !KEPT_OTHERWISE.iter().any(|name| bit.starts_with(name)));
    assert!(faults.is_empty(), "no flip-flop follows {}", faults.join(" "));
    Ok(())
}
