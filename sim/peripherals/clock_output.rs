//! CLKOUT.

use softfx2::testbench::models::Closure;
use softfx2::testbench::{Bench, Handle, Pin};

use super::{chip, micros};
use crate::support::engine::chip_builder;

const PICOSECONDS_AT_1_MHZ: u64 = 1_000_000;

/// The time in picoseconds and the new level of each edge.
type Edges = Closure<Vec<(u64, bool)>>;

fn record(bench: &mut Bench) -> Handle<Edges> {
    bench.with_pins(|pins| pins.need_clkout()).unwrap();
    bench.run_for(micros(1)).unwrap();
    let recorder = Edges::on_change(Vec::new(), |edges, pins| {
        if pins.rose(Pin::CLKOUT) || pins.fell(Pin::CLKOUT) {
            edges.push((pins.picoseconds(), pins.get(Pin::CLKOUT)));
        }
    });
    bench.attach(recorder).unwrap()
}

fn edges_in_2_us(bench: &mut Bench, recorder: Handle<Edges>) -> Vec<(u64, bool)> {
    bench.model_mut(recorder).state.clear();
    bench.run_for(micros(2)).unwrap();
    bench.model(recorder).state.clone()
}

#[track_caller]
fn assert_square_wave(edges: &[(u64, bool)], mhz: u64) {
    assert!(edges.len().abs_diff(4 * mhz as usize) <= 1, "{} edges at {mhz} MHz", edges.len());
    for pair in edges.windows(2) {
        assert!((pair[1].0 - pair[0].0).abs_diff(PICOSECONDS_AT_1_MHZ / 2 / mhz) <= 1, "{pair:?}");
    }
}

#[test]
fn clkout_is_12_mhz_from_reset_while_the_cpu_is_held() {
    let mut bench = chip_builder().build().unwrap();
    let recorder = record(&mut bench);
    assert_square_wave(&edges_in_2_us(&mut bench, recorder), 12);
}

#[test]
fn clkout_follows_clkspd_and_floats_without_clkoe() {
    let mut chip = chip();
    let recorder = record(&mut chip);
    for (cpucs, mhz) in [(0x02, 12), (0x0A, 24), (0x12, 48), (0x1A, 48), (0x16, 48)] {
        chip.poke("CPUCS", cpucs);
        assert_square_wave(&edges_in_2_us(&mut chip, recorder), mhz);
    }
    chip.poke("CPUCS", 0x10);
    assert_eq!(chip.driven_by_chip(Pin::CLKOUT), 0);
}

#[test]
fn clkinv_exchanges_the_edges() {
    let mut chip = chip();
    let recorder = record(&mut chip);
    for speed in [0x02, 0x0A, 0x12] {
        // The level in the same phase: each rate has a whole number of periods in a microsecond.
        let [plain, inverted] = [speed, speed | 0x04].map(|cpucs| {
            chip.poke("CPUCS", cpucs);
            let edges = edges_in_2_us(&mut chip, recorder);
            edges.into_iter().map(|(time, level)| (time % PICOSECONDS_AT_1_MHZ, level)).min()
        });
        assert_eq!(inverted, Some((plain.unwrap().0, !plain.unwrap().1)), "CPUCS = {speed:#x}");
    }
}

#[test]
pub fn a_change_of_speed_makes_no_short_pulse() {
    let mut chip = chip();
    chip.poke("CPUCS", 0x12);
    let recorder = record(&mut chip);
    for delay in 0..8 {
        for cpucs in [0x02, 0x0A, 0x12, 0x0A, 0x02, 0x12] {
            chip.run(&format!("{}xwrite CPUCS,#{cpucs}", super::nops(delay)));
        }
    }
    let edges = &chip.model(recorder).state;
    let shortest = edges.windows(2).map(|pair| pair[1].0 - pair[0].0).min();
    assert_eq!(shortest, Some(PICOSECONDS_AT_1_MHZ / 2 / 48));
    for pair in edges.windows(2).filter(|pair| pair[0].1) {
        let is_whole =
            |mhz: u64| (pair[1].0 - pair[0].0).abs_diff(PICOSECONDS_AT_1_MHZ / 2 / mhz) <= 1;
        assert!([12, 24, 48].into_iter().any(is_whole), "{pair:?} is a pulse of no speed");
    }
}
