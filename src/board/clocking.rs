//! The chip's clock rates, and the PLL dividers that make them from a board's oscillator.

use std::ops::RangeInclusive;

use super::part::Family;
use crate::chip::CORE_HZ;

pub const CORE_MHZ: u32 = (CORE_HZ / 1_000_000) as u32;
/// `clk48`, and the fastest IFCLK.
pub const INTERFACE_MHZ: u32 = 48;

/// How far a PHY clock that the FPGA drives is ahead of the core's.
///
/// The clock and the data leave through equally fast I/O registers, so in phase the PHY would get
/// no hold time. An eighth of a period is 2.08 ns, and ULPI asks for 1.5 ns.
pub const PHY_CLOCK_LEAD_DEGREES: u32 = 45;

/// `vco_mhz` is the oscillator's rate divided by `divide` and multiplied by `multiply`.
#[derive(Clone, Copy, Debug)]
pub struct PllSetting {
    pub oscillator_mhz: f64,
    pub divide: u32,
    pub multiply: u32,
    /// A multiple of both output rates.
    pub vco_mhz: u32,
}

/// What a family's PLL allows, in its slowest speed grade.
struct Limits {
    oscillator_mhz: RangeInclusive<f64>,
    lowest_comparison_mhz: f64,
    vco_mhz: &'static [u32],
    /// On the ECP5 the feedback comes through the core clock's divider.
    multiply_step: u32,
    multiply: RangeInclusive<u32>,
}

const ECP5: Limits = Limits {
    oscillator_mhz: 8.0..=400.0,
    lowest_comparison_mhz: 3.125,
    vco_mhz: &[480],
    multiply_step: 480 / CORE_MHZ,
    multiply: 1..=640,
};

const XILINX7: Limits = Limits {
    oscillator_mhz: 10.0..=450.0,
    lowest_comparison_mhz: 10.0,
    vco_mhz: &[1200, 960, 720],
    multiply_step: 1,
    multiply: 2..=64,
};

impl PllSetting {
    /// The exact setting with the least division, and so the least jitter.
    pub fn find(family: &Family, oscillator_mhz: f64) -> Option<Self> {
        let limits = match family {
            Family::Ecp5(_) => ECP5,
            Family::Xilinx7 => XILINX7,
        };
        if !limits.oscillator_mhz.contains(&oscillator_mhz) {
            return None;
        }
        let most_division = (oscillator_mhz / limits.lowest_comparison_mhz) as u32;
        (1..=most_division).find_map(|divide| {
            limits.vco_mhz.iter().find_map(|&vco_mhz| {
                let ratio = f64::from(vco_mhz * divide) / oscillator_mhz;
                let multiply = ratio.round() as u32;
                // 20 ppm lets 33.333 stand for 100/3. USB allows 500 ppm.
                let is_exact = (f64::from(multiply) / ratio - 1.0).abs() < 20e-6;
                let is_allowed = multiply.is_multiple_of(limits.multiply_step)
                    && limits.multiply.contains(&multiply);
                (is_exact && is_allowed).then_some(Self {
                    oscillator_mhz,
                    divide,
                    multiply,
                    vco_mhz,
                })
            })
        })
    }
}
