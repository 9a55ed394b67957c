//! The link and the packet layer: start-up, damage, gaps and interruptions.

use anyhow::Result;
use softfx2::testbench::phy::Interruption;
use softfx2::testbench::{Exchange, Packet, Pid, Reply, Setup, Speed};

use super::monitor::{Monitor, data0, filled};
use super::{SPEEDS, builder, connected, pattern};

#[test]
fn start_up_sets_the_phy_s_registers_even_when_interrupted() -> Result<()> {
    for delay in 1..=8 {
        // A vendor's register, with another value each time.
        let (address, value) = (0x37 + delay as u8, 1 << (delay - 1));
        let mut bench = builder(Speed::High).seed(delay).phy_setup(address, value).build()?;
        // A new interruption every so often hits most writes, and still lets each one through.
        bench.host().start_enumeration();
        bench.run_until(super::micros(5000), |bench| {
            if bench.clocks() % 40 == 0 {
                bench.phy().interrupt(Interruption::RegisterWrite(delay));
            }
            bench.host().device().is_some()
        })?;
        let values = [address, 0x0D, 0x10, 0x0A, 0x04].map(|it| bench.phy().register(it));
        assert_eq!(values, [value, 0x04, 0x04, 0, 0x40]);
    }
    Ok(())
}

#[test]
fn only_the_device_s_own_address_is_answered() -> Result<()> {
    let mut bench = connected(Speed::High);
    for own in [0x55, 0x2A] {
        bench.control_out(0, 5, own.into(), 0, &[])?;
        for address in 0..128 {
            let reply = bench.exchange(Exchange::new([Packet::token(Pid::In, address, 1)]))?;
            assert_eq!(reply, if address == own { Reply::Nak } else { Reply::Silence });
        }
    }
    Ok(())
}

/// Every way to spoil `packet` by one bit, by its length, or with a bit-stuffing error.
fn damaged(packet: &Packet) -> Vec<Packet> {
    let length = packet.bytes.len();
    let changed = |change: &dyn Fn(&mut Packet)| {
        let mut packet = packet.clone();
        change(&mut packet);
        packet
    };
    let flipped = (0..length * 8).map(|bit| changed(&|it| it.bytes[bit / 8] ^= 1 << (bit % 8)));
    let cut = (0..length).map(|kept| changed(&|it| it.bytes.truncate(kept)));
    let unstuffed = (0..=length).map(|count| changed(&|it| it.error_after = Some(count)));
    flipped.chain(cut).chain(unstuffed).chain([changed(&|it| it.bytes.push(0x55))]).collect()
}

#[test]
fn damaged_packets_of_every_kind_are_ignored() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::new(speed)?;
        chip.poke("EP1OUTBC", 0)?;
        chip.poke("EP1INBC", 0)?;
        let (out, data) = (chip.token(Pid::Out, 1), Packet::data(Pid::Data0, &[1, 2, 3]));
        let bad_tokens = damaged(&out).into_iter().map(|token| [token, data.clone()]);
        let bad_data = damaged(&data).into_iter().map(|data| [out.clone(), data]);
        let other_pids = [Pid::Data2, Pid::MData].map(|pid| [out.clone(), Packet::data(pid, &[1])]);
        for packets in bad_tokens.chain(bad_data).chain(other_pids) {
            assert_eq!(
                chip.exchange(Exchange::new(packets.clone()))?,
                Reply::Silence,
                "{packets:?}"
            );
        }
        for handshake in damaged(&Packet::handshake(Pid::Ack)) {
            let mut exchange = Exchange::new([chip.token(Pid::In, 1)]);
            exchange.handshakes = vec![handshake];
            assert_eq!(chip.exchange(exchange)?, data0(&[]));
        }
        assert_eq!(chip.bits("EP01STAT")?, "EP1INBSY EP1OUTBSY");
    }
    Ok(())
}

#[test]
fn a_token_counts_with_only_one_of_the_32_crcs() -> Result<()> {
    let mut bench = connected(Speed::High);
    for error in 0..32 {
        let mut token = Packet::token(Pid::In, bench.host().address(), 1);
        token.bytes[2] ^= error << 3;
        let expected = if error == 0 { Reply::Nak } else { Reply::Silence };
        assert_eq!(bench.exchange(Exchange::new([token]))?, expected, "{error:#07b}");
    }
    Ok(())
}

#[test]
fn the_host_may_be_as_quick_or_as_slow_as_usb_allows() -> Result<()> {
    // The gaps after the host's own packet and after the device's, in clocks.
    let cases =
        [(Speed::High, 4, 1), (Speed::High, 92, 92), (Speed::Full, 10, 10), (Speed::Full, 80, 80)];
    for (speed, own, device) in cases {
        let mut chip = Monitor::new(speed)?;
        (chip.host().gaps().between_packets, chip.host().gaps().turnaround) = (own, device);
        for _ in 0..20 {
            chip.poke("EP1OUTBC", 0)?;
            chip.poke("EP1INBC", 64)?;
            assert_eq!(chip.out_once(1, &[1])?, filled(speed));
            chip.in_once(1)?;
            assert_eq!(chip.bits("EP01STAT")?, "", "gaps of {own} and {device}");
        }
    }
    Ok(())
}

#[test]
fn data_and_handshakes_that_come_too_late_do_not_count() -> Result<()> {
    for (speed, gap) in [(Speed::High, 125), (Speed::Full, 100)] {
        let mut chip = Monitor::new(speed)?;
        (chip.host().gaps().between_packets, chip.host().gaps().turnaround) = (gap, gap);
        chip.poke("EP1OUTBC", 0)?;
        chip.poke("EP1INBC", 0)?;
        assert_eq!((chip.out_once(1, &[1])?, chip.in_once(1)?), (Reply::Silence, data0(&[])));
        assert_eq!(chip.bits("EP01STAT")?, "EP1INBSY EP1OUTBSY");
    }
    Ok(())
}

#[test]
fn a_transmission_survives_dir_rising_in_each_of_its_clocks() -> Result<()> {
    for (speed, length, clocks) in [(Speed::High, 16, 32), (Speed::Full, 1, 180)] {
        let mut chip = Monitor::new(speed)?;
        chip.fill("EP1INBUF", &pattern(length))?;
        let mut cut_short = 0;
        for delay in 1..=clocks {
            let packet = Reply::Data(Pid::data(chip.host().toggle(0x81)), pattern(length));
            chip.poke("EP1INBC", length as u8)?;
            chip.phy().interrupt(Interruption::Packet(delay));
            let mut reply = chip.in_once(1)?;
            if reply == Reply::Damaged {
                cut_short += 1;
                reply = chip.in_once(1)?;
            }
            assert_eq!(reply, packet, "after {delay} clocks");
            chip.phy().interrupt(Interruption::Packet(delay));
            let reply = chip.in_once(1)?;
            assert!(matches!(reply, Reply::Nak | Reply::Damaged), "{reply:?} after {delay}");
        }
        assert!(cut_short > length && cut_short < clocks as usize, "{cut_short}");
    }
    Ok(())
}

#[test]
fn the_link_answers_well_within_its_budget() -> Result<()> {
    for (speed, most) in [(Speed::High, 6), (Speed::Full, 12)] {
        let mut bench = connected(speed);
        bench.write_ram(0, &pattern(500))?;
        bench.control(Setup::get_descriptor(2, 0, 255), &[])?;
        let worst = bench.phy().worst_turnaround(speed).unwrap();
        println!("worst turnaround at {speed} speed: {worst} clocks");
        assert!(worst <= most);
    }
    Ok(())
}
