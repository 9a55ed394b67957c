//! The loop round the partitions.
//!
//! ```text
//! settle: run the stale logic of outputs and clocks
//! look:   if no clock has made an edge, go to rest
//!         for each domain with an edge, run its stale logic, and note which updates are due
//!         run those, make the writes that had to wait, and go to settle
//! rest:   return, unless there are more edges to run; then toggle the clock and go on
//! ```
//!
//! The loop keeps all its own state in slots, which leaves the registers to the partitions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types::I64};

use super::emitter::{BIAS, Emitter, offset};
use super::layout::{CHANGED, EDGES, Flags, QUEUED, ROUNDS, Slot, WATCHED, can_sleep};
use super::partitions::Edge;
use super::sharing::Sharing;
use super::{MAX_ROUNDS, UNSETTLED};
use crate::native::netlist::Trigger;
use crate::native::netlist::graph::{Condition, Node};
use crate::native::plan::{Partition, Source};

/// An address and a value.
const QUEUE_ENTRY: i64 = 2 * size_of::<u64>() as i64;

impl Emitter<'_, '_> {
    /// The whole function, from the block that has its parameters.
    pub fn function(&mut self, memory: Value, edges: Value, clock: Option<Node>) {
        let callers = self.code.ins().get_pinned_reg(I64);
        let base = self.code.ins().iadd_imm(memory, i64::from(BIAS));
        self.code.ins().set_pinned_reg(base);
        self.store(EDGES, edges);
        self.set(ROUNDS, MAX_ROUNDS);
        let [settle, look, fire, count, update, rest, gives_up, end] = self.blocks();
        self.jump(settle);

        self.enter(settle);
        self.region(&self.plan.logic, self.layout.logic_flags(None));
        self.jump(look);

        self.enter(look);
        self.find_edges(fire, rest);
        self.enter(fire);
        let is_due = self.prepare_updates();
        self.fork(is_due, count, rest);
        self.enter(count);
        let rounds = self.add_to(ROUNDS, -1);
        self.fork(rounds, update, gives_up);
        self.enter(update);
        self.run_updates();
        self.jump(settle);

        self.enter(rest);
        self.rest(clock, [settle, look, fire, end]);
        self.enter(gives_up);
        self.code.set_cold_block(gives_up);
        self.set(EDGES, UNSETTLED);
        self.jump(end);

        self.enter(end);
        let left = self.load(EDGES);
        self.code.ins().set_pinned_reg(callers);
        self.code.ins().return_(&[left]);
    }

    fn set(&mut self, slot: Slot, value: u64) {
        let value = self.constant(value);
        self.store(slot, value);
    }

    fn add_to(&mut self, slot: Slot, amount: i64) -> Value {
        let old = self.load(slot);
        let new = self.code.ins().iadd_imm(old, amount);
        self.store(slot, new);
        new
    }

    fn both(&mut self, a: Slot, b: Slot) -> Value {
        let (a, b) = (self.load(a), self.load(b));
        self.code.ins().band(a, b)
    }

    fn union(&mut self, values: Vec<Value>) -> Value {
        let union = values.into_iter().reduce(|all, value| self.code.ins().bor(all, value));
        union.unwrap_or_else(|| self.constant(0))
    }

    fn rest(&mut self, clock: Option<Node>, [settle, look, fire, end]: [Block; 4]) {
        let (edges, [has_more, toggle]) = (self.load(EDGES), self.blocks());
        let Some(clock) = clock else { return self.jump(end) };
        self.fork(edges, has_more, end);
        self.enter(has_more);
        let is_seen = self.both(CHANGED, WATCHED);
        self.fork(is_seen, end, toggle);

        self.enter(toggle);
        self.set(ROUNDS, MAX_ROUNDS);
        let (source, slot) = (Source::Node(clock), self.layout.slots[clock]);
        let reads_clock = |partition: &Partition| {
            partition.sources.contains(&source) || partition.gate.is_some_and(|it| it.node == clock)
        };
        let is_data = self.plan.regions().flatten().any(reads_clock);
        if !is_data {
            self.skip_falling_edge(clock, edges, fire);
        }
        self.add_to(EDGES, -1);
        let level = self.load(slot);
        let level = self.code.ins().bxor_imm(level, 1);
        self.store(slot, level);
        self.layout.effects.get(&source).into_iter().for_each(|effects| self.apply(effects));
        self.jump(if is_data { settle } else { look });
    }

    /// Goes from one rising edge straight to the next, if the one between has nothing to do.
    fn skip_falling_edge(&mut self, clock: Node, edges: Value, fire: Block) {
        let (domains, layout) = (&self.plan.domains, self.layout);
        let [rising, falling] = [true, false].map(|level| {
            let edge = Trigger::Edge(Condition { node: clock, level });
            domains.iter().position(|domain| domain.trigger == edge)
        });
        let is_output = self.plan.netlist.outputs.iter().any(|port| port.limbs == [clock]);
        let Some(rising) = rising.filter(|_| !is_output) else { return };
        let [is_high, has_two, is_idle, otherwise] = self.blocks();
        let level = self.load(layout.slots[clock]);
        self.fork(level, is_high, otherwise);
        self.enter(is_high);
        let spare = self.code.ins().band_imm(edges, !1);
        self.fork(spare, has_two, otherwise);
        self.enter(has_two);
        match falling {
            Some(index) => {
                let awake = self.load(layout.awake + index / 64);
                let is_awake = self.code.ins().band_imm(awake, 1 << (index % 64));
                self.fork(is_awake, otherwise, is_idle);
            }
            None => self.jump(is_idle),
        }
        self.enter(is_idle);
        self.add_to(EDGES, -2);
        self.set(layout.fired + rising / 64, 1 << (rising % 64));
        self.jump(fire);
        self.enter(otherwise);
    }

    /// Notes the domains that fire. No clock counts until all loops have settled.
    fn find_edges(&mut self, fire: Block, rest: Block) {
        let (domains, layout) = (&self.plan.domains, self.layout);
        let words = 0..domains.len().div_ceil(64);
        if let Some(index) = domains.iter().position(|domain| domain.trigger == Trigger::Loop) {
            for word in words.clone() {
                self.set(layout.fired + word, u64::from(word == index / 64) << (index % 64));
            }
            let Flags { stale, open, .. } = layout.update_flags(index);
            let updates = 0..domains[index].updates.len().div_ceil(64);
            let due = updates.map(|word| self.both(stale + word, open + word)).collect();
            let (is_due, [has_settled]) = (self.union(due), self.blocks());
            self.fork(is_due, fire, has_settled);
            self.enter(has_settled);
        }
        let edges = words.map(|word| {
            let (active, was) =
                (self.load(layout.active + word), self.load(layout.was_active + word));
            let edges = self.code.ins().band_not(active, was);
            self.store(layout.was_active + word, active);
            let awake = self.load(layout.awake + word);
            let edges = self.code.ins().band(edges, awake);
            self.store(layout.fired + word, edges);
            edges
        });
        let edges = edges.collect();
        let any = self.union(edges);
        self.fork(any, fire, rest);
    }

    /// Runs the logic of each domain that fires, and returns whether any has an update due. What
    /// goes stale from here on waits for the next edge.
    fn prepare_updates(&mut self) -> Value {
        let (plan, layout) = (self.plan, self.layout);
        self.each_domain(layout.fired, |it, number| {
            let (domain, flags) = (&plan.domains[number], layout.update_flags(number));
            let (word, bit) = (number / 64, 1 << (number % 64));
            it.region(&domain.logic, layout.logic_flags(Some(number)));
            if can_sleep(domain) {
                let awake = it.load(layout.awake + word);
                let awake = it.code.ins().band_imm(awake, !bit);
                it.store(layout.awake + word, awake);
            }
            let due = (0..domain.updates.len().div_ceil(64)).map(|word| {
                let (stale, open) = (it.load(flags.stale + word), it.load(flags.open + word));
                let due = it.code.ins().band(stale, open);
                let still_stale = it.code.ins().bxor(stale, due);
                it.store(flags.stale + word, still_stale);
                it.store(flags.due + word, due);
                due
            });
            let due = due.collect();
            let is_due = it.union(due);
            it.when(is_due, |it| {
                let busy = it.load(layout.busy + word);
                let busy = it.code.ins().bor_imm(busy, bit);
                it.store(layout.busy + word, busy);
            });
        });
        let busy = (0..plan.domains.len().div_ceil(64)).map(|word| self.load(layout.busy + word));
        let busy = busy.collect();
        self.union(busy)
    }

    fn run_updates(&mut self) {
        let (plan, layout, sharing) = (self.plan, self.layout, &Sharing::of(self.plan));
        self.each_domain(layout.busy, |it, number| {
            for (word, partitions) in plan.domains[number].updates.chunks(64).enumerate() {
                let due = layout.update_flags(number).due + word;
                it.dispatch(due, None, partitions.len(), |it, index| {
                    let edge = Edge { sharing, position: (number, 64 * word + index) };
                    it.partition(|it| it.updates(&partitions[index], edge));
                });
            }
        });
        self.empty_queue();
    }

    /// Clears the row at `first`, and runs `body` for each domain that had its bit there. The
    /// largest is the one that fires most, and is found without a jump.
    fn each_domain(&mut self, first: Slot, mut body: impl FnMut(&mut Self, usize)) {
        for (word, domains) in self.plan.domains.chunks(64).enumerate() {
            let bits = self.load(first + word);
            let is_first = self.code.ins().band_imm(bits, 1);
            self.when(is_first, |it| {
                it.add_to(first + word, -1);
                body(it, 64 * word);
            });
            self.dispatch(first + word, None, domains.len(), |it, index| {
                if index > 0 {
                    body(it, 64 * word + index);
                }
            });
        }
    }

    fn partition(&mut self, body: impl FnOnce(&mut Self)) {
        self.known.clear();
        self.base();
        self.keeps_base = true;
        body(self);
        self.keeps_base = false;
    }

    pub fn enqueue(&mut self, address: Value, value: Value) {
        let (queued, base) = (self.add_to(QUEUED, QUEUE_ENTRY), self.base());
        let entry = self.code.ins().iadd(base, queued);
        self.store_at(entry, offset(self.layout.queue - 2), address);
        self.store_at(entry, offset(self.layout.queue - 1), value);
    }

    fn empty_queue(&mut self) {
        let (queued, [write, done]) = (self.load(QUEUED), self.blocks());
        let left = self.code.append_block_param(write, I64);
        self.code.ins().brif(queued, write, &[queued.into()], done, &[]);
        self.enter(write);
        let base = self.base();
        let entry = self.code.ins().iadd(base, left);
        let address = self.load_at(entry, offset(self.layout.queue - 2));
        let value = self.load_at(entry, offset(self.layout.queue - 1));
        self.store_at(address, 0, value);
        let left = self.code.ins().iadd_imm(left, -QUEUE_ENTRY);
        self.code.ins().brif(left, write, &[left.into()], done, &[]);
        self.enter(done);
        self.set(QUEUED, 0);
    }

    /// Runs the logic that is stale and open. A partition only ever makes later ones so.
    fn region(&mut self, partitions: &[Partition], flags: Flags) {
        for (word, partitions) in partitions.chunks(64).enumerate() {
            self.dispatch(
                flags.stale + word,
                Some(flags.open + word),
                partitions.len(),
                |it, index| {
                    it.partition(|it| it.logic(&partitions[index]));
                },
            );
        }
    }

    /// Clears each bit of `slot` that `mask` has too, lowest first, and runs `body` for it.
    fn dispatch(
        &mut self,
        slot: Slot,
        mask: Option<Slot>,
        count: usize,
        mut body: impl FnMut(&mut Self, usize),
    ) {
        let [again, find, end] = self.blocks();
        self.jump(again);
        self.enter(again);
        let bits = self.load(slot);
        let due = mask.map_or(bits, |mask| {
            let mask = self.load(mask);
            self.code.ins().band(bits, mask)
        });
        // This way round the bodies come after all of the loop, which then falls through.
        let is_done = self.code.ins().icmp_imm(IntCC::Equal, due, 0);
        self.fork(is_done, end, find);

        self.enter(find);
        let negated = self.code.ins().ineg(due);
        let lowest = self.code.ins().band(due, negated);
        let rest = self.code.ins().bxor(bits, lowest);
        self.store(slot, rest);
        let table: Vec<Block> = (0..count).map(|_| self.code.create_block()).collect();
        if count == 1 {
            self.jump(table[0]);
        } else {
            let index = self.code.ins().ctz(due);
            self.jump_by(index, &table[..count - 1], table[count - 1]);
        }
        for (index, &block) in table.iter().enumerate() {
            self.enter(block);
            body(self, index);
            self.jump(again);
        }
        self.enter(end);
    }
}
