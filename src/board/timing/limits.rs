//! What each pin must achieve: by ULPI 1.1, and by the FX2LP's data sheet (38-08032, section 9).

use std::ops::Range;

use crate::board::Board;
use crate::board::clocking::CORE_NS;
use crate::board::ports::{ulpi_data, ulpi_inputs};
use crate::board::ulpi_timing::UlpiTiming;
use crate::fx2_pins::{Fx2Pin, IFCLK};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Ulpi,
    InternalIfclk,
    ExternalIfclk,
    Asynchronous,
}

impl Group {
    pub const ALL: [Self; 4] =
        [Self::Ulpi, Self::InternalIfclk, Self::ExternalIfclk, Self::Asynchronous];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ulpi => "ulpi",
            Self::InternalIfclk => "internal-ifclk",
            Self::ExternalIfclk => "external-ifclk",
            Self::Asynchronous => "asynchronous",
        }
    }
}

/// What IFCONFIG selects. A path that a mode cannot use is not timed in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Any,
    SynchronousFifo,
    AsynchronousFifo,
    Gpif,
}

/// The edge from which times are counted, at its pad.
#[derive(Clone, Copy)]
pub enum Edge {
    /// There is none: the paths go from pad to pad.
    None,
    /// The PHY's clock, which the FPGA drives.
    ForwardedUlpiClock,
    /// IFCLK, which the FPGA drives.
    InternalIfclk,
    /// A clock or a strobe that comes in at this port.
    Input(&'static str),
}

/// What is measured. The strings are bits of the shell's ports.
#[derive(Clone)]
pub enum Measure {
    SetUp(String),
    Hold(String),
    Output(String),
    /// Its limit is a minimum.
    OutputHold(String),
    /// From the last change of any of the others to this output's first. A minimum too.
    HoldAfter(String, Vec<String>),
    Through(String, String),
}

#[derive(Clone)]
pub struct Requirement {
    pub name: String,
    pub measure: Measure,
    pub limit_ps: i32,
}

/// Requirements that are timed under the same conditions.
pub struct Case {
    pub group: Group,
    pub mode: Mode,
    pub edge: Edge,
    pub requirements: Vec<Requirement>,
}

/// An FX2 pin's name, and its set-up and hold time with an internal and with an external IFCLK.
type Input = (&'static str, Range<usize>, [[f64; 2]; 2]);
/// The same for the time from IFCLK to an output.
type Output = (&'static str, Range<usize>, [f64; 2]);

/// Stands for a pin that has no number.
const ONE: Range<usize> = 0..0;

const FIFO_INPUTS: [Input; 6] = [
    ("SLRD", ONE, [[18.7, 0.0], [12.7, 3.7]]),
    ("SLWR", ONE, [[10.4, 0.0], [12.1, 3.6]]),
    ("PKTEND", ONE, [[14.6, 0.0], [8.6, 2.5]]),
    ("FD", 0..16, [[9.2, 0.0], [3.2, 4.5]]),
    ("FIFOADR", 0..2, [[25.0, 10.0], [25.0, 10.0]]),
    ("SLCS", ONE, [[25.0, 10.0], [25.0, 10.0]]),
];
const FIFO_OUTPUTS: [Output; 5] = [
    ("FLAGA", ONE, [9.5, 13.5]),
    ("FLAGB", ONE, [9.5, 13.5]),
    ("FLAGC", ONE, [9.5, 13.5]),
    ("FLAGD", ONE, [9.5, 13.5]),
    ("FD", 0..16, [11.0, 15.0]),
];
const GPIF_INPUTS: [Input; 2] =
    [("RDY", 0..6, [[8.9, 0.0], [2.9, 3.7]]), ("FD", 0..16, [[9.2, 0.0], [3.2, 4.5]])];
const GPIF_OUTPUTS: [Output; 3] =
    [("CTL", 0..6, [6.7, 10.7]), ("GPIFADR", 0..9, [7.5, 11.5]), ("FD", 0..16, [10.0, 15.0])];

/// Every requirement on the pins that `board` has.
pub fn cases(board: &Board) -> Vec<Case> {
    let mut cases = vec![ulpi(UlpiTiming::of(&board.phy))];
    if board.has(IFCLK) {
        cases.extend([0, 1].into_iter().flat_map(|column| synchronous(board, column)));
    }
    cases.extend([Mode::SynchronousFifo, Mode::AsynchronousFifo].map(|mode| through(board, mode)));
    cases.extend(strobed(board));
    cases
}

/// The inputs that need a delay line to meet their hold time against an external IFCLK, and that
/// time. FIFOADR and SLCS# are held long enough without one.
pub fn short_holds(board: &Board) -> Vec<(String, f64)> {
    let mut holds: Vec<(String, f64)> = Vec::new();
    for (stem, numbers, [_, [_, hold]]) in FIFO_INPUTS.into_iter().chain(GPIF_INPUTS) {
        for (_, port) in wired(board, stem, numbers) {
            if board.has(IFCLK) && hold < 10.0 && holds.iter().all(|(known, _)| *known != port) {
                holds.push((port, hold));
            }
        }
    }
    holds
}

/// Those of some FX2 pins that the board has: each one's name, and its port.
fn wired(board: &Board, stem: &str, numbers: Range<usize>) -> Vec<(String, String)> {
    let mut names: Vec<_> = numbers.map(|number| format!("{stem}{number}")).collect();
    names.extend(names.is_empty().then(|| stem.into()));
    let port = |name: &str| board.wired().find(|pin| pin.is_called(name)).map(Fx2Pin::port_name);
    names.into_iter().filter_map(|name| Some((name.clone(), port(&name)?))).collect()
}

impl Case {
    fn new(group: Group, mode: Mode, edge: Edge) -> Self {
        Self { group, mode, edge, requirements: Vec::new() }
    }

    fn require(&mut self, what: String, measure: Measure, limit_ns: f64) {
        let master = match (self.mode, self.group) {
            (Mode::Any, _) => "",
            (Mode::Gpif, _) => "GPIF ",
            (Mode::SynchronousFifo, Group::Asynchronous) => "synchronous FIFO ",
            (Mode::AsynchronousFifo, _) => "asynchronous FIFO ",
            (Mode::SynchronousFifo, _) => "slave FIFO ",
        };
        let (name, limit_ps) = (format!("{master}{what}"), (limit_ns * 1000.0).round() as i32);
        self.requirements.push(Requirement { name, measure, limit_ps });
    }

    fn sampled(&mut self, name: &str, port: &str, [setup, hold]: [f64; 2]) {
        self.require(format!("{name} set-up"), Measure::SetUp(port.into()), setup);
        self.require(format!("{name} hold"), Measure::Hold(port.into()), hold);
    }
}

fn ulpi(phy: UlpiTiming) -> Case {
    let edge = if phy.source.is_phy() { Edge::Input("ulpi_clk") } else { Edge::ForwardedUlpiClock };
    let mut case = Case::new(Group::Ulpi, Mode::Any, edge);
    for bit in ulpi_inputs() {
        case.sampled(&bit, &bit, [CORE_NS - phy.latest_output, phy.earliest_output]);
    }
    for bit in ulpi_data().chain(["ulpi_stp".into()]) {
        let name = |what| format!("{bit} {what}");
        case.require(name("clock to output"), Measure::Output(bit.clone()), CORE_NS - phy.setup);
        case.require(name("output hold"), Measure::OutputHold(bit.clone()), phy.hold);
    }
    for bit in ulpi_data() {
        let name = format!("ulpi_dir to {bit} released");
        case.require(name, Measure::Through("ulpi_dir".into(), bit), phy.turnaround);
    }
    case
}

/// `column` is 0 for an internal IFCLK, and 1 for an external one.
fn synchronous(board: &Board, column: usize) -> [Case; 2] {
    let (group, edge) =
        [(Group::InternalIfclk, Edge::InternalIfclk), (Group::ExternalIfclk, Edge::Input("ifclk"))]
            [column];
    let masters: [(_, &[Input], &[Output]); 2] = [
        (Mode::SynchronousFifo, &FIFO_INPUTS, &FIFO_OUTPUTS),
        (Mode::Gpif, &GPIF_INPUTS, &GPIF_OUTPUTS),
    ];
    masters.map(|(mode, inputs, outputs)| {
        let mut case = Case::new(group, mode, edge);
        for (stem, numbers, limits) in inputs {
            for (name, port) in wired(board, stem, numbers.clone()) {
                case.sampled(&name, &port, limits[column]);
            }
        }
        for (stem, numbers, limits) in outputs {
            for (name, port) in wired(board, stem, numbers.clone()) {
                case.require(
                    format!("{name} clock to output"),
                    Measure::Output(port),
                    limits[column],
                );
            }
        }
        let strobes: Vec<_> = wired(board, "CTL", 0..6).into_iter().map(|(_, port)| port).collect();
        if mode == Mode::Gpif && !strobes.is_empty() {
            // The data sheet has no figure. A peripheral that CTL clocks needs at least this.
            for (name, port) in wired(board, "FD", 0..16) {
                let measure = Measure::HoldAfter(port, strobes.clone());
                case.require(format!("{name} hold after CTL"), measure, 0.0);
            }
        }
        case
    })
}

/// The slave FIFO's paths that pass no register.
fn through(board: &Board, mode: Mode) -> Case {
    let (data, address) = (wired(board, "FD", 0..16), wired(board, "FIFOADR", 0..2));
    let flags = ["FLAGA", "FLAGB", "FLAGC"].map(|flag| wired(board, flag, ONE)).concat();
    let mut paths = vec![(wired(board, "SLOE", ONE), &data, 10.5), (address.clone(), &flags, 10.7)];
    // In the asynchronous mode FD shows the word that was read last.
    paths.extend((mode == Mode::SynchronousFifo).then_some((address, &data, 14.3)));
    let mut case = Case::new(Group::Asynchronous, mode, Edge::None);
    for (inputs, outputs, limit) in paths {
        for (from, input) in &inputs {
            for (to, output) in outputs {
                let measure = Measure::Through(input.clone(), output.clone());
                case.require(format!("{from} to {to}"), measure, limit);
            }
        }
    }
    case
}

/// What the asynchronous strobes clock. All else of theirs is synchronised, and counted in clocks.
fn strobed(board: &Board) -> Vec<Case> {
    let case = |port| Case::new(Group::Asynchronous, Mode::AsynchronousFifo, Edge::Input(port));
    let (mut read, mut write) = (case("rdy0"), case("rdy1"));
    for (name, port) in wired(board, "FD", 0..16) {
        write.sampled(&format!("{name} at SLWR"), &port, [10.0, 10.0]);
        read.require(format!("SLRD to {name}"), Measure::Output(port), 15.0);
    }
    for (name, port) in wired(board, "FIFOADR", 0..2) {
        read.sampled(&format!("{name} at SLRD"), &port, [10.0, 10.0]);
    }
    for (name, port) in wired(board, "SLCS", ONE) {
        read.sampled(&format!("{name} at SLRD"), &port, [10.0, 10.0]);
        write.sampled(&format!("{name} at SLWR"), &port, [10.0, 10.0]);
    }
    let strobes = [("RDY0", read), ("RDY1", write)].into_iter();
    strobes.filter(|(pin, _)| board.has(pin)).map(|(_, case)| case).collect()
}
