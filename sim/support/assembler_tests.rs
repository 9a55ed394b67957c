//! Tests of the assembler, on which the other tests rely.

use std::fs;

use softfx2::firmware::Firmware;

use super::assembler::{Assembly, assemble};
use super::reference::{OPCODES, Opcode};
use super::tools::{run, tool};

/// An instruction in the syntax that both assemblers share. `index` tells its operands apart.
fn instance(opcode: &Opcode, label: &str) -> String {
    let operand = |(index, form): (usize, &&str)| match *form {
        "direct" | "bit" => format!("{:#x}", 0x41 + index),
        "/bit" => "/0x23".into(),
        "#data" => "#0xA7".into(),
        "#data16" => "#0xBEEF".into(),
        "addr16" => "0xCAFE".into(),
        "addr11" => format!("start+{:#x}", usize::from(opcode.code >> 5) << 8 | 0x5A),
        "rel" => label.into(),
        implied => implied.into(),
    };
    let operands: Vec<String> = opcode.operands.iter().enumerate().map(operand).collect();
    format!("{label}: {} {}\n", opcode.mnemonic, operands.join(","))
}

#[test]
#[ignore = "needs SDCC"]
fn every_opcode_assembles_as_with_sdcc() {
    let opcodes = || OPCODES.iter().filter(|opcode| opcode.mnemonic != "reserved");
    let source: String = opcodes().map(|op| instance(op, &format!("op{}", op.code))).collect();
    let source = format!("start:\n{source}");

    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("all.s"), format!(".area CSEG (CODE)\n{source}")).unwrap();
    run(tool("sdas8051").args(["-o", "all.s"]).current_dir(&directory));
    run(tool("sdld").args(["-i", "all.ihx", "all.rel"]).current_dir(&directory));

    let ours = Assembly::new(&source);
    assert_eq!(ours.firmware(), Firmware::read(directory.path().join("all.ihx")).unwrap());
    for opcode in opcodes() {
        assert_eq!(ours.bytes[&ours.value(&format!("op{}", opcode.code))], opcode.code);
    }
}

#[test]
fn symbols_and_expressions_have_their_values() {
    let firmware = assemble(
        "five equ 2 + 1 * 3 ; a comment, with 'quotes
         db five, low(later), high(later), ';', \"a,b\", -1, ~0b11, (1 | 2) << 2
         db IOA.3, TR0, 0x21.1, USBCS_DISCON | USBCS_RENUM, DPH
         align 4
         dw SETUPDAT + 2, $
         org 0x1234
         later:",
    );
    let first = [5, 0x34, 0x12, b';', b'a', b',', b'b', 0xFF, 0xFC, 12];
    let second = [0x83, 0x8C, 9, 0x0A, 0x83, 0, 0xE6, 0xBA, 0, 18];
    assert_eq!(firmware.main_ram(), [first, second].concat());
}

#[test]
fn pseudo_instructions_expand() {
    assert_eq!(
        assemble("xcopy EP0BCL, CPUCS \n xwaitset 0x1234, #4 \n halt"),
        assemble(
            "mov dptr,#0xE600 \n movx a,@dptr \n mov dptr,#0xE68B \n movx @dptr,a
             mov dptr,#0x1234 \n again: movx a,@dptr \n anl a,#4 \n jz again \n sjmp $"
        )
    );
}

#[test]
fn mistakes_are_refused() {
    for (source, cause) in [
        ("mov r0,r1", "no such instruction"),
        ("sjmp nowhere", "not defined"),
        ("sjmp $+200", "out of reach"),
        ("ajmp 0x800", "another page"),
        ("mov a,USBCS", "does not fit"),
        ("setb OEA.1", "no addressable bit"),
        ("twice: nop \n twice: nop", "already defined"),
        ("nop \n org 0 \n nop", "already filled"),
        ("xwrite USBCS", "expected 2 operands"),
    ] {
        let error = format!("{:#}", Assembly::try_new(source).err().expect(source));
        assert!(error.contains(cause), "{source}: {error}");
    }
}
