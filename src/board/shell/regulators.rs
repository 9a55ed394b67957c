//! Starts I/O supplies whose voltages the FPGA sets by pulse density.

use std::time::Duration;

use crate::board::clocking::INTERFACE_MHZ;
use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// What the timer's 24 bits hold, with room for the ramp.
pub const LONGEST_SETTLING_MS: u64 = 300;

/// From enabling the regulators to using their rails. ButterStick's need 1 ms.
const RAMP: Duration = Duration::from_millis(5);

/// Pulses that are spread as evenly as their duty allows.
#[derive(LogicBlock, Default)]
pub struct PulseDensity {
    pub clock: Signal<In, Clock>,
    /// Straight from a flip-flop.
    pub pulses: Signal<Out, Bit>,
    /// High clocks in every 1024.
    duty: Parameter<Bits<11>>,
    accumulator: DFF<Bits<11>>,
}

impl PulseDensity {
    pub fn new(duty: f64) -> Self {
        assert!((0.0..=1.0).contains(&duty), "a duty is a fraction");
        Self { duty: Parameter::new(bits((duty * 1024.0).round() as u64)), ..Self::default() }
    }
}

impl Logic for PulseDensity {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, accumulator);
        self.accumulator.d.next =
            bits_of::<11>(self.accumulator.q.val().get_bits::<10>(0)) + self.duty.val();
        self.pulses.next = self.accumulator.q.val().get_bit(10);
    }
}

/// Enables the regulators once their control voltages have settled.
///
/// A control that stands still asks for a wrong voltage, possibly the highest. So the enable also
/// falls when the PLL loses its lock, and does not wait for a clock to do so.
#[derive(LogicBlock, Default)]
pub struct RegulatorTimer {
    /// 48 MHz, on which the modulators run too.
    pub clock: Signal<In, Clock>,
    /// Asynchronous: `clock` can be trusted.
    pub locked: Signal<In, Bit>,
    pub enable: Signal<Out, Bit>,
    /// The rails have had time to rise.
    pub up: Signal<Out, Bit>,

    enable_at: Parameter<Bits<24>>,
    up_at: Parameter<Bits<24>>,
    elapsed: DFF<Bits<24>>,
    settled: DFF<Bit>,
    risen: DFF<Bit>,
    lock: Synchronizer<Bit>,
}

impl RegulatorTimer {
    pub fn new(settling: Duration) -> Self {
        assert!(settling <= Duration::from_millis(LONGEST_SETTLING_MS), "the timer is too short");
        let at = |time: Duration| {
            Parameter::new(bits(time.as_micros() as u64 * u64::from(INTERFACE_MHZ)))
        };
        Self { enable_at: at(settling), up_at: at(settling + RAMP), ..Self::default() }
    }
}

impl Logic for RegulatorTimer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, elapsed, settled, risen);
        self.lock.clock.next = self.clock.val();
        self.lock.raw.next = self.locked.val();

        self.enable.next = self.settled.q.val() & self.locked.val();
        self.up.next = self.risen.q.val();

        if !self.lock.synced.val() {
            self.elapsed.d.next = 0.into();
            self.settled.d.next = false;
            self.risen.d.next = false;
        } else if !self.risen.q.val() {
            self.elapsed.d.next = self.elapsed.q.val() + 1;
            self.settled.d.next =
                self.settled.q.val() | (self.elapsed.q.val() == self.enable_at.val());
            self.risen.d.next = self.elapsed.q.val() == self.up_at.val();
        }
    }
}
