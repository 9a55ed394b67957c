//! Request 0xA0: RAM and CPUCS, and the renumeration that follows a load.

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::testbench::{
    Bench, EngineKind, Event, Exchange, Packet, Pid, Reply, Setup, Speed, Timers,
};

use super::monitor::{Monitor, data1};
use super::{SPEEDS, builder, connected, micros, pattern};
use crate::support::assembler::assemble;
use crate::support::random::Random;

const CPUCS: u16 = 0xE600;

/// Counts its starts at 0x1000.
const COUNT_STARTS: &str = "xread 0x1000 \n inc a \n movx @dptr,a \n halt \n org 0x1000 \n db 0";

fn echoes(bench: &mut Bench, speed: Speed) -> Result<()> {
    let device = bench.boot(&Firmware::example())?;
    assert_eq!((device.id(), device.speed), ((0x1209, 0x0001), speed));
    assert_eq!(device.manufacturer.as_deref(), Some("softfx2"));
    assert_eq!(device.product.as_deref(), Some("EP1 echo"));
    for length in [0, 1, 63, 64] {
        bench.bulk_out(1, &pattern(length))?;
        assert_eq!(bench.bulk_in(1, 64)?, pattern(length));
    }
    Ok(())
}

#[test]
pub fn the_example_renumerates_and_can_be_loaded_again_at_both_speeds() -> Result<()> {
    use Event::{Attached, Detached, Enumerated};
    for speed in SPEEDS {
        let mut bench = builder(speed).build()?;
        echoes(&mut bench, speed)?;
        let events: Vec<_> = std::iter::from_fn(|| bench.host().next_event()).collect();
        assert_eq!(events, [Attached, Enumerated, Detached, Attached, Enumerated]);
        echoes(&mut bench, speed)?;
        assert_eq!(bench.host().renumerations(), 2);
    }
    Ok(())
}

#[test]
#[ignore = "needs Verilator"]
fn all_engines_agree_through_enumeration_load_and_renumeration() -> Result<()> {
    echoes(&mut builder(Speed::High).engine(EngineKind::LockStep).build()?, Speed::High)
}

#[test]
fn real_timers_keep_usb_s_limits_at_both_speeds() -> Result<()> {
    for speed in SPEEDS {
        let mut bench = builder(speed).timers(Timers::Real).build()?;
        assert_eq!(bench.enumerate()?.speed, speed);
        bench.suspend()?;
        bench.run_for(micros(5000))?;
        bench.resume()?;
        assert_eq!(bench.control_in(0, 8, 0, 0, 1)?, [1]);
    }
    Ok(())
}

#[test]
fn all_ram_is_written_and_read_back() -> Result<()> {
    let mut random = Random::new("all RAM");
    let mut bench = connected(Speed::High);
    let (main, scratch) = (random.bytes(0x4000), random.bytes(0x200));
    bench.control_out(0x40, 0xA0, 0, 0x1234, &main)?;
    bench.control_out(0x40, 0xA0, 0xE000, 0, &scratch)?;
    // None of these is RAM, so they must leave no trace.
    for address in [0x4000, 0x8000, 0xC000, 0xE200, 0xE400, 0xE680, 0xE740, 0xF000, 0xFF00] {
        bench.control_out(0x40, 0xA0, address, 0, &[0xFF; 200])?;
        assert_eq!(bench.control_in(0x40, 0xA0, address, 0, 200)?.len(), 200);
    }
    assert_eq!(bench.control_in(0x40, 0xA0, 0, 0, 0x4000)?, main);
    assert_eq!(bench.control_in(0x40, 0xA0, 0xE000, 0, 0x200)?, scratch);
    Ok(())
}

#[test]
fn writes_start_at_any_address_and_reads_at_even_ones() -> Result<()> {
    for speed in SPEEDS {
        let mut bench = connected(speed);
        for length in [1, 63, 64, 65, 128, 129] {
            bench.write_ram(0x100, &[0; 140])?;
            bench.write_ram(0x101, &pattern(length))?;
            let read = bench.control_in(0x40, 0xA0, 0x101, 0, length as u16 + 2)?;
            assert_eq!(read, [&[0], &pattern(length)[..], &[0]].concat());
        }
    }
    Ok(())
}

#[test]
fn retried_packets_neither_repeat_nor_skip_bytes() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    let data = pattern(130);
    chip.setup_once(Setup::new(0x40, 0xA0, 0x1000, 0, 130))?;
    for (packet, pid) in data.chunks(64).zip([Pid::Data1, Pid::Data0, Pid::Data1]) {
        let mut damaged = Packet::data(pid, &vec![0xEE; packet.len()]);
        damaged.bytes[1] ^= 1;
        let token = chip.token(Pid::Out, 0);
        assert_eq!(chip.exchange(Exchange::new([token, damaged]))?, Reply::Silence);
        assert_eq!(chip.out_with(0, pid, packet)?, Reply::Ack);
        assert_eq!(chip.out_with(0, pid, packet)?, Reply::Ack);
    }
    assert_eq!(chip.in_once(0)?, data1(&[]));
    assert_eq!(chip.fetch("0x1000", 131)?, [&data[..], &[0]].concat());

    chip.setup_once(Setup::new(0xC0, 0xA0, 0x1000, 0, 130))?;
    for (packet, pid) in data.chunks(64).zip([Pid::Data1, Pid::Data0, Pid::Data1]) {
        assert_eq!(chip.in_unacknowledged(0)?, Reply::Data(pid, packet.to_vec()));
        assert_eq!(chip.in_once(0)?, Reply::Data(pid, packet.to_vec()));
    }
    assert_eq!(chip.take("USBIRQ")?, "EP0ACK SUTOK");
    Ok(())
}

#[test]
fn cpucs_bit_0_is_a_level_and_its_other_bits_are_not_the_host_s() -> Result<()> {
    let mut bench = connected(Speed::High);
    assert_eq!(bench.read_ram(CPUCS, 1)?, [0x03]);
    bench.load(&assemble(COUNT_STARTS))?;
    bench.write_ram(CPUCS, &[0xFE])?;
    assert_eq!(bench.read_ram(CPUCS, 1)?, [0x02]);
    assert_eq!(bench.read_ram(0x1000, 1)?, [1]);
    bench.hold_cpu(true)?;
    bench.hold_cpu(false)?;
    assert_eq!(bench.read_ram(0x1000, 1)?, [2]);
    Ok(())
}

#[test]
fn the_cpu_starts_only_once_its_request_is_over() -> Result<()> {
    type Ending = fn(&mut Bench) -> Result<()>;
    let endings: [Ending; 3] = [
        |bench| bench.in_once(0).map(drop),
        |bench| bench.setup_once(Setup::get_descriptor(1, 0, 18)).map(drop),
        Bench::reset_bus,
    ];
    for end_request in endings {
        let mut bench = connected(Speed::High);
        bench.write_ram(0, &[0x80, 0xFE])?;
        bench.setup_once(Setup::new(0x40, 0xA0, CPUCS, 0, 1))?;
        assert_eq!(bench.out_once(0, &[0])?, Reply::Ack);
        bench.run_for(micros(20))?;
        assert!(!bench.outputs().status_running);
        end_request(&mut bench)?;
        bench.run_for(micros(2))?;
        assert!(bench.outputs().status_running);

        bench.setup_once(Setup::new(0x40, 0xA0, CPUCS, 0, 1))?;
        bench.out_once(0, &[1])?;
        bench.run_for(micros(2))?;
        assert!(!bench.outputs().status_running);
    }
    Ok(())
}

#[test]
fn a_damaged_packet_does_not_stop_the_cpu() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.setup_once(Setup::new(0x40, 0xA0, CPUCS, 0, 1))?;
    let mut damaged = Packet::data(Pid::Data1, &[0]);
    damaged.bytes[1] = 1;
    let token = chip.token(Pid::Out, 0);
    assert_eq!(chip.exchange(Exchange::new([token, damaged]))?, Reply::Silence);
    assert_eq!(chip.bits("CPUCS")?, "CLKSPD1");
    Ok(())
}
