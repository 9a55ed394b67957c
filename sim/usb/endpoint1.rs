//! EP1 IN and OUT, their toggles, and what NAKs report.

use anyhow::Result;
use softfx2::testbench::{Exchange, Pid, Reply, Request, Setup, Speed, Status};

use super::monitor::{Monitor, data0, data1, filled};
use super::{SPEEDS, builder, pattern};

#[test]
fn out_naks_until_armed_and_takes_one_packet() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::new(speed)?;
        for length in [64, 0, 1, 63] {
            assert_eq!(chip.out_once(1, &[0xEE; 64])?, Reply::Nak);
            chip.poke("EP1OUTBC", 9)?;
            chip.store("EP1OUTCS", "BUSY")?;
            assert_eq!(chip.bits("EP1OUTCS")?, "BUSY");
            assert_eq!(chip.bits("EP01STAT")?, "EP1OUTBSY");
            assert_eq!(chip.out_once(1, &pattern(length))?, filled(speed));
            assert_eq!(chip.out_once(1, &[0xEE; 64])?, Reply::Nak);
            assert_eq!((chip.bits("EP1OUTCS")?, chip.take("EPIRQ")?), ("".into(), "EP1OUT".into()));
            assert_eq!(usize::from(chip.peek("EP1OUTBC")?), length);
            assert_eq!(chip.fetch("EP1OUTBUF", length as u16)?, pattern(length));
        }
    }
    Ok(())
}

#[test]
fn in_repeats_its_packet_until_it_is_acknowledged() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::new(speed)?;
        chip.fill("EP1INBUF", &pattern(64))?;
        for (index, length) in [64, 0, 1, 63].into_iter().enumerate() {
            let packet = Reply::Data(Pid::data(index % 2 == 1), pattern(length));
            assert_eq!(chip.in_once(1)?, Reply::Nak);
            chip.poke("EP1INBC", length as u8)?;
            assert_eq!(chip.in_unacknowledged(1)?, packet);
            assert_eq!((chip.bits("EP1INCS")?, chip.take("EPIRQ")?), ("BUSY".into(), "".into()));
            assert_eq!(chip.bits("EP01STAT")?, "EP1INBSY");
            assert_eq!(chip.in_once(1)?, packet);
            assert_eq!((chip.bits("EP1INCS")?, chip.take("EPIRQ")?), ("".into(), "EP1IN".into()));
        }
        chip.poke("EP1INBC", 1)?;
        chip.store("EP1INCS", "BUSY")?;
        assert_eq!(chip.in_once(1)?, Reply::Nak);
    }
    Ok(())
}

#[test]
fn a_repeated_out_is_acknowledged_and_dropped() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.poke("EP1OUTBC", 0)?;
    chip.out_once(1, &[1, 2])?;
    chip.take("EPIRQ")?;
    assert_eq!(chip.out_with(1, Pid::Data0, &[3, 4, 5])?, Reply::Ack);
    assert_eq!(chip.peek("EP1OUTBC")?, 2);
    chip.poke("EP1OUTBC", 0)?;
    assert_eq!(chip.out_with(1, Pid::Data0, &[3, 4, 5])?, Reply::Ack);
    assert_eq!((chip.bits("EP1OUTCS")?, chip.take("EPIRQ")?), ("BUSY".into(), "".into()));
    assert_eq!(chip.fetch("EP1OUTBUF", 2)?, [1, 2]);
    Ok(())
}

#[test]
fn an_oversized_out_does_not_spill_into_the_in_buffer() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.fill("EP1INBUF", &pattern(64))?;
    chip.poke("EP1OUTBC", 0)?;
    for length in [65, 512] {
        assert_eq!(chip.out_once(1, &vec![0xEE; length])?, Reply::Silence);
    }
    assert_eq!(chip.bits("EP1OUTCS")?, "BUSY");
    assert_eq!(chip.fetch("EP1INBUF", 64)?, pattern(64));
    Ok(())
}

#[test]
fn arming_in_mid_packet_never_gives_half_a_packet() -> Result<()> {
    let mut chip = Monitor::with(builder(Speed::High), "arm: xwrite EP1OUTBC,#0 \n ret")?;
    let mut replies = Vec::new();
    for was_armed in [false, true] {
        for delay in 0..200 {
            let packet = vec![delay as u8; 64];
            if was_armed {
                chip.poke("EP1OUTBC", 0)?;
            }
            chip.begin_call("arm")?;
            chip.run_clocks(delay)?;
            let reply = chip.out_once(1, &packet)?;
            chip.end_order()?;
            if reply == Reply::Nak {
                assert_eq!((was_armed, chip.out_once(1, &packet)?), (false, Reply::Nyet));
            }
            assert_eq!(chip.fetch("EP1OUTBUF", 1)?, packet[..1]);
            assert_eq!(chip.fetch("EP1OUTBUF+63", 1)?, packet[..1]);
            replies.push(reply);
        }
    }
    assert!(replies[..200].contains(&Reply::Nak) && replies[..200].contains(&Reply::Nyet));
    Ok(())
}

#[test]
fn stall_stays_until_cleared_and_keeps_buffer_and_toggle() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.poke("EP1INBC", 0)?;
    chip.in_once(1)?;
    chip.poke("EP1INBC", 0)?;
    chip.poke("EP1OUTBC", 0)?;
    chip.store("EP1INCS", "STALL")?;
    assert_eq!((chip.in_once(1)?, chip.ping_once(1)?), (Reply::Stall, Reply::Ack));
    chip.store("EP1OUTCS", "STALL")?;
    assert_eq!((chip.out_once(1, &[1])?, chip.ping_once(1)?), (Reply::Stall, Reply::Stall));
    assert_eq!(chip.out_with(1, Pid::Data1, &[1])?, Reply::Stall);
    for name in ["EP1INCS", "EP1OUTCS"] {
        assert_eq!(chip.bits(name)?, "BUSY STALL");
        chip.poke(name, 0)?;
    }
    assert_eq!((chip.in_once(1)?, chip.out_once(1, &[1])?), (data1(&[]), Reply::Nyet));
    Ok(())
}

#[test]
fn an_interrupt_endpoint_never_says_nyet() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.store("EP1OUTCFG", "VALID TYPE1 TYPE0")?;
    chip.poke("EP1OUTBC", 0)?;
    assert_eq!(chip.out_once(1, &[1])?, Reply::Ack);
    Ok(())
}

#[test]
fn endpoints_that_do_not_exist_are_silent() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.store("EP1OUTCFG", "TYPE1")?;
    assert_eq!(chip.in_once(1)?, Reply::Nak);
    chip.store("EP1INCFG", "TYPE1")?;
    for endpoint in 1..16 {
        let answer = |exists: bool| if exists { Reply::Nak } else { Reply::Silence };
        assert_eq!(chip.in_once(endpoint)?, answer([6, 8].contains(&endpoint)), "{endpoint}");
        assert_eq!(chip.out_once(endpoint, &[])?, answer([2, 4].contains(&endpoint)));
        assert_eq!(chip.ping_once(endpoint)?, answer([2, 4].contains(&endpoint)));
    }
    let mut chip = Monitor::new(Speed::Full)?;
    let ping = chip.token(Pid::Ping, 1);
    assert_eq!(chip.exchange(Exchange::new([ping]))?, Reply::Silence);
    Ok(())
}

#[test]
fn togctl_reads_sets_and_clears_six_separate_toggles() -> Result<()> {
    const SELECTIONS: [u8; 6] = [0x01, 0x11, 0x02, 0x04, 0x16, 0x18];
    const Q: u8 = 0x80;
    let mut chip = Monitor::renumerated(Speed::High)?;
    for chosen in SELECTIONS {
        chip.poke("TOGCTL", chosen | 0x40)?;
        assert_eq!(chip.peek("TOGCTL")?, chosen | Q);
        for other in SELECTIONS.into_iter().filter(|other| *other != chosen) {
            chip.poke("TOGCTL", other)?;
            assert_eq!(chip.peek("TOGCTL")?, other);
        }
        chip.poke("TOGCTL", chosen | 0x20)?;
        assert_eq!(chip.peek("TOGCTL")?, chosen);
    }
    chip.store("TOGCTL", "S EP1")?;
    chip.store("TOGCTL", "IO EP1")?;
    assert_eq!(chip.bits("TOGCTL")?, "Q IO EP1");

    chip.store("TOGCTL", "S IO EP0")?;
    chip.poke("EP1INBC", 0)?;
    assert_eq!(chip.in_once(1)?, data1(&[]));
    assert_eq!(chip.bits("TOGCTL")?, "IO EP0");
    Ok(())
}

#[test]
fn with_renum_set_no_request_restarts_a_toggle() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.poke("EP1INBC", 0)?;
    assert_eq!(chip.in_once(1)?, data0(&[]));
    for setup in [Setup::set_configuration(1), Setup::set_interface(0, 1), Setup::clear_halt(0x81)]
    {
        let id = chip.host().submit(Request::Control { setup, data: vec![] });
        while !chip.take("USBIRQ")?.contains("SUDAV") {}
        chip.store("EP0CS", "HSNAK")?;
        assert_eq!(chip.wait(id)?.status, Status::Done);
    }
    chip.poke("EP1INBC", 0)?;
    assert_eq!(chip.in_once(1)?, data1(&[]));
    Ok(())
}

#[test]
fn each_nak_of_a_ping_or_an_in_names_its_endpoint() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.store("EP2CFG", "VALID DIR TYPE1 BUF1")?;
    chip.store("EP4CFG", "VALID DIR TYPE1")?;
    chip.setup_once(Setup::get_descriptor(1, 0, 18))?;
    for endpoint in [0, 1, 2, 4, 6, 8] {
        assert_eq!(chip.in_once(endpoint)?, Reply::Nak);
        assert_eq!(chip.take("IBNIRQ")?, format!("EP{endpoint}"));
    }
    for (name, buffers) in [("EP2CFG", "BUF1"), ("EP4CFG", ""), ("EP6CFG", "BUF1"), ("EP8CFG", "")]
    {
        chip.store(name, &format!("VALID TYPE1 {buffers}"))?;
    }
    chip.store("FIFORESET", "NAKALL")?;
    for endpoint in [1, 2, 4, 6, 8] {
        assert_eq!(chip.out_once(endpoint, &[1])?, Reply::Nak);
        assert_eq!(chip.take("NAKIRQ")?, "");
        assert_eq!(chip.ping_once(endpoint)?, Reply::Nak);
        assert_eq!(chip.take("NAKIRQ")?, format!("EP{endpoint}"));
    }
    assert_eq!(chip.take("IBNIRQ")?, "");
    Ok(())
}

#[test]
fn the_ibn_request_is_a_latch_of_its_own() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    chip.store("IBNIE", "EP6")?;
    chip.in_once(1)?;
    assert_eq!((chip.bits("IBNIRQ")?, chip.bits("NAKIRQ")?), ("EP1".into(), "".into()));
    chip.store("IBNIE", "EP1")?;
    assert_eq!(chip.bits("NAKIRQ")?, "");
    for _ in 0..2 {
        chip.in_once(1)?;
        assert_eq!(chip.take("NAKIRQ")?, "IBN");
        assert_eq!((chip.bits("IBNIRQ")?, chip.bits("NAKIRQ")?), ("EP1".into(), "".into()));
    }
    chip.in_once(1)?;
    chip.poke("IBNIE", 0)?;
    assert_eq!((chip.take("IBNIRQ")?, chip.bits("NAKIRQ")?), ("EP1".into(), "IBN".into()));
    Ok(())
}
