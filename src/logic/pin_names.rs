//! The FX2's pins and buses by the names that ports have.

use crate::fx2_pins::{Fx2Pin, RESET};

/// What a port may be called, what its pins are called, and how many of them a smaller package has.
const BUSES: [(&str, &str, Option<usize>); 14] = [
    ("pa", "PA", None),
    ("pb", "PB", None),
    ("pc", "PC", None),
    ("pd", "PD", None),
    ("pe", "PE", None),
    ("fd", "FD", Some(8)),
    ("fifoadr", "FIFOADR", None),
    ("gpifadr", "GPIFADR", None),
    ("rdy", "RDY", Some(2)),
    ("ctl", "CTL", Some(3)),
    ("a", "A", None),
    ("addr", "A", None),
    ("d", "D", None),
    ("data", "D", None),
];

/// Names that port E's pins have besides those of a board file.
const OTHER_NAMES: [(&str, &str); 2] = [("INT6", "PE5"), ("T2EX", "PE6")];

/// Those whose names may end in `_n`, besides the ones that always do.
const ACTIVE_LOW: [&str; 7] = ["SLRD", "SLWR", "SLOE", "PKTEND", "SLCS", "INT0", "INT1"];

/// The end of a name, where three ports stand for one that is bidirectional.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suffix {
    None,
    In,
    Out,
    Enable,
}

/// What a name stands for.
pub struct Named {
    /// Lowest first.
    pub pins: Vec<Fx2Pin>,
    /// The width with which a port gets only the lowest of them.
    pub narrow: Option<usize>,
    pub suffix: Suffix,
}

/// Such as `slwr`, `PA0`, `fd`, `fd_oe` or `fd[7:0]`.
pub fn find(name: &str) -> Option<Named> {
    let name = name.trim().to_ascii_lowercase();
    let (name, range) = match name.split_once('[') {
        Some((before, rest)) => {
            let (range, after) = rest.split_once(']')?;
            (format!("{before}{after}"), Some(range))
        }
        None => (name.clone(), None),
    };
    let suffixes =
        [("", Suffix::None), ("_in", Suffix::In), ("_out", Suffix::Out), ("_oe", Suffix::Enable)];
    let mut named = suffixes.into_iter().find_map(|(end, suffix)| {
        let (pins, narrow) = plain(name.strip_suffix(end)?)?;
        Some(Named { pins, narrow, suffix })
    })?;
    if let Some(range) = range {
        let (highest, lowest) = range.split_once(':').unwrap_or((range, range));
        let [highest, lowest] = [highest, lowest].map(|bit| bit.trim().parse::<usize>().ok());
        named.pins = named.pins.get(lowest?..=highest?).filter(|it| !it.is_empty())?.into();
        named.narrow = None;
    }
    Some(named)
}

fn plain(name: &str) -> Option<(Vec<Fx2Pin>, Option<usize>)> {
    let all = Fx2Pin::all();
    let pin = |name: &str| all.iter().find(|pin| pin.is_called(name)).cloned();
    if let Some((_, stem, narrow)) = BUSES.iter().find(|(bus, ..)| *bus == name) {
        return Some(((0..).map_while(|bit| pin(&format!("{stem}{bit}"))).collect(), *narrow));
    }
    let upper = name.to_ascii_uppercase();
    let low = upper.strip_suffix("_N").or(upper.strip_suffix('#'));
    let stem = low.unwrap_or(&upper);
    let found = pin(OTHER_NAMES.iter().find(|(other, _)| *other == stem).map_or(stem, |it| it.1))?;
    let fits = match low {
        Some(_) => ACTIVE_LOW.contains(&stem) || found.port_name().ends_with("_n"),
        // A port called `reset` is most likely active high, and would never end.
        None => stem != RESET,
    };
    fits.then(|| (vec![found], None))
}
