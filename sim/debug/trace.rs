//! `--trace`, and the disassembler.

use std::fmt::Write;
use std::fs::File;

use anyhow::Result;
use softfx2::firmware::{Firmware, Instruction};
use softfx2::testbench::models::Closure;
use softfx2::testbench::{Bench, Bus};

use crate::support::assembler::assemble;
use crate::support::folder::Folder;
use crate::support::random::Random;
use crate::support::reference::OPCODES;
use crate::support::tools::{project_path, run, tool};
use crate::usb::micros;

#[test]
#[ignore = "needs SDCC"]
fn every_opcode_assembles_back_to_its_bytes() {
    let (mut random, mut source, mut image) =
        (Random::new("operands"), String::new(), Vec::<u8>::new());
    // Past the end of a page of 2 KB, and far enough from 0 for any jump back.
    const START: usize = 0x700;
    for operands in
        [[0x00, 0xFF], [0x7F, 0x80], [0x80, 0x7F]].map(Some).into_iter().chain([None; 4])
    {
        for opcode in OPCODES.iter() {
            let [first, second] = operands.unwrap_or_else(|| random.bytes(2).try_into().unwrap());
            // The linker, unlike the CPU, takes a jump in the last two bytes of a page to stay in it.
            while (START + image.len()) % 0x800 >= 0x7FE {
                image.push(0);
                source += "\tnop\n";
            }
            let address = (START + image.len()) as u16;
            let instruction = Instruction { address, bytes: [opcode.code, first, second] };
            assert_eq!(usize::from(instruction.size()), opcode.bytes, "{instruction}");
            image.extend(&instruction.bytes[..opcode.bytes]);
            // `.ds` starts a new object record. The linker fails on a run of jumps in one.
            writeln!(source, "\t{instruction}\n\t.ds 0").unwrap();
        }
    }
    let folder =
        Folder::with(&[("all.asm", format!(".module all\n.area ALL (CODE)\n{source}").as_bytes())]);
    folder.run("sdas8051", "-o all.asm");
    folder.run("sdld", &format!("-n -i -b ALL={START} all.ihx all.rel"));
    assert_eq!(Firmware::read(folder.path("all.ihx")).unwrap().main_ram()[START..], image);
}

#[test]
fn a_jump_at_the_end_of_a_page_leads_into_the_next() {
    let spell = |address, bytes| Instruction { address, bytes }.to_string();
    assert_eq!(spell(0x07FE, [0x21, 0x23, 0]), "ajmp 0x0923");
    assert_eq!(spell(0xFFFE, [0x80, 0x01, 0]), "sjmp 0x0001");
}

/// Each line's time in nanoseconds, and the rest with single spaces.
fn lines(trace: &str) -> Vec<(u64, String)> {
    let split = |line: &str| {
        let (time, rest) = line.split_once(' ').unwrap();
        (time.replace('.', "").parse().unwrap(), Vec::from_iter(rest.split_whitespace()).join(" "))
    };
    trace.lines().map(split).collect()
}

#[test]
fn a_line_has_the_time_and_the_bytes_that_the_cpu_saw() -> Result<()> {
    let folder = Folder::with(&[]);
    let mut bench = Bench::builder().trace(folder.path("trace")).build()?;
    let rise = Closure::on_change(0, |time, pins| {
        *time += u64::from(pins.rose(Bus::PA.pin(0))) * pins.picoseconds() / 1000;
    });
    let rise = bench.attach(rise)?;
    bench.start(&assemble(
        "       mov OEA,#1
                setb IOA.0
                xwrite INTSETUP,#8
                mov EIE,#1
                mov EXIF,#0x10
                setb EA
                orl PCON,#0
                halt
                org 0x43
                ljmp 0x1FF
                org 0x100
                xwrite patch+1,#0x22
        patch:  mov a,#0x11
                orl PCON,#1
                nop",
    ))?;
    bench.write_ram(0x1F0, &[0])?;
    bench.run_for(micros(100))?;
    let rose_at = bench.model(rise).state;
    bench.finish()?;

    let (times, texts): (Vec<_>, Vec<_>) = lines(&folder.text("trace")).into_iter().unzip();
    let expected = [
        "0000 mov 0xB2,#0x01 ; OEA",
        "0003 setb 0x80 ; IOA.0",
        "0005 mov dptr,#0xE668 ; INTSETUP",
        "0008 mov a,#0x08",
        "000A movx @dptr,a",
        "000B mov 0xE8,#0x01 ; EIE",
        "000E mov 0x91,#0x10 ; EXIF",
        "0011 setb 0xAF ; EA",
        "0013 orl 0x87,#0x00 ; PCON",
        // The autovector, and not the byte in RAM.
        "0043 ljmp 0x0100",
        "0100 mov dptr,#0x0107",
        "0103 mov a,#0x22",
        "0105 movx @dptr,a",
        "0106 mov a,#0x22",
        "0108 orl 0x87,#0x01 ; PCON",
    ];
    assert_eq!(texts[..expected.len()], expected);
    assert_eq!(times[1] - times[0], 1000, "three cycles at 12 MHz");
    assert!(times[2].abs_diff(rose_at) <= 34, "{} and {rose_at}", times[2]);
    Ok(())
}

#[test]
#[ignore = "needs SDCC and s51"]
fn the_trace_of_compiled_c_is_that_of_s51() -> Result<()> {
    const STEPS: usize = 30_000;
    let folder = Folder::with(&[("fw.c", &std::fs::read(project_path("sim/cpu/workload.c"))?)]);
    folder.run("sdcc", "-mmcs51 --model-large --xram-loc 0x3C00 --no-xinit-opt fw.c");
    folder
        .outcome("sim fw.ihx --attach ram --trace trace --timers short --limit 50ms")
        .assert(124, &[]);
    let trace = lines(&folder.text("trace"));
    let ours: Vec<_> =
        trace.iter().map(|(_, text)| u16::from_str_radix(&text[..4], 16).unwrap()).collect();

    folder.write("script", format!("fill xram 0 0xffff 0\n{}quit\n", "step\n".repeat(STEPS)));
    let script = File::open(folder.path("script"))?;
    let log =
        run(tool("s51").args(["-b", "-t", "C52", "fw.ihx"]).stdin(script).current_dir(&folder));
    let stops = log.lines().filter_map(|line| line.split_once("Stop at 0x")?.1.split(':').next());
    let theirs: Vec<_> = stops.map(|it| u16::from_str_radix(it, 16).unwrap()).collect();
    assert_eq!((ours[0], theirs.len()), (0, STEPS));
    assert_eq!((0..STEPS).find(|&step| ours[step + 1] != theirs[step]), None, "they part here");
    assert!(
        std::collections::BTreeSet::from_iter(theirs).len() > 500,
        "the program has done little"
    );
    Ok(())
}

#[test]
fn no_output_may_replace_an_input_or_another_output() {
    let folder = Folder::with_program("halt");
    folder.write("fw.sym", "kept");
    for options in [
        "--trace fw.bin",
        "--symbols fw.sym --coverage ./fw.sym",
        "--trace a --pcap a",
        "--uart PA0=a --wave a",
        "--wave a --pcap ./a",
    ] {
        folder.outcome(&format!("sim fw.bin {options}")).assert(1, &["two options name"]);
    }
    #[cfg(unix)]
    {
        let links = Folder::with_program("halt");
        links.write("sub/file", "");
        links.run("ln", "-s . here");
        links.run("ln", "-s a dangling");
        for other in ["sub/../a", "here/a", "dangling"] {
            links
                .outcome(&format!("sim fw.bin --wave a --pcap {other}"))
                .assert(1, &["two options"]);
        }
    }
    folder.outcome("sim fw.bin --pcap a --trace .").assert(1, &["cannot write ."]);
    assert_eq!((folder.file_count(), folder.read("fw.bin")), (2, vec![0x80, 0xFE]));

    // The symbols beside the firmware are read without being named.
    folder.write("fw.map", "kept");
    folder.outcome("sim fw.bin --trace fw.map").assert(1, &["two options name"]);
    assert_eq!(folder.text("fw.map"), "kept");
}
