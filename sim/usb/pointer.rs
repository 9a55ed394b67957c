//! The setup data pointer.

use anyhow::Result;
use softfx2::testbench::{Pid, Reply, Setup, Speed};

use super::monitor::{Monitor, data0, data1};
use super::{SPEEDS, pattern};

const TABLE: u16 = 0x1000;

fn point_at(chip: &mut Monitor, address: u16) -> Result<()> {
    chip.poke("SUDPTRH", (address >> 8) as u8)?;
    chip.poke("SUDPTRL", address as u8)
}

/// The packets that the chip sends for `request`, until it has no more.
fn packets(chip: &mut Monitor, request: Setup, address: u16) -> Result<Vec<Vec<u8>>> {
    assert_eq!(chip.setup_once(request)?, Reply::Ack);
    point_at(chip, address)?;
    let mut packets = Vec::new();
    while let Reply::Data(pid, payload) = chip.in_once(0)? {
        assert_eq!(pid, Pid::data(packets.len() % 2 == 0));
        packets.push(payload);
    }
    assert_eq!(chip.bits("EP0CS")?, "HSNAK");
    Ok(packets)
}

/// `bytes` in packets, with an empty one at the end if nothing else tells the host to stop.
fn split(bytes: &[u8], requested: u16) -> Vec<Vec<u8>> {
    let bytes = &bytes[..bytes.len().min(requested.into())];
    let needs_end = bytes.len() < requested.into() && bytes.len().is_multiple_of(64);
    bytes.chunks(64).map(<[u8]>::to_vec).chain(needs_end.then(Vec::new)).collect()
}

#[test]
fn a_descriptor_gives_its_own_length() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::renumerated(speed)?;
        let mut table = pattern(0x150);
        table[..4].copy_from_slice(&[0x45, 2, 0x23, 0x01]);
        chip.write_ram(TABLE, &table)?;
        for (kind, length) in
            [(1, 0x45), (3, 0x45), (6, 0x45), (0x21, 0x45), (2, 0x123), (7, 0x123)]
        {
            let request = Setup::get_descriptor(kind, 0, 0x140);
            assert_eq!(packets(&mut chip, request, TABLE)?, split(&table[..length], 0x140));
        }
        let vendor = Setup::new(0xC0, 6, 0x100, 0, 0x140);
        assert_eq!(packets(&mut chip, vendor, TABLE)?, split(&table, 0x140));
    }
    Ok(())
}

#[test]
fn an_empty_packet_ends_a_whole_number_of_packets_only_if_more_was_asked() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    let mut table = pattern(200);
    for length in [0, 1, 63, 64, 65, 128, 192] {
        table[0] = length;
        chip.write_ram(TABLE, &table)?;
        for requested in [1, 63, 64, 65, 128, 129, 0x4040, 0xFFFF] {
            let sent = packets(&mut chip, Setup::get_descriptor(3, 0, requested), TABLE)?;
            assert_eq!(sent, split(&table[..length.into()], requested), "{length} for {requested}");
        }
    }
    Ok(())
}

#[test]
fn manual_mode_sends_the_count_but_no_more_than_was_asked() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    let table = pattern(0x200);
    chip.write_ram(0xE000, &table)?;
    chip.poke("SUDPTRCTL", 0)?;
    for (count, requested) in [(0x1F3, 0x200), (0x180, 0x200), (0x1F3, 5), (0, 9)] {
        chip.fill("EP0BCH", &u16::to_be_bytes(count))?;
        let sent = packets(&mut chip, Setup::get_descriptor(2, 0, requested), 0xE000)?;
        assert_eq!(sent, split(&table[..count.into()], requested));
    }
    Ok(())
}

#[test]
fn an_odd_pointer_starts_a_byte_early() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    chip.write_ram(0x3FFC, &[3, 4, 5, 6])?;
    assert_eq!(packets(&mut chip, Setup::get_descriptor(1, 0, 9), 0x3FFD)?, [[3, 4, 5]]);
    Ok(())
}

#[test]
fn the_pointer_is_busy_to_the_last_ack_and_changes_no_register() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    let table = pattern(70);
    chip.write_ram(TABLE + 2, &table)?;
    chip.fill("EP0BUF", &[9; 8])?;
    chip.setup_once(Setup::new(0xC0, 1, 0, 0, 70))?;
    point_at(&mut chip, TABLE + 2)?;
    assert_eq!(chip.in_once(0)?, data1(&table[..64]));
    assert_eq!(chip.take("EPIRQ")?, "EP0IN");
    assert_eq!(chip.in_unacknowledged(0)?, data0(&table[64..]));
    assert_eq!((chip.bits("EP0CS")?, chip.take("EPIRQ")?), ("HSNAK BUSY".into(), "".into()));
    assert_eq!(chip.in_once(0)?, data0(&table[64..]));
    assert_eq!((chip.bits("EP0CS")?, chip.take("EPIRQ")?), ("HSNAK".into(), "EP0IN".into()));
    assert_eq!(chip.out_with(0, Pid::Data1, &[])?, Reply::Nak);
    assert_eq!((chip.fetch("SUDPTRH", 2)?, chip.fetch("EP0BUF", 8)?), (vec![0x10, 2], vec![9; 8]));
    Ok(())
}

#[test]
fn a_new_setup_or_a_status_stage_stops_the_pointer() -> Result<()> {
    let mut chip = Monitor::renumerated(Speed::High)?;
    let request = Setup::new(0xC0, 1, 0, 0, 500);
    for by_setup in [true, false] {
        chip.setup_once(request)?;
        point_at(&mut chip, TABLE)?;
        chip.store("EP0CS", "HSNAK")?;
        assert_eq!(chip.in_once(0)?, data1(&[0; 64]));
        let reply =
            if by_setup { chip.setup_once(request)? } else { chip.out_with(0, Pid::Data1, &[])? };
        assert_eq!((reply, chip.in_once(0)?), (Reply::Ack, Reply::Nak));
    }
    Ok(())
}
