//! Places the design again when it narrowly misses its timing.

use anyhow::Result;

use super::Report;
use crate::board::PinTiming;
use crate::board::clocking::INTERFACE_MHZ;

/// Placements of one netlist differ by about this much, so another may mend such a miss.
const SPREAD_NS: f64 = 0.75;
const MOST_TRIES: u32 = 4;
/// Keeps the further tries of one seed apart from those of the next.
const SEED_STEP: u32 = 1000;

/// What one run of nextpnr has given.
pub struct Placement {
    pub report: Report,
    pub pins: Option<PinTiming>,
}

impl Placement {
    /// Runs `place` with a seed until it is worth no further try. Its last run is the result.
    pub fn best(
        first_seed: u32,
        note: impl Fn(String),
        place: impl Fn(u32) -> Result<Self>,
    ) -> Result<Self> {
        let mut latest = place(first_seed)?;
        let (mut seed, mut best) = (first_seed, (latest.rank(), first_seed));
        for _ in 1..MOST_TRIES {
            let slack = latest.slack_ns();
            if slack >= 0.0 || best.0.1 < -SPREAD_NS {
                break;
            }
            seed = seed.wrapping_add(SEED_STEP);
            note(format!("The timing is missed by {:.2} ns. Trying the seed {seed}.", -slack));
            latest = place(seed)?;
            if latest.rank() >= best.0 {
                best = (latest.rank(), seed);
            }
        }
        if best.1 == seed {
            return Ok(latest);
        }
        note(format!("Going back to the seed {}, which came nearest.", best.1));
        place(best.1)
    }

    /// The least between the interface's registers, and at the pins of ULPI and the internal IFCLK.
    fn slack_ns(&self) -> f64 {
        let of_clock = 1000.0 / f64::from(INTERFACE_MHZ) - 1000.0 / self.report.interface_mhz;
        let of_pins = self.pins.as_ref().and_then(PinTiming::least_slack_ns);
        of_pins.map_or(of_clock, |slack| slack.min(of_clock))
    }

    /// One that gives a bitstream is better than any that does not.
    fn rank(&self) -> (bool, f64) {
        let pins_do = self.pins.as_ref().is_some_and(|pins| pins.faults().is_empty());
        (pins_do && self.report.faults().is_empty(), self.slack_ns())
    }
}
