//! The pin models `fifo-loopback` and `counter`.

use std::time::Duration;

use softfx2::testbench::models::from_description;
use softfx2::testbench::{Bus, EngineKind, Reply, Request};

use crate::endpoints::fifo::{AUTOIN, AUTOOUT, WORDWIDE, ZEROLENIN};
use crate::endpoints::pattern;
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

fn with_model(name: &str) -> Puppet {
    Puppet::on(chip_builder().attach(from_description(name).unwrap()))
}

#[test]
fn the_loopback_returns_each_transfer_at_either_width_and_on_either_clock() {
    for (ifconfig, width) in [(0xE3, WORDWIDE), (0xA3, 0), (0x03, WORDWIDE)] {
        let mut chip = with_model("fifo-loopback");
        chip.poke("IFCONFIG", ifconfig);
        chip.poke_all(&[
            ("EP6FIFOCFG", AUTOIN | ZEROLENIN | width),
            ("EP2FIFOCFG", AUTOOUT | width),
        ]);
        for length in [2, 100, 512, 8192] {
            let data = pattern(length as u8, length);
            let reading = chip.host().submit(Request::In { endpoint: 6, length });
            chip.bulk_out(2, &data).unwrap();
            assert!(chip.wait(reading).unwrap().data == data, "{length} bytes, {ifconfig:#x}");
            assert_eq!(chip.in_once(6).unwrap(), Reply::Nak);
        }
    }
}

#[test]
#[ignore = "needs Verilator"]
fn all_engines_stream_in_lock_step() {
    let model = from_description("fifo-loopback").unwrap();
    let mut chip = Puppet::on(chip_builder().engine(EngineKind::LockStep).attach(model));
    chip.poke_all(&[("IFCONFIG", 0xE3), ("EP6FIFOCFG", AUTOIN), ("EP2FIFOCFG", AUTOOUT)]);
    let data = pattern(1, 1100);
    let reading = chip.host().submit(Request::In { endpoint: 6, length: data.len() });
    chip.bulk_out(2, &data).unwrap();
    assert_eq!(chip.wait(reading).unwrap().data, data);
}

#[test]
fn the_counter_counts_the_edges_of_the_ifclk_pin() {
    let mut chip = with_model("counter");
    assert_eq!(chip.read(Bus::FD), 0);
    chip.poke("IFCONFIG", 0xEE);
    chip.run_for(Duration::from_micros(10)).unwrap();
    let before = chip.read(Bus::FD);
    chip.run_for(Duration::from_micros(10)).unwrap();
    assert_eq!(chip.read(Bus::FD) - before, 480);
}
