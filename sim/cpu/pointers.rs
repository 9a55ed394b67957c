//! The two data pointers, MPAGE and the autopointers.

use super::rig::{reports, run};

#[test]
fn dps_selects_the_pointer_of_every_instruction_but_does_not_bank_the_sfrs() {
    let found = reports(
        "   mov dptr,#0xE0FF
            inc DPS
            mov dptr,#0x30FF
            inc dptr
            report DPH0
            report DPL0
            report DPH1
            report DPL1
            mov a,#0x11
            movx @dptr,a
            inc DPS
            report DPS
            mov a,#0x22
            movx @dptr,a
            mov DPS,#0xFF
            report DPS
            movx a,@dptr
            report a
            mov dptr,#table
            mov a,#1
            movc a,@a+dptr
            report a
            mov dptr,#landing - 0x44
            jmp @a+dptr
        table: db 0x33, 0x44
        landing:
            dec DPS
            movx a,@dptr
            report a
            ljmp finish",
    );
    assert_eq!(found, [0xE0, 0xFF, 0x31, 0x00, 0, 1, 0x11, 0x44, 0x22]);
}

#[test]
fn mpage_and_not_port_c_gives_the_page_for_movx_through_r0_and_r1() {
    for page in [0x30, 0xE1, 0xE6, 0x80] {
        // Offset 7 of page 0xE6 is the register BPADDRL.
        let found = reports(&format!(
            "mov IOC,#0x31 \n mov MPAGE,#{page} \n mov r0,#7 \n mov r1,#7
             mov a,#0x5A \n movx @r0,a \n clr a \n xread {page} << 8 | 7 \n report a
             cpl a \n movx @dptr,a \n clr a \n movx a,@r1 \n report a
             ljmp finish"
        ));
        assert_eq!(found, [0x5A, 0xA5], "page {page:#x}");
    }
}

#[test]
pub fn the_autopointers_copy_between_all_kinds_of_memory_with_any_stretch() {
    let route = [0x30FF, 0xE0FF, 0x80FF, 0xE7C0, 0xE606, 0x3200];
    for stretch in [0, 3] {
        let hops = route.windows(2).map(|hop| {
            format!(
                "mov AUTOPTRH1,#high({0}) \n mov AUTOPTRL1,#low({0})
                 mov AUTOPTRH2,#high({1}) \n mov AUTOPTRL2,#low({1})
                 movx a,@r0 \n movx @r1,a \n movx a,@r0 \n movx @r1,a
                 report AUTOPTRH1 \n report AUTOPTRL1 \n report AUTOPTRH2 \n report AUTOPTRL2
                 xread {1} + 1 \n report a \n",
                hop[0], hop[1]
            )
        });
        let hops: String = hops.collect();
        let found = reports(&format!(
            "mov CKCON,#{stretch} \n mov AUTOPTRSETUP,#7 \n mov MPAGE,#high(XAUTODAT1)
             mov r0,#low(XAUTODAT1) \n mov r1,#low(XAUTODAT2)
             {hops} \n xread 0x3200 \n report a \n ljmp finish
             org 0x30FF \n db 0xC3, 0x96"
        ));
        let after = |hop: &[u16]| {
            [&(hop[0] + 2).to_be_bytes()[..], &(hop[1] + 2).to_be_bytes(), &[0x96]].concat()
        };
        let expected: Vec<u8> = route.windows(2).flat_map(after).chain([0xC3]).collect();
        assert_eq!(found, expected, "stretch {stretch}");
    }
}

#[test]
fn each_autopointer_increments_only_if_told_to() {
    for (setup, expected) in [(1, [0x10, 0x20]), (3, [0x12, 0x20]), (5, [0x10, 0x22])] {
        let found = reports(&format!(
            "mov AUTOPTRSETUP,#{setup}
             mov AUTOPTRH1,#0xE0 \n mov AUTOPTRL1,#0x10 \n mov AUTOPTRH2,#0xE0 \n mov AUTOPTRL2,#0x20
             xcopy XAUTODAT1,XAUTODAT2 \n xcopy XAUTODAT2,XAUTODAT1
             report AUTOPTRL1 \n report AUTOPTRL2 \n ljmp finish"
        ));
        assert_eq!(found, expected, "AUTOPTRSETUP {setup}");
    }
}

#[test]
fn an_autopointer_aimed_at_a_data_window_reads_zero_and_writes_nothing() {
    let trace = run("mov AUTOPTRSETUP,#1 \n mov AUTOPTRH2,#0x80 \n mov AUTOPTRL2,#0
         mov AUTOPTRH1,#high(XAUTODAT2) \n mov AUTOPTRL1,#low(XAUTODAT2)
         xwrite XAUTODAT2,#0x55 \n xwrite XAUTODAT1,#0x77 \n xread XAUTODAT1 \n report a
         ljmp finish");
    assert_eq!((trace.values(), trace.writes.len()), (vec![0], 1));
}
