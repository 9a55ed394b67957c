//! Frame numbers, synthesized SOFs and the error counter.

use anyhow::Result;
use softfx2::testbench::{Exchange, Packet, Pid, Request, Speed};

use super::monitor::Monitor;
use super::{SPEEDS, builder, micros};

/// Waits for the next SOF request, and returns when it came, in clocks.
fn next_sof(chip: &mut Monitor) -> Result<u64> {
    chip.call("await_sof")?;
    Ok(chip.clocks())
}

fn watching(speed: Speed) -> Result<Monitor> {
    let routine = "await_sof: xwrite USBIRQ,#USBIRQ_SOF \n xwaitset USBIRQ,#USBIRQ_SOF \n ret";
    Monitor::with(builder(speed), routine)
}

fn frame(chip: &mut Monitor) -> Result<(u16, u8)> {
    let registers = chip.fetch("USBFRAMEH", 3)?;
    Ok((u16::from_be_bytes([registers[0], registers[1]]), registers[2]))
}

fn period(speed: Speed) -> u64 {
    if speed == Speed::High { 7500 } else { 60_000 }
}

#[test]
fn each_sof_raises_its_request_and_sets_the_frame_number() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = watching(speed)?;
        let mut last = next_sof(&mut chip)?;
        for _ in 0..10 {
            let now = next_sof(&mut chip)?;
            assert!((now - last).abs_diff(period(speed)) < 100, "{}", now - last);
            assert_eq!(frame(&mut chip)?, chip.host().frame());
            last = now;
        }
        for number in [0x7FF, 0x555, 0x2AA] {
            next_sof(&mut chip)?;
            chip.exchange(Exchange::new([Packet::sof(number)]).unanswered())?;
            assert_eq!(frame(&mut chip)?, (number, 0));
        }
    }
    Ok(())
}

#[test]
fn missing_sofs_are_made_up_unless_firmware_says_no() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = watching(speed)?;
        // With short timers the bus would soon be suspended, so other traffic keeps it awake.
        chip.host().submit(Request::In { endpoint: 1, length: 1 });
        let first = next_sof(&mut chip)?;
        chip.host().faults().skipped_sofs = 10;
        for count in 1..=12 {
            let late = (next_sof(&mut chip)? - first).abs_diff(count * period(speed));
            assert!(late < 200, "SOF {count} is {late} clocks off");
            assert_eq!(frame(&mut chip)?, chip.host().frame());
        }

        chip.store("USBCS", "NOSYNSOF")?;
        chip.store("USBIRQ", "SOF")?;
        let before = frame(&mut chip)?;
        chip.host().faults().skipped_sofs = 4;
        chip.run_clocks(3 * period(speed))?;
        assert_eq!((chip.bits("USBIRQ")?, frame(&mut chip)?), ("".into(), before));
    }
    Ok(())
}

#[test]
fn no_sof_is_made_up_before_the_first_real_one() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.host().faults().skipped_sofs = u64::MAX;
    chip.reset_bus()?;
    chip.store("USBIRQ", "SOF")?;
    chip.run_for(micros(2500))?;
    assert!(!chip.bits("USBIRQ")?.contains("SOF"));
    Ok(())
}

#[test]
pub fn errors_are_counted_up_to_fifteen_and_reported_at_the_limit() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::new(speed)?;
        assert_eq!(chip.peek("ERRCNTLIM")?, 0x04);
        chip.poke("EP1INBC", 0)?;
        for count in 1..=18 {
            let mut packets = [chip.token(Pid::Out, 1), Packet::data(Pid::Data0, &[1])];
            match count % 5 {
                0 => packets[0].bytes[0] ^= 0x10,
                1 => packets[0].bytes[2] ^= 0x80,
                2 => packets[1].bytes[1] ^= 0x01,
                3 => packets[1].error_after = Some(2),
                _ => _ = chip.in_unacknowledged(1)?,
            }
            chip.exchange(Exchange::new(packets))?;
            assert_eq!(chip.peek("ERRCNTLIM")?, count.min(15) << 4 | 4);
            assert_eq!(chip.take("USBERRIRQ")?, if count == 4 { "ERRLIMIT" } else { "" });
        }
        chip.poke("CLRERRCNT", 0x55)?;
        chip.poke("ERRCNTLIM", 0xF1)?;
        assert_eq!(chip.peek("ERRCNTLIM")?, 0x01);
        chip.in_unacknowledged(1)?;
        chip.run_for(micros(5))?;
        assert_eq!(chip.take("USBERRIRQ")?, "ERRLIMIT");
    }
    Ok(())
}
