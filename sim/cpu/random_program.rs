//! Writes random programs that mean the same on the chip and on a classic 8052.
//!
//! Control only moves on, so every drawn instruction runs exactly once. Every few instructions
//! the program copies its registers and all of internal RAM to a page of external memory.

use std::ops::Range;

use super::rig::FINISH;
use crate::support::random::Random;
use crate::support::reference::{OPCODES, Opcode};

/// How often a program has each opcode.
pub const ROUNDS: usize = 3;
/// The pages of external memory that take snapshots.
pub const SNAPSHOT_PAGES: Range<usize> = 0x40..0xDF;
/// Where a snapshot has which register.
pub const SNAPSHOT_LAYOUT: &str =
    "0x71 PC, 0x73 PSW, 0x74 ACC, 0x75 B, 0x76 DPL, 0x77 DPH, 0x7D R0, 0x7F SP";

/// The pages that MOVX uses: in main RAM, in scratch RAM and outside the chip.
const DATA_PAGES: [usize; 3] = [0x3F, 0xE1, 0xDF];
const DATA_BYTES: usize = 4;
/// The 2 KB in which AJMP and ACALL run, since their opcode holds part of the target.
const SHORT_JUMP_BLOCK: usize = 0x3000;

/// The classic 8052 takes the page for MOVX @Ri from P2, which is the chip's IOC.
const SNAPSHOT_ROUTINE: &str = "
snapshot:
    push PSW
    push ACC
    push B
    push DPL
    push DPH
    mov 0x7D,r0
    mov MPAGE,0x7E
    mov IOC,0x7E
    mov r0,#0
copy:
    mov a,@r0
    movx @r0,a
    djnz r0,copy
    mov r0,0x7D
    pop DPH
    pop DPL
    pop B
    pop ACC
    pop PSW
    ret";

/// The source of a program in which the drawn instructions are labelled `drawn0`, `drawn1`...
pub fn random_program(random: &mut Random) -> String {
    let mut deck: Vec<&Opcode> = OPCODES.iter().cycle().take(ROUNDS * OPCODES.len()).collect();
    random.shuffle(&mut deck);
    let favourites = (0..6).map(|_| random.byte() & 0x7F).collect();
    let mut writer =
        Writer { random, favourites, text: String::new(), pages: SNAPSHOT_PAGES, short_jumps: 0 };

    writer.prologue();
    let mut until_snapshot = 0;
    for (index, opcode) in deck.into_iter().enumerate() {
        if until_snapshot == 0 {
            writer.snapshot();
            until_snapshot = writer.random.range(3..=9);
        }
        until_snapshot -= 1;
        writer.instruction(index, opcode);
    }
    writer.epilogue();
    writer.text
}

struct Writer<'a> {
    random: &'a mut Random,
    /// Addresses that are used often, so that instructions meet each other's results.
    favourites: Vec<u8>,
    text: String,
    pages: Range<usize>,
    short_jumps: usize,
}

macro_rules! emit {
    ($writer:ident, $($format:tt)*) => {{
        let lines = format!($($format)*);
        $writer.text.extend([lines.as_str(), "\n"]);
    }};
}

impl Writer<'_> {
    /// Leaves nothing that a program can read undefined.
    fn prologue(&mut self) {
        emit!(self, "xwrite CPUCS,#0x10 \n mov CKCON,#{}", self.random.range(0..=1));
        for address in data_addresses() {
            emit!(self, "xwrite {address},#{}", self.value());
        }
        emit!(self, "mov dptr,#table \n mov r0,#0xFF");
        emit!(self, "fill: mov a,r0 \n movc a,@a+dptr \n mov @r0,a \n djnz r0,fill");
    }

    fn epilogue(&mut self) {
        self.snapshot();
        for (copy, address) in (0x30..).zip(data_addresses()) {
            emit!(self, "xread {address} \n mov {copy},a");
        }
        self.snapshot();
        emit!(self, "xwrite {FINISH},#1 \n halt \n {SNAPSHOT_ROUTINE} \n table:");
        for _ in 0..512 {
            emit!(self, "db {}", self.value());
        }
    }

    fn snapshot(&mut self) {
        let page = self.pages.next().expect("there are pages enough");
        emit!(self, "mov 0x7F,SP \n mov SP,#0x70 \n mov 0x7E,#{page}");
        emit!(self, "lcall snapshot \n mov SP,0x7F");
    }

    fn instruction(&mut self, index: usize, opcode: &Opcode) {
        let target = format!("target{index}");
        let operands: Vec<String> =
            opcode.operands.iter().map(|form| self.operand(form, &target)).collect();
        let statement = match opcode.mnemonic {
            "reserved" => format!("drawn{index}: db {}", opcode.code),
            mnemonic => format!("drawn{index}: {mnemonic} {}", operands.join(",")),
        };
        self.prepare(opcode, &operands, &target);

        let is_jump = matches!(opcode.mnemonic, "RET" | "RETI" | "JMP")
            || opcode.operands.last().is_some_and(|form| matches!(*form, "rel" | "addr16"));
        let trace = format!("inc {}", self.random.pick(&self.favourites));
        if opcode.operands == ["addr11"] {
            self.short_jump(index, opcode, &statement);
        } else if !is_jump {
            emit!(self, "{statement}");
        } else if self.random.one_in(2) {
            emit!(self, "{statement} \n {trace} \n {target}:");
        } else {
            emit!(self, "sjmp drawn{index} \n {target}: {trace} \n sjmp end{index}");
            emit!(self, "{statement} \n end{index}:");
        }
        // s51 keeps a written P until ACC is next written, and its CPL does not switch banks.
        if operands.iter().any(|operand| operand.contains("PSW")) {
            emit!(self, "mov PSW,PSW \n orl a,#0");
        }
        // Results would often be overwritten before the next snapshot.
        if self.random.one_in(2) {
            let register = self.random.pick(&["PSW", "ACC"]);
            emit!(self, "mov {},{register}", self.random.range(0x20..=0x6F));
        }
    }

    /// Each use has five bytes at its own offset in the block's pages: the jump, then its landing.
    fn short_jump(&mut self, index: usize, opcode: &Opcode, statement: &str) {
        let offset = SHORT_JUMP_BLOCK + 5 * self.short_jumps;
        self.short_jumps += 1;
        let site = offset + 0x100 * self.random.range(0..=7);
        let landing = offset + 0x100 * usize::from(opcode.code >> 5) + 2;
        emit!(self, "ljmp drawn{index} \n end{index}: \n org {site} \n {statement}");
        emit!(self, "org {landing} \n target{index}: ljmp end{index} \n org end{index}");
    }

    /// Keeps an instruction to what both machines define alike, and makes rare branches common.
    fn prepare(&mut self, opcode: &Opcode, operands: &[String], target: &str) {
        let (byte, page) = (self.value(), self.random.pick(&DATA_PAGES));
        let offset = self.random.range(0..=DATA_BYTES - 1);
        let pointer = opcode.operands.iter().find_map(|form| form.strip_prefix('@'));
        match (opcode.mnemonic, pointer) {
            ("MOVX", Some("DPTR")) => emit!(self, "mov dptr,#{}", page << 8 | offset),
            ("MOVX", Some(register)) => {
                emit!(self, "mov MPAGE,#{page} \n mov IOC,#{page} \n mov {register},#{offset}");
            }
            ("MOVC", Some("A+DPTR")) => emit!(self, "mov dptr,#table+{byte}"),
            ("JMP", _) => emit!(self, "mov a,#{byte} \n mov dptr,#{target}-{byte}"),
            ("RET" | "RETI", _) => {
                emit!(
                    self,
                    "mov a,#low({target}) \n push ACC \n mov a,#high({target}) \n push ACC"
                );
            }
            ("DIV", _) => emit!(self, "orl B,#{}", 1 << (byte % 8)),
            ("CJNE", _) if self.random.one_in(3) => {
                emit!(self, "mov {},{}", operands[0], operands[1]);
            }
            ("DJNZ", _) if self.random.one_in(3) => emit!(self, "mov {},#1", operands[0]),
            _ => {}
        }
    }

    fn operand(&mut self, form: &str, target: &str) -> String {
        match form {
            "#data" => format!("#{}", self.value()),
            "#data16" => format!("#{}", u16::from_be_bytes([self.value(), self.value()])),
            "direct" => self.direct(),
            "bit" => self.bit(),
            "/bit" => format!("/{}", self.bit()),
            "rel" | "addr11" | "addr16" => target.into(),
            implied => implied.into(),
        }
    }

    fn direct(&mut self) -> String {
        match self.random.range(0..=3) {
            0 => self.random.pick(&["ACC", "B", "PSW", "SP", "DPL", "DPH"]).into(),
            1 => self.random.pick(&self.favourites).to_string(),
            2 => self.random.range(0..=0x2F).to_string(),
            _ => self.random.range(0..=0x7F).to_string(),
        }
    }

    fn bit(&mut self) -> String {
        if self.random.one_in(2) {
            return self.random.range(0..=0x7F).to_string();
        }
        format!("{}.{}", self.random.pick(&["ACC", "B", "PSW"]), self.random.range(0..=7))
    }

    /// Often one at which a carry, a sign or a decimal digit turns over.
    fn value(&mut self) -> u8 {
        if self.random.one_in(3) {
            return self.random.pick(&[0x00, 0x01, 0x0F, 0x7F, 0x80, 0x99, 0xFF]);
        }
        self.random.byte()
    }
}

fn data_addresses() -> impl Iterator<Item = usize> {
    DATA_PAGES.into_iter().flat_map(|page| (page << 8..).take(DATA_BYTES))
}
