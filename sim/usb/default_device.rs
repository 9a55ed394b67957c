//! The device that the hardware presents while RENUM is 0.

use anyhow::Result;
use softfx2::testbench::{Bench, EngineKind, Pid, Reply, Setup, Speed, Status};

use super::monitor::{Monitor, data0, data1, filled};
use super::{SPEEDS, builder, connected, failure};

/// As `lsusb` shows them for real chips, and as the data sheet gives them for full speed.
const DEVICE: &str = "12 01 00 02 FF FF FF 40 B4 04 13 86 01 A0 00 00 00 01";
const QUALIFIER: &str = "0A 06 00 02 FF FF FF 40 01 00";
const HIGH_SPEED: &str = "
    09 02 AB 00 01 01 00 80 32
    09 04 00 00 00 FF FF FF 00
    09 04 00 01 06 FF FF FF 00
    07 05 01 02 00 02 00  07 05 81 02 00 02 00  07 05 02 02 00 02 00
    07 05 04 02 00 02 00  07 05 86 02 00 02 00  07 05 88 02 00 02 00
    09 04 00 02 06 FF FF FF 00
    07 05 01 03 40 00 01  07 05 81 03 40 00 01  07 05 02 03 00 02 01
    07 05 04 02 00 02 00  07 05 86 03 00 02 01  07 05 88 02 00 02 00
    09 04 00 03 06 FF FF FF 00
    07 05 01 03 40 00 01  07 05 81 03 40 00 01  07 05 02 01 00 02 01
    07 05 04 02 00 02 00  07 05 86 01 00 02 01  07 05 88 02 00 02 00
";
const FULL_SPEED: &str = "
    09 02 AB 00 01 01 00 80 32
    09 04 00 00 00 FF FF FF 00
    09 04 00 01 06 FF FF FF 00
    07 05 01 02 40 00 00  07 05 81 02 40 00 00  07 05 02 02 40 00 00
    07 05 04 02 40 00 00  07 05 86 02 40 00 00  07 05 88 02 40 00 00
    09 04 00 02 06 FF FF FF 00
    07 05 01 03 40 00 0A  07 05 81 03 40 00 0A  07 05 02 03 40 00 0A
    07 05 04 02 40 00 00  07 05 86 03 40 00 0A  07 05 88 02 40 00 00
    09 04 00 03 06 FF FF FF 00
    07 05 01 03 40 00 0A  07 05 81 03 40 00 0A  07 05 02 01 40 00 01
    07 05 04 02 40 00 00  07 05 86 01 40 00 01  07 05 88 02 40 00 00
";

fn bytes(hex: &str) -> Vec<u8> {
    hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn the_chip_enumerates_on_the_rust_hdl_engine() -> Result<()> {
    let device = Bench::builder().engine(EngineKind::RustHdl).build()?.enumerate()?;
    assert_eq!((device.speed, device.configuration), (Speed::High, 1));
    assert_eq!(device.descriptor[..], bytes(DEVICE));
    assert_eq!(device.configurations, [bytes(HIGH_SPEED)]);
    Ok(())
}

#[test]
fn descriptors_match_the_real_chip_at_both_speeds() -> Result<()> {
    for (speed, own, other) in
        [(Speed::High, HIGH_SPEED, FULL_SPEED), (Speed::Full, FULL_SPEED, HIGH_SPEED)]
    {
        let mut bench = builder(speed).build()?;
        assert_eq!(bench.enumerate()?.speed, speed);
        let mut other = bytes(other);
        other[1] = 7;
        for (kind, whole) in
            [(1, bytes(DEVICE)), (6, bytes(QUALIFIER)), (2, bytes(own)), (7, other)]
        {
            for length in [0, 1, 9, 63, 64, 65, 128, 171, 0x100, 0xFFFF] {
                let read = bench.control(Setup::get_descriptor(kind, 3, length), &[])?;
                assert_eq!(read, whole[..whole.len().min(length.into())], "{kind}, {length}");
            }
        }
    }
    Ok(())
}

#[test]
fn other_descriptors_and_unknown_standard_requests_stall() -> Result<()> {
    let mut bench = connected(Speed::High);
    for kind in [0, 3, 4, 5, 8, 0x0A, 0x0F, 0x21, 0x81] {
        assert_eq!(failure(bench.control(Setup::get_descriptor(kind, 0, 9), &[])), Status::Stall);
    }
    for request in [2, 4, 7, 12, 13, 0xA0, 0xFF] {
        assert_eq!(failure(bench.control_in(0, request, 0, 0, 2)), Status::Stall);
        assert_eq!(failure(bench.control_out(0, request, 0, 0, &[])), Status::Stall);
        assert_eq!(failure(bench.control_out(0, request, 0, 0, &[1, 2])), Status::Stall);
    }
    assert_eq!(failure(bench.control_out(0, 6, 0x100, 0, &[0; 18])), Status::Stall);
    assert_eq!(bench.control_in(0, 6, 0x100, 0, 18)?, bytes(DEVICE));
    Ok(())
}

#[test]
fn configuration_and_alternate_setting_are_kept_until_a_bus_reset() -> Result<()> {
    let mut bench = connected(Speed::High);
    let settings = |bench: &mut Bench| -> Result<_> {
        Ok([bench.control_in(0, 8, 0, 0, 8)?, bench.control_in(1, 10, 0, 0, 8)?].concat())
    };
    assert_eq!(settings(&mut bench)?, [0, 0]);
    bench.set_configuration(1)?;
    bench.set_interface(0, 3)?;
    assert_eq!(settings(&mut bench)?, [1, 3]);
    bench.set_configuration(1)?;
    assert_eq!(settings(&mut bench)?, [1, 0]);
    bench.set_interface(0, 2)?;
    bench.connect()?;
    assert_eq!(settings(&mut bench)?, [0, 0]);
    Ok(())
}

#[test]
fn halt_is_set_reported_and_cleared_for_each_endpoint_alone() -> Result<()> {
    const ENDPOINTS: [u8; 6] = [0x01, 0x81, 0x02, 0x04, 0x86, 0x88];
    let mut bench = connected(Speed::High);
    let poll = |bench: &mut Bench, address| match address & 0x80 {
        0 => bench.ping_once(address),
        _ => bench.in_once(address),
    };
    for halted in ENDPOINTS {
        bench.control_out(2, 3, 0, halted.into(), &[])?;
        for address in ENDPOINTS {
            let status = bench.control_in(2, 0, 0, address.into(), 2)?;
            assert_eq!(status, [u8::from(address == halted), 0]);
            let expected = if address == halted { Reply::Stall } else { Reply::Nak };
            assert_eq!(poll(&mut bench, address)?, expected, "{address:#x}");
        }
        assert_eq!(bench.control_in(0, 0, 0, halted.into(), 2)?, [0, 0]);
        assert_eq!(bench.control_in(1, 0, 0, halted.into(), 2)?, [0, 0]);
        bench.clear_halt(halted)?;
    }
    // Remote wake-up is accepted, and means nothing.
    bench.control_out(0, 3, 1, 0, &[])?;
    assert_eq!(bench.control_in(0, 0, 0, 0, 2)?, [0, 0]);
    Ok(())
}

#[test]
fn a_new_configuration_or_setting_ends_every_halt() -> Result<()> {
    let mut bench = connected(Speed::High);
    for request in [Setup::set_configuration(1), Setup::set_interface(0, 1)] {
        for endpoint in [0x01, 0x81, 0x02, 0x04, 0x86, 0x88] {
            bench.control_out(2, 3, 0, endpoint, &[])?;
            bench.control(request, &[])?;
            assert_eq!(bench.control_in(2, 0, 0, endpoint, 2)?, [0, 0], "{endpoint:#x}");
        }
    }
    Ok(())
}

#[test]
fn three_requests_restart_the_toggles() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    for request in
        [Setup::set_configuration(1), Setup::set_interface(0, 1), Setup::clear_halt(0x81)]
    {
        chip.poke("EP1INBC", 0)?;
        assert_eq!(chip.in_once(1)?, data0(&[]));
        chip.control(request, &[])?;
    }
    chip.poke("EP1INBC", 0)?;
    chip.in_once(1)?;
    chip.clear_halt(0x01)?;
    chip.poke("EP1INBC", 0)?;
    assert_eq!(chip.in_once(1)?, data1(&[]));
    Ok(())
}

#[test]
fn the_address_changes_only_after_the_status_stage() -> Result<()> {
    for renum in ["", "RENUM"] {
        let mut chip = Monitor::new(Speed::High)?;
        chip.store("USBCS", renum)?;
        let old = chip.host().address();
        chip.setup_once(Setup::new(0, 5, 0x7B, 0, 0))?;
        assert_eq!(chip.in_unacknowledged(0)?, data1(&[]));
        assert_eq!(chip.peek("FNADDR")?, old);
        assert_eq!(chip.in_once(0)?, data1(&[]));
        assert_eq!(chip.peek("FNADDR")?, 0x7B);
        assert_eq!(chip.in_once(1)?, Reply::Silence);
        assert_eq!(chip.take("USBIRQ")?, "EP0ACK SUTOK");
    }
    Ok(())
}

#[test]
fn vendor_and_class_requests_wait_for_firmware() -> Result<()> {
    for speed in SPEEDS {
        let mut chip = Monitor::new(speed)?;
        let address = chip.host().address();
        for request_type in [0x40, 0x21] {
            // The number is that of SET_ADDRESS.
            assert_eq!(chip.setup_once(Setup::new(request_type, 5, 9, 0, 1))?, Reply::Ack);
            assert_eq!(chip.out_once(0, &[7])?, Reply::Nak);
            assert_eq!(chip.take("USBIRQ")?, "SUTOK SUDAV");
            chip.poke("EP0BCL", 0)?;
            assert_eq!(chip.out_once(0, &[7])?, filled(speed));
            chip.store("EP0CS", "HSNAK")?;
            assert_eq!(chip.in_once(0)?, data1(&[]));
            assert_eq!(chip.take("USBIRQ")?, "EP0ACK");
            assert_eq!(chip.peek("FNADDR")?, address);
        }
    }
    Ok(())
}

#[test]
fn hardware_requests_leave_the_firmware_s_registers_alone() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    let registers =
        [("SUDPTRCTL", 0), ("EP0BCH", 1), ("EP0BCL", 5), ("SUDPTRH", 9), ("SUDPTRL", 8)];
    for (name, value) in registers {
        chip.poke(name, value)?;
    }
    chip.fill("EP0BUF", &[0xA5; 64])?;
    let request = Setup::get_descriptor(1, 0, 18);
    chip.setup_once(request)?;
    chip.store("EP0CS", "STALL")?;
    assert_eq!(chip.in_once(0)?, data1(&bytes(DEVICE)));
    assert_eq!(chip.out_with(0, Pid::Data1, &[])?, Reply::Ack);
    assert_eq!(chip.fetch("SETUPDAT", 8)?, request.to_bytes());
    chip.write_ram(0x1000, &[1; 100])?;

    assert_eq!(chip.take("USBIRQ")?, "EP0ACK SUTOK");
    assert_eq!(chip.take("EPIRQ")?, "");
    assert_eq!(chip.fetch("EP0BUF", 64)?, [0xA5; 64]);
    for (name, value) in registers {
        assert_eq!(chip.peek(name)?, value, "{name}");
    }
    Ok(())
}
