//! The chip's clock rates, and the PLL dividers that make them from a board's oscillator.

use std::ops::RangeInclusive;

use crate::chip::CORE_HZ;

pub const CORE_MHZ: u32 = (CORE_HZ / 1_000_000) as u32;
/// `clk48`, and the fastest IFCLK.
pub const INTERFACE_MHZ: u32 = 48;

pub const CORE_NS: f64 = 1000.0 / CORE_MHZ as f64;
pub const INTERFACE_NS: f64 = 1000.0 / INTERFACE_MHZ as f64;
/// The shortest cycle of an asynchronous SLRD or SLWR.
pub const STROBE_NS: f64 = 100.0;

/// How far a PHY clock that the FPGA drives is ahead of the core's.
///
/// The clock and the data leave through equally fast I/O registers, so in phase the PHY would get
/// no hold time. An eighth of a period is 2.08 ns, and ULPI asks for 1.5 ns.
pub const PHY_CLOCK_LEAD_DEGREES: u32 = 45;

/// `mhz` is the oscillator's rate divided by `divide` and multiplied by `multiply`.
#[derive(Clone, Copy, Debug)]
pub struct PllSetting {
    pub divide: u32,
    pub multiply: u32,
    pub mhz: u32,
}

/// What a family's PLL allows, in its slowest speed grade.
pub struct PllLimits {
    pub oscillator_mhz: RangeInclusive<f64>,
    pub lowest_comparison_mhz: f64,
    pub most_division: u32,
    /// The rates from which its output dividers can make the chip's, the best first.
    pub mhz: &'static [u32],
    /// Above 1 where the feedback comes through an output's divider.
    pub multiply_step: u32,
    pub multiply: RangeInclusive<u32>,
}

impl PllLimits {
    /// The exact setting with the least division, and so the least jitter.
    pub fn setting(&self, oscillator_mhz: f64) -> Option<PllSetting> {
        if !self.oscillator_mhz.contains(&oscillator_mhz) {
            return None;
        }
        let most_division = (oscillator_mhz / self.lowest_comparison_mhz) as u32;
        (1..=most_division.min(self.most_division)).find_map(|divide| {
            self.mhz.iter().find_map(|&mhz| {
                let ratio = f64::from(mhz * divide) / oscillator_mhz;
                let multiply = ratio.round() as u32;
                // 20 ppm lets 33.333 stand for 100/3. USB allows 500 ppm.
                let is_exact = (f64::from(multiply) / ratio - 1.0).abs() < 20e-6;
                let is_allowed = multiply.is_multiple_of(self.multiply_step)
                    && self.multiply.contains(&multiply);
                (is_exact && is_allowed).then_some(PllSetting { divide, multiply, mhz })
            })
        })
    }
}
