//! The few kinds of instruction that the generated function is made of.

use cranelift_codegen::ir::{
    Block, InstBuilder, JumpTableData, MemFlags, Value, types::I32, types::I64,
};
use cranelift_frontend::{FunctionBuilder, Switch};

use super::layout::{Effects, Layout, Slot};
use crate::native::netlist::graph::Node;
use crate::native::plan::Plan;

/// Labels that span at most this many values make a table of jumps.
const LONGEST_TABLE: u64 = 512;

pub struct Emitter<'a, 'f> {
    pub code: FunctionBuilder<'f>,
    pub plan: &'a Plan,
    pub layout: &'a Layout,
    /// The address of the memory, if the present block has fetched it from the pinned register.
    pub base: Option<Value>,
    /// All blocks of the present partition share one copy of that.
    pub keeps_base: bool,
    /// The nodes that every path to here has computed.
    pub known: Vec<(Node, Value)>,
}

/// The pinned register points this far into the memory, so that more slots have short offsets.
pub const BIAS: i32 = 128;

pub fn offset(slot: Slot) -> i32 {
    (slot * size_of::<u64>()) as i32 - BIAS
}

impl Emitter<'_, '_> {
    pub fn constant(&mut self, value: u64) -> Value {
        self.code.ins().iconst(I64, value as i64)
    }

    pub fn load_at(&mut self, address: Value, offset: i32) -> Value {
        self.code.ins().load(I64, MemFlags::trusted(), address, offset)
    }

    pub fn store_at(&mut self, address: Value, offset: i32, value: Value) {
        self.code.ins().store(MemFlags::trusted(), value, address, offset);
    }

    /// Left to itself, Cranelift spills a value that lives through all of a function this long.
    pub fn base(&mut self) -> Value {
        *self.base.get_or_insert_with(|| self.code.ins().get_pinned_reg(I64))
    }

    pub fn load(&mut self, slot: Slot) -> Value {
        let base = self.base();
        self.load_at(base, offset(slot))
    }

    pub fn store(&mut self, slot: Slot, value: Value) {
        let base = self.base();
        self.store_at(base, offset(slot), value);
    }

    /// Where a word of a memory is, but for the offset of that memory.
    pub fn word_address(&mut self, address: Value) -> Value {
        let bytes = self.code.ins().ishl_imm(address, i64::from(size_of::<u64>().ilog2()));
        let base = self.base();
        self.code.ins().iadd(base, bytes)
    }

    pub fn apply(&mut self, effects: &Effects) {
        for (bits, toggles) in [(&effects.sets, false), (&effects.toggles, true)] {
            for (&slot, &mask) in &bits.0 {
                let (mask, old) = (self.constant(mask), self.load(slot));
                let new = match toggles {
                    true => self.code.ins().bxor(old, mask),
                    false => self.code.ins().bor(old, mask),
                };
                self.store(slot, new);
            }
        }
    }

    pub fn blocks<const N: usize>(&mut self) -> [Block; N] {
        std::array::from_fn(|_| self.code.create_block())
    }

    /// Goes on in `block`.
    pub fn enter(&mut self, block: Block) {
        self.code.switch_to_block(block);
        self.base.take_if(|_| !self.keeps_base);
    }

    pub fn jump(&mut self, block: Block) {
        self.code.ins().jump(block, &[]);
    }

    pub fn fork(&mut self, test: Value, then: Block, otherwise: Block) {
        self.code.ins().brif(test, then, &[], otherwise, &[]);
    }

    /// Fills `block` with `body`, and jumps to `end`. What `body` computes is not known elsewhere.
    pub fn arm(&mut self, block: Block, end: Block, body: impl FnOnce(&mut Self) -> Option<Value>) {
        let known = self.known.len();
        self.enter(block);
        let result = body(self).map(Into::into);
        self.code.ins().jump(end, result.as_slice());
        self.known.truncate(known);
    }

    pub fn when(&mut self, test: Value, body: impl FnOnce(&mut Self)) {
        let [then, end] = self.blocks();
        self.fork(test, then, end);
        self.arm(then, end, |it| {
            body(it);
            None
        });
        self.enter(end);
    }

    /// Jumps to the block whose label `subject` equals.
    pub fn switch(&mut self, subject: Value, arms: &[(u64, Block)], otherwise: Block) {
        let labels = || arms.iter().map(|arm| arm.0);
        let (lowest, highest) = (labels().min().unwrap_or(0), labels().max().unwrap_or(0));
        if highest - lowest >= LONGEST_TABLE {
            let mut switch = Switch::new();
            arms.iter().for_each(|&(label, block)| switch.set_entry(label.into(), block));
            return switch.emit(&mut self.code, subject, otherwise);
        }
        let mut table = vec![otherwise; (highest - lowest) as usize + 1];
        arms.iter().for_each(|&(label, block)| table[(label - lowest) as usize] = block);
        let index = self.code.ins().iadd_imm(subject, (lowest as i64).wrapping_neg());
        self.jump_by(index, &table, otherwise);
    }

    /// Jumps to entry `index` of `table`. The index has at most 32 bits, or is just below zero.
    pub fn jump_by(&mut self, index: Value, table: &[Block], otherwise: Block) {
        let mut call = |block| self.code.func.dfg.block_call(block, &[]);
        let (otherwise, table) =
            (call(otherwise), Vec::from_iter(table.iter().map(|&it| call(it))));
        let table = self.code.create_jump_table(JumpTableData::new(otherwise, &table));
        let index = self.code.ins().ireduce(I32, index);
        self.code.ins().br_table(index, table);
    }
}
