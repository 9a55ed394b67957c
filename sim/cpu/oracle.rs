//! The same programs on the chip and on uCsim's `s51`, which must leave the same external memory.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs::{self, File};

use softfx2::firmware::Firmware;

use super::random_program::{ROUNDS, SNAPSHOT_LAYOUT, SNAPSHOT_PAGES, random_program};
use super::rig::{FINISH, run_firmware, run_from_external_code};
use crate::support::assembler::Assembly;
use crate::support::random::{Random, scaled};
use crate::support::sdcc::compile;
use crate::support::tools::{project_path, run, tool};

/// The data space of an 8052 that has run `firmware` up to its write to [`FINISH`].
fn memory_of_s51(firmware: &Firmware) -> Vec<u8> {
    // Random programs let the stack wrap around.
    let mut script =
        String::from("set error stack off\nfill rom 0 0xffff 0\nfill xram 0 0xffff 0\n");
    for (line, bytes) in firmware.main_ram().chunks(32).enumerate() {
        let bytes: Vec<String> = bytes.iter().map(u8::to_string).collect();
        writeln!(script, "set memory rom {} {}", 32 * line, bytes.join(" ")).unwrap();
    }
    writeln!(script, "break xram w {FINISH}\nstep 20000000").unwrap();
    script += "dump /b xram 0 0xffff >memory\nquit\n";

    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("script"), script).unwrap();
    let script = File::open(directory.path().join("script")).unwrap();
    let log = run(tool("s51").args(["-b", "-t", "C52"]).stdin(script).current_dir(&directory));
    let memory = fs::read(directory.path().join("memory")).unwrap();
    let end = &log[log.len().saturating_sub(500)..];
    assert_eq!(memory.get(usize::from(FINISH)), Some(&1), "s51 did not finish:\n{end}");
    memory
}

/// Runs random programs through `run`, which returns the chip's external memory.
fn compare_random_programs(name: &str, count: usize, mut run: impl FnMut(&Firmware) -> Vec<u8>) {
    let mut random = Random::new(name);
    for number in 0..count {
        let source = random_program(&mut random);
        let program = Assembly::new(&source);
        let drawn = (0..ROUNDS * 256).map(|i| program.bytes[&program.value(&format!("drawn{i}"))]);
        assert_eq!(drawn.collect::<BTreeSet<u8>>().len(), 256, "opcodes covered");

        let (expected, found) = (memory_of_s51(&program.firmware()), run(&program.firmware()));
        let stretches: Vec<&str> = source.split("lcall snapshot").collect();
        for (page, stretch) in SNAPSHOT_PAGES.zip(&stretches[..stretches.len() - 1]) {
            let (expected, found) = (&expected[page << 8..][..256], &found[page << 8..][..256]);
            assert_eq!(usize::from(expected[0x7E]), page, "s51 skipped a snapshot");
            let differences: Vec<String> = (0..256)
                .filter(|&at| found[at] != expected[at])
                .map(|at| format!("{at:#04x}: {:#04x}, s51 {:#04x}", found[at], expected[at]))
                .collect();
            assert!(
                differences.is_empty(),
                "program {number}: {differences:?}\n({SNAPSHOT_LAYOUT}) after\n{stretch}"
            );
        }
    }
}

#[test]
#[ignore = "needs s51"]
fn random_programs_with_every_opcode_run_as_on_s51() {
    compare_random_programs("programs in RAM", scaled(12), |firmware| {
        run_firmware(firmware).memory
    });
}

#[test]
#[ignore = "needs s51"]
fn random_programs_in_external_code_memory_run_as_on_s51() {
    compare_random_programs("external programs", scaled(2), |firmware| {
        run_from_external_code(firmware).memory
    });
}

#[test]
#[ignore = "needs SDCC and s51"]
fn compiled_c_runs_as_on_s51() {
    for model in ["--model-large", "--stack-auto"] {
        let options = [model, "--xram-loc", "0x3C00", "--code-size", "0x3C00", "--no-xinit-opt"];
        let firmware = compile(&project_path("sim/cpu/workload.c"), &options);
        let text = |memory: &[u8]| {
            String::from_utf8_lossy(&memory[0x4000..0x5000]).trim_end_matches('\0').to_owned()
        };
        let found = text(&run_firmware(&firmware).memory);
        assert_eq!(found, text(&memory_of_s51(&firmware)), "{model}");
        assert!(found.starts_with("cbf43926 00000090 "), "CRC-32's check value and F(12): {found}");
    }
}
