//! `softfx2 sim`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::generate::refusal;
use crate::support::tools::{run, sigrok_firmware, softfx2};

fn sim() -> Command {
    let mut command = softfx2();
    command.arg("sim");
    command
}

/// The report without its two times, and the chip's time.
fn report(command: &mut Command) -> (Value, f64) {
    let mut report: Value = serde_json::from_str(&run(command.arg("--json"))).unwrap();
    let mut seconds = |key| report.as_object_mut().unwrap().remove(key).unwrap().as_f64().unwrap();
    assert!(seconds("wall_seconds") > 0.0);
    let chip_seconds = seconds("chip_seconds");
    (report, chip_seconds)
}

#[track_caller]
fn fails(command: &mut Command, complaint: &str) {
    let message = refusal(command);
    assert!(message.contains(complaint), "{message}");
}

#[test]
fn with_no_argument_and_no_tool_it_runs_the_example() {
    let output = sim().env("PATH", "").output().unwrap();
    let [results, messages] =
        [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{messages}");
    assert!(messages.starts_with("engine: native\n"), "{messages}");
    for line in ["1209:0001 at high speed", "EP1 echo", "EP1 IN bulk 512", "renumerations  1"] {
        assert!(results.contains(line), "{results}");
    }
}

#[test]
fn timers_are_real_unless_asked_otherwise() {
    let chip_seconds = |options: &[&str]| report(sim().args(options)).1;
    let real = chip_seconds(&[]);
    assert!(real > 0.1 && real == chip_seconds(&["--engine", "native", "--timers", "real"]));
    assert!(chip_seconds(&["--timers", "short"]) < 0.01);
}

#[test]
#[ignore = "needs Verilator"]
fn verilator_gives_the_same_report() {
    let on = |engine| report(sim().args(["--timers", "short", "--engine", engine]));
    let mut expected = on("native");
    expected.0["engine"] = "verilator".into();
    assert_eq!(on("verilator"), expected);
}

/// Makes `mprotect` fail whenever it asks for executable memory, as a hardened system does.
#[cfg(all(target_os = "linux", target_endian = "little"))]
fn refuse_executable_memory() -> std::io::Result<()> {
    use libc::*;
    let step = |code: u32, k: u32, jf| sock_filter { code: code as u16, jt: 0, jf, k };
    let protection = std::mem::offset_of!(seccomp_data, args) + 2 * size_of::<u64>();
    let mut steps = [
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect as u32, 3),
        step(BPF_LD | BPF_W | BPF_ABS, protection as u32, 0),
        step(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC as u32, 1),
        step(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES as u32, 0),
        step(BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0),
    ];
    let filter = sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    // SAFETY: the filter outlives the call, and binds only the child that is about to start.
    let failed = unsafe {
        prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
            || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &raw const filter) != 0
    };
    if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
}

#[test]
#[cfg(all(target_os = "linux", target_endian = "little"))]
fn without_executable_memory_it_says_so_and_falls_back() {
    use std::os::unix::process::CommandExt;
    let mut command = sim();
    // SAFETY: the function makes only system calls.
    unsafe { command.env("PATH", "").pre_exec(refuse_executable_memory) };
    let output = command.args(["--limit", "20us"]).output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(124), "{messages}");
    for part in [
        "warning: the native engine cannot run here: the system refuses executable memory",
        "falling back to rust-hdl\nengine: rust-hdl, with shortened USB timers",
    ] {
        assert!(messages.contains(part), "{messages}");
    }
    assert!(String::from_utf8_lossy(&output.stdout).contains(" s on rust-hdl"));
}

#[test]
fn bad_input_is_named_and_leaves_no_trace_files() {
    let directory = tempfile::tempdir().unwrap();
    let sim = || {
        let mut command = sim();
        command.current_dir(&directory).args(["--wave", "a.vcd", "--pcap", "a.pcap"]);
        command
    };
    fs::write(directory.path().join("bad.hex"), ":0200000080FE81\n:00000001FF\n").unwrap();
    fails(sim().arg("bad.hex"), "bad.hex: line 1");
    fails(sim().arg("missing.hex"), "missing.hex");
    fails(sim().args(["--attach", "level:PZ0=1"]), "no pin is called `PZ0`");
    fails(sim().args(["--timers", "long"]), "invalid value 'long'");
    fails(sim().args(["--usb-id", "1234"]), "04b4:8613");
    fails(sim().args(["--engine", "verilator"]).env("PATH", ""), "needs `verilator` on PATH");
    for time in ["20", "ms", "-1ms", "1e99s", "nans", "5 minutes"] {
        fails(sim().arg(format!("--for={time}")), "a time with its unit");
    }
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
}

#[test]
fn firmware_that_stays_attached_is_reported_as_the_default_device() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("idle.bin"), [0x80, 0xFE]).unwrap();
    let arguments =
        ["idle.bin", "--for", "20ms", "--wave", "a.vcd", "--wave-to", "50ms", "--pcap", "a.pcap"];
    let (report, chip_seconds) = report(sim().current_dir(&directory).args(arguments));
    let expected = json!({
        "vid": "04b4", "pid": "8613", "speed": "high", "renumerations": 0, "engine": "native",
        "manufacturer": null, "product": null, "serial_number": null, "warnings": [],
    });
    assert_eq!(report, expected);
    assert!((1.04..1.06).contains(&chip_seconds), "{chip_seconds}");
    for trace in ["a.vcd", "a.pcap"] {
        assert!(fs::metadata(directory.path().join(trace)).unwrap().len() > 10_000);
    }
}

fn boots_fx2lafw(speed: &str) {
    let firmware = sigrok_firmware("fx2lafw-sigrok-fx2-8ch.fw");
    let (report, chip_seconds) =
        report(sim().env("PATH", "").arg(firmware).args(["--speed", speed]));
    let expected = json!({
        "vid": "1d50", "pid": "608c", "speed": speed, "renumerations": 1, "engine": "native",
        "manufacturer": "sigrok", "product": "fx2lafw", "serial_number": "sigrok FX2 8ch",
        "warnings": [],
    });
    assert_eq!(report, expected);
    assert!(chip_seconds > 1.3, "{chip_seconds}");
}

#[test]
#[ignore = "needs fx2lafw"]
fn fx2lafw_renumerates_at_high_speed() {
    boots_fx2lafw("high");
}

#[test]
#[ignore = "needs fx2lafw"]
fn fx2lafw_renumerates_at_full_speed() {
    boots_fx2lafw("full");
}
