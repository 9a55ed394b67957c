//! Programs that make their own system calls: a static one, one in Node, one in Go, and `softfx2 selftest`.

use std::fs;
use std::process::Command;

use serde_json::Value;
use softfx2::internals::Mutant;
use softfx2::testbench::engine::Native;

use super::{Scratch, client_source, exec};
use crate::support::folder::Folder;
use crate::support::tools::{project_path, run, tool};

fn on_gadget(scratch: &Scratch) -> Command {
    exec(&["--timers", "short", "--firmware", &scratch.gadget()])
}

fn selftest(options: &[&str]) -> Command {
    let mut command = exec(&[&["--timers", "short"], options].concat());
    command.args([env!("CARGO_BIN_EXE_softfx2"), "selftest", "--mib", "1"]);
    command
}

#[test]
#[ignore = "needs SDCC"]
fn a_static_program_gets_the_answers_that_linux_has_given() {
    let scratch = Scratch::new();
    let answers =
        run(on_gadget(&scratch).arg(scratch.static_client(project_path("sim/kernel/probe.c"))));
    let of_linux = fs::read_to_string(project_path("sim/kernel/answers.txt")).unwrap();
    answers.lines().zip(of_linux.lines()).for_each(|(ours, theirs)| assert_eq!(ours, theirs));
    assert_eq!(answers.lines().count(), of_linux.lines().count());
}

#[test]
#[ignore = "needs SDCC, Node and its package `usb`"]
fn node_finds_the_chip_moves_data_times_out_and_sees_it_return() {
    let scratch = Scratch::new();
    let mut command = on_gadget(&scratch);
    command.env("NODE_PATH", project_path("target/node/node_modules"));
    assert_eq!(run(command.arg("node").arg(client_source("with_usb.js"))), "passed\n");
}

#[test]
#[ignore = "needs SDCC and Go"]
fn go_finds_the_chip_moves_data_and_times_out() {
    let (scratch, mut go) = (Scratch::new(), tool("go"));
    go.env("GOCACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/go"));
    run(go.args(["build", "-o", &scratch.path("client")]).arg(client_source("with_usbfs.go")));
    let output = run(on_gadget(&scratch).arg(scratch.path("client")));
    assert_eq!(output, "[/dev/bus/usb/001/002]\nconnection timed out\n");
}

#[test]
fn the_self_test_passes_at_the_rate_of_usb() {
    let report: Value = serde_json::from_str(&run(selftest(&[]).arg("--json"))).unwrap();
    let figure = |key: &str| report[key].as_f64().unwrap();
    assert!(figure("in_mb_s") > 52.0 && figure("out_mb_s") > 52.0, "{report}");
    assert!(
        ["time_out_frames", "time_out_ms"].iter().all(|it| (20.0..23.0).contains(&figure(it))),
        "{report}"
    );
}

#[test]
fn the_self_test_leaves_a_device_with_other_ids_or_descriptors_alone() {
    let example = project_path("src/firmware/example/echo.ihx");
    for (id, cause) in [
        ("04b4:8613", "no device 04b4:8613 is plugged in"),
        ("1209:0001", "1209:0001 does not have the descriptors of an FX2"),
    ] {
        let mut command = selftest(&["--firmware", example.to_str().unwrap()]);
        let output = command.args(["--usb-id", id]).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
        assert_eq!(output.status.code(), Some(1));
    }
}

#[test]
#[ignore = "needs `unshare`, and the right to make a mount namespace"]
fn the_self_test_does_not_choose_between_two_devices() {
    let folder = Folder::with(&[]);
    let common = "busnum=250 idVendor=04b4 idProduct=8613 bcdDevice=a001 version=2.00 speed=480 \
        bDeviceClass=ff bDeviceSubClass=ff bDeviceProtocol=ff";
    for port in [2, 3] {
        for file in format!("{common} devnum={port} devpath={port}").split(' ') {
            let (name, value) = file.split_once('=').unwrap();
            folder.write(&format!("bus/usb/devices/250-{port}/{name}"), format!("{value}\n"));
        }
    }
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--mount", "sh", "-c"]);
    command.arg(r#"mount --bind "$0" /sys/bus && exec "$1" selftest"#).arg(folder.path("bus"));
    let output = command.arg(env!("CARGO_BIN_EXE_softfx2")).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains("2 devices are 04b4:8613; leave only the one"), "{message}");
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn the_self_test_fails_when_a_bit_of_the_endpoint_ram_is_stuck() {
    let is_meant = |(mutant, words): &(Mutant, String)| {
        mutant.block == "softfx2.endpoints.ram.odd" && words == "bit 5 of core_data is stuck at 1"
    };
    let (mutant, _) = Native::mutants().unwrap().into_iter().find(is_meant).unwrap();
    let output = selftest(&[]).env("SOFTFX2_MUTANT", mutant.to_string()).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        message.contains("the loopback: packet 0: ") && message.contains("0b00100000 differ"),
        "{message}"
    );
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b""[..]));
}
