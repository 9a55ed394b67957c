//! How long instructions take, measured between edges of a port pin.

use super::rig::{CLOCKS_PER_CYCLE, MARK, MARK_CYCLES, Trace, run, run_in_rust};
use crate::support::reference::{OPCODES, Opcode};

/// Code to time, after code that prepares it.
struct Case {
    setup: String,
    timed: String,
    cycles: u64,
}

fn case(setup: impl Into<String>, timed: impl Into<String>, cycles: u64) -> Case {
    Case { setup: setup.into(), timed: timed.into(), cycles }
}

/// Checks the length of each case at 48 MHz. In its code, `END` is a label after the timed part.
fn check(run: fn(&str) -> Trace, cases: &[Case], subroutines: &str) {
    let source = cases.iter().enumerate().map(|(index, Case { setup, timed, .. })| {
        format!("{setup} \n {MARK} \n {timed} \n END: {MARK} \n")
            .replace("END", &format!("end{index}"))
    });
    let source: String = source.collect();
    let intervals = run(&format!("{source} \n ljmp finish \n {subroutines}")).intervals();
    assert_eq!(intervals.len(), 2 * cases.len() - 1);
    for (case, &clocks) in cases.iter().zip(intervals.iter().step_by(2)) {
        let expected = (case.cycles + MARK_CYCLES) * CLOCKS_PER_CYCLE;
        assert_eq!(clocks, expected, "clocks of {:?} after {:?}", case.timed, case.setup);
    }
}

/// Code that makes a conditional jump fall through, and code that makes it jump.
fn conditions(opcode: &Opcode, operands: &[&str]) -> Option<[String; 2]> {
    let first = operands.first().unwrap_or(&"");
    let [stay, jump] = match opcode.mnemonic {
        "JC" => ["clr c", "setb c"],
        "JNC" => ["setb c", "clr c"],
        "JZ" => ["mov a,#1", "clr a"],
        "JNZ" => ["clr a", "mov a,#1"],
        "JB" | "JBC" => ["clr {}", "setb {}"],
        "JNB" => ["setb {}", "clr {}"],
        "DJNZ" => ["mov {},#1", "mov {},#2"],
        "CJNE" => ["mov 0x30,#0x40 \n mov {},#0x40", "mov 0x30,#0x40 \n mov {},#0x41"],
        _ => return None,
    };
    Some([stay, jump].map(|code| code.replace("{}", first)))
}

/// The cases for one opcode. A jump skips a NOP, so its time also shows whether it was taken.
fn cases_of(opcode: &Opcode) -> Vec<Case> {
    let operands = opcode.operands.iter().map(|&form| match form {
        "#data" | "#data16" => "#0x40",
        "direct" => "0x30",
        "bit" => "0x20.0",
        "/bit" => "/0x20.0",
        "rel" | "addr16" => "END",
        implied => implied,
    });
    let operands: Vec<&str> = operands.collect();
    let (cycles, plain) = (opcode.cycles, format!("{} {}", opcode.mnemonic, operands.join(",")));
    let skipping = format!("{plain} \n nop");
    let pointer = operands.iter().find_map(|operand| operand.strip_prefix("@R"));
    let point = pointer.map_or(String::new(), |number| format!("mov r{number},#0x31"));
    if let Some([stay, jump]) = conditions(opcode, &operands) {
        return vec![
            case(format!("{point} \n {stay}"), &skipping, cycles + 1),
            case(format!("{point} \n {jump}"), &skipping, cycles),
        ];
    }
    vec![match opcode.mnemonic {
        "reserved" => case("", format!("db {}", opcode.code), cycles),
        "SJMP" | "LJMP" | "LCALL" => case("", skipping, cycles),
        "JMP" => case("clr a \n mov dptr,#END", skipping, cycles),
        "RET" | "RETI" => case("mov dptr,#END \n push DPL \n push DPH", skipping, cycles),
        "MOVX" => case("mov CKCON,#0 \n mov MPAGE,#0xE0 \n mov dptr,#0xE000", plain, cycles),
        // The opcode names one of eight pages, so these go through `landing_pages`.
        "AJMP" | "ACALL" => {
            let [long_jump, indirect_jump] = [0x02, 0x73].map(|code| OPCODES[code].cycles);
            let timed = format!("ljmp short{}", opcode.code);
            case("clr a \n mov dptr,#END", timed, long_jump + cycles + indirect_jump)
        }
        _ => case(point, plain, cycles),
    }]
}

fn landing_pages() -> String {
    let page = |page: u8| {
        let [jump, call] = [0x01, 0x11].map(|code| page << 5 | code);
        format!(
            "org 0x3800 + {page} * 0x100 \n landing{page}: jmp @a+dptr
             short{jump}: ajmp landing{page} \n short{call}: acall landing{page} \n"
        )
    };
    (0..8).map(page).collect()
}

#[test]
pub fn every_opcode_takes_the_cycles_of_the_table_whether_it_branches_or_not() {
    let stack = case("mov SP,#0x80", "", 0);
    let cases: Vec<Case> = [stack].into_iter().chain(OPCODES.iter().flat_map(cases_of)).collect();
    check(run_in_rust, &cases, &landing_pages());
}

#[test]
fn stretch_is_one_after_reset_and_lengthens_every_movx_but_no_movc() {
    let mut cases = vec![case("mov dptr,#0xE000", "movx a,@dptr", 3)];
    for stretch in 0..8 {
        for address in ["0x3000", "0xE000", "BPADDRL", "EP1INBUF", "0x8000"] {
            let setup = format!("mov CKCON,#{stretch} \n mov dptr,#{address}");
            cases.push(case(setup, "movx a,@dptr \n movx @dptr,a", 2 * (2 + stretch)));
        }
        cases.push(case("clr a", "movc a,@a+dptr", 3));
    }
    check(run, &cases, "");
}

#[test]
fn code_runs_as_fast_from_external_memory() {
    let subroutine = "org 0x8000 \n outside: mov 0x30,#1 \n mul ab \n inc a \n ret";
    check(run, &[case("", "lcall outside", 4 + 3 + 5 + 1 + 4)], subroutine);
}

#[test]
fn a_cycle_lasts_four_periods_of_12_24_or_48_mhz() {
    const TIMED_CYCLES: u64 = 5 + 1 + MARK_CYCLES;
    let speeds = [(0, 12), (1, 24), (2, 48), (0, 12), (3, 48), (1, 24)];
    let source = speeds.map(|(clkspd, _)| {
        format!("xwrite CPUCS,#{clkspd} << 3 \n nop \n {MARK} \n mul ab \n nop \n {MARK} \n")
    });
    let intervals = run(&(source.concat() + "ljmp finish")).intervals();
    let found: Vec<u64> = intervals.into_iter().step_by(2).collect();
    assert_eq!(found, speeds.map(|(_, mhz)| TIMED_CYCLES * 4 * 60 / mhz));
}
