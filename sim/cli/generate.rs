//! `softfx2 generate`, and the way that all commands write files and report errors.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use softfx2::OptionalPart;
use softfx2::internals::{ChipOptions, RamContent, chip_verilog};
use tempfile::TempDir;

use crate::support::tools::{project_path, run, softfx2};

fn generate(folder: &TempDir) -> Command {
    let mut command = softfx2();
    command.current_dir(folder).arg("generate");
    command
}

/// Runs a command that must fail with no result, and returns its one line of error.
#[track_caller]
pub fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(), "{output:?}");
    let messages = String::from_utf8(output.stderr).unwrap();
    let errors: Vec<_> = messages.lines().filter(|line| line.starts_with("error: ")).collect();
    assert_eq!(errors.len(), 1, "{messages}");
    errors[0].to_owned()
}

/// Every file and folder below `folder`.
fn listing(folder: &Path) -> Vec<String> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            paths.extend(listing(&entry.path()).iter().map(|inner| format!("{name}/{inner}")));
        }
        paths.push(name);
    }
    paths.sort();
    paths
}

#[test]
fn one_board_gives_the_chip_its_shell_and_their_constraints() {
    let folder = TempDir::new().unwrap();
    let printed = run(generate(&folder).args(["--board", "ECPIX-5", "--out", "a b/ü"]));
    let expected = [
        "rtl-out/softfx2.v",
        "constraints/softfx2.sdc",
        "rtl-out/softfx2_board_ecpix5.v",
        "constraints/ecpix5.lpf",
    ];
    assert_eq!(printed, expected.map(|file| format!("a b/ü/{file}\n")).concat());
    assert_eq!(listing(&folder.path().join("a b/ü")).len(), expected.len() + 2);
}

#[test]
fn firmware_and_ids_are_built_into_the_chip() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("loop.hex"), ":0200000080FE80\n:01E001005AC4\n:00000001FF\n")
        .unwrap();
    run(generate(&folder).args(["--firmware", "loop.hex", "--usb-id", "0x1D50:608c"]));

    let firmware = Some(RamContent { main: vec![0x80, 0xFE], scratch: vec![0, 0x5A] });
    let options = ChipOptions { usb_id: (0x1D50, 0x608C), firmware, ..ChipOptions::default() };
    let written = fs::read_to_string(folder.path().join("rtl-out/softfx2.v")).unwrap();
    assert!(written == chip_verilog(&options).unwrap());
    assert!(written.contains("] = 8'h5a;"));
}

#[test]
fn parts_are_left_out_by_name() {
    let folder = TempDir::new().unwrap();
    let all: Vec<_> = OptionalPart::all_optional().collect();
    for (names, parts) in
        [("gpif,ep4-ep8", &[OptionalPart::Gpif, OptionalPart::Ep4Ep8][..]), ("all-optional", &all)]
    {
        run(generate(&folder).args(["--without", names]));
        let options =
            ChipOptions { without: parts.iter().copied().collect(), ..ChipOptions::default() };
        let written = fs::read_to_string(folder.path().join("rtl-out/softfx2.v")).unwrap();
        assert!(written == chip_verilog(&options).unwrap());
        assert!(!written.contains("softfx2_waveform_sequencer"));
    }
}

#[test]
fn a_users_own_board_file_needs_no_rust() {
    let folder = TempDir::new().unwrap();
    let text = fs::read_to_string(project_path("boards/ecpix5.toml")).unwrap();
    let text = text.replace("\"P25\"", "\"J26\"").replace("name = \"ecpix5\"", "name = \"mine\"");
    fs::write(folder.path().join("my.toml"), text).unwrap();
    run(generate(&folder).args(["--board", "my.toml"]));
    let lpf = fs::read_to_string(folder.path().join("constraints/mine.lpf")).unwrap();
    assert!(lpf.contains("\"ulpi_data[6]\" SITE \"J26\""));
}

#[test]
fn bad_input_is_named_and_nothing_is_written() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("bad.hex"), ":0200000080FE81\n:00000001FF\n").unwrap();
    fs::write(folder.path().join("bad.toml"), "format = 1\ncolour = 'red'\n").unwrap();
    let faults = [
        (["--firmware", "bad.hex"], "error: bad.hex: line 1"),
        (["--firmware", "absent.hex"], "error: absent.hex: "),
        (["--board", "bad.toml"], "error: bad.toml: line 2: unknown key `colour`"),
        (["--board", "cinthion"], "neither a file nor a built-in board (cynthion, butterstick"),
        (["--board", "."], "error: .: Is a directory"),
        (["--without", "gpif,uart"], "invalid value 'uart' for '--without"),
        (["--usb-id", "04b4"], "as in 04b4:8613"),
        (["--usb-id", "+4b4:8613"], "as in 04b4:8613"),
        (["--usb-id", "104b4:8613"], "as in 04b4:8613"),
        (["--out", "bad.hex"], "cannot write bad.hex/rtl-out/softfx2.v: Not a directory"),
    ];
    for (arguments, cause) in faults {
        let message = refusal(generate(&folder).args(arguments));
        assert!(message.contains(cause), "{message}");
        assert_eq!(listing(folder.path()), ["bad.hex", "bad.toml"]);
    }
}

#[test]
fn if_the_last_file_cannot_be_written_none_is() {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(folder.path().join("constraints/genesys2.xdc")).unwrap();
    fs::write(folder.path().join("constraints/softfx2.sdc"), "old").unwrap();
    let before = listing(folder.path());
    assert!(refusal(&mut generate(&folder)).contains("genesys2.xdc: Is a directory"));
    assert_eq!(listing(folder.path()), before);
    assert_eq!(fs::read(folder.path().join("constraints/softfx2.sdc")).unwrap(), b"old");
}

#[test]
fn writing_keeps_links_modes_and_the_dates_of_unchanged_files() {
    let folder = TempDir::new().unwrap();
    let (target, link) =
        (folder.path().join("mine.sdc"), folder.path().join("constraints/softfx2.sdc"));
    fs::write(&target, "old").unwrap();
    let usual_mode = target.metadata().unwrap().permissions().mode();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o750)).unwrap();
    fs::create_dir(folder.path().join("constraints")).unwrap();
    symlink(&target, &link).unwrap();

    run(&mut generate(&folder));
    assert!(link.is_symlink() && fs::read_to_string(&target).unwrap().contains("create_clock"));
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o750);
    let chip = || folder.path().join("rtl-out/softfx2.v").metadata().unwrap();
    assert_eq!(chip().permissions().mode(), usual_mode);

    let written = chip().modified().unwrap();
    run(&mut generate(&folder));
    assert_eq!(chip().modified().unwrap(), written);
}

#[test]
fn a_closed_standard_output_is_no_failure() {
    let folder = TempDir::new().unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = generate(&folder).stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
