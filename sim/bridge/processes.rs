//! How `exec` starts its command, and how both end.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::ptr;

use super::{Scratch, exec, exec_script, packets_in, send_signal};
use crate::support::tools::softfx2;

/// A script under `exec`, with a capture and a temporary folder of its own.
struct Running {
    softfx2: Child,
    output: BufReader<ChildStdout>,
    scratch: Scratch,
}

impl Running {
    fn start(script: &str) -> Self {
        Self::start_with(script, |_| {})
    }

    fn start_with(script: &str, prepare: impl FnOnce(&mut Command)) -> Self {
        let scratch = Scratch::new();
        // Too long for the address of a socket, and with a space, which splits LD_PRELOAD.
        let folder = scratch.path(&format!("tmp/a b{}", "c".repeat(120)));
        fs::create_dir_all(&folder).unwrap();
        let mut command = exec_script(&["--pcap", &scratch.path("usb.pcap")], script);
        prepare(&mut command);
        let mut softfx2 = command.env("TMPDIR", folder).stdout(Stdio::piped()).spawn().unwrap();
        Self { output: BufReader::new(softfx2.stdout.take().unwrap()), softfx2, scratch }
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }

    fn assert_no_file_is_left(&self) {
        let folder = fs::read_dir(self.scratch.path("tmp")).unwrap().next().unwrap().unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0, "files are left behind");
    }

    /// Returns the exit code and the rest of the output, which ends with the last process.
    fn finish(mut self) -> (Option<i32>, String) {
        let mut rest = String::new();
        self.output.read_to_string(&mut rest).unwrap();
        let status = self.softfx2.wait().unwrap();
        self.assert_no_file_is_left();
        assert!(packets_in(self.scratch.path("usb.pcap")) > 50);
        (status.code(), rest)
    }
}

#[test]
fn exec_works_without_any_tool() {
    let script = "cd /sys/bus/usb/devices/1-1; cat idVendor idProduct; ls /dev/bus/usb/*; exit 7";
    let options = ["exec", "--engine", "rust-hdl", "--usb-id", "1209:0002", "--"];
    let output = softfx2().args(options).args(["sh", "-ec", script]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "1209\n0002\n002\n", "{output:?}");
    assert_eq!(output.status.code(), Some(7));
}

#[test]
fn a_command_that_cannot_run_is_reported_before_the_chip_starts() {
    let scratch = Scratch::new();
    let (capture, text) = (scratch.path("usb.pcap"), scratch.file("text", "not a program"));
    for (program, code, cause) in
        [("no-such-program", 127, "not on the PATH"), (&text, 126, "Permission denied")]
    {
        let output = exec(&["--pcap", &capture]).arg(program).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.contains(program) && message.contains(cause), "{message}");
        assert_eq!(output.status.code(), Some(code));
    }
    assert!(!Path::new(&capture).exists());
}

/// Makes `seccomp` fail for the command, as a container may.
fn refuse_seccomp(command: &mut Command) {
    let step = |code: u32, jf, k| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut steps = [
        step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ, 1, libc::SYS_seccomp as u32),
        step(libc::BPF_RET, 0, libc::SECCOMP_RET_ERRNO | libc::EPERM as u32),
        step(libc::BPF_RET, 0, libc::SECCOMP_RET_ALLOW),
    ];
    // SAFETY: The closure makes only system calls, with a program that outlives them.
    unsafe {
        command.pre_exec(move || {
            let program = libc::sock_fprog { len: 4, filter: steps.as_mut_ptr() };
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
            libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program);
            Ok(())
        })
    };
}

#[test]
fn where_seccomp_is_refused_the_library_stands_in_with_a_warning() {
    let scratch = Scratch::new();
    let program = scratch.static_client(scratch.file("a.c", "int main(void) {}"));
    let outcome = |command: &[&str], is_refused| {
        let mut exec = exec(&["--timers", "short"]);
        if is_refused {
            refuse_seccomp(&mut exec);
        }
        let output = exec.args(command).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap())
    };
    let [printed, messages] = outcome(&["cat", "/sys/bus/usb/devices/1-1/idVendor"], true);
    assert_eq!(printed, "04b4\n");
    assert!(messages.contains("cannot be caught here (seccomp"), "{messages}");
    assert!(outcome(&[&program], true)[1].contains("linked statically"));
    assert!(!outcome(&[&program], false)[1].contains("warning"));
}

#[test]
fn exec_under_exec_is_refused() {
    let output = exec(&[]).args([env!("CARGO_BIN_EXE_softfx2"), "exec", "true"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("under another"), "{output:?}");
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn when_the_command_is_killed_nothing_is_left() {
    let running = Running::start("sleep 1000 & setsid sleep 1000 & kill -KILL $$");
    assert_eq!(running.finish(), (Some(128 + libc::SIGKILL), String::new()));
}

#[test]
fn an_interrupted_command_can_tidy_up_with_the_chip_running() {
    let script = "trap 'sleep 0.0005; echo tidy; exit 3' INT; sleep 1000 & echo ready; wait";
    let mut running = Running::start(script);
    assert_eq!(running.line(), "ready");
    send_signal(&running.softfx2, libc::SIGINT);
    assert_eq!(running.finish(), (Some(3), "tidy\n".into()));
}

/// Gives the command a terminal of its own, and returns its keyboard.
fn attach_terminal(command: &mut Command) -> File {
    let (mut keyboard, mut terminal) = (0, 0);
    // SAFETY: Both descriptors are new, and the closure makes only system calls.
    unsafe {
        let opened =
            libc::openpty(&mut keyboard, &mut terminal, ptr::null_mut(), ptr::null(), ptr::null());
        assert_eq!(opened, 0);
        command.stdin(File::from_raw_fd(terminal)).pre_exec(|| {
            libc::setsid();
            libc::ioctl(0, libc::TIOCSCTTY, 0);
            Ok(())
        });
        File::from_raw_fd(keyboard)
    }
}

#[test]
fn ctrl_c_reaches_the_command_once_and_ends_the_simulation() {
    // A second interrupt would run the trap again, or cut the last sleep short.
    let script = "trap 'echo caught' INT
        sleep 1000 & (sleep 0.0001; echo ready) &
        wait || sleep 0.0005";
    let mut keyboard = None;
    let mut running = Running::start_with(script, |it| keyboard = Some(attach_terminal(it)));
    assert_eq!(running.line(), "ready");
    keyboard.as_ref().unwrap().write_all(b"\x03").unwrap();
    assert_eq!(running.finish(), (Some(0), "caught\n".into()));
}

#[test]
fn a_command_that_ignores_an_interrupt_is_killed() {
    let mut running = Running::start("trap '' TERM; echo ready; sleep 1000");
    assert_eq!(running.line(), "ready");
    send_signal(&running.softfx2, libc::SIGTERM);
    assert_eq!(running.finish(), (Some(128 + libc::SIGTERM), String::new()));
}

#[test]
fn a_signal_before_the_command_begins_gives_its_status_too() {
    let mut command = exec(&["--wait-for", "1209:0001", "--pcap", "/dev/stdout"]);
    let mut softfx2 = command.arg("true").stdout(Stdio::piped()).spawn().unwrap();
    let mut capture = softfx2.stdout.take().unwrap();
    capture.read_exact(&mut [0]).unwrap();
    send_signal(&softfx2, libc::SIGTERM);
    capture.read_to_end(&mut Vec::new()).unwrap();
    assert_eq!(softfx2.wait().unwrap().code(), Some(128 + libc::SIGTERM));
}

#[test]
fn nothing_outlives_a_simulator_that_is_killed() {
    // Each holds the output open: one sleeps, one spins, one has left the session and its parent.
    let script =
        "sleep 1000 & while :; do :; done & (setsid tail -f /dev/null &); echo ready; wait";
    let mut running = Running::start(script);
    assert_eq!(running.line(), "ready");
    running.softfx2.kill().unwrap();
    running.softfx2.wait().unwrap();
    assert_eq!(running.line(), "");
    running.assert_no_file_is_left();
}
