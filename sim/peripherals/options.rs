//! `--eeprom`, `--eeprom-save`, `--uart0` and `--uart1`, as a user gives them.

use std::fs::OpenOptions;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use super::i2c::{FINISH, begin, send};
use crate::support::assembler::assemble;
use crate::support::folder::Folder;
use crate::support::tools::run;

const C0_IMAGE: [u8; 8] = [0xC0, 0x34, 0x12, 0x78, 0x56, 0, 0, 0];

/// Echoes each byte plus one on port 0, at 115200 baud.
const ECHO: &str = "loop: jnb RI_0,$\n clr RI_0\n mov a,SBUF0\n inc a\n mov SBUF0,a\n sjmp loop";
const SERIAL_SETUP: &str = "xwrite UART230,#3\n mov SCON0,#0x50\n mov SCON1,#0x50\n setb SMOD1\n";

impl Folder {
    /// The file `c2` boots `source`, and leaves USB to the default device.
    fn with_boot_image(source: &str) -> Self {
        let firmware = assemble(&format!("xclear USBCS,#USBCS_RENUM\n{source}"));
        Self::with(&[("c2", &firmware.to_c2_eeprom((0x1234, 0x5678), 0x01))])
    }
}

#[test]
fn bad_options_name_their_cause_and_touch_no_file() {
    let hex = b":0200000080FE80\n:00000001FF\n";
    let folder = Folder::with(&[("c0", &C0_IMAGE), ("hex", hex), ("big", &vec![0; 70_000])]);
    for (arguments, cause) in [
        ("--eeprom missing", "missing: no such file; with --eeprom-save"),
        ("--eeprom hex --eeprom-save", "hex: this is Intel HEX"),
        ("--eeprom big", "big: a 24LC512 holds only 65536 bytes"),
        ("--eeprom big:24lc64", "big: a 24LC64 holds only 8192 bytes"),
        ("--eeprom c0:24LC99", "no EEPROM is called `24LC99`; there are 24LC00,"),
        ("--eeprom . --eeprom-save", "needs a regular file"),
        ("--eeprom c0/new --eeprom-save", "c0/new"),
        ("--eeprom-save", "--eeprom <"),
        ("--eeprom c0 --uart0 ./c0", "two options name"),
        ("--eeprom c0 --wave c0", "two options name"),
        ("--uart0 log --uart1 log:9600", "two options name"),
        ("--uart0 pty:fast", "from 1 to 1500000 baud"),
        ("--uart1 log:0", "from 1 to 1500000 baud"),
        ("--uart0 --json", "expected a file, - or pty"),
    ] {
        let output = folder.command(&format!("sim {arguments}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{arguments}: {message}");
        assert_eq!((folder.read("c0"), folder.file_count()), (C0_IMAGE.to_vec(), 3));
    }
}

#[test]
fn the_chip_boots_from_the_file_which_changes_only_with_eeprom_save() {
    let write = [&begin(0xA2), &send(0x1F), &send(0xFF), &send(0x42), FINISH, "halt"].concat();
    let folder = Folder::with_boot_image(&write);
    let mut image = folder.read("c2");
    let output = folder.command("sim --eeprom c2").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1234:5678"), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("--eeprom-save keeps it"));
    assert_eq!(folder.read("c2"), image);

    run(&mut folder.command("sim --eeprom c2:24LC64 --eeprom-save"));
    image.resize(0x1FFF, 0xFF);
    image.push(0x42);
    assert_eq!((folder.read("c2"), folder.file_count()), (image, 1));
}

#[test]
fn one_port_goes_to_a_file_and_the_other_echoes_standard_input() {
    let greeting: String = b"hi\n".map(|byte| super::usart::transmit(1, byte)).concat();
    let folder = Folder::with_boot_image(&[SERIAL_SETUP, &greeting, ECHO].concat());
    let image = folder.read("c2");
    let mut command = folder.command("sim --eeprom c2 --eeprom-save --uart0 -:115200 --uart1 log");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"HAL\t").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stdout.starts_with(b"IBM\n"), "{output:?}");
    assert_eq!(folder.read("log"), b"hi\n");
    assert_eq!(folder.read("c2"), image, "an EEPROM that has not changed is not saved");
}

#[test]
fn a_pty_carries_both_directions_at_the_rate_of_the_prompt() {
    let prompt = super::usart::transmit(0, b'>');
    let folder = Folder::with_boot_image(&[SERIAL_SETUP, &prompt, ECHO].concat());
    let mut command = folder.command("sim --eeprom c2 --uart0 pty");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    let path = messages.find_map(|line| Some(line.ok()?.strip_prefix("uart0: ")?.to_owned()));
    let mut pty = OpenOptions::new().read(true).write(true).open(path.unwrap()).unwrap();
    pty.write_all(b"a\x02\x0C\xFE").unwrap();
    let mut answer = [0; 5];
    pty.read_exact(&mut answer).unwrap();
    assert_eq!(&answer, b">b\x03\r\xFF");
    assert!(child.wait().unwrap().success());
}
