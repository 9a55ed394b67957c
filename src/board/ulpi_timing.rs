//! What a PHY needs and gives at the FPGA's pins, for the constraints and for the pins' timing.

use super::file::{ClockSource, Phy};

/// A signal's time on 5 cm of track.
pub const DEFAULT_TRACE_NS: f64 = 0.3;

/// In ns after the clock's edge at the FPGA, or for `setup` before it.
#[derive(Clone, Copy)]
pub struct UlpiTiming {
    pub source: ClockSource,
    pub setup: f64,
    pub hold: f64,
    pub earliest_output: f64,
    pub latest_output: f64,
    /// From the rise of `dir` to the first time at which the PHY may drive the data.
    pub turnaround: f64,
}

impl UlpiTiming {
    /// The worst that ULPI 1.1 allows a PHY, at its own pins. ULPI has no earliest output, so those
    /// are from the USB334x data sheets.
    pub fn worst(source: ClockSource) -> Self {
        match source {
            ClockSource::Phy => Self::new(source, [6.0, 0.0, 1.5, 9.0], 0.0),
            ClockSource::Fpga => Self::new(source, [3.0, 1.5, 0.5, 6.0], 0.0),
        }
    }

    /// A board's own figures, or else the worst, with the time on its tracks.
    pub fn of(phy: &Phy) -> Self {
        let (worst, own) = (Self::worst(phy.clock_from), &phy.timing);
        let figures = [
            (&own.setup_ns, worst.setup),
            (&own.hold_ns, worst.hold),
            (&own.output_min_ns, worst.earliest_output),
            (&own.output_max_ns, worst.latest_output),
            (&own.trace_ns, DEFAULT_TRACE_NS),
        ];
        let [figures @ .., trace] =
            figures.map(|(own, default)| own.as_ref().map_or(default, |it| *it.get_ref()));
        Self::new(phy.clock_from, figures, trace)
    }

    /// What runs against the clock spends two tracks' time. No hold time is credited with that.
    fn new(source: ClockSource, [setup, hold, earliest, latest]: [f64; 4], trace: f64) -> Self {
        let against = |end| if source == end { 2.0 * trace } else { 0.0 };
        Self {
            source,
            setup: setup + against(ClockSource::Phy),
            hold,
            earliest_output: earliest,
            latest_output: latest + against(ClockSource::Fpga),
            turnaround: super::clocking::CORE_NS - latest + earliest - 2.0 * trace,
        }
    }
}
