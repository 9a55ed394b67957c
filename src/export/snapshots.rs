//! Makes every read of another net one of its final value, so that each can be printed by itself.
//!
//! A kernel may read a signal between two assignments to it, or read what it gives a child. Such a
//! value gets a net of its own, with a copy of the assignments that make it.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::nets::{NetId, Nets, Role};
use super::statement::{Statement, filter, walk, walk_mut};

/// Redirects each read from between two assignments, and returns what drives the new nets.
pub fn of_midway_reads(body: &mut [Statement], nets: &mut Nets) -> Vec<Statement> {
    let (mut last_assignment, mut position) = (BTreeMap::new(), 0);
    walk(body, &mut |statement| {
        position += 1;
        if let Statement::Assign(net, _) = statement {
            last_assignment.insert(*net, position);
        }
    });
    let mut pass = Midway { nets, last_assignment, position: 0, drivers: Vec::new() };
    pass.block(body, &[]);
    pass.drivers
}

struct Midway<'a> {
    nets: &'a mut Nets,
    last_assignment: BTreeMap<NetId, usize>,
    position: usize,
    drivers: Vec<Statement>,
}

impl Midway<'_> {
    /// `outer` is what has run before `block`, in each of the blocks around it.
    fn block(&mut self, block: &mut [Statement], outer: &[&[Statement]]) {
        for index in 0..block.len() {
            let (before, rest) = block.split_at_mut(index);
            let (earlier, statement) = ([outer, &[&*before]].concat(), &mut rest[0]);
            self.position += 1;
            for net in BTreeSet::from_iter(statement.parts().0.reads()) {
                let is_unfinished = !is_child_input(self.nets[net].role)
                    && self.last_assignment.get(&net).is_some_and(|&last| last >= self.position);
                // A net's own process sees it as the kernel does.
                if is_unfinished
                    && !filter(std::slice::from_ref(statement), &|it| it != net).is_empty()
                {
                    let so_far = earlier.iter().flat_map(|part| filter(part, &|it| it == net));
                    let so_far: Vec<_> = so_far.collect();
                    if !so_far.is_empty() {
                        let copy = self.nets.temporary(net, "so_far", self.nets[net].width);
                        self.drivers.extend(redirected(so_far, net, copy));
                        statement.parts_mut().0.redirect(net, copy);
                    }
                }
            }
            statement.parts_mut().1.into_iter().for_each(|inner| self.block(inner, &earlier));
        }
    }
}

/// Redirects each read of a child's input. rust-hdl shows its settled value there.
pub fn of_child_inputs(body: &mut Vec<Statement>, nets: &mut Nets) -> Result<()> {
    for net in BTreeSet::from_iter(reads(body)) {
        if is_child_input(nets[net].role) {
            let drivers = filter(body, &|it| it == net);
            ensure!(
                !reads(&drivers).contains(&net),
                "`{}` depends on itself: a loop",
                nets[net].path
            );
            let copy = nets.temporary(net, "value", nets[net].width);
            walk_mut(body, &mut |statement| statement.parts_mut().0.redirect(net, copy));
            body.extend(redirected(drivers, net, copy));
        }
    }
    Ok(())
}

fn is_child_input(role: Role) -> bool {
    matches!(role, Role::Next { .. } | Role::Clock | Role::ChildInput)
}

fn reads(block: &[Statement]) -> Vec<NetId> {
    let mut nets = Vec::new();
    walk(block, &mut |statement| nets.extend(statement.parts().0.reads()));
    nets
}

/// `drivers` of the net `from`, as those of `to`.
fn redirected(mut drivers: Vec<Statement>, from: NetId, to: NetId) -> Vec<Statement> {
    walk_mut(&mut drivers, &mut |statement| {
        statement.parts_mut().0.redirect(from, to);
        if let Statement::Assign(target, _) = statement {
            *target = to;
        }
    });
    drivers
}
