//! The FX2's own tools, as Debian and PyPI ship them.

use std::ffi::OsStr;
use std::fs;

use softfx2::firmware::Firmware;

use super::{ENTRANCES, Scratch, client_source, exec, exec_script, run_on_gadget};
use crate::support::assembler::assemble;
use crate::support::tools::{find, project_path, run};

/// Each line with its runs of spaces made single.
fn squeezed(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
#[ignore = "needs lsusb"]
fn lsusb_shows_the_default_device() {
    for (speed, bulk_packets) in [("high", "0x0200 1x 512 bytes"), ("full", "0x0040 1x 64 bytes")] {
        let lines = squeezed(&run(exec(&["--speed", speed]).args(["lsusb", "-v"])));
        let count = |start: &str| lines.iter().filter(|line| line.starts_with(start)).count();
        assert_eq!(
            (count("Bus "), count("Bus 001 Device 002: ID 04b4:8613")),
            (1, 1),
            "{lines:#?}"
        );
        assert_eq!((count("bAlternateSetting"), count("bEndpointAddress")), (4, 18));
        assert!(count(&format!("wMaxPacketSize {bulk_packets}")) >= 14);
        // These two come from requests, not from sysfs.
        assert_eq!((count("Device Qualifier"), count("Device Status: 0x0000")), (1, 1));
    }
}

#[test]
#[ignore = "needs lsusb"]
fn lsusb_shows_the_tree_of_hub_device_and_interface() {
    for options in ENTRANCES {
        let tree = run(&mut exec_script(options, "lsusb -t 2>&1; lsusb"));
        let [hub, interface, device] = &squeezed(&tree)[..] else { panic!("{tree}") };
        assert!(hub.contains("Class=root_hub, Driver=softfx2/1p, 480M"), "{tree}");
        assert!(interface.contains("If 0, Class=") && device.contains("04b4:8613"), "{tree}");
    }
}

#[test]
#[ignore = "needs fxload and lsusb"]
fn fxload_loads_firmware_that_the_next_program_finds() {
    let script = r#"
        fxload -t fx2lp -D /dev/bus/usb/001/002 -I "$1"
        for try in $(seq 100); do lsusb -d 1209:0001 -v && exit; sleep 0.01; done
        exit 1"#;
    let example = project_path("src/firmware/example/echo.ihx");
    let lines = squeezed(&run(exec_script(&[], script).arg(example)));
    for expected in ["Bus 001 Device 003: ID 1209:0001", "iProduct 2 EP1 echo"] {
        assert!(lines.iter().any(|line| line.starts_with(expected)), "{lines:#?}");
    }
}

#[test]
#[ignore = "needs SDCC and cycfx2prog"]
fn cycfx2prog_loads_firmware_reads_it_back_and_talks_to_it() {
    let scratch = Scratch::new();
    let (gadget, program) = (scratch.gadget(), format!("prg:{}", scratch.path("gadget.ihx")));
    let steps = [&program, "run", "dram:0,16", "sbulk:2,softfx2", "dbulk:6,-512"];
    let output = run(exec(&[]).arg("cycfx2prog").args(steps)).replace(' ', "");
    let code = Firmware::read(gadget).unwrap().main_ram();
    for bytes in [&code[..16], b"softfx2"] {
        let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        assert!(output.contains(&digits), "{digits} is not in {output}");
    }
}

#[test]
#[ignore = "needs SDCC and fx2tool"]
fn fx2tool_loads_firmware_and_reads_it_back() {
    let scratch = Scratch::new();
    let (gadget, dump) = (scratch.gadget(), scratch.path("dump.bin"));
    let code = Firmware::read(&gadget).unwrap().main_ram();
    // From an odd address, which fx2tool and the chip both treat specially.
    let script = r#"fx2tool -F ihex load "$1"; fx2tool -F bin read_ram -f "$2" 1 "$3""#;
    run(exec_script(&[], script).args([&gadget, &dump, &(code.len() - 1).to_string()]));
    assert_eq!(fs::read(dump).unwrap(), code[1..]);
}

#[test]
#[ignore = "needs fx2tool"]
fn fx2tool_writes_an_eeprom_from_which_the_next_run_boots() {
    let scratch = Scratch::new();
    // Leaves a mark that only running it can leave, and lets the chip enumerate by itself.
    let firmware = assemble(
        "mov dptr, #0xE000
         mov a, #0x5A
         movx @dptr, a
         mov dptr, #USBCS
         clr a
         movx @dptr, a
         sjmp $
         db \"Enough text for the image to go on into a second page of the EEPROM.\"",
    );
    let (eeprom, mark) = (scratch.path("eeprom.bin"), scratch.path("mark.bin"));
    let program = ["fx2tool", "-B", "-F", "bin", "program", "--fast", "-p", "64", "-f"];
    let file = scratch.file("firmware.bin", firmware.main_ram());
    run(exec(&["--eeprom", &eeprom, "--eeprom-save"]).args(program).arg(file));
    assert_eq!(Firmware::read(&eeprom).unwrap(), firmware);

    let read = ["fx2tool", "-F", "bin", "read_ram", "-f", &mark, "0xE000", "1"];
    run(exec(&["--eeprom", &eeprom]).args(read));
    assert_eq!(fs::read(mark).unwrap(), [0x5A]);
}

#[test]
#[ignore = "needs sigrok"]
fn sigrok_uploads_its_firmware_and_captures_the_counter_exactly() {
    let scratch = Scratch::new();
    let capture = scratch.path("capture.bin");
    let options = ["-d", "fx2lafw", "-c", "samplerate=24m", "--samples", "1m", "-O", "binary"];
    let low_byte = ["-C", "D0,D1,D2,D3,D4,D5,D6,D7", "-o", &capture];
    // With neither Verilator nor a compiler in sight.
    let mut command = exec(&["--attach", "counter"]);
    run(command.env("PATH", "").arg(find("sigrok-cli")).args(options).args(low_byte));

    let samples = fs::read(capture).unwrap();
    assert_eq!(samples.len(), 1_000_000);
    // The counter runs at 48 MHz.
    assert_eq!(samples.windows(2).position(|pair| pair[1] != pair[0].wrapping_add(2)), None);
}

/// Debian's interpreter, which has Debian's pyusb. The checks are in the script.
#[track_caller]
fn run_pyusb(options: &[&str], case: &str) {
    let script = client_source("with_pyusb.py");
    run_on_gadget(options, &[OsStr::new("/usr/bin/python3"), script.as_os_str(), case.as_ref()]);
}

#[test]
#[ignore = "needs SDCC, fxload and pyusb"]
fn pyusb_moves_four_megabytes_through_the_loopback_intact() {
    run_pyusb(&["--attach", "fifo-loopback"], "loopback");
}

#[test]
#[ignore = "needs SDCC, fxload and pyusb"]
fn pyusb_sees_a_stall_a_time_out_and_an_unplug() {
    ENTRANCES.into_iter().for_each(|options| run_pyusb(options, "errors"));
}
