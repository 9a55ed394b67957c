//! The client lives in chip time. The checks are in `clients/waits.c`.

use super::{Scratch, client_source, exec, exec_script};
use crate::support::tools::run;

#[track_caller]
fn run_cases(names: &[&str]) {
    let script = r#"client=$1; shift; for name; do "$client" "$name"; done"#;
    let scratch = Scratch::new();
    for (options, client) in scratch.client_by_entrance("waits.c") {
        run(exec_script(options, script).arg(client).args(names));
    }
}

#[test]
fn each_kind_of_wait_lasts_for_chip_time() {
    run_cases(&["sleeps", "descriptors", "timers", "threads"]);
}

#[test]
fn the_chip_stands_still_while_the_client_computes_but_not_for_ever() {
    run_cases(&["computing", "spinning"]);
}

/// The preloaded library misses one that comes between two of its slices.
#[test]
fn a_signal_ends_the_waits_that_it_ends_on_linux() {
    let scratch = Scratch::new();
    run(exec(&[]).args([&scratch.static_client(client_source("waits.c")), "signals"]));
}
