//! The I2C registers, the shift register, a UART on any pin, and why a model has been of no use.

use anyhow::Result;
use softfx2::testbench::Bench;
use softfx2::testbench::models::{I2cRegisters, ShiftRegister, from_description};

use super::i2c::{ACK, DONE, FINISH, STATUS, WAIT, begin, send};
use super::{chip, micros};
use crate::support::assembler::assemble;
use crate::support::folder::{Folder, RENUMERATE};

#[test]
fn i2c_registers_are_written_and_read_from_their_pointer_on() -> Result<()> {
    let mut chip = chip();
    let device = chip.attach("0x48,FE=33,1=0xA5".parse::<I2cRegisters>()?)?;
    let write = [&begin(0x90), &send(0xFF), &send(0x11), &send(0x22), STATUS, FINISH].concat();
    assert_eq!(chip.run(&write), [ACK | DONE]);
    assert_eq!(chip.model(device).registers()[..2], [0x22, 0xA5]);

    let next = format!("xread I2DAT\n report\n {WAIT}");
    let select = [begin(0x90), send(0xFE), begin(0x91)].concat();
    let read = format!(
        "{select} xread I2DAT\n {WAIT}{next}{next} xset I2CS,#I2CS_LASTRD\n {next}
         xset I2CS,#I2CS_STOP\n xread I2DAT\n report\n xwaitclear I2CS,#I2CS_STOP"
    );
    assert_eq!(chip.run(&read), [0x33, 0x11, 0x22, 0xA5]);
    assert_eq!(chip.run(&[&begin(0x92), STATUS, FINISH].concat()), [DONE]);
    assert_eq!(chip.finish(), []);
    Ok(())
}

/// Sends `byte` on PA1 and reports what comes on PA2, with SCK on PA0 in mode 0 or 3.
fn exchange(byte: u8, mode: u8) -> String {
    let (before, after) = if mode == 3 { ("clr IOA.0", "") } else { ("", "clr IOA.0") };
    let bit =
        format!("{before}\n rlc a\n mov IOA.1,c\n nop\n mov c,IOA.2\n setb IOA.0\n {after}\n");
    format!("mov a,#{byte}\n {} rlc a\n report\n", bit.repeat(8))
}

#[test]
fn a_shift_register_returns_each_word_during_the_next_in_both_modes() -> Result<()> {
    for (mode, bits, expected, value) in
        [(0, 8, [0, 0xA3, 0x5C], 0x81), (3, 16, [0, 0, 0xA3], 0x5C81)]
    {
        let mut chip = chip();
        chip.poke_all(&[("IOA", 0x08 | mode & 1), ("OEA", 0x0B)]);
        let pins = format!("sck=PA0,MOSI=PA1,MISO=PA2,CS=PA3,BITS={bits}");
        let register = chip.attach(pins.parse::<ShiftRegister>()?)?;
        assert_eq!(chip.run(&exchange(0x77, mode)), [0xFF], "it is not selected");
        let words = [0xA3, 0x5C, 0x81].map(|byte| exchange(byte, mode)).concat();
        assert_eq!(chip.run(&format!("clr IOA.3\n {words} setb IOA.3")), expected);
        assert_eq!(chip.model(register).value(), value);
        assert_eq!(chip.finish(), []);
    }
    Ok(())
}

#[test]
fn text_on_a_port_pin_is_decoded_with_or_without_its_rate() {
    // A bit takes 26 cycles at 12 MHz, which is 115,385 baud.
    let folder = Folder::with_program(&format!(
        "       setb IOD.5\n mov OED,#0x20\n mov dptr,#text
        next:   clr a\n movc a,@a+dptr\n inc dptr\n jz done
                mov r6,#10\n clr c
        bit:    mov IOD.5,c\n setb c\n rrc a\n mov r7,#5\n djnz r7,$\n nop\n nop\n djnz r6,bit
                sjmp next
        done:   {RENUMERATE} halt
        text:   db \"Hello, pin\", 10, 0"
    ));
    let sim =
        |uart| folder.outcome(&format!("sim fw.bin --timers short --uart {uart}")).assert(0, &[]);
    assert!(sim("PD5").results.starts_with("Hello, pin\ndevice"));
    let messages = sim("pd5=log:115200").messages.replace("warning: SOFTFX2_MUTANT", "");
    assert!(!messages.contains("warning"));
    assert_eq!(folder.text("log"), "Hello, pin\n");
    sim("PD4").assert(0, &["warning[model]: the UART on PD4 has heard nothing"]);
    folder.outcome("sim --uart PZ1").assert(2, &["no pin is called `PZ1`"]);
}

fn complaints(description: &str, source: &str) -> Vec<String> {
    let mut bench =
        Bench::builder().attach(from_description(description).unwrap()).build().unwrap();
    bench.start(&assemble(&format!("{source}\n halt"))).unwrap();
    bench.run_for(micros(400)).unwrap();
    let warnings = bench.finish_with_warnings().unwrap().into_iter();
    warnings.map(|warning| warning.to_string()).collect()
}

#[test]
fn a_model_that_has_been_of_no_use_says_why() {
    let clock = "mov OEA,#1\n setb IOA.0";
    for (description, useless, cause, useful) in [
        ("counter", "xwrite IFCONFIG,#0xC0", "IFCLKOE", "xwrite IFCONFIG,#0xE0"),
        ("fifo-loopback", "xwrite IFCONFIG,#0xE2", "needs the slave FIFO", "xwrite IFCONFIG,#0xE3"),
        ("sram", "xread 0x8000", "is `ram`", "xwrite IFCONFIG,#0xC2\n xwrite GPIFIDLECTL,#0x04"),
        ("i2c:0x48", &begin(0x48), "on the bus: 0x24, 0x50, 0x51", &begin(0x90)),
        ("spi:SCK=PA0,MOSI=PA1", "", "SCK on PA0 never rose", clock),
        (
            "spi:SCK=PA0,MOSI=PA1,CS=PB0",
            clock,
            "CS on PB0 was high",
            &format!("mov OEB,#1\n {clock}"),
        ),
        ("level:PA0=0", clock, "the chip drove PA0 itself", "mov OEA,#1"),
        ("jumper:PB0=PA0", "mov OEA,#1", "the chip drove PA0 itself", "mov OEB,#1"),
    ] {
        let found = complaints(description, useless);
        assert!(
            matches!(&found[..], [it] if it.starts_with("warning[model]") && it.contains(cause)),
            "{found:?}"
        );
        assert_eq!(complaints(description, useful), [""; 0], "{description}");
    }
}

#[test]
fn a_wrong_description_is_refused_with_its_cause() {
    for (description, cause) in [
        ("i2c", "no hexadecimal byte"),
        ("i2c:0x90", "7 bits; try 0x48"),
        ("i2c:0x48,100=1", "`100` is no hexadecimal byte"),
        ("i2c:0x48,1", "needs a value"),
        ("spi:SCK=PA0", "SCK and MOSI are needed"),
        ("spi:SCK=PA0,MOSI=PA0", "PA0 is named twice"),
        ("spi:SCK=PA0,MOSI=PA1,MISO=TXD0", "TXD0 is an output"),
        ("spi:SCK=PA0,MOSI=PA1,BITS=65", "from 1 to 64"),
        ("spi:CLK=PA0", "`CLK` is none of"),
        ("ram:32k", "takes no argument"),
    ] {
        let message = format!("{:#}", from_description(description).err().unwrap());
        assert!(message.contains(cause), "{message}");
    }
}
