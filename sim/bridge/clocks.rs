//! The client lives in chip time. The checks are in `clients/waits.c`.

use super::{Scratch, exec_script};
use crate::support::tools::run;

#[track_caller]
fn run_cases(names: &[&str]) {
    let script = r#"client=$1; shift; for name; do "$client" "$name"; done"#;
    run(exec_script(&[], script).arg(Scratch::new().client("waits.c")).args(names));
}

#[test]
fn each_kind_of_wait_lasts_for_chip_time() {
    run_cases(&["sleeps", "descriptors", "timers", "threads"]);
}

#[test]
fn the_chip_stands_still_while_the_client_computes_but_not_for_ever() {
    run_cases(&["computing", "spinning"]);
}
