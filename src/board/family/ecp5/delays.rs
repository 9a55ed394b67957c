//! The delays of an ECP5 that nextpnr leaves out: pads, I/O cells and the clock tree.
//!
//! The tables are from Project Trellis's `timing/speed_N/cells.json`, in ps at the fast and the
//! slow corner.

use anyhow::{Context, Result};
use serde_json::Value;

use super::part::Ecp5;
use crate::board::flow::Netlist;
use crate::board::timing::{Delay, DelayLine, DeviceModel, Graph, input_pad, output_pad, pin};

/// A pad's input, output and output enable.
type PadDelays = [[i32; 2]; 3];

/// For speed grades 6, 7 and 8.
#[rustfmt::skip]
const PADS: [(&str, [PadDelays; 3]); 5] = [
    ("LVCMOS33", [
        [[990, 1140], [1988, 2674], [2203, 3023]],
        [[956, 1055], [1903, 2433], [2158, 2783]],
        [[921, 970], [1819, 2193], [2113, 2542]],
    ]),
    ("LVCMOS25", [
        [[887, 1005], [1915, 1951], [1838, 2165]],
        [[857, 940], [1841, 1844], [1792, 2050]],
        [[826, 876], [1736, 1766], [1747, 1940]],
    ]),
    ("LVCMOS18", [
        [[1311, 1469], [1599, 1854], [1844, 2162]],
        [[1228, 1352], [1520, 1794], [1798, 2095]],
        [[1145, 1237], [1441, 1734], [1750, 2027]],
    ]),
    ("LVCMOS15", [
        [[1707, 1761], [1542, 1827], [1644, 2051]],
        [[1586, 1622], [1469, 1769], [1598, 1982]],
        [[1464, 1484], [1396, 1711], [1553, 1915]],
    ]),
    ("LVCMOS12", [
        [[689, 770], [1543, 1787], [1650, 2183]],
        [[642, 697], [1445, 1733], [1602, 2115]],
        [[594, 626], [1347, 1679], [1554, 2047]],
    ]),
];

/// The output register, the DDR output, and the register's worst set-up and hold time, for speed
/// grades 6, 7, 8 and 8 of the 5G series.
const IO_CELLS: [[[i32; 2]; 4]; 4] = [
    [[1200, 1200], [983, 987], [148, 148], [74, 74]],
    [[1109, 1109], [861, 865], [130, 130], [66, 66]],
    [[1018, 1018], [739, 743], [113, 113], [59, 59]],
    [[841, 841], [611, 614], [93, 93], [48, 48]],
];

/// From a clock buffer to any register. Trellis has no figure for it.
const CLOCK_TREE: Delay = Delay::new(2400, 3000);

/// DELAYG's 25 ps a step (Lattice's FPGA-TN-02035), with the tenth by which a pad varies.
pub const DELAY_LINE: DelayLine =
    DelayLine { least: Delay::ZERO, step: Delay::new(23, 27), most_steps: 127 };

impl Ecp5 {
    fn grade(&self) -> usize {
        self.speed as usize - '6' as usize
    }

    /// A standard that Trellis has not measured gets the extremes of those that it has.
    fn pad(&self, standard: &str) -> [Delay; 3] {
        let standard = standard.replace("LVTTL", "LVCMOS");
        let is_known = PADS.iter().any(|(name, _)| *name == standard);
        let fitting = PADS.iter().filter(|(name, _)| !is_known || *name == standard);
        [0, 1, 2].map(|path| {
            let figures = fitting.clone().map(|(_, grades)| grades[self.grade()][path]);
            let [fast, slow] =
                figures.fold([i32::MAX, 0], |[fast, slow], [other_fast, other_slow]| {
                    [fast.min(other_fast), slow.max(other_slow)]
                });
            Delay::new(fast, slow)
        })
    }

    fn io_cell(&self, name: &str, cell: &Value, graph: &mut Graph) {
        let [register, ddr, setup, hold] = IO_CELLS[self.grade() + usize::from(self.is_5g)]
            .map(|[fast, slow]| Delay::new(fast, slow));
        let (clock, output) = (pin(name, "CLK"), pin(name, "IOLDO"));
        graph.connect(&pin(name, "PADDI"), &pin(name, "INDD"), Delay::ZERO);
        if cell["parameters"]["DELAY.OUTDEL"] == "ENABLED" {
            graph.connect(&pin(name, "TXDATA0"), &output, Delay::ZERO);
        } else if cell["parameters"]["MODE"] == "IDDRX1_ODDRX1" {
            // It forwards its clock.
            graph.connect(&clock, &output, ddr);
        } else {
            graph.launch(&clock, &output, register);
            graph.retime_checks(&clock, setup, hold);
        }
    }
}

/// A LUT, and the multiplexer that joins it to the next LUT or joins two such multiplexers.
fn logic_cell(name: &str, cell: &Value, graph: &mut Graph) -> Result<()> {
    if cell["parameters"]["MODE"].as_str().is_some_and(|mode| mode != "LOGIC") {
        return Ok(());
    }
    let table = Netlist::number(cell, "INITVAL").context("a LUT has no table")?;
    let lut = |row: usize| table >> (row & 15) & 1 != 0;
    graph.define(name, "F", &["A", "B", "C", "D"], lut);
    if !cell["connections"]["FXA"][0].is_null() {
        graph.define(name, "OFX", &["FXA", "FXB", "M"], |row| row >> (row >> 2) & 1 != 0);
    } else if !cell["connections"]["F1"][0].is_null() {
        graph.define(name, "OFX", &["A", "B", "C", "D", "F1", "M"], |row| {
            if row & 32 != 0 { row & 16 != 0 } else { lut(row) }
        });
    }
    Ok(())
}

impl DeviceModel for Ecp5 {
    fn complete(&self, routed: &Netlist, graph: &mut Graph) -> Result<()> {
        for (bit, name, cell) in routed.pads() {
            let standard = cell["attributes"]["IO_TYPE"].as_str().unwrap_or_default();
            let [input, output, enable] = self.pad(standard);
            graph.connect(&input_pad(&bit), &pin(name, "O"), input);
            for (port, delay) in [("I", output), ("IOLDO", output), ("T", enable)] {
                graph.connect(&pin(name, port), &output_pad(&bit), delay);
            }
        }
        for (name, cell) in routed.cells() {
            match cell["type"].as_str().unwrap_or_default() {
                "TRELLIS_COMB" => logic_cell(name, cell, graph)?,
                "IOLOGIC" | "SIOLOGIC" => self.io_cell(name, cell, graph),
                "DCCA" => graph.retime_from(&pin(name, "CLKO"), CLOCK_TREE),
                _ => {}
            }
        }
        Ok(())
    }

    fn delay_line(&self) -> DelayLine {
        DELAY_LINE
    }

    fn pll_outputs(&self) -> Option<[&'static str; 2]> {
        Some(["u_pll.pll/CLKOP", "u_pll.pll/CLKOS2"])
    }

    fn leaves_out(&self) -> Option<&'static str> {
        None
    }

    fn assumptions(&self) -> String {
        format!(
            "The fabric is from nextpnr's SDF. Pads and I/O registers are from Project Trellis's \
             cells.json,\n  which has one slew rate, drive and load for each I/O standard.\n\
             A clock tree takes {CLOCK_TREE} with no skew. The open tools have no figure: this \
             estimate\n  has not been checked against Lattice's data sheet. It cancels where the \
             FPGA drives the PHY's clock.\n\
             DELAYG takes 25 ps a step (Lattice's FPGA-TN-02035), with 2 ps allowed each way."
        )
    }
}
