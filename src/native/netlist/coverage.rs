//! Notes which lines of a design have run, and which of its bits have risen and fallen.

use std::collections::BTreeMap;

use anyhow::Result;

use super::Trigger;
use super::flatten::{Body, Flattening, Place};
use super::graph::Node;
use super::vector::Vector;
use super::words::{heading, text};
use crate::export::lowered::{Role, Statement, filter};

/// Things that can happen, as a set of bits under each name.
///
/// `rise BLOCK: SIGNAL` and `fall BLOCK: SIGNAL` have the signal's bits. `line BLOCK: ...` is one
/// assignment of a kernel, and has bit 0.
pub type Points = BTreeMap<String, u64>;

struct Point {
    name: String,
    /// A bit of it happens while it is high in this.
    now: Node,
    /// For a rise or a fall, the bit must have been low before.
    is_change: bool,
}

impl Flattening {
    /// All but those that constants rule out.
    pub(super) fn possible_points(&mut self) -> Result<Points> {
        let points = self.points()?;
        let graph = &mut self.netlist.graph;
        let possible = |Point { name, now, is_change }| {
            let bits = (0..graph.width(now)).filter(|&bit| {
                let bit = graph.slice(now, bit, 1);
                graph.value(bit).is_none_or(|level| level == 1 && !is_change)
            });
            (name, bits.map(|bit| 1 << bit).sum())
        };
        Ok(points.into_iter().map(possible).filter(|&(_, bits)| bits != 0).collect())
    }

    /// Gives each of `wanted` a register, which gathers the bits that are seen at `trigger`.
    pub(super) fn add_tallies(&mut self, trigger: Trigger, wanted: &Points) -> Result<()> {
        for Point { name, mut now, is_change } in self.points()? {
            if !wanted.contains_key(&name) {
                continue;
            }
            if is_change {
                let low = self.netlist.graph.not(now);
                let has_been_low = self.gather(trigger, low);
                now = self.netlist.graph.and(now, has_been_low);
            }
            let tally = self.gather(trigger, now);
            self.netlist.tallies.push((name, tally));
        }
        Ok(())
    }

    fn gather(&mut self, trigger: Trigger, bits: Node) -> Node {
        let graph = &mut self.netlist.graph;
        let so_far = graph.state(graph.width(bits));
        let value = graph.or(so_far, bits);
        self.update(trigger, &so_far.into(), &value.into());
        so_far
    }

    fn points(&mut self) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        for instance in 0..self.instances.len() {
            let it = &self.instances[instance];
            let (block, nets, body) = (it.path.clone(), it.nets.clone(), it.body.clone());
            for (id, net) in nets.all.iter().enumerate().filter(|(_, net)| !net.is_clock) {
                let place = Place { instance, net: id };
                // Any other net is a constant, or the far end of one of these.
                let is_own = matches!(net.role, Role::Output | Role::Local | Role::Register);
                if is_own || (instance == 0 && net.role == Role::Input) {
                    for (limb, high) in self.value(place)?.0.into_iter().enumerate() {
                        let low = self.netlist.graph.not(high);
                        let above = if limb > 0 { format!(" >> {}", 64 * limb) } else { "".into() };
                        points.extend([("rise", high), ("fall", low)].map(|(kind, now)| {
                            let name = format!("{kind} {block}: {}{above}", net.name);
                            Point { name, now, is_change: true }
                        }));
                    }
                }
                let Body::Kernel(kernel) = &body else { continue };
                let always = self.netlist.graph.constant(1, 1);
                let (own, mut lines) = (filter(kernel, &|it| it == id), Vec::new());
                self.lines(place, &own, None, (always, ""), &mut lines)?;
                points.extend(lines.into_iter().enumerate().map(|(index, (words, now))| {
                    let name = format!("line {block}: {} #{index}: {words}", net.name);
                    Point { name, now, is_change: false }
                }));
            }
        }
        Ok(points)
    }

    /// Each assignment of `block`, which assigns only the net at `place`, and when it runs.
    ///
    /// `within` is when the block runs, as logic and in words.
    fn lines(
        &mut self,
        place: Place,
        block: &[Statement],
        mut value: Option<Vector>,
        within: (Node, &str),
        found: &mut Vec<(String, Node)>,
    ) -> Result<()> {
        let nets = self.instances[place.instance].nets.clone();
        for statement in block {
            let (test, arms) = statement.parts();
            let (test, words) = (self.operand(place, test, &value)?, heading(&nets, statement));
            let mut choices = Vec::new();
            match statement {
                Statement::Assign(..) => found.push((format!("{words}{}", within.1), within.0)),
                Statement::If { .. } => choices.push((test.node(), format!(", {words}"))),
                Statement::Case { arms, .. } => {
                    for (label, _) in arms {
                        let words = format!(", {words} is {}", text(&nets, label));
                        let label = self.operand(place, label, &value)?;
                        let is_equal = test.binary(&mut self.netlist.graph, "==", &label);
                        choices.push((is_equal.node(), words));
                    }
                }
            }
            let mut none_yet = within.0;
            choices.push((self.netlist.graph.constant(1, 1), format!(", else of {words}")));
            for (arm, (holds, words)) in arms.into_iter().zip(choices) {
                let graph = &mut self.netlist.graph;
                let (is_chosen, fails) = (graph.and(none_yet, holds), graph.not(holds));
                none_yet = graph.and(none_yet, fails);
                self.lines(place, arm, value.clone(), (is_chosen, &words), found)?;
            }
            value = self.run(place, std::slice::from_ref(statement), value)?;
        }
        Ok(())
    }
}
