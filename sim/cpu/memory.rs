//! The address spaces: internal RAM, main RAM as code and data, scratch RAM and what lies outside.

use super::rig::{reports, run};

#[test]
fn upper_internal_ram_is_apart_from_the_sfrs() {
    let found = reports(
        "mov B,#0x11 \n mov r0,#B \n mov @r0,#0x22 \n report B \n report @r0
         mov SP,#B - 1 \n push B \n mov B,#0x33 \n report @r0 \n pop ACC \n report a
         ljmp finish",
    );
    assert_eq!(found, [0x11, 0x22, 0x11, 0x11]);
}

#[test]
fn movx_can_patch_the_very_next_instruction_and_its_operand() {
    for stretch in [0, 1] {
        let found = reports(&format!(
            "   mov CKCON,#{stretch}
                xwrite opcode,#0x04 ; INC A
            opcode: nop
                report a
                xwrite operand + 1,#0x77
            operand: mov r2,#0
                report r2
                ljmp finish"
        ));
        assert_eq!(found, [0x05, 0x77], "stretch {stretch}");
    }
}

#[test]
fn code_and_data_are_one_ram() {
    let found = reports(
        "xwrite 0x3FFF,#0x5A \n clr a \n movc a,@a+dptr \n report a
         xread constant \n report a \n ljmp finish
         constant: db 0xC3",
    );
    assert_eq!(found, [0x5A, 0xC3]);
}

#[test]
fn no_two_data_addresses_share_a_byte_and_only_external_ones_reach_the_bus() {
    let main = (0..14).map(|bit| 0x3FFF ^ 1 << bit).chain([0x3FFF]);
    let scratch = (0..9).map(|bit| 0xE1FF ^ 1 << bit).chain([0xE1FF, 0xE000]);
    let external = [0x4000, 0x7FFF, 0xBFFF, 0xC000, 0xDFFE];
    let addresses: Vec<u16> = main.chain(scratch).chain(external).collect();
    let values: Vec<u8> = (1..).take(addresses.len()).collect();

    let writes = addresses.iter().zip(&values).map(|(at, value)| format!("xwrite {at},#{value}\n"));
    let reads = addresses.iter().map(|at| format!("xread {at} \n report a \n"));
    let trace = run(&writes.chain(reads).chain(["ljmp finish".into()]).collect::<String>());
    assert_eq!(trace.values(), values);
    assert_eq!(trace.writes.iter().map(|write| write.address).collect::<Vec<_>>(), external);
}

#[test]
fn the_addresses_of_scratch_ram_hold_external_code() {
    let found = reports(
        "   xwrite outside + 1,#0x11
            lcall outside
            report a
            mov a,#1
            mov dptr,#outside
            movc a,@a+dptr
            report a
            xread outside + 1
            report a
            ljmp finish
            org 0xE100
        outside: mov a,#0x22
            ret",
    );
    assert_eq!(found, [0x22, 0x22, 0x11]);
}

#[test]
fn an_instruction_may_straddle_the_end_of_main_ram() {
    let found = reports(
        "lcall edge \n report DPH \n report DPL \n ljmp finish
         org 0x3FFE \n edge: mov dptr,#0x1234 \n ret",
    );
    assert_eq!(found, [0x12, 0x34]);
}

#[test]
fn ajmp_takes_its_block_from_the_next_instruction() {
    let found = reports(
        "ljmp 0x0FFE \n org 0x0FFE \n ajmp 0x1010
         org 0x0810 \n report #1 \n ljmp finish
         org 0x1010 \n report #2 \n ljmp finish",
    );
    assert_eq!(found, [2]);
}

#[test]
fn push_sp_stores_the_pointer_after_its_step_and_pop_sp_keeps_what_it_popped() {
    let found = reports(
        "mov SP,#0x40 \n push SP \n report 0x41 \n mov 0x41,#0x60 \n pop SP \n report SP
         ljmp finish",
    );
    assert_eq!(found, [0x41, 0x60]);
}

#[test]
fn the_reserved_pages_read_zero_and_ignore_writes() {
    let addresses = [0xE200, 0xE2C0, 0xE300, 0xE480, 0xE700, 0xE800, 0xEFFF, 0xF600, 0xFE00];
    let probes = addresses.map(|at| format!("xwrite {at},#0x5A \n xread {at} \n report a \n"));
    assert_eq!(reports(&(probes.concat() + "ljmp finish")), [0; 9]);
}
