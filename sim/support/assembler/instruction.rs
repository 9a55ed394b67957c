//! Encodes one instruction by its row in the opcode table.

use anyhow::{Context, Result, ensure};

use super::expression::Scope;
use crate::support::reference::{OPCODES, Opcode};

/// The operands that are part of the opcode.
const IMPLIED: [&str; 17] = [
    "A", "AB", "C", "DPTR", "R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "@R0", "@R1", "@DPTR",
    "@A+DPTR", "@A+PC",
];
/// The one instruction whose operands are stored in reverse.
const MOV_DIRECT_DIRECT: u8 = 0x85;

pub fn encode(mnemonic: &str, operands: &[&str], scope: &Scope) -> Result<Vec<u8>> {
    let fits = |opcode: &&Opcode| {
        opcode.mnemonic.eq_ignore_ascii_case(mnemonic)
            && opcode.operands.len() == operands.len()
            && opcode.operands.iter().zip(operands).all(|(form, text)| has_form(text, form))
    };
    let opcode = OPCODES.iter().find(fits).context("there is no such instruction")?;
    if !scope.is_strict {
        return Ok(vec![0; opcode.bytes]);
    }
    let next = scope.address + opcode.bytes as i64;
    let mut bytes = vec![opcode.code];
    for (&form, text) in opcode.operands.iter().zip(operands) {
        let text = text.trim_start_matches(['#', '/']);
        match form {
            "#data" | "direct" | "bit" | "/bit" => bytes.push(scope.byte(text)?),
            "#data16" | "addr16" => bytes.extend(scope.word(text)?.to_be_bytes()),
            "rel" => {
                let offset = i8::try_from(scope.evaluate(text)? - next);
                bytes.push(offset.ok().context("the target is out of reach")? as u8);
            }
            "addr11" => {
                let target = scope.word(text)?;
                ensure!(i64::from(target) >> 11 == next >> 11, "the target is in another page");
                let [high, low] = target.to_be_bytes();
                bytes[0] |= high << 5;
                bytes.push(low);
            }
            _ => {}
        }
    }
    if opcode.code == MOV_DIRECT_DIRECT {
        bytes.swap(1, 2);
    }
    Ok(bytes)
}

fn has_form(operand: &str, form: &str) -> bool {
    if let Some(&implied) = IMPLIED.iter().find(|name| name.eq_ignore_ascii_case(operand)) {
        return form == implied;
    }
    let prefix = |text: &str| text.chars().next().filter(|c| matches!(c, '#' | '/'));
    !IMPLIED.contains(&form) && prefix(operand) == prefix(form)
}
