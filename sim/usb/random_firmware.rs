//! Whatever has run on the CPU, a host can stop it and load anew.

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::testbench::{Bench, Request, Setup, Speed};

use super::{builder, micros};
use crate::support::assembler::assemble;
use crate::support::random::{Random, scaled};
use crate::support::reference::{REGISTERS, register};

/// Plain random bytes seldom reach a register, so most programs are stores to real ones.
fn random_program(random: &mut Random) -> Vec<u8> {
    let noise_one_in = random.pick(&[1, 8, 1000]);
    let keeps_attached = !random.one_in(4);
    let mut program = vec![0x90, 0xE6, 0x00, 0x74, 0x10, 0xF0];
    while program.len() < 0x800 {
        let target = &REGISTERS[random.range(0..=REGISTERS.len() - 1)];
        let [high, low] =
            (target.address + random.range(1..=target.size.into()) as u16 - 1).to_be_bytes();
        let mut value = random.byte();
        if target.address == register("USBCS").address && keeps_attached {
            value &= !0x08;
        }
        if random.one_in(noise_one_in) {
            program.push(value);
        } else if !target.is_sfr {
            program.extend([0x90, high, low, 0x74, value, 0xF0]);
        } else if target.name != "PCON" || random.one_in(8) {
            program.extend([0x75, low, value]);
        }
    }
    program.extend([0x02, 0x00, 0x00]);
    program
}

/// Keeps every endpoint busy for a while, whatever comes of it.
fn pester(bench: &mut Bench, random: &mut Random) -> Result<()> {
    let mut transfers = Vec::new();
    for endpoint in [1, 2, 4, 6, 8] {
        let data = random.bytes(1100);
        transfers.push(bench.host().submit(Request::In { endpoint, length: 2048 }));
        transfers.push(bench.host().submit(Request::Out { endpoint, data, zero_packet: false }));
    }
    let setup = Setup::new(random.pick(&[0x40, 0xC0]), 1, 0, 0, 300);
    transfers.push(bench.host().submit(Request::Control { setup, data: random.bytes(300) }));
    bench.run_for(micros(random.range(100..=1000) as u64))?;
    if random.one_in(8) {
        bench.suspend()?;
        bench.run_for(micros(1200))?;
        bench.host().start_resume();
    }
    for id in transfers {
        bench.host().cancel(id);
    }
    bench.run_for(micros(100))?;
    while bench.host().reap().is_some() {}
    Ok(())
}

#[test]
fn after_random_firmware_the_host_can_halt_the_cpu_and_load_anew() -> Result<()> {
    let mut random = Random::new("random firmware");
    for (speed, rounds) in [(Speed::High, scaled(120)), (Speed::Full, scaled(15))] {
        let mut bench = builder(speed).build()?;
        // Broken endpoints must not end the traffic.
        bench.host().faults().error_limit = 50;
        let mut reloaded = 0;
        for round in 0..rounds {
            bench.start(&Firmware::from_segments([(0, random_program(&mut random))])?)?;
            let attachments = bench.host().renumerations();
            pester(&mut bench, &mut random)?;
            // Firmware can keep the host out by disconnecting, or by signalling resume for ever.
            let has_left = |bench: &mut Bench| {
                bench.host().speed().is_none() || bench.host().renumerations() != attachments
            };
            let halted = if has_left(&mut bench) { Ok(()) } else { bench.hold_cpu(true) };
            bench.run_for(micros(20))?;
            if has_left(&mut bench) {
                bench.pulse_reset()?;
                continue;
            }
            halted?;
            let mark = random.byte();
            bench.load(&assemble(&format!(
                "xwrite 0x80,#{mark} \n halt \n org 0x80 \n db ~{mark}"
            )))?;
            assert_eq!(bench.read_ram(0x80, 1)?, [mark], "round {round}");
            reloaded += 1;
        }
        println!("{speed} speed: {reloaded} of {rounds} programs stayed attached");
        assert!(reloaded > rounds / 2);
    }
    Ok(())
}
