//! Blocks that have a Rust model and Verilog of their own: ours, and rust-hdl's.

use std::collections::BTreeMap;

use softfx2::internals::kernel::*;
use softfx2::internals::{BlockRam, ClockGate, LutRam, ResetBridge, Rom, Synchronizer};

use super::{Compiled, assert_as_in_rust_hdl};

const STEPS: usize = 4000;

#[test]
fn the_memories_agree_with_their_models() {
    assert_as_in_rust_hdl!(
        BlockRam::<2>::new(&[1, 0, 0xC3]),
        STEPS,
        [
            a.clock,
            a.enable,
            a.write,
            a.address,
            a.write_data,
            b.clock,
            b.enable,
            b.write,
            b.address
        ],
        [a.read_data, b.read_data]
    );
    assert_as_in_rust_hdl!(
        LutRam::<Bits<70>, 2>::default(),
        STEPS,
        [clock, write, write_address, write_data, read_address],
        [read_data]
    );
    let table = Rom::<Bits<12>, 3>::new([5, 0, 0xFFF, 0x800, 7].map(bits).to_vec());
    assert_as_in_rust_hdl!(table, STEPS, [clock, enable, address], [data]);
}

#[test]
fn the_clock_cells_agree_with_their_models() {
    assert_as_in_rust_hdl!(Synchronizer::<Bits<3>>::default(), STEPS, [clock, raw], [synced]);
    assert_as_in_rust_hdl!(ResetBridge::default(), STEPS, [clock, request], [reset]);
    assert_as_in_rust_hdl!(ClockGate::default(), STEPS, [clock, enable, force_shut], [open, gated]);
    assert_as_in_rust_hdl!(ClockGate::for_pin(), STEPS, [clock, enable, force_shut], [open, gated]);
}

#[test]
fn the_stock_memories_and_flip_flops_agree_with_their_models() {
    let words: BTreeMap<Bits<3>, Bits<9>> = (0..6).map(|at| (bits(at), bits(97 * at))).collect();
    assert_as_in_rust_hdl!(ROM::new(words.clone()), STEPS, [address], [data]);
    assert_as_in_rust_hdl!(SyncROM::new(words.clone()), STEPS, [clock, address], [data]);
    assert_as_in_rust_hdl!(DFF::<Bits<5>>::default(), STEPS, [clock, d], [q]);
}

#[derive(LogicBlock, Default)]
struct Bridged {
    clock: Signal<In, Clock>,
    request: Signal<In, Bit>,
    count: Signal<Out, Bits<8>>,
    bridge: ResetBridge,
    counters: [DFF<Bits<8>>; 5],
}

impl Logic for Bridged {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bridge);
        self.bridge.request.next = self.request.val();
        self.count.next = 0.into();
        for i in 0..5 {
            self.counters[i].clock.next = self.clock.val();
            self.counters[i].d.next = self.counters[i].q.val() + 1;
            if self.bridge.reset.val() {
                self.counters[i].d.next = 0.into();
            }
            self.count.next = self.count.val() + self.counters[i].q.val();
        }
    }
}

#[test]
fn a_reset_that_comes_with_a_clock_edge_acts_once() {
    let mut native = Compiled::new(&Bridged::default(), Some("clock")).unwrap();
    native.simulation.run(10, 0).unwrap();
    assert_eq!(native.get("count"), [15]);
    native.set("clock", &[1]);
    native.set("request", &[1]);
    native.simulation.run(5, 0).unwrap();
    assert_eq!(native.get("count"), [0]);
    native.set("request", &[0]);
    native.simulation.run(10, 0).unwrap();
    assert_eq!(native.get("count"), [15]);
}
