//! The 8051's instructions, in the syntax of SDCC's assembler.

use std::fmt;

/// A row for each high digit of the opcode. Its first six columns are for the low digits 0 to 5, and
/// the last is for 6 to F, where `R` is `@r0`, `@r1`, or `r0` to `r7`.
///
/// Each other capital takes bytes: a `D`irect or `B`it address, an `I`mmediate byte or `W`ord, and a
/// target that is a `J`ump's distance away, in the same `P`age, or `L`ong.
#[rustfmt::skip]
const FORMS: [[&str; 7]; 16] = [
    ["nop",          "ajmp P",  "ljmp L",     "rr a",           "inc a",      "inc D",      "inc R"],
    ["jbc B,J",      "acall P", "lcall L",    "rrc a",          "dec a",      "dec D",      "dec R"],
    ["jb B,J",       "ajmp P",  "ret",        "rl a",           "add a,I",    "add a,D",    "add a,R"],
    ["jnb B,J",      "acall P", "reti",       "rlc a",          "addc a,I",   "addc a,D",   "addc a,R"],
    ["jc J",         "ajmp P",  "orl D,a",    "orl D,I",        "orl a,I",    "orl a,D",    "orl a,R"],
    ["jnc J",        "acall P", "anl D,a",    "anl D,I",        "anl a,I",    "anl a,D",    "anl a,R"],
    ["jz J",         "ajmp P",  "xrl D,a",    "xrl D,I",        "xrl a,I",    "xrl a,D",    "xrl a,R"],
    ["jnz J",        "acall P", "orl c,B",    "jmp @a+dptr",    "mov a,I",    "mov D,I",    "mov R,I"],
    ["sjmp J",       "ajmp P",  "anl c,B",    "movc a,@a+pc",   "div ab",     "mov D,D",    "mov D,R"],
    ["mov dptr,W",   "acall P", "mov B,c",    "movc a,@a+dptr", "subb a,I",   "subb a,D",   "subb a,R"],
    ["orl c,/B",     "ajmp P",  "mov c,B",    "inc dptr",       "mul ab",     ".db 0xa5",   "mov R,D"],
    ["anl c,/B",     "acall P", "cpl B",      "cpl c",          "cjne a,I,J", "cjne a,D,J", "cjne R,I,J"],
    ["push D",       "ajmp P",  "clr B",      "clr c",          "swap a",     "xch a,D",    "xch a,R"],
    ["pop D",        "acall P", "setb B",     "setb c",         "da a",       "djnz D,J",   "djnz R,J"],
    ["movx a,@dptr", "ajmp P",  "movx a,@r0", "movx a,@r1",     "clr a",      "mov a,D",    "mov a,R"],
    ["movx @dptr,a", "acall P", "movx @r0,a", "movx @r1,a",     "cpl a",      "mov D,a",    "mov R,a"],
];

/// Its source comes before its destination.
const MOV_DIRECT_DIRECT: u8 = 0x85;

/// An instruction where it stands. It displays as its disassembly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Instruction {
    pub address: u16,
    /// The opcode and the two bytes after it, which need not belong to it.
    pub bytes: [u8; 3],
}

/// An operand that may be the address of a register.
pub enum Operand {
    Direct(u8),
    Bit(u8),
    Word(u16),
}

impl Instruction {
    fn form(self) -> &'static str {
        match self.bytes[0] {
            0xD6 | 0xD7 => "xchd a,R",
            opcode => FORMS[usize::from(opcode >> 4)][usize::from(opcode & 0xF).min(6)],
        }
    }

    /// Each character of its form, with the number that this stands for.
    fn parts(self) -> impl Iterator<Item = (char, u16)> {
        let [opcode, mut first, mut second] = self.bytes;
        if opcode == MOV_DIRECT_DIRECT {
            (first, second) = (second, first);
        }
        let mut bytes = [first, second].map(u16::from).into_iter();
        self.form().chars().map(move |part| {
            let number =
                bytes.by_ref().take(size_of_part(part)).fold(0, |high, low| high << 8 | low);
            (part, number)
        })
    }

    /// How many bytes it has.
    pub fn size(self) -> u16 {
        1 + self.form().chars().map(size_of_part).sum::<usize>() as u16
    }

    pub fn operands(self) -> impl Iterator<Item = Operand> {
        self.parts().filter_map(|(part, number)| match part {
            'D' => Some(Operand::Direct(number as u8)),
            'B' => Some(Operand::Bit(number as u8)),
            'W' => Some(Operand::Word(number)),
            _ => None,
        })
    }
}

fn size_of_part(part: char) -> usize {
    match part {
        'D' | 'B' | 'I' | 'J' | 'P' => 1,
        'W' | 'L' => 2,
        _ => 0,
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (opcode, next) = (self.bytes[0], self.address.wrapping_add(self.size()));
        let page = next & 0xF800 | u16::from(opcode >> 5) << 8;
        let spell = |(part, number): (char, u16)| match part {
            'R' if opcode & 8 == 0 => format!("@r{}", opcode & 1),
            'R' => format!("r{}", opcode & 7),
            'D' | 'B' => format!("0x{number:02X}"),
            'I' => format!("#0x{number:02X}"),
            'W' => format!("#0x{number:04X}"),
            'L' => format!("0x{number:04X}"),
            'P' => format!("0x{:04X}", page | number),
            'J' => format!("0x{:04X}", next.wrapping_add_signed((number as i8).into())),
            letter => letter.into(),
        };
        out.pad(&self.parts().map(spell).collect::<String>())
    }
}
