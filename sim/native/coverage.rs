//! The count of lines and toggles, on a block whose answers can be worked out by hand.

use anyhow::Result;
use softfx2::internals::kernel::*;
use softfx2::internals::{Plan, Points, Probes, points};

use super::Compiled;

#[derive(LogicBlock, Default)]
struct Small {
    clock: Signal<In, Clock>,
    command: Signal<In, Bits<2>>,
    /// Its top bit is tied to 0.
    shown: Signal<Out, Bits<3>>,
    kept: DFF<Bits<2>>,
}

impl Logic for Small {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept);
        self.shown.next = bit_cast::<3, 2>(self.kept.q.val());
        match self.command.val().index() {
            0 => self.kept.d.next = 0.into(),
            1 => self.kept.d.next = 1.into(),
            _ => {
                if self.command.val().get_bit(0) {
                    self.kept.d.next = 3.into();
                }
            }
        }
    }
}

/// What is left after a clock with each of `commands`. A line is known by its place.
fn unreached(commands: &[u64]) -> Result<Vec<(String, u64)>> {
    let mut left: Points = points(&Small::default(), "b", &[])?;
    let probes = Probes { coverage: Some(("clock", left.clone())), ..Probes::default() };
    let mut block =
        Compiled::of(&Plan::for_block(&Small::default(), "b", &[], &probes)?, Some("clock"))?;
    for &command in commands {
        block.set("command", &[command]);
        block.simulation.run(2, 0)?;
    }
    block.simulation.reached().for_each(|(name, bits)| *left.get_mut(name).unwrap() &= !bits);
    let short = |name: String| name.split(": ").take(2).collect::<Vec<_>>().join(": ");
    Ok(left.into_iter().filter(|it| it.1 != 0).map(|(name, bits)| (short(name), bits)).collect())
}

#[test]
fn a_run_leaves_exactly_what_it_has_not_done() -> Result<()> {
    // `command` begins high, which is no rise, and `kept` goes 0, 1, 1, 1.
    let expected = [
        ("fall b: kept", 0b11),
        ("fall b: shown", 0b11),
        ("line b: kept_d #1", 1),
        ("line b: kept_d #3", 1),
        ("rise b: command", 0b01),
        ("rise b: kept", 0b10),
        ("rise b: shown", 0b10),
        ("fall b: command", 0b10),
    ];
    let mut expected = expected.map(|(name, bits)| (name.to_owned(), bits));
    expected.sort();
    assert_eq!(unreached(&[1, 2, 2, 2])?, expected);
    Ok(())
}

#[test]
fn a_thorough_run_leaves_nothing() -> Result<()> {
    assert_eq!(unreached(&[0, 1, 3, 0, 0])?, []);
    Ok(())
}
