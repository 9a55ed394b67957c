//! When a change can arrive where, with some registers held at known values.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result};

use super::graph::{Corner, Function, Graph, Point};

/// The first and the last time at which something changes, in ps.
#[derive(Clone, Copy)]
pub struct Window {
    pub early: i32,
    pub late: i32,
}

impl Window {
    pub fn at(ps: i32) -> Self {
        Self { early: ps, late: ps }
    }

    fn after(self, ps: i32) -> Self {
        Self { early: self.early + ps, late: self.late + ps }
    }

    /// As seen from something else that changes within `other`.
    pub fn since(self, other: Self) -> Self {
        Self { early: self.early - other.late, late: self.late - other.early }
    }

    pub fn or(self, other: Self) -> Self {
        Self { early: self.early.min(other.early), late: self.late.max(other.late) }
    }
}

pub type Arrivals = HashMap<Point, Window>;

/// The paths that are left of a graph in one mode of the chip.
pub struct Paths<'a> {
    pub graph: &'a Graph,
    /// Each point's place in an order in which all arcs lead forward.
    ranks: Vec<usize>,
    levels: Vec<Option<bool>>,
}

impl<'a> Paths<'a> {
    pub fn new(graph: &'a Graph, held: &[(Point, bool)]) -> Result<Self> {
        let order = graph.order().context("the logic has a loop")?;
        let mut paths =
            Self { graph, ranks: vec![0; order.len()], levels: vec![None; order.len()] };
        for &(point, level) in held {
            paths.levels[point] = Some(level);
        }
        for (rank, point) in order.into_iter().enumerate() {
            paths.ranks[point] = rank;
            if let Some(&driver) = graph.drivers.get(&point) {
                paths.levels[point] = paths.levels[driver];
            } else if let Some(function) = graph.functions.get(&point) {
                let mut outputs = paths.rows(function).map(|row| function.table >> row & 1 != 0);
                let level = outputs.next().filter(|first| outputs.all(|other| other == *first));
                drop(outputs);
                paths.levels[point] = paths.levels[point].or(level);
            }
        }
        Ok(paths)
    }

    /// The rows of a truth table that the known levels leave possible.
    fn rows(&self, function: &Function) -> impl Iterator<Item = usize> + use<> {
        let (mut known, mut levels) = (0, 0);
        for (bit, &input) in function.inputs.iter().enumerate() {
            known |= usize::from(self.levels[input].is_some()) << bit;
            levels |= usize::from(self.levels[input] == Some(true)) << bit;
        }
        (0..1 << function.inputs.len()).filter(move |row| row & known == levels)
    }

    fn can_move(&self, from: Point, to: Point) -> bool {
        let Some(function) = self.graph.functions.get(&to) else { return true };
        let Some(bit) = function.inputs.iter().position(|&input| input == from) else {
            return true;
        };
        let output = |row: usize| function.table >> row & 1;
        self.rows(function).any(|row| output(row) != output(row ^ 1 << bit))
    }

    /// All that `starts` reach without passing a register.
    pub fn spread(
        &self,
        starts: impl IntoIterator<Item = (Point, Window)>,
        corner: Corner,
    ) -> Arrivals {
        let mut ahead = BTreeMap::new();
        let reach = |ahead: &mut BTreeMap<_, Window>, point: Point, window: Window| {
            let entry = ahead.entry((self.ranks[point], point));
            entry.and_modify(|known| *known = known.or(window)).or_insert(window);
        };
        starts.into_iter().for_each(|(point, window)| reach(&mut ahead, point, window));
        let mut arrivals = Arrivals::new();
        while let Some(((_, point), window)) = ahead.pop_first() {
            arrivals.insert(point, window);
            for &(to, delay) in &self.graph.ways[point].arcs {
                if self.can_move(point, to) {
                    reach(&mut ahead, to, window.after(delay[corner]));
                }
            }
        }
        arrivals
    }

    /// The pins on the net that `source` drives. What it reaches through logic is another clock.
    pub fn clock_net(&self, source: Point, corner: Corner) -> Arrivals {
        let mut clock = self.spread([(source, Window::at(0))], corner);
        clock.retain(|point, _| self.graph.drivers.get(point) == Some(&source));
        clock
    }

    /// All that the registers on `clock` reach.
    pub fn launched(&self, clock: &Arrivals, corner: Corner) -> Arrivals {
        let outputs = clock.iter().flat_map(|(&point, window)| {
            let launches = self.graph.ways[point].launches.iter();
            launches.map(move |&(output, delay)| (output, window.after(delay[corner])))
        });
        self.spread(outputs, corner)
    }

    /// The set-up and the hold time that the registers on `clock` need of `data`. Where the data
    /// gates the clock, the clock pin needs it too.
    pub fn demands(&self, data: &Arrivals, clock: &Arrivals, corner: Corner) -> Option<(i32, i32)> {
        let each = self.graph.checks.iter().filter_map(|check| {
            let edge = *clock.get(&check.clock)?;
            let (window, setup, hold) = match data.get(&check.clock) {
                Some(gate) => (gate.since(edge), 0, 0),
                None => {
                    (data.get(&check.data)?.since(edge), check.setup[corner], check.hold[corner])
                }
            };
            Some((window.late + setup, hold - window.early))
        });
        each.reduce(|one, other| (one.0.max(other.0), one.1.max(other.1)))
    }
}
