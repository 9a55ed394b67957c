//! Refuses kernels that a circuit without hidden state cannot imitate.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::nets::{NetId, Nets};
use super::statement::Statement;

pub fn kernel(body: &[Statement], nets: &Nets) -> Result<()> {
    let mut check = Check { nets, inputs: BTreeMap::new() };
    let assigned = check.block(body, &[], BTreeSet::new())?;
    for (id, net) in nets.all.iter().enumerate().filter(|(_, net)| net.role.is_assigned()) {
        ensure!(check.inputs.contains_key(&id), "nothing drives `{}`", net.path);
        ensure!(assigned.contains(&id), "`{}` is not always assigned: a latch", net.path);
    }
    check.inputs.keys().try_for_each(|net| check.refuse_loop(*net))
}

/// One use of a net's value.
#[derive(Clone, Copy)]
struct Read {
    net: NetId,
    /// Every path to the read has assigned the net.
    is_assigned: bool,
}

struct Check<'a> {
    nets: &'a Nets,
    /// For each net assigned so far, the other nets on which it depends.
    inputs: BTreeMap<NetId, BTreeSet<NetId>>,
}

impl Check<'_> {
    /// Returns the nets that every path through `block` leaves assigned.
    fn block(
        &mut self,
        block: &[Statement],
        conditions: &[Read],
        mut assigned: BTreeSet<NetId>,
    ) -> Result<BTreeSet<NetId>> {
        for statement in block {
            let (value, branches) = statement.parts();
            let mut reads = conditions.to_vec();
            reads.extend(
                value
                    .reads()
                    .into_iter()
                    .map(|net| Read { net, is_assigned: assigned.contains(&net) }),
            );
            if let Statement::Assign(target, _) = statement {
                self.assignment(*target, &reads)?;
                assigned.insert(*target);
            }
            let mut common: Option<BTreeSet<NetId>> = None;
            for branch in branches {
                let after = self.block(branch, &reads, assigned.clone())?;
                common = Some(common.map_or_else(|| after.clone(), |so_far| &so_far & &after));
            }
            assigned = common.unwrap_or(assigned);
        }
        Ok(assigned)
    }

    fn assignment(&mut self, target: NetId, reads: &[Read]) -> Result<()> {
        let name = &self.nets[target].path;
        let inputs = self.inputs.entry(target).or_default();
        for read in reads {
            if read.net == target {
                ensure!(read.is_assigned, "`{name}` depends on itself: a loop");
            } else {
                inputs.insert(read.net);
            }
        }
        Ok(())
    }

    fn refuse_loop(&self, start: NetId) -> Result<()> {
        let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(net) = open.pop() {
            for &input in self.inputs.get(&net).into_iter().flatten() {
                ensure!(input != start, "`{}` depends on itself: a loop", self.nets[start].path);
                if seen.insert(input) {
                    open.push(input);
                }
            }
        }
        Ok(())
    }
}
