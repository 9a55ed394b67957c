//! Firmware as people have it: patched, in stages, for external memory, or slow to come up.

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::internals::{ChipOptions, RamContent, chip_verilog};
use softfx2::testbench::models::{Level, Ram};
use softfx2::testbench::{Builder, Pin};

use crate::debug::kinds;
use crate::firmware::intel_hex::{END, record};
use crate::support::assembler::Assembly;
use crate::support::engine::chip_builder;
use crate::support::folder::{Folder, RENUMERATE};
use crate::support::random::scaled;
use crate::usb::micros;

const BRIEFLY: &str = "--timers short --limit 8ms --json";

/// The first bytes of scratch RAM after `file` has run, and the kinds of warning.
fn result_of(builder: Builder, file: &[u8]) -> Result<(Vec<u8>, Vec<&'static str>)> {
    let mut bench = builder.build()?;
    bench.start(&Firmware::from_bytes(file)?)?;
    bench.run_for(micros(1500))?;
    Ok((bench.read_ram(0xE000, 2)?, kinds(bench.warnings())))
}

fn records(source: &str) -> String {
    Assembly::new(source).bytes.into_iter().map(|(at, byte)| record(0, at, &[byte])).collect()
}

#[test]
fn a_patch_wins_with_a_warning() -> Result<()> {
    let folder = Folder::with_case("patched.hex");
    assert_eq!(
        result_of(chip_builder(), &folder.read("patched.hex"))?,
        (vec![0x22, 0], vec!["overlap"])
    );
    let message = "warning[overlap]: line 2 overlaps line 1: 0x22 replaces 0x11 at address 0x0004";
    assert_eq!(
        folder.outcome(&format!("sim patched.hex {BRIEFLY}")).assert(124, &[message]).kinds(),
        ["overlap"]
    );
    Ok(())
}

#[test]
fn a_dump_is_replayed_and_its_stages_run() -> Result<()> {
    let staged = Folder::with_case("staged.hex").read("staged.hex");
    assert_eq!(result_of(chip_builder(), &staged)?, (vec![0x42, 0], vec![]));

    let [hold, release] = [1, 0].map(|value| record(0, 0xE600, &[value]));
    let first = records("xwrite 0xE000,#0x11\n halt");
    let second = records("xread 0xE000\n inc a\n movx @dptr,a\n halt");
    let late_write = record(0, 0xE001, &[0x77]);
    for (parts, expected) in [
        // The CPU is released once, whether or not the dump does it.
        (vec![&first, &release, &hold, &second], [0x12, 0]),
        (vec![&hold, &first, &release, &release, &hold, &hold, &second, &release], [0x12, 0]),
        (vec![&release, &hold, &second, &release, &late_write], [0x01, 0x77]),
    ] {
        let file = parts.into_iter().cloned().collect::<String>() + END;
        assert_eq!(
            result_of(chip_builder(), file.as_bytes())?,
            (expected.into(), vec![]),
            "{file}"
        );
    }
    Ok(())
}

#[test]
fn generate_builds_in_what_a_load_leaves_or_says_why_not() {
    for (case, constant, warning) in
        [("patched.hex", 0x22, "warning[overlap]"), ("staged.hex", 0x42, "warning[stages]")]
    {
        let folder = Folder::with_case(case);
        folder
            .outcome(&format!("generate --board cynthion --firmware {case}"))
            .assert(0, &[warning]);
        let main = vec![0x90, 0xE0, 0x00, 0x74, constant, 0xF0, 0x80, 0xFE];
        let firmware = Some(RamContent { main, scratch: Vec::new() });
        let expected = chip_verilog(&ChipOptions { firmware, ..ChipOptions::default() }).unwrap();
        assert!(folder.text("rtl-out/softfx2.v") == expected);
    }
    let folder =
        Folder::with(&[("far.hex", (records("ljmp 0x8000\n org 0x8000\n halt") + END).as_bytes())]);
    for command in ["generate", "build --board cynthion"] {
        let parts =
            ["error: far.hex: ", "2 bytes from 0x8000 to 0x8001", "cannot fill external memory"];
        folder.outcome(&format!("{command} --firmware far.hex")).assert(1, &parts);
    }
    assert_eq!(folder.file_count(), 1);
}

#[test]
#[ignore = "needs SDCC"]
fn compiled_c_finds_its_code_and_data_in_external_ram() -> Result<()> {
    let folder = Folder::with_case("external.c");
    let file = folder.read("external.ihx");
    assert_eq!(
        result_of(chip_builder().attach(Ram::default()), &file)?,
        (vec![0x5A, 0xC3], vec![])
    );

    // With EA high the CPU runs from power-on, and only the hardware's requests are answered.
    let firmware = Firmware::from_bytes(&file)?;
    let mut bench =
        chip_builder().attach(Ram::default()).attach(Level::new(Pin::EA, true)).build()?;
    bench.start(&firmware)?;
    bench.write_ram(0, &[0x80, 0xFE])?;
    bench.run_for(micros(1500))?;
    assert_eq!(bench.read_ram(0xE000, 2)?, [0x5A, 0xC3]);

    let outcome = folder.outcome(&format!("sim external.ihx {BRIEFLY}"));
    assert_eq!(outcome.assert(124, &["a byte at 0x4000", "`--attach ram`"]).kinds(), ["no-memory"]);
    assert_eq!(
        folder.outcome(&format!("sim external.ihx --attach ram {BRIEFLY}")).kinds(),
        [""; 0]
    );
    Ok(())
}

#[test]
fn ram_serves_code_and_data_with_ea_either_way() {
    // It prints a constant from the top of code space, a variable, and code that it has written.
    let send = "mov SBUF0,a\n jnb TI_0,$\n clr TI_0\n";
    let program = records(&format!(
        "ljmp 0x4000\n org 0x4000
         xwrite UART230,#1\n mov SCON0,#0x40
         mov dptr,#0xFFFF\n clr a\n movc a,@a+dptr\n {send}
         xwrite 0xDFFF,#'a'\n mov CKCON,#7\n xread 0xDFFF\n {send}
         mov CKCON,#0\n xwrite patch+1,#'m'\n patch: mov a,#'?'\n {send}
         {RENUMERATE} halt
         org 0xFFFF\n db 'r'"
    ));
    let folder = Folder::with(&[("fw.hex", (program + END).as_bytes())]);
    for ea in [0, 1] {
        let options = format!("--attach ram --attach level:EA={ea} --uart0 log:115200");
        let outcome =
            folder.outcome(&format!("sim fw.hex --timers short --for 1ms --json {options}"));
        assert_eq!(
            (outcome.assert(0, &[]).kinds(), folder.text("log")),
            (vec![], "ram".into()),
            "EA={ea}"
        );
    }
}

#[test]
fn with_ea_high_the_example_runs_from_ram() {
    let outcome =
        Folder::with(&[]).outcome("sim --timers short --attach ram --attach level:EA=1 --json");
    let report = outcome.assert(0, &[]).json();
    assert_eq!((&report["product"], &report["renumerations"]), (&"EP1 echo".into(), &0.into()));
}

#[test]
#[ignore = "needs SDCC"]
fn sim_waits_for_firmware_that_renumerates_late() {
    let outcome = Folder::with_case("late.c").outcome("sim late.ihx --json").assert(0, &[]);
    assert_eq!(outcome.json()["renumerations"], 1);
    assert!(!outcome.messages.contains("--wait-for"), "{}", outcome.messages);
}

/// Each takes half a minute, so all nine run only with `SOFTFX2_SCALE=9`.
#[test]
#[ignore = "needs ixo-usb-jtag"]
fn debians_usb_jtag_images_renumerate() {
    let listing = Folder::with(&[]).run("dpkg-query", "-L ixo-usb-jtag");
    let images: Vec<_> = listing.lines().filter(|path| path.ends_with(".hex")).collect();
    assert!(images.len() >= 2, "{listing}");
    for image in images.into_iter().take(scaled(1)) {
        let report =
            Folder::with(&[]).outcome(&format!("sim {image} --json")).assert(0, &[]).json();
        assert_eq!(
            (&report["renumerations"], &report["vid"]),
            (&1.into(), &"16c0".into()),
            "{image}"
        );
    }
}
