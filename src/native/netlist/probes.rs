//! Ways to watch a design's inner signals. They add readers to the netlist, and never a driver.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::coverage::Points;
use super::flatten::{Flattening, Place};
use super::graph::{Node, Operator};
use super::vector::Vector;
use super::{Port, Target, Trigger, Update};
use crate::export::lowered::Role;

/// A log keeps its latest `1 << LOG_BITS` records.
pub const LOG_BITS: u32 = 12;

/// What to watch. A signal's name is its path of Rust fields, such as `cpu.counter.pc`.
#[derive(Clone, Default, PartialEq)]
pub struct Probes {
    /// These become further outputs.
    pub signals: Vec<String>,
    pub logs: Vec<Log>,
    /// The paths of blocks that have been left out. A log reads their inner signals as 0.
    pub absent: Vec<&'static str>,
    /// A clock, and the points that are looked for at each of its rising edges.
    pub coverage: Option<(&'static str, Points)>,
}

/// Records that the generated code makes by itself, so that it need not stop for each.
#[derive(Clone, Copy, PartialEq)]
pub struct Log {
    pub clock: &'static str,
    /// A record is made at each rising edge of `clock` at which these signals have these values.
    pub when: &'static [(&'static str, u64)],
    /// The signals to record, each with the bits that it takes, lowest first.
    pub fields: &'static [(&'static str, usize)],
    /// Whether records have the number of their edge. Counting keeps an idle clock busy.
    pub is_stamped: bool,
}

/// Where a [`Log`] is in the netlist.
#[derive(Clone)]
pub struct Ring {
    /// A register that counts the records.
    pub count: Node,
    /// The memories that hold each word of the records, and their stamps.
    pub words: Vec<usize>,
    pub stamps: Option<usize>,
}

type Places = BTreeMap<String, Place>;

impl Flattening {
    /// The name of the signal at `place`, unless that only joins two blocks or is a constant.
    pub(super) fn name(&self, place: Place) -> Option<String> {
        let instance = &self.instances[place.instance];
        let net = instance.nets.all.get(place.net)?;
        let mut parts: Vec<&str> = net.path.split('.').collect();
        match net.role {
            Role::Register => _ = parts.remove(parts.iter().position(|&part| part == "q")?),
            Role::Input | Role::Output | Role::Local => {}
            _ => return None,
        }
        let name = instance.path.split('.').skip(1).chain(parts).collect::<Vec<_>>().join(".");
        // The chip's signals have the same names wherever it is.
        let Some(chip) = &self.chip else { return Some(name) };
        Some(name.strip_prefix(chip).map_or_else(|| format!("logic.{name}"), String::from))
    }

    fn places(&self) -> Places {
        let mut places = Places::new();
        for (instance, it) in self.instances.iter().enumerate() {
            for place in (0..it.nets.all.len()).map(|net| Place { instance, net }) {
                // The export's temporaries have the name of an earlier net.
                if let Some(name) = self.name(place) {
                    places.entry(name).or_insert(place);
                }
            }
        }
        places
    }

    /// The name and the width of each signal that can be in [`Probes::signals`].
    pub(super) fn signals(&self) -> Vec<(String, usize)> {
        let all = self.places().into_iter().map(|(name, place)| (name, self.width(place)));
        all.filter(|(_, width)| *width <= u64::BITS as usize).collect()
    }

    pub(super) fn add_probes(&mut self, probes: &Probes) -> Result<()> {
        if *probes == Probes::default() {
            return Ok(());
        }
        let places = self.places();
        for name in &probes.signals {
            let limbs = self.signal(&places, name)?.0;
            self.netlist.probed.push(self.netlist.outputs.len());
            self.netlist.outputs.push(Port { name: format!("probe {name}"), limbs });
        }
        let mut edge_counters = BTreeMap::new();
        for log in &probes.logs {
            let ring = self.add_log(&places, log, &probes.absent, &mut edge_counters)?;
            self.netlist.rings.push(ring);
        }
        if let Some((clock, points)) = &probes.coverage {
            let trigger = self.rising_edge(&places, clock)?;
            self.add_tallies(trigger, points)?;
        }
        Ok(())
    }

    fn signal(&mut self, places: &Places, name: &str) -> Result<Vector> {
        self.value(*places.get(name).with_context(|| format!("there is no signal `{name}`"))?)
    }

    fn rising_edge(&mut self, places: &Places, clock: &str) -> Result<Trigger> {
        let clock = self.signal(places, clock)?.node();
        Ok(Trigger::Edge(self.netlist.graph.high(clock)))
    }

    fn add_log(
        &mut self,
        places: &Places,
        log: &Log,
        absent: &[&str],
        edge_counters: &mut BTreeMap<Trigger, Node>,
    ) -> Result<Ring> {
        let trigger = self.rising_edge(places, log.clock)?;
        let logged = |this: &mut Self, name: &str, width| {
            if !places.contains_key(name) && absent.iter().any(|path| name.starts_with(path)) {
                return Ok(Vector(vec![this.netlist.graph.constant(0, width)]));
            }
            this.signal(places, name)
        };
        let always = self.netlist.graph.constant(1, 1);
        let mut enable = always;
        for &(name, value) in log.when {
            let signal = logged(self, name, 64)?.node();
            let holds = self.netlist.graph.equals(signal, value);
            enable = self.netlist.graph.and(enable, holds);
        }
        let mut fields = Vec::new();
        for &(name, width) in log.fields {
            let signal = logged(self, name, 1)?;
            let graph = &mut self.netlist.graph;
            ensure!(signal.width(graph) <= width, "`{name}` has more than {width} bits");
            fields.push(signal.resized(graph, width));
        }
        let record = Vector::concatenation(&mut self.netlist.graph, fields).0;

        let count = self.counter(trigger, enable);
        let stamp = (log.is_stamped).then(|| {
            *edge_counters.entry(trigger).or_insert_with(|| self.counter(trigger, always))
        });
        let address = self.netlist.graph.slice(count, 0, LOG_BITS);
        let mut keep = |value| {
            let memory = self.netlist.memories.len();
            self.netlist.memories.push(vec![0; 1 << LOG_BITS]);
            let target = Target::Word { memory, address };
            self.netlist.updates.push(Update { trigger, enable, target, value });
            memory
        };
        let words = record.into_iter().map(&mut keep).collect();
        Ok(Ring { count, words, stamps: stamp.map(keep) })
    }

    fn counter(&mut self, trigger: Trigger, enable: Node) -> Node {
        let graph = &mut self.netlist.graph;
        let (count, one) = (graph.state(u64::BITS), graph.constant(1, u64::BITS));
        let (target, value) = (Target::Register(count), graph.binary(Operator::Add, count, one));
        self.netlist.updates.push(Update { trigger, enable, target, value });
        count
    }
}
