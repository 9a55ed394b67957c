//! The waveform and the packet capture.

use std::fs::{self, File};
use std::io::BufReader;

use anyhow::{Context, Result};
use softfx2::firmware::Firmware;
use softfx2::testbench::{Bus, Pin};
use vcd::{Command, Parser, Value};

use super::{around, message};
use crate::support::tools::{run, tool};
use crate::usb::{SPEEDS, builder};

#[test]
fn the_waveform_has_each_change_at_its_time_and_stays_small_while_idle() -> Result<()> {
    let directory = tempfile::tempdir()?;
    let path = directory.path().join("pins.vcd");
    let mut bench = around(|_, _| {}).wave(&path).build()?;
    bench.run_clocks(600_000 - bench.clocks())?;
    bench.write(Bus::PC, 0x81)?;
    bench.run_clocks(3)?;
    bench.set(Pin::T2, false)?;
    bench.finish()?;
    assert!(fs::metadata(&path)?.len() < 40_000);

    let mut parser = Parser::new(BufReader::new(File::open(&path)?));
    let header = parser.parse_header()?;
    let code = |name| header.find_var(&["softfx2", name]).map(|var| var.code).context("no signal");
    let (pc, t2, clk) = (code("pc")?, code("t2")?, code("clk")?);
    let (mut now, mut changes) = (0, Vec::new());
    for command in parser {
        match command? {
            Command::Timestamp(time) => now = time,
            _ if now < 10_000_000_000 => {}
            Command::ChangeVector(id, bits) if id == pc => {
                changes.push((now, bits.iter().map(Value::to_string).collect()));
            }
            Command::ChangeScalar(id, Value::V0) if id == t2 => {
                changes.push((now, "t2".to_owned()))
            }
            Command::ChangeScalar(id, Value::V1) if id == clk => changes.push((now, "clk".into())),
            _ => {}
        }
    }
    let expected =
        [(0, "10000001"), (8_333, "clk"), (25_000, "clk"), (41_666, "clk"), (50_000, "t2")];
    assert_eq!(changes, expected.map(|(time, what)| (10_000_000_000 + time, what.to_owned())));
    Ok(())
}

#[test]
fn a_trace_that_cannot_be_written_is_an_error_that_spares_the_other() -> Result<()> {
    let directory = tempfile::tempdir()?;
    let wave = directory.path().join("old.vcd");
    fs::write(&wave, "old")?;
    let bench = around(|_, _| {}).wave(&wave).pcap(directory.path()).build();
    assert!(message(bench).contains(&format!("cannot write {}", directory.path().display())));
    assert_eq!(fs::read_to_string(wave)?, "old");
    Ok(())
}

#[test]
#[ignore = "needs tshark"]
fn tshark_dissects_the_capture_without_complaint() -> Result<()> {
    for speed in SPEEDS {
        let directory = tempfile::tempdir()?;
        let path = directory.path().join("usb.pcap");
        let mut bench = builder(speed).pcap(&path).build()?;
        bench.boot(&Firmware::example())?;
        bench.bulk_out(1, b"hello")?;
        bench.bulk_in(1, 64)?;
        bench.finish()?;
        let field = |filter: &str, field: &str| {
            run(tool("tshark").arg("-r").arg(&path).args(["-Y", filter, "-Tfields", "-e", field]))
        };
        let complaints = "_ws.malformed || _ws.expert.severity >= warning || frame.time_delta < 0";
        assert_eq!(field(complaints, "_ws.col.Info"), "");
        assert_eq!(field("usb.bString", "usb.bString"), "EP1 echo\nsoftfx2\n");
        assert_eq!(field("usbll.data == 68:65:6c:6c:6f", "usbll.src"), "host\n3.1\n");
    }
    Ok(())
}
