//! usbfs answers as Linux's does. The checks are in `clients/usbfs.c`.

use std::ffi::OsStr;

use super::{Scratch, run_on_gadget};

#[track_caller]
fn run_case(name: &str) {
    let scratch = Scratch::new();
    for (options, client) in scratch.client_by_entrance("usbfs.c") {
        run_on_gadget(options, &[&client, name].map(OsStr::new));
    }
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn the_node_gives_the_descriptors() {
    run_case("node");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn time_outs_and_sleeps_agree_with_the_chips_frame_count() {
    run_case("time_outs");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn bad_requests_get_errors_and_do_no_harm() {
    run_case("bad_requests");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn transfers_queue_and_can_be_cancelled() {
    run_case("queues");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn empty_short_and_long_packets_end_transfers() {
    run_case("packet_ends");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn a_halt_can_be_cleared() {
    run_case("halts");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn configurations_and_settings_can_be_changed() {
    run_case("configurations");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn a_reset_ends_transfers_and_keeps_the_device_open() {
    run_case("reset");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn isochronous_packets_go_both_ways() {
    run_case("isochronous");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn a_claim_lasts_through_dup_and_fork_until_the_last_close() {
    run_case("sharing");
}

#[test]
#[ignore = "needs SDCC and fxload"]
fn a_device_that_leaves_comes_back_under_the_next_number() {
    run_case("unplugging");
}
