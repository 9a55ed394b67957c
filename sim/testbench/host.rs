//! The host's packets, schedule and transfer layer.

use std::time::Duration;

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::testbench::{
    Bench, Endpoint, Event, Packet, Pid, Request, Setup, Speed, Status, TransferType,
};

use super::{around, message};
use crate::support::assembler::assemble;
use crate::usb::{SPEEDS, builder, connected, failure, micros, pattern};

fn echo(speed: Speed) -> Result<Bench> {
    let mut bench = builder(speed).build()?;
    bench.boot(&Firmware::example())?;
    Ok(bench)
}

#[test]
fn crcs_are_those_of_the_usb_if_s_examples() {
    // "Cyclic Redundancy Checks in USB" gives them in the order of the cable.
    let crc5 = |packet: Packet| (packet.bytes[2] >> 3).reverse_bits() >> 3;
    assert_eq!(crc5(Packet::token(Pid::Setup, 0x15, 0xE)), 0b10111);
    assert_eq!(crc5(Packet::token(Pid::Out, 0x3A, 0xA)), 0b11100);
    assert_eq!(crc5(Packet::sof(0x710)), 0b10100);
    assert_eq!(Packet::data(Pid::Data0, &[0, 1, 2, 3]).bytes, [0xC3, 0, 1, 2, 3, 0xEF, 0x7A]);
}

#[test]
fn with_no_device_a_transfer_ends_at_once() -> Result<()> {
    let mut bench = around(|_, _| {}).build()?;
    assert_eq!(failure(bench.bulk_in(1, 1)), Status::DeviceGone);
    assert!(message(bench.in_once(1)).contains("not enabled"));
    assert!(message(bench.control_out(0x40, 1, 0, 0, &[0; 0x10000])).contains("65,535"));
    Ok(())
}

#[test]
fn transfers_queue_in_order_and_can_be_cancelled_with_what_they_have() -> Result<()> {
    let mut bench = echo(Speed::Full)?;
    let read = |length| Request::In { endpoint: 0x81, length };
    let [first, second, third] = [128, 64, 192].map(|length| bench.host().submit(read(length)));
    assert!(bench.host().cancel(second));
    bench.bulk_out(1, &pattern(192))?;
    bench.run_for(micros(1000))?;
    assert!(bench.host().cancel(third) && !bench.host().cancel(first));
    bench.run_for(micros(100))?;
    let ends: Vec<_> = std::iter::from_fn(|| bench.host().reap()).collect();
    let ends: Vec<_> = ends.iter().map(|end| (end.id, end.status, &end.data[..])).collect();
    let data = pattern(192);
    let expected = [
        (second, Status::Cancelled, &[][..]),
        (first, Status::Done, &data[..128]),
        (third, Status::Cancelled, &data[128..]),
    ];
    assert_eq!(ends, expected);
    Ok(())
}

#[test]
fn a_zero_packet_follows_only_a_full_one() -> Result<()> {
    let mut bench = echo(Speed::Full)?;
    for length in [64, 63, 0] {
        bench.host().submit(Request::Out { endpoint: 1, data: pattern(length), zero_packet: true });
        assert_eq!(bench.bulk_in(1, 640)?, pattern(length));
    }
    bench.set_timeout(micros(1000));
    assert_eq!(failure(bench.bulk_in(1, 640)), Status::Cancelled);
    Ok(())
}

#[test]
fn each_way_to_fail_has_its_status() -> Result<()> {
    for speed in SPEEDS {
        let mut bench = echo(speed)?;
        bench.bulk_out(1, &[1, 2, 3])?;
        let cut = bench.transfer(Request::In { endpoint: 1, length: 2 })?;
        assert_eq!((cut.status, cut.data), (Status::Overflow, vec![1, 2]));
        assert_eq!(failure(bench.bulk_in(3, 1)), Status::ProtocolError);
        bench.control_out(2, 3, 0, 0x81, &[])?;
        assert_eq!(failure(bench.bulk_in(1, 1)), Status::Stall);
        bench.clear_halt(0x81)?;
        bench.bulk_out(1, &[4])?;
        assert_eq!(bench.bulk_in(1, 1)?, [4]);

        let waiting = bench.host().submit(Request::In { endpoint: 1, length: 1 });
        bench.pulse_reset()?;
        assert_eq!(bench.wait(waiting)?.status, Status::DeviceGone);
        assert_eq!(bench.host().device(), None);
    }
    Ok(())
}

#[test]
fn the_endpoint_table_follows_the_alternate_setting() -> Result<()> {
    let mut bench = builder(Speed::Full).build()?;
    bench.enumerate()?;
    assert_eq!(bench.host().endpoint(0x86), None);
    bench.set_interface(0, 2)?;
    let interrupt = Endpoint::new(0x86, TransferType::Interrupt, 64).every(10);
    assert_eq!((bench.host().endpoint(0x86), bench.host().endpoint(6)), (Some(interrupt), None));
    bench.set_configuration(1)?;
    assert_eq!(bench.host().endpoint(0x86), None);
    Ok(())
}

#[test]
fn an_interrupt_endpoint_is_served_once_in_its_interval() -> Result<()> {
    let refill = assemble("again: xwaitclear EP1INCS,#2 \n xwrite EP1INBC,#8 \n sjmp again");
    for (speed, interval, period) in [(Speed::High, 3, 500), (Speed::Full, 3, 2000)] {
        let mut bench = builder(speed).build()?;
        bench.start(&refill)?;
        bench
            .host()
            .declare_endpoint(Endpoint::new(0x81, TransferType::Interrupt, 8).every(interval));
        bench.bulk_in(1, 16)?;
        let start = bench.now();
        bench.bulk_in(1, 32)?;
        assert!((bench.now() - start).abs_diff(micros(4 * period)) < micros(1));
    }
    Ok(())
}

#[test]
fn thirteen_bulk_packets_fit_a_microframe() -> Result<()> {
    let firmware = assemble(
        "       xwrite CPUCS,#CPUCS_CLKSPD1
                xwrite EP6BCH,#2
        again:  mov a,EP2468STAT
                jb acc.5,again
                xwrite EP6BCL,#0
                sjmp again",
    );
    let mut bench = builder(Speed::High).build()?;
    bench.start(&firmware)?;
    let length = 13 * 8 * 512;
    let start = bench.now();
    assert_eq!(bench.bulk_in(6, length)?.len(), length);
    let taken = bench.now() - start;
    assert!((micros(950)..micros(1030)).contains(&taken), "{taken:?}");
    Ok(())
}

#[test]
fn a_device_that_does_not_answer_fails_enumeration_with_the_reason() -> Result<()> {
    let mut bench = connected(Speed::High);
    bench.load(&assemble(
        "       xwrite USBCS,#USBCS_RENUM
        again:  xwrite EP0CS,#EP0CS_STALL
                sjmp again",
    ))?;
    let reason = "the request for the device descriptor failed: the device answered STALL";
    assert!(message(bench.enumerate()).contains(reason));
    let last = std::iter::from_fn(|| bench.host().next_event()).last();
    assert_eq!(last, Some(Event::EnumerationFailed(reason.into())));
    Ok(())
}

#[test]
fn a_host_on_its_own_enumerates_whatever_attaches() -> Result<()> {
    let mut bench = builder(Speed::High).build()?;
    bench.host().set_auto_enumerate(true);
    let limit = Duration::from_millis(20);
    bench.run_until(limit, |bench| bench.host().device().is_some())?;
    bench.load(&Firmware::example())?;
    bench.run_until(limit, |bench| bench.host().device().is_some_and(|it| it.address == 3))?;
    assert_eq!(bench.control(Setup::new(0x80, 8, 0, 0, 1), &[])?, [1]);
    Ok(())
}
