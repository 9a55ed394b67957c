//! The streaming and random tests again, with synchronisers that resolve a clock late at random.

use std::sync::LazyLock;

use softfx2::internals::chip_verilog;
use softfx2::testbench::engine::Compiled;
use softfx2::testbench::{Bench, Builder};

use super::IN;
use super::busy_master::{commit_beside_a_stream, cut_a_stream_into_packets};
use super::fifo::AUTOIN;
use super::random_actions::act_at_random;
use super::streaming::stream_at_random;
use crate::support::engine::short_timers;
use crate::support::random::scaled;

const MACRO: &str = "SOFTFX2_LATE_SYNCHRONIZERS";

fn late() -> Builder {
    static CHIP: LazyLock<Compiled> = LazyLock::new(|| {
        let verilog = chip_verilog(&short_timers()).unwrap();
        assert!(verilog.contains(&format!("`ifdef {MACRO}")));
        Compiled::verilog(&verilog, &[&format!("-D{MACRO}")]).unwrap()
    });
    Bench::builder().custom_engine(CHIP.start())
}

#[test]
#[ignore = "needs Verilator"]
fn random_streams_lose_nothing() {
    stream_at_random(late, "late streams", scaled(30));
}

#[test]
#[ignore = "needs Verilator"]
fn random_actions_match_the_model() {
    act_at_random(late(), "late actions", scaled(80));
}

#[test]
#[ignore = "needs Verilator"]
fn the_cpu_commits_beside_a_busy_master() {
    commit_beside_a_stream(late(), 0);
    commit_beside_a_stream(late(), IN);
    cut_a_stream_into_packets(late(), 0, scaled(20_000));
    cut_a_stream_into_packets(late(), AUTOIN, scaled(20_000));
}
