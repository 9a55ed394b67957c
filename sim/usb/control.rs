//! EP0 under firmware's control, through EP0BUF.

use anyhow::Result;
use softfx2::testbench::{Exchange, Packet, Pid, Reply, Setup, Speed};

use super::monitor::{Monitor, data0, data1, filled};
use super::{SPEEDS, pattern};

const fn read(length: u16) -> Setup {
    Setup::new(0xC0, 0x11, 0x3322, 0x5544, length)
}

const fn write(length: u16) -> Setup {
    Setup::new(0x40, 0x66, 0x8877, 0xAA99, length)
}

#[test]
fn a_setup_is_taken_in_any_state_and_starts_afresh() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.setup_once(write(5))?;
    chip.fill("EP0BUF", &[1, 2, 3])?;
    chip.poke("EP0BCL", 3)?;
    chip.store("EP0CS", "HSNAK STALL")?;
    assert_eq!(chip.bits("EP0CS")?, "BUSY STALL");
    assert_eq!(chip.bits("EP01STAT")?, "EP0BSY");
    chip.take("USBIRQ")?;

    let request = Setup::get_descriptor(1, 0, 18);
    assert_eq!(chip.setup_once(request)?, Reply::Ack);
    assert_eq!(chip.bits("EP0CS")?, "HSNAK");
    assert_eq!(chip.fetch("SETUPDAT", 8)?, request.to_bytes());
    assert_eq!((chip.take("USBIRQ")?, chip.take("EPIRQ")?), ("SUTOK SUDAV".into(), "".into()));
    assert_eq!((chip.fetch("EP0BUF", 3)?, chip.peek("EP0BCL")?), (vec![1, 2, 3], 3));
    assert_eq!(chip.in_once(0)?, Reply::Nak);
    Ok(())
}

#[test]
fn a_bad_setup_gets_no_answer_and_leaves_setupdat() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.setup_once(read(8))?;
    chip.take("USBIRQ")?;
    let mut damaged = Packet::data(Pid::Data0, &[9; 8]);
    damaged.bytes[4] ^= 0x10;
    let [short, long] = [7, 9].map(|length| Packet::data(Pid::Data0, &vec![9; length]));
    for packet in [damaged, short, long, Packet::data(Pid::Data1, &[9; 8])] {
        let token = chip.token(Pid::Setup, 0);
        assert_eq!(chip.exchange(Exchange::new([token, packet]))?, Reply::Silence);
        assert_eq!(chip.take("USBIRQ")?, "SUTOK");
        assert_eq!(chip.fetch("SETUPDAT", 8)?, read(8).to_bytes());
    }
    let elsewhere = [chip.token(Pid::Setup, 1), Packet::data(Pid::Data0, &[9; 8])];
    assert_eq!(chip.exchange(Exchange::new(elsewhere))?, Reply::Silence);
    assert_eq!(chip.take("USBIRQ")?, "");
    Ok(())
}

#[test]
fn a_read_sends_one_packet_for_each_arming() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::renumerated(speed)?;
        let data = pattern(64);
        chip.fill("EP0BUF", &data)?;
        chip.poke("EP0BCH", 0xFF)?;
        chip.setup_once(read(200))?;
        assert_eq!(chip.in_once(0)?, Reply::Nak);
        chip.poke("EP0BCL", 64)?;
        assert_eq!(chip.in_unacknowledged(0)?, data1(&data));
        assert_eq!((chip.bits("EP0CS")?, chip.take("EPIRQ")?), ("HSNAK BUSY".into(), "".into()));
        assert_eq!(chip.in_once(0)?, data1(&data));
        assert_eq!((chip.bits("EP0CS")?, chip.take("EPIRQ")?), ("HSNAK".into(), "EP0IN".into()));
        assert_eq!(chip.in_once(0)?, Reply::Nak);
        chip.poke("EP0BCL", 64)?;
        assert_eq!(chip.in_once(0)?, data0(&data));
        chip.poke("EP0BCL", 0)?;
        assert_eq!(chip.in_once(0)?, data1(&[]));
    }
    Ok(())
}

#[test]
fn a_packet_is_cut_to_what_the_host_still_wants() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    let data = pattern(64);
    chip.fill("EP0BUF", &data)?;
    chip.setup_once(read(67))?;
    chip.poke("EP0BCL", 64)?;
    assert_eq!(chip.in_once(0)?, data1(&data));
    chip.poke("EP0BCL", 10)?;
    assert_eq!(chip.in_once(0)?, data0(&data[..3]));
    Ok(())
}

#[test]
fn hsnak_gates_the_status_stage_and_nothing_else() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.setup_once(write(0))?;
    chip.poke("EP0CS", 0)?;
    assert_eq!(chip.in_once(0)?, Reply::Nak);
    chip.store("EP0CS", "HSNAK")?;
    chip.take("USBIRQ")?;
    assert_eq!(chip.in_unacknowledged(0)?, data1(&[]));
    assert_eq!(chip.take("USBIRQ")?, "");
    assert_eq!(chip.in_once(0)?, data1(&[]));
    assert_eq!(chip.take("USBIRQ")?, "EP0ACK");

    chip.setup_once(read(4))?;
    assert_eq!((chip.ping_once(0)?, chip.out_with(0, Pid::Data1, &[])?), (Reply::Nak, Reply::Nak));
    chip.store("EP0CS", "HSNAK")?;
    assert_eq!(chip.in_once(0)?, Reply::Nak);
    assert_eq!(chip.ping_once(0)?, Reply::Ack);
    chip.take("USBIRQ")?;
    for requests in ["EP0ACK", ""] {
        assert_eq!(chip.out_with(0, Pid::Data1, &[])?, Reply::Ack);
        assert_eq!(chip.take("USBIRQ")?, requests);
    }
    assert_eq!(chip.take("EPIRQ")?, "");
    Ok(())
}

#[test]
fn with_no_data_stage_only_an_in_is_the_status_stage() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    for request in [read(0), write(0)] {
        chip.setup_once(request)?;
        chip.store("EP0CS", "HSNAK")?;
        chip.take("USBIRQ")?;
        assert_eq!(
            (chip.ping_once(0)?, chip.out_with(0, Pid::Data1, &[])?),
            (Reply::Nak, Reply::Nak)
        );
        assert_eq!(chip.take("USBIRQ")?, "");
        assert_eq!((chip.in_once(0)?, chip.take("USBIRQ")?), (data1(&[]), "EP0ACK".into()));
    }
    Ok(())
}

#[test]
fn a_status_stage_ends_a_read_early() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.setup_once(read(100))?;
    chip.poke("EP0BCL", 7)?;
    chip.store("EP0CS", "HSNAK")?;
    assert_eq!(chip.out_with(0, Pid::Data1, &[])?, Reply::Ack);
    assert_eq!((chip.bits("EP0CS")?, chip.peek("EP0BCL")?), ("".into(), 7));
    assert_eq!(chip.take("EPIRQ")?, "");
    Ok(())
}

#[test]
fn a_write_takes_one_packet_for_each_arming() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::renumerated(speed)?;
        let data = pattern(71);
        chip.setup_once(write(71))?;
        chip.store("EP0CS", "HSNAK")?;
        for (packet, pid) in data.chunks(64).zip([Pid::Data1, Pid::Data0]) {
            assert_eq!(chip.out_once(0, packet)?, Reply::Nak);
            chip.poke("EP0BCL", 2)?;
            assert_eq!(chip.peek("EP0BCL")?, 2);
            assert_eq!(chip.out_once(0, packet)?, filled(speed));
            assert_eq!((chip.bits("EP0CS")?, chip.take("EPIRQ")?), ("".into(), "EP0OUT".into()));
            // The host has missed the handshake, and repeats.
            assert_eq!(chip.out_with(0, pid, &[0; 5])?, Reply::Ack);
            assert_eq!(usize::from(chip.peek("EP0BCL")?), packet.len());
            assert_eq!(chip.fetch("EP0BUF", packet.len() as u16)?, packet);
            assert_eq!(chip.take("EPIRQ")?, "");
        }
        // Arming once too often does not hold up the status stage, which changes nothing.
        chip.poke("EP0BCL", 33)?;
        assert_eq!(chip.in_once(0)?, data1(&[]));
        assert_eq!((chip.peek("EP0BCL")?, chip.fetch("EP0BUF", 7)?), (33, data[64..].to_vec()));
        assert_eq!(chip.take("EPIRQ")?, "");
    }
    Ok(())
}

#[test]
fn ping_follows_busy_and_reports_its_naks() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.setup_once(write(8))?;
    assert_eq!(chip.out_once(0, &[1])?, Reply::Nak);
    assert_eq!(chip.take("NAKIRQ")?, "");
    assert_eq!(chip.ping_once(0)?, Reply::Nak);
    assert_eq!(chip.take("NAKIRQ")?, "EP0");
    chip.poke("EP0BCL", 0)?;
    assert_eq!(chip.ping_once(0)?, Reply::Ack);
    assert_eq!((chip.take("NAKIRQ")?, chip.bits("EP0CS")?), ("".into(), "HSNAK BUSY".into()));
    Ok(())
}

#[test]
fn an_oversized_packet_is_dropped_without_touching_the_next_buffer() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.fill("EP1OUTBUF", &[0x5A; 4])?;
    chip.setup_once(write(100))?;
    chip.poke("EP0BCL", 0)?;
    assert_eq!(chip.out_once(0, &[1; 68])?, Reply::Silence);
    assert_eq!(chip.bits("EP0CS")?, "HSNAK BUSY");
    assert_eq!(chip.fetch("EP1OUTBUF", 4)?, [0x5A; 4]);
    Ok(())
}

#[test]
fn stall_acts_in_every_stage_whatever_hsnak_is() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    for bits in ["STALL", "HSNAK STALL"] {
        for request in [read(4), write(4), write(0)] {
            assert_eq!(chip.setup_once(request)?, Reply::Ack);
            chip.poke("EP0BCL", 4)?;
            chip.store("EP0CS", bits)?;
            let replies = [chip.in_once(0)?, chip.out_once(0, &[])?, chip.ping_once(0)?];
            assert_eq!(replies, [Reply::Stall, Reply::Stall, Reply::Stall], "{request:?}");
        }
    }
    Ok(())
}

#[test]
fn without_sdpauto_a_count_arms_a_write_but_not_a_read() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.poke("SUDPTRCTL", 0)?;
    chip.setup_once(read(4))?;
    chip.poke("EP0BCL", 4)?;
    assert_eq!((chip.in_once(0)?, chip.bits("EP0CS")?), (Reply::Nak, "HSNAK".into()));
    chip.setup_once(write(4))?;
    chip.poke("SUDPTRL", 0)?;
    assert_eq!(chip.out_once(0, &[1, 2, 3, 4])?, Reply::Nak);
    chip.poke("EP0BCL", 0)?;
    assert_eq!(chip.out_once(0, &[1, 2, 3, 4])?, Reply::Nyet);
    assert_eq!(chip.fetch("EP0BUF", 4)?, [1, 2, 3, 4]);
    Ok(())
}

#[test]
fn busy_shows_in_the_instruction_after_arming() -> Result<()> {
    let routine = "arm: xwrite EP0BCL,#0 \n mov a,EP01STAT \n ret";
    let mut chip = Monitor::with(super::builder(Speed::High), routine)?;
    chip.setup_once(write(4))?;
    assert_eq!(chip.call("arm")?, 1);
    Ok(())
}

#[test]
fn nakall_leaves_ep0_alone() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.poke("EP1INBC", 0)?;
    chip.poke("EP1OUTBC", 0)?;
    chip.store("FIFORESET", "NAKALL")?;
    assert_eq!((chip.in_once(1)?, chip.out_once(1, &[1])?), (Reply::Nak, Reply::Nak));
    chip.setup_once(read(1))?;
    chip.poke("EP0BCL", 0)?;
    assert_eq!(chip.in_once(0)?, data1(&[]));
    chip.poke("FIFORESET", 0)?;
    assert_eq!((chip.in_once(1)?, chip.out_once(1, &[1])?), (data0(&[]), Reply::Nyet));
    Ok(())
}
