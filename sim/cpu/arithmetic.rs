//! ADD, ADDC, SUBB, DA, MUL and DIV over all their inputs, against the 8051's definitions.

use super::rig::{FINISH, run_firmware};
use crate::support::assembler::assemble;

const CY: u8 = 0x80;
const AC: u8 = 0x40;
const OV: u8 = 0x04;
/// PSW with each flag clear, and with each flag set.
const FLAGS: [u8; 2] = [0x00, 0xE6];

#[derive(Clone, Copy, Debug, PartialEq)]
struct State {
    a: u8,
    /// The second operand: B for MUL and DIV, else R2.
    b: u8,
    psw: u8,
}

impl State {
    fn flag(self, flag: u8, is_set: bool) -> Self {
        Self { psw: if is_set { self.psw | flag } else { self.psw & !flag }, ..self }
    }

    fn carry(self) -> i16 {
        (self.psw & CY != 0).into()
    }

    /// A + `sign` * (B + `carry`).
    fn sum(self, sign: i16, carry: i16) -> Self {
        let sum = |view: fn(u8) -> i16| view(self.a) + sign * (view(self.b) + carry);
        Self { a: sum(i16::from) as u8, ..self }
            .flag(CY, u8::try_from(sum(i16::from)).is_err())
            .flag(AC, !(0..16).contains(&sum(|byte| i16::from(byte & 0x0F))))
            .flag(OV, i8::try_from(sum(|byte| i16::from(byte as i8))).is_err())
    }
}

/// Runs `instruction` with every A, the first `b_count` second operands and each of `flags`.
fn check(instruction: &str, b_count: usize, flags: &[u8], model: impl Fn(State) -> State) {
    // Each result is one bus write, with PSW as its low address byte, and a second one for B.
    let uses_b = instruction.ends_with("ab");
    let (load_b, write_b) = if uses_b { ("mov B,r2", "mov a,B \n movx @r0,a") } else { ("", "") };

    for &psw in flags {
        let case = |a| {
            format!(
                "mov PSW,r3 \n {load_b} \n mov a,#{a} \n {instruction}
                 mov r0,PSW \n movx @r0,a \n {write_b} \n"
            )
        };
        let cases: String = (0..=255).map(case).collect();
        let trace = run_firmware(&assemble(&format!(
            "xwrite CPUCS,#0x10 \n mov CKCON,#0 \n mov MPAGE,#0x80 \n mov r2,#0 \n mov r3,#{psw}
             next: {cases} \n inc r2 \n cjne r2,#low({b_count}),again
             xwrite {FINISH},#1 \n halt
             again: ljmp next"
        )));

        let results = trace.writes.chunks(1 + usize::from(uses_b));
        assert_eq!(results.len(), 256 * b_count);
        for (index, writes) in results.enumerate() {
            let input = State { a: index as u8, b: (index >> 8) as u8, psw };
            let b = writes.get(1).map_or(input.b, |write| write.data);
            let found = State { a: writes[0].data, b, psw: writes[0].address as u8 };
            let expected = model(input);
            let expected = expected.flag(1, expected.a.count_ones() % 2 == 1);
            assert_eq!(found, expected, "{instruction} of {input:x?}");
        }
    }
}

#[test]
fn add_is_right_for_all_inputs() {
    check("add a,r2", 256, &FLAGS, |state| state.sum(1, 0));
}

#[test]
fn addc_is_right_for_all_inputs() {
    check("addc a,r2", 256, &FLAGS, |state| state.sum(1, state.carry()));
}

#[test]
fn subb_is_right_for_all_inputs() {
    check("subb a,r2", 256, &FLAGS, |state| state.sum(-1, state.carry()));
}

#[test]
fn da_is_right_for_all_inputs() {
    check("da a", 1, &[0, CY, AC | OV, FLAGS[1]], |state| {
        let mut value = u16::from(state.a);
        if value & 0x0F > 9 || state.psw & AC != 0 {
            value += 0x06;
        }
        if value > 0x9F || state.psw & CY != 0 {
            value += 0x60;
        }
        State { a: value as u8, ..state }.flag(CY, value > 0xFF || state.psw & CY != 0)
    });
}

#[test]
fn mul_is_right_for_all_inputs() {
    check_mul(256);
}

pub fn check_mul(b_count: usize) {
    check("mul ab", b_count, &FLAGS[1..], |state| {
        let [a, b] = (u16::from(state.a) * u16::from(state.b)).to_le_bytes();
        State { a, b, ..state }.flag(CY, false).flag(OV, b != 0)
    });
}

#[test]
fn div_is_right_for_all_inputs_and_leaves_them_when_dividing_by_zero() {
    check("div ab", 256, &FLAGS[1..], |state @ State { a, b, psw }| {
        let result =
            a.checked_div(b).map_or(state, |quotient| State { a: quotient, b: a % b, psw });
        result.flag(CY, false).flag(OV, b == 0)
    });
}
