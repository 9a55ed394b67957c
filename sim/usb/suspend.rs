//! Suspend, resume and remote wake-up.

use anyhow::Result;
use softfx2::testbench::phy::{Line, Mode};
use softfx2::testbench::{Event, Packet, Pin, Request, Speed, Status};

use super::monitor::{Monitor, data0, data1};
use super::{SPEEDS, builder, micros, pattern};

/// `sleep` stops the CPU. `wake_host` goes on to signal resume for about 85 us.
const ROUTINES: &str = "
sleep:  orl PCON,#PCON_IDLE
        nop
        ret
wake_host: lcall sleep
        xset USBCS,#USBCS_SIGRSUME
        mov r7,#0
wait:   nop
        djnz r7,wait
        xclear USBCS,#USBCS_SIGRSUME
        ret";

/// A chip that has sent one packet, has the next one armed, and has then seen the bus fall silent.
fn suspended(speed: Speed) -> Result<Monitor> {
    let mut chip = Monitor::with(builder(speed), ROUTINES)?;
    chip.poke("EP1INBC", 0)?;
    assert_eq!(chip.in_once(1)?, data0(&[]));
    chip.fill("EP1INBUF", &pattern(5))?;
    chip.poke("EP1INBC", 5)?;
    chip.suspend()?;
    chip.run_for(micros(100))?;
    assert_eq!(chip.take("USBIRQ")?, "");
    chip.run_for(micros(1100))?;
    assert_eq!((chip.take("USBIRQ")?, chip.phy().mode()), ("SUSP".into(), Mode::FullSpeed));
    Ok(chip)
}

fn is_as_before(chip: &mut Monitor, speed: Speed) -> Result<()> {
    assert_eq!(chip.phy().mode().speed(), Some(speed));
    assert_eq!(chip.in_once(1)?, data1(&pattern(5)));
    assert_eq!(chip.take("USBIRQ")?, "");
    Ok(())
}

#[test]
fn the_host_resumes_at_the_same_speed_with_address_toggles_and_buffers() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = suspended(speed)?;
        chip.run_for(micros(2500))?;
        assert_eq!(chip.take("USBIRQ")?, "");
        assert_eq!(chip.bits("USBCS")? == "HSM", speed == Speed::High);
        chip.resume()?;
        is_as_before(&mut chip, speed)?;
        chip.suspend()?;
        chip.run_for(micros(1200))?;
        assert_eq!(chip.take("USBIRQ")?, "SUSP");
    }
    Ok(())
}

#[test]
fn a_resume_wakes_a_sleeping_cpu() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = suspended(speed)?;
        chip.begin_call("sleep")?;
        chip.run_for(micros(1200))?;
        assert!(!chip.has_returned());
        chip.resume()?;
        chip.end_order()?;
        assert!(chip.bits("EICON")?.starts_with("RESI"));
        assert_eq!(chip.bits("WAKEUPCS")?, "DPEN WUEN");
        is_as_before(&mut chip, speed)?;
    }
    Ok(())
}

#[test]
fn a_reset_wakes_a_sleeping_cpu_and_still_reaches_high_speed() -> Result<()> {
    let mut chip = suspended(Speed::High)?;
    chip.begin_call("sleep")?;
    chip.run_for(micros(50))?;
    chip.reset_bus()?;
    chip.end_order()?;
    assert_eq!(chip.take("USBIRQ")?, "HSGRANT URES");
    assert_eq!(chip.in_once(1)?, data0(&pattern(5)));
    Ok(())
}

#[test]
fn without_dpen_the_cpu_sleeps_on_until_the_host_resets_it() -> Result<()> {
    let mut chip = suspended(Speed::High)?;
    chip.store("WAKEUPCS", "WUEN")?;
    chip.begin_call("sleep")?;
    chip.run_for(micros(50))?;
    chip.resume()?;
    chip.run_for(micros(300))?;
    assert!(!chip.has_returned());
    chip.hold_cpu(true)?;
    chip.withdraw_order()?;
    chip.hold_cpu(false)?;
    assert_eq!(chip.bits("PCON")?, "");
    Ok(())
}

#[test]
pub fn the_device_wakes_the_bus_with_its_transfers_intact() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = suspended(speed)?;
        while chip.host().next_event().is_some() {}
        let waiting = chip.host().submit(Request::In { endpoint: 1, length: 64 });
        chip.begin_call("wake_host")?;
        chip.run_for(micros(200))?;
        assert_eq!(chip.host().next_event(), None);
        chip.set(Pin::WAKEUP, false)?;
        chip.run_until(micros(100), |bench| bench.phy().device_line() == Line::K)?;
        chip.set(Pin::WAKEUP, true)?;
        chip.end_order()?;
        assert_eq!(chip.host().next_event(), Some(Event::RemoteWakeup));
        let read = chip.wait(waiting)?;
        assert_eq!((read.status, read.data), (Status::Done, pattern(5)));
        assert_eq!(chip.phy().mode().speed(), Some(speed));
        assert_eq!(
            (chip.take("USBIRQ")?, chip.bits("WAKEUPCS")?),
            ("".into(), "WU DPEN WUEN".into())
        );
    }
    Ok(())
}

#[test]
fn sigrsume_does_nothing_on_an_active_bus() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::new(speed)?;
        chip.store("USBCS", "SIGRSUME")?;
        chip.run_for(micros(50))?;
        assert_eq!(chip.phy().device_line(), Line::Released);
        assert_eq!(chip.control_in(0, 0, 0, 0, 2)?, [0, 0]);
    }
    Ok(())
}

#[test]
fn the_shortest_wake_up_pulse_does_no_harm() -> Result<()> {
    let routine = "pulse: xwrite USBCS,#USBCS_SIGRSUME \n clr a \n movx @dptr,a \n ret";
    for speed in SPEEDS {
        let mut chip = Monitor::with(builder(speed), routine)?;
        for _ in 0..5 {
            chip.suspend()?;
            chip.run_for(micros(1200))?;
            chip.call("pulse")?;
            chip.run_for(micros(20))?;
            chip.resume()?;
            assert_eq!(chip.control_in(0, 0, 0, 0, 2)?, [0, 0]);
        }
    }
    Ok(())
}

#[test]
fn a_wake_up_that_the_host_does_not_join_can_be_repeated() -> Result<()> {
    let mut chip = suspended(Speed::High)?;
    for _ in 0..2 {
        chip.store("USBCS", "SIGRSUME")?;
        chip.run_until(micros(20), |bench| bench.phy().device_line() == Line::K)?;
        chip.run_for(micros(2))?;
        chip.phy().drive(Line::Released);
        chip.poke("USBCS", 0)?;
        chip.run_for(micros(10))?;
        assert_eq!(
            (chip.phy().device_line(), chip.phy().mode()),
            (Line::Released, Mode::FullSpeed)
        );
    }
    Ok(())
}

#[test]
fn the_host_may_end_its_resume_right_after_the_device() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    for extra_clocks in (0..240).step_by(30) {
        chip.suspend()?;
        chip.run_for(micros(200))?;
        chip.store("USBCS", "SIGRSUME")?;
        chip.run_clocks(3000 + extra_clocks)?;
        chip.poke("USBCS", 0)?;
        assert_eq!(chip.control_in(0, 0, 0, 0, 2)?, [0, 0]);
    }
    Ok(())
}

#[test]
fn the_device_s_own_packet_counts_as_activity() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.fill("EP6BCH", &[2, 0])?;
    assert_eq!(chip.in_unacknowledged(6)?, data0(&[0; 512]));
    chip.suspend()?;
    // The PHY fails this if the chip leaves high speed too soon.
    chip.run_for(micros(200))?;
    assert_eq!(chip.take("USBIRQ")?, "SUSP");
    Ok(())
}

#[test]
fn at_full_speed_any_state_but_idle_counts_as_activity() -> Result<()> {
    for line in [Line::K, Line::Se0] {
        let mut chip = Monitor::new(Speed::Full)?;
        chip.suspend()?;
        for _ in 0..20 {
            for (line, clocks) in [(line, 80), (Line::Released, 6000)] {
                chip.phy().drive(line);
                chip.run_clocks(clocks)?;
            }
        }
        assert_eq!(chip.take("USBIRQ")?, "");
        chip.run_for(micros(1200))?;
        assert_eq!(chip.take("USBIRQ")?, "SUSP");
    }
    Ok(())
}

#[test]
fn at_full_speed_a_packet_ends_a_suspend() -> Result<()> {
    let mut chip = suspended(Speed::Full)?;
    let start = chip.phy().now() + 10;
    chip.phy().send(Packet::sof(1), Speed::Full, start);
    chip.run_for(micros(1200))?;
    assert_eq!(chip.take("USBIRQ")?, "SUSP", "only a chip that has been awake is suspended again");
    Ok(())
}
