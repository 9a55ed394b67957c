//! The test modes of USB 2.0, 7.1.20.

use anyhow::Result;
use softfx2::testbench::phy::{Line, Mode};
use softfx2::testbench::{Bench, Exchange, Packet, Pid, Reply, Request, Setup, Speed, Status};

use super::monitor::Monitor;
use super::{connected, micros};

const fn select(mode: u16) -> Setup {
    Setup::new(0, 3, 2, mode << 8, 0)
}

fn testing(mode: u16) -> Result<Bench> {
    let mut bench = connected(Speed::High);
    bench.control(select(mode), &[])?;
    // Well beyond the time after which a silent bus would count as reset.
    bench.run_for(micros(500))?;
    Ok(bench)
}

#[test]
fn j_and_k_are_held_until_reset() -> Result<()> {
    for (mode, line) in [(1, Line::J), (2, Line::K)] {
        let mut bench = testing(mode)?;
        assert_eq!((bench.phy().mode(), bench.phy().device_line()), (Mode::TestLevel, line));
        bench.pulse_reset()?;
        assert_eq!(bench.enumerate()?.speed, Speed::High);
    }
    Ok(())
}

#[test]
fn se0_nak_answers_every_intact_in_and_nothing_else() -> Result<()> {
    let mut bench = testing(3)?;
    assert_eq!(bench.phy().mode(), Mode::HighSpeed);
    for (address, endpoint) in [(0, 0), (2, 1), (127, 15)] {
        let mut token = Packet::token(Pid::In, address, endpoint);
        assert_eq!(bench.exchange(Exchange::new([token.clone()]))?, Reply::Nak);
        token.bytes[2] ^= 0x80;
        assert_eq!(bench.exchange(Exchange::new([token]))?, Reply::Silence);
    }
    assert_eq!(bench.setup_once(select(1))?, Reply::Silence);
    assert_eq!((bench.out_once(1, &[])?, bench.ping_once(1)?), (Reply::Silence, Reply::Silence));
    Ok(())
}

#[test]
fn the_test_packet_is_repeated() -> Result<()> {
    let payload = [
        &[0x00; 9][..],
        &[0xAA; 8],
        &[0xEE; 8],
        &[0xFE],
        &[0xFF; 11],
        &[0x7F, 0xBF, 0xDF, 0xEF, 0xF7, 0xFB, 0xFD],
        &[0xFC, 0x7E, 0xBF, 0xDF, 0xEF, 0xF7, 0xFB, 0xFD, 0x7E],
    ];
    // The specification gives the CRC too.
    let expected = Packet::raw([&[0xC3], &payload.concat()[..], &[0xB6, 0xCE]].concat());
    let mut bench = testing(4)?;
    for _ in 0..3 {
        assert_eq!(bench.host().take_overheard().as_ref(), Some(&expected));
        bench.run_for(micros(5))?;
    }
    bench.pulse_reset()?;
    assert_eq!(bench.enumerate()?.speed, Speed::High);
    Ok(())
}

#[test]
fn with_renum_set_firmware_accepts_or_refuses_a_test_mode() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    for (answer, status, mode) in
        [("HSNAK STALL", Status::Stall, Mode::HighSpeed), ("HSNAK", Status::Done, Mode::TestLevel)]
    {
        let id = chip.host().submit(Request::Control { setup: select(2), data: vec![] });
        chip.run_for(micros(300))?;
        assert_eq!(chip.take("USBIRQ")?, "SUTOK SUDAV");
        assert_eq!(chip.phy().mode(), Mode::HighSpeed);
        chip.store("EP0CS", answer)?;
        assert_eq!(chip.wait(id)?.status, status);
        chip.run_for(micros(20))?;
        assert_eq!(chip.phy().mode(), mode);
    }
    Ok(())
}

#[test]
fn other_selectors_do_nothing() -> Result<()> {
    for mode in [0, 5, 0x81] {
        assert_eq!(testing(mode)?.control_in(0, 0, 0, 0, 2)?, [0, 0]);
    }
    Ok(())
}
