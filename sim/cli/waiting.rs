//! `--wait-for`, `--limit`, interrupts and progress.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use softfx2::firmware::Firmware;

use crate::support::assembler::assemble;
use crate::support::folder::{Folder, RENUMERATE};

/// Some 25 ms at 12 MHz, which is more than `exec` waits with short timers.
const DELAY: &str = "mov r6,#100\n wait: djnz r7,$\n djnz r6,wait\n";

/// The bundled example, after that delay.
fn late_example() -> Folder {
    let mut image = Firmware::example().main_ram();
    let start = u16::from_be_bytes([image[1], image[2]]);
    let prologue = assemble(&format!("ljmp 0x3000\n org 0x3000\n {DELAY} ljmp {start}")).main_ram();
    image[..3].copy_from_slice(&prologue[..3]);
    image.extend(&prologue[image.len()..]);
    Folder::with(&[("fw.bin", &image)])
}

#[test]
#[cfg(target_os = "linux")]
fn exec_says_that_firmware_is_late_and_waits_if_told_to() {
    let (folder, exec) = (late_example(), "exec --timers short --firmware fw.bin");
    let show = "-- cat /sys/bus/usb/devices/1-1/idVendor";
    let early = folder.outcome(&format!("{exec} {show}"));
    assert_eq!(early.assert(0, &["has not renumerated yet", "--wait-for"]).results, "04b4\n");
    let patient = folder.outcome(&format!("{exec} --wait-for 1209:0001 {show}")).assert(0, &[]);
    assert_eq!((&*patient.results, patient.messages.contains("yet")), ("1209\n", false));
}

#[test]
fn waiting_for_the_same_ids_follows_a_renumeration() {
    let folder = Folder::with_program(&format!("{DELAY}{RENUMERATE} halt"));
    let outcome = folder.outcome("sim fw.bin --timers short --wait-for 04b4:8613 --json");
    assert_eq!(outcome.assert(0, &[]).json()["renumerations"], 1);
}

#[test]
fn a_device_that_does_not_come_is_named_with_the_one_that_is_there() {
    let folder = Folder::with(&[]);
    let parts = ["1234:5678 has not enumerated", "the device is 1209:0001", "time limit"];
    folder.outcome("sim --timers short --wait-for 1234:5678 --limit 20ms").assert(124, &parts);

    // A CPU that sleeps off the bus makes five seconds pass quickly.
    let folder = Folder::with_program(
        "xwrite USBCS,#8\n xwrite WAKEUPCS,#0\n xwrite SUSPEND,a\n orl PCON,#1\n halt",
    );
    let message = "error: 1234:5678 has not enumerated within 5s: the device is not attached";
    folder.outcome("sim fw.bin --timers short --wait-for 1234:5678").assert(1, &[message]);
}

#[test]
fn the_limit_ends_a_run_at_its_time_with_complete_traces() {
    let folder = Folder::with_program("halt");
    let traces = "--timers short --limit 4ms --wave a.vcd --wave-signals pa --trace trace";
    let mut commands =
        vec![format!("sim fw.bin {traces} --json"), format!("serve --listen 127.0.0.1:0 {traces}")];
    commands.extend(cfg!(target_os = "linux").then(|| format!("exec {traces} -- sleep 1000")));
    for command in commands {
        let outcome = folder
            .outcome(&command)
            .assert(124, &["at 4ms of chip time: the time limit is reached"]);
        assert!(folder.text("a.vcd").ends_with("\n#4000000000\n"), "{command}");
        if command.starts_with("sim") {
            assert_eq!(
                (&outcome.json()["chip_seconds"], &outcome.json()["vid"]),
                (&0.004.into(), &"04b4".into())
            );
            let trace = folder.text("trace");
            assert!(
                trace.lines().last().unwrap().starts_with("0.00399")
                    && trace.ends_with("sjmp 0x0000\n")
            );
        }
    }
    assert!(folder.outcome("sim --limit 1ms --json").assert(124, &[]).json()["vid"].is_null());
    folder.outcome("sim --timers short --limit 1s").assert(0, &[]);
}

#[test]
fn an_interrupt_ends_sim_with_complete_traces() {
    let folder = Folder::with_program("halt");
    let mut sim = folder.command(
        "sim fw.bin --timers short --for 1000s --trace /dev/stdout --wave a.vcd --wave-signals pa",
    );
    let mut sim = sim.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(sim.stdout.take().unwrap()).lines().map(Result::unwrap);
    lines.next().unwrap();
    // SAFETY: The process is our child and has not been waited for, so the ID is still its own.
    assert_eq!(unsafe { libc::kill(sim.id() as i32, libc::SIGINT) }, 0);
    assert!(lines.last().unwrap().ends_with("sjmp 0x0000"));
    assert_eq!(sim.wait().unwrap().code(), Some(130));
    assert!(folder.text("a.vcd").lines().last().unwrap().starts_with('#'));
}

#[test]
#[cfg(target_os = "linux")]
fn exec_shows_progress_only_on_a_terminal() {
    use std::fs::File;
    use std::io::Read;

    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

    let folder = Folder::with(&[]);
    let pty = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&pty).and_then(|()| unlockpt(&pty)).unwrap();
    let path = ptsname(&pty, Vec::new()).unwrap().into_string().unwrap();
    let terminal = File::options().write(true).open(path).unwrap();
    // The device is up within 2 ms, so any later time is shown while the command runs.
    let arguments = "exec --timers short -- sleep 0.2";
    let mut exec = folder.command(arguments).env("TERM", "xterm").stderr(terminal).spawn().unwrap();
    let mut shown = Vec::new();
    // Linux ends a terminal with an error once its last writer has gone.
    File::from(pty).read_to_end(&mut shown).unwrap_err();
    assert!(exec.wait().unwrap().success());
    let shown = String::from_utf8_lossy(&shown);
    let times =
        shown.split(" ms of chip time").filter_map(|it| it.rsplit(' ').next()?.parse().ok());
    assert!(times.into_iter().any(|time: f64| time > 5.0), "{shown:?}");
    assert!(!folder.outcome(arguments).assert(0, &[]).messages.contains("chip time"));
}
