//! A routed design as points and the delays between them.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::ops::{Add, Index, Mul};

/// A cell's pin or a pad, by its place in the graph.
pub type Point = usize;

/// The two ends of the range that a speed grade allows. All delays are at the same end at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Corner {
    Fast,
    Slow,
}

impl Corner {
    pub const BOTH: [Self; 2] = [Self::Fast, Self::Slow];

    pub fn name(self) -> &'static str {
        if self == Self::Fast { "fast" } else { "slow" }
    }
}

/// In ps at each corner.
#[derive(Clone, Copy)]
pub struct Delay([i32; 2]);

impl Delay {
    pub const ZERO: Self = Self::both(0);

    pub const fn new(fast: i32, slow: i32) -> Self {
        Self([fast, slow])
    }

    pub const fn both(ps: i32) -> Self {
        Self([ps; 2])
    }
}

impl Index<Corner> for Delay {
    type Output = i32;

    fn index(&self, corner: Corner) -> &i32 {
        &self.0[corner as usize]
    }
}

impl Add for Delay {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([0, 1].map(|corner| self.0[corner] + other.0[corner]))
    }
}

impl Mul<u32> for Delay {
    type Output = Self;

    fn mul(self, count: u32) -> Self {
        Self(self.0.map(|ps| ps * count as i32))
    }
}

impl fmt::Display for Delay {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [fast, slow] = self.0.map(|ps| f64::from(ps) / 1000.0);
        write!(out, "{fast} to {slow} ns")
    }
}

pub fn pin(cell: &str, port: &str) -> String {
    format!("{cell}/{port}")
}

/// Where a bit of a port comes in. It is not where the same bit goes out, so no path turns there.
pub fn input_pad(bit: &str) -> String {
    format!("in {bit}")
}

pub fn output_pad(bit: &str) -> String {
    format!("out {bit}")
}

/// A register's demand on one of its inputs.
pub struct Check {
    pub data: Point,
    pub clock: Point,
    pub setup: Delay,
    pub hold: Delay,
}

/// The logic behind an output. Input 0 is the lowest bit of the table's index.
pub struct Function {
    pub inputs: Vec<Point>,
    pub table: u64,
}

/// What leaves a point.
#[derive(Default)]
pub struct Ways {
    /// Through a wire or through logic.
    pub arcs: Vec<(Point, Delay)>,
    /// From a register's clock to its outputs.
    pub launches: Vec<(Point, Delay)>,
}

#[derive(Default)]
pub struct Graph {
    points: HashMap<String, Point>,
    pub(super) ways: Vec<Ways>,
    pub(super) checks: Vec<Check>,
    /// The point that drives each one at the end of a wire.
    pub(super) drivers: HashMap<Point, Point>,
    pub(super) functions: HashMap<Point, Function>,
}

impl Graph {
    pub(super) fn find(&self, name: &str) -> Option<Point> {
        self.points.get(name).copied()
    }

    pub(super) fn name(&self, point: Point) -> &str {
        self.points.iter().find(|(_, own)| **own == point).map_or("", |(name, _)| name)
    }

    pub(super) fn points(&self) -> impl Iterator<Item = (&str, Point)> {
        self.points.iter().map(|(name, point)| (&**name, *point))
    }

    /// What drives each net that clocks a register.
    pub(super) fn clock_sources(&self) -> BTreeSet<Point> {
        self.checks.iter().filter_map(|it| self.drivers.get(&it.clock).copied()).collect()
    }

    /// The registers' clock pins on one of those nets.
    pub(super) fn clock_pins(&self, source: Point) -> impl Iterator<Item = Point> {
        self.checks
            .iter()
            .map(|it| it.clock)
            .filter(move |pin| self.drivers.get(pin) == Some(&source))
    }

    fn point(&mut self, name: &str) -> Point {
        self.find(name).unwrap_or_else(|| {
            self.points.insert(name.into(), self.ways.len());
            self.ways.push(Ways::default());
            self.ways.len() - 1
        })
    }

    /// A way through a cell.
    pub fn connect(&mut self, from: &str, to: &str, delay: Delay) {
        let (from, to) = (self.point(from), self.point(to));
        self.ways[from].arcs.push((to, delay));
    }

    pub(super) fn wire(&mut self, from: &str, to: &str, delay: Delay) {
        self.connect(from, to, delay);
        self.drivers.insert(self.points[to], self.points[from]);
    }

    pub fn launch(&mut self, clock: &str, output: &str, delay: Delay) {
        let (clock, output) = (self.point(clock), self.point(output));
        self.ways[clock].launches.push((output, delay));
    }

    pub fn check(&mut self, data: &str, clock: &str, setup: Delay, hold: Delay) {
        let (data, clock) = (self.point(data), self.point(clock));
        self.checks.push(Check { data, clock, setup, hold });
    }

    /// Gives every arc from a point the same delay.
    pub fn retime_from(&mut self, from: &str, delay: Delay) {
        let from = self.point(from);
        self.ways[from].arcs.iter_mut().for_each(|arc| arc.1 = delay);
    }

    /// The same for the checks against a clock pin.
    pub fn retime_checks(&mut self, clock: &str, setup: Delay, hold: Delay) {
        let clock = self.point(clock);
        for check in self.checks.iter_mut().filter(|check| check.clock == clock) {
            (check.setup, check.hold) = (setup, hold);
        }
    }

    /// Says what an output is for each row of the truth table of at most six `inputs`.
    pub fn define(
        &mut self,
        cell: &str,
        output: &str,
        inputs: &[&str],
        is_high: impl Fn(usize) -> bool,
    ) {
        let table = (0..1 << inputs.len()).map(|row| u64::from(is_high(row)) << row).sum();
        let inputs = inputs.iter().map(|input| self.point(&pin(cell, input))).collect();
        let output = self.point(&pin(cell, output));
        self.functions.insert(output, Function { inputs, table });
    }

    /// The points in an order in which every arc leads forward, unless the logic has a loop.
    pub(super) fn order(&self) -> Option<Vec<Point>> {
        let mut waiting = vec![0_u32; self.ways.len()];
        self.ways.iter().flat_map(|ways| &ways.arcs).for_each(|&(to, _)| waiting[to] += 1);
        let mut order: Vec<_> = (0..waiting.len()).filter(|&point| waiting[point] == 0).collect();
        for next in 0..waiting.len() {
            for &(to, _) in &self.ways[*order.get(next)?].arcs {
                waiting[to] -= 1;
                order.extend((waiting[to] == 0).then_some(to));
            }
        }
        Some(order)
    }
}
