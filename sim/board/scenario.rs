//! Enumerate, load and stream: what a netlist or a shell must do as the Rust does.

use anyhow::Result;
use softfx2::testbench::models::Closure;
use softfx2::testbench::{Bench, Bus, Pin, Pins, Speed};

use crate::support::assembler::assemble;
use crate::support::random::Random;

/// A 16-bit synchronous slave FIFO on 48 MHz. FLAGA is low while EP2 is empty, and FLAGB while EP6
/// is full.
const FIRMWARE: &str = "
        xwrite CPUCS, #0x10
        xwrite PINFLAGSAB, #0xE8
        xwrite IFCONFIG, #0xE3
        xwrite EP2FIFOCFG, #0x01
        xwrite EP2FIFOCFG, #0x11
        xwrite EP6FIFOCFG, #0x0D
        halt
";

const PACKETS: usize = 6;

pub fn enumerate_load_and_stream(bench: &mut Bench) -> Result<()> {
    let device = bench.enumerate()?;
    assert_eq!((device.id(), device.speed), ((0x04B4, 0x8613), Speed::High));
    bench.set_interface(0, 1)?;

    bench.attach(Closure::on_ifclk_rise((0, 0), |(step, word), pins| {
        *step = copy_inverted(*step, word, pins);
    }))?;
    bench.load(&assemble(FIRMWARE))?;

    let mut random = Random::new("board scenario");
    for _ in 0..PACKETS {
        let sent = random.bytes(512);
        bench.bulk_out(2, &sent)?;
        let inverted: Vec<u8> = sent.iter().map(|byte| !byte).collect();
        assert_eq!(bench.bulk_in(6, 512)?, inverted);
    }
    Ok(())
}

/// One clock of a master that moves a word from EP2 to EP6. Returns its next step.
fn copy_inverted(step: u8, word: &mut u16, pins: &mut Pins) -> u8 {
    match step {
        0 if pins.get(Pin::FLAGA) && pins.get(Pin::FLAGB) => {
            pins.write(Bus::FIFOADR, 0);
            pins.set(Pin::SLOE, false);
        }
        0 => return 0,
        1 => pins.set(Pin::SLRD, false),
        2 => {
            *word = pins.read(Bus::FD);
            pins.set(Pin::SLRD, true);
            pins.set(Pin::SLOE, true);
            pins.write(Bus::FIFOADR, 2);
        }
        3 => {
            pins.write(Bus::FD, !*word);
            pins.set(Pin::SLWR, false);
        }
        _ => {
            pins.set(Pin::SLWR, true);
            pins.release(Bus::FD);
            pins.write(Bus::FIFOADR, 0);
        }
    }
    (step + 1) % 6
}
