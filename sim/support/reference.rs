//! The tables in `sim/reference/`, which were compiled from Cypress's documents and not from the chip.

use std::sync::LazyLock;

/// A row of `opcodes.tsv`.
#[derive(Debug)]
pub struct Opcode {
    pub code: u8,
    /// Such as `MOV`.
    pub mnemonic: &'static str,
    /// Such as `["A", "#data"]`.
    pub operands: Vec<&'static str>,
    pub bytes: usize,
    /// Instruction cycles, with no stretch.
    pub cycles: u64,
}

/// A row of `registers.tsv`.
#[derive(Debug)]
pub struct Register {
    pub name: &'static str,
    /// An SFR, or else a register in the data space.
    pub is_sfr: bool,
    pub address: u16,
    pub size: u16,
    /// Bit 0 first.
    pub bits: Vec<Bit>,
}

/// One bit of a [`Register`].
#[derive(Debug)]
pub struct Bit {
    /// `0` or `1` if constant, `x` if unnamed, `A/B` if it depends on a mode.
    pub name: &'static str,
    /// `None` if undefined.
    pub reset: Option<bool>,
    /// `r` to read, `w` to write or `b` for both.
    pub access: char,
}

impl Register {
    /// The bits for which `test` holds.
    pub fn mask(&self, test: impl Fn(&Bit) -> bool) -> u8 {
        self.bits.iter().rev().fold(0, |mask, bit| mask << 1 | u8::from(test(bit)))
    }
}

/// All 256, in order.
pub static OPCODES: LazyLock<Vec<Opcode>> = LazyLock::new(|| {
    rows(include_str!("../reference/opcodes.tsv"))
        .map(|row| {
            let mut words = row[1].split([' ', ',']);
            Opcode {
                code: hex(row[0]) as u8,
                mnemonic: words.next().unwrap(),
                operands: words.collect(),
                bytes: row[2].parse().unwrap(),
                cycles: row[3].parse().unwrap(),
            }
        })
        .collect()
});

pub static REGISTERS: LazyLock<Vec<Register>> = LazyLock::new(|| {
    rows(include_str!("../reference/registers.tsv"))
        .map(|row| {
            let columns = row[4..12].iter().zip(row[12].chars()).zip(row[13].chars());
            let mut bits: Vec<Bit> = columns
                .map(|((name, reset), access)| Bit {
                    name,
                    reset: reset.to_digit(2).map(|digit| digit == 1),
                    access,
                })
                .collect();
            bits.reverse();
            Register {
                name: row[3],
                is_sfr: row[0] == "sfr",
                address: hex(row[1]),
                size: row[2].parse().unwrap(),
                bits,
            }
        })
        .collect()
});

pub fn register(name: &str) -> &'static Register {
    let found = REGISTERS.iter().find(|register| register.name == name);
    found.unwrap_or_else(|| panic!("registers.tsv has no {name}"))
}

fn rows(table: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}

fn hex(text: &str) -> u16 {
    u16::from_str_radix(text.trim_start_matches("0x"), 16).unwrap()
}
