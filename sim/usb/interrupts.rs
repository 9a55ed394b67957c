//! INT2: its sources, EXIF.4, INT2CLR and autovectoring.

use anyhow::Result;
use softfx2::testbench::{Endpoint, Exchange, Packet, Pid, Setup, Speed, TransferType};

use super::monitor::Monitor;
use super::{builder, micros};
use crate::registers::{assert_reset_values, snapshot};

/// Each entry of the vector table logs its number at 0x1000, then clears the request with INT2CLR.
fn with_handlers() -> Result<Monitor> {
    let table: String = (0..32).map(|_| "lcall handler \n nop \n").collect();
    let source = format!(
        "
enable: mov AUTOPTRH1,#0x10
        mov AUTOPTRL1,#0
        mov AUTOPTRSETUP,#7
        orl EIE,#EIE_EUSB
        setb EA
        ret
handler: pop 0x30
        pop 0x30
        push acc
        push dpl
        push dph
        anl EXIF,#~EXIF_USBINT
        mov a,0x30
        add a,#-3
        mov dptr,#XAUTODAT1
        movx @dptr,a
        mov INT2CLR,a
        pop dph
        pop dpl
        pop acc
        reti
        org 0x43
        ljmp 0x17C
        org 0x100
        {table}"
    );
    Monitor::with(builder(Speed::High), &source)
}

fn log(chip: &mut Monitor) -> Result<Vec<u8>> {
    chip.run_for(micros(100))?;
    let length = chip.peek("AUTOPTRL1")?;
    chip.fetch("0x1000", length.into())
}

fn has_flag(chip: &mut Monitor) -> Result<bool> {
    Ok(chip.bits("EXIF")? == "USBINT")
}

/// Latches the requests EP1IN and EP1OUT.
fn move_two_packets(chip: &mut Monitor) -> Result<()> {
    chip.poke("EP1INBC", 0)?;
    chip.poke("EP1OUTBC", 0)?;
    chip.in_once(1)?;
    chip.out_once(1, &[]).map(drop)
}

/// Makes each of the 27 sources latch its request.
fn raise_everything(chip: &mut Monitor) -> Result<()> {
    chip.suspend()?;
    chip.run_for(micros(200))?;
    chip.connect()?;
    chip.poke("IBNIE", 0xFF)?;
    chip.setup_once(Setup::new(0xC0, 1, 0, 0, 1))?;
    chip.in_once(0)?;
    chip.poke("EP0BCL", 1)?;
    chip.in_once(0)?;
    chip.setup_once(Setup::new(0x40, 1, 0, 0, 1))?;
    chip.ping_once(0)?;
    chip.poke("EP0BCL", 1)?;
    chip.out_once(0, &[1])?;
    move_two_packets(chip)?;
    chip.ping_once(1)?;
    for (number, buffers) in [(2, "BUF1"), (4, ""), (6, "BUF1"), (8, "")] {
        let [configuration, count] = ["CFG", "BCL"].map(|name| format!("EP{number}{name}"));
        chip.store(&configuration, &format!("VALID TYPE1 {buffers}"))?;
        chip.store("FIFORESET", "NAKALL")?;
        chip.ping_once(number)?;
        chip.poke("FIFORESET", 0)?;
        chip.store(&configuration, &format!("VALID DIR TYPE0 {buffers}"))?;
        chip.poke("FIFORESET", number)?;
        chip.poke(&count, 0)?;
        chip.host().declare_endpoint(Endpoint::new(0x80 | number, TransferType::Isochronous, 512));
        chip.in_unacknowledged(number)?;
        chip.in_unacknowledged(number)?;
    }
    for _ in 0..4 {
        chip.exchange(Exchange::new([Packet::raw([Pid::Ack as u8])]))?;
    }
    Ok(())
}

#[test]
pub fn all_sources_are_delivered_to_their_vectors_in_order_of_priority() -> Result<()> {
    let mut chip = with_handlers()?;
    raise_everything(&mut chip)?;
    chip.store("USBCS", "NOSYNSOF")?;
    chip.suspend()?;
    chip.run_for(micros(200))?;
    assert_eq!((chip.peek("INT2IVEC")?, has_flag(&mut chip)?), (0, false));
    chip.store("INTSETUP", "AV2EN")?;
    for enables in ["USBERRIE", "NAKIE", "EPIE", "USBIE"] {
        chip.poke(enables, 0xFF)?;
    }
    chip.call("enable")?;
    let unused = [0x1C, 0x44, 0x64, 0x68, 0x6C];
    let vectors: Vec<u8> = (0..0x80).step_by(4).filter(|code| !unused.contains(code)).collect();
    assert_eq!(log(&mut chip)?, vectors);
    assert_eq!(chip.fetch("0x45", 1)?, [0x7C]);
    Ok(())
}

#[test]
fn the_reset_pin_clears_every_request() -> Result<()> {
    let mut chip = with_handlers()?;
    raise_everything(&mut chip)?;
    chip.pulse_reset()?;
    assert_reset_values(&snapshot(&mut chip));
    // The reference leaves these open, and the chip clears them.
    let firmware = chip.program.firmware();
    chip.start(&firmware)?;
    assert_eq!([chip.peek("IBNIRQ")?, chip.peek("NAKIRQ")?], [0, 0]);
    Ok(())
}

#[test]
fn without_av2en_the_stored_jump_is_taken() -> Result<()> {
    let mut chip = with_handlers()?;
    chip.store("EPIE", "EP1OUT EP1IN")?;
    chip.call("enable")?;
    move_two_packets(&mut chip)?;
    assert_eq!(log(&mut chip)?, [0x7C, 0x7C]);
    assert_eq!(chip.bits("EPIRQ")?, "");
    Ok(())
}

#[test]
fn the_flag_is_set_by_a_rising_request_or_enable_and_is_no_level() -> Result<()> {
    let mut chip = Monitor::new(Speed::High)?;
    move_two_packets(&mut chip)?;
    assert!(!has_flag(&mut chip)?);
    for (enables, vector) in [("EP1OUT", 0x2C), ("EP1OUT EP1IN", 0x28)] {
        chip.store("EPIE", enables)?;
        assert_eq!((has_flag(&mut chip)?, chip.peek("INT2IVEC")?), (true, vector));
        chip.poke("EXIF", 0)?;
        assert!(!has_flag(&mut chip)?);
    }
    // Neither a request that is pending already, nor a write that clears nothing, sets it.
    move_two_packets(&mut chip)?;
    chip.store("EPIRQ", "EP2")?;
    assert!(!has_flag(&mut chip)?);

    chip.store("EPIRQ", "EP1IN")?;
    assert_eq!((has_flag(&mut chip)?, chip.peek("INT2IVEC")?), (true, 0x2C));
    chip.poke("EXIF", 0)?;
    chip.store("EPIRQ", "EP1OUT")?;
    assert_eq!((has_flag(&mut chip)?, chip.peek("INT2IVEC")?), (false, 0));

    move_two_packets(&mut chip)?;
    chip.poke("EPIRQ", 0xFF)?;
    assert!(has_flag(&mut chip)?);
    Ok(())
}

#[test]
fn int2clr_clears_the_source_that_was_delivered() -> Result<()> {
    // The handler waits until a more urgent request has come.
    let source = "
enable: orl EIE,#EIE_EUSB
        setb EA
        ret
handler: push acc
        push dpl
        push dph
        xwaitset EPIRQ,#EPIRQ_EP1IN
        mov INT2CLR,a
        clr EA
        pop dph
        pop dpl
        pop acc
        reti
        org 0x43
        ljmp 0x100
        org 0x12C
        ljmp handler";
    let mut chip = Monitor::with(builder(Speed::High), source)?;
    chip.store("INTSETUP", "AV2EN")?;
    chip.store("EPIE", "EP1OUT EP1IN")?;
    chip.poke("EP1INBC", 0)?;
    chip.poke("EP1OUTBC", 0)?;
    chip.call("enable")?;
    chip.out_once(1, &[])?;
    chip.run_for(micros(10))?;
    chip.in_once(1)?;
    assert_eq!((chip.bits("EPIRQ")?, has_flag(&mut chip)?), ("EP1IN".into(), true));
    chip.poke("INT2CLR", 0)?;
    assert_eq!(chip.bits("EPIRQ")?, "");
    Ok(())
}

#[test]
fn a_request_is_never_lost_to_a_simultaneous_clear_of_others() -> Result<()> {
    let routine = "
churn:  mov r7,#20
again:  xwrite EPIRQ,#~EPIRQ_EP1IN
        anl EXIF,#~EXIF_IE5
        djnz r7,again
        ret";
    let mut chip = Monitor::with(builder(Speed::High), routine)?;
    chip.store("EPIE", "EP1IN")?;
    for delay in 200..300 {
        chip.poke("EP1INBC", 0)?;
        chip.begin_call("churn")?;
        chip.run_clocks(delay)?;
        chip.in_once(1)?;
        chip.end_order()?;
        assert_eq!((has_flag(&mut chip)?, chip.take("EPIRQ")?), (true, "EP1IN".into()));
        chip.poke("EXIF", 0)?;
    }
    Ok(())
}
