//! The client lives in chip time. The checks are in `clients/waits.c`.

use super::{Scratch, exec};
use crate::support::tools::run;

#[track_caller]
fn run_case(name: &str) {
    run(exec(&[]).args([&Scratch::new().client("waits.c"), name]));
}

#[test]
#[ignore = "needs Verilator"]
fn sleeps_last_for_chip_time() {
    run_case("sleeps");
}

#[test]
#[ignore = "needs Verilator"]
fn waits_for_descriptors_last_for_chip_time() {
    run_case("descriptors");
}

#[test]
#[ignore = "needs Verilator"]
fn timer_descriptors_expire_in_chip_time() {
    run_case("timers");
}

#[test]
#[ignore = "needs Verilator"]
fn waits_for_threads_last_for_chip_time() {
    run_case("threads");
}

#[test]
#[ignore = "needs Verilator"]
fn the_chip_stands_still_while_the_client_computes() {
    run_case("computing");
}

#[test]
#[ignore = "needs Verilator"]
fn time_passes_for_a_client_that_never_sleeps() {
    run_case("spinning");
}
