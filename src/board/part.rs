//! FPGA part numbers, and what the tools need to know of each.

use serde::Deserialize;

/// The FPGA on a board.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Part {
    /// Letters, digits and hyphens.
    pub number: String,
    pub family: Family,
}

#[derive(Debug)]
pub enum Family {
    Ecp5(Ecp5),
    Xilinx7,
}

#[derive(Debug)]
pub struct Ecp5 {
    /// nextpnr's option for the device, such as `--12k`.
    pub device: String,
    pub package: &'static str,
    pub speed: char,
    /// What the part is sold as. nextpnr offers a 12F the whole die of a 25F.
    pub rated_lut4: usize,
    pub rated_block_rams: usize,
}

/// The size in a part number, nextpnr's name for it, and the rated LUT4s and block RAMs.
const ECP5_SIZES: [(&str, &str, usize, usize); 4] = [
    ("12F", "12k", 12_000, 32),
    ("25F", "25k", 24_288, 56),
    ("45F", "45k", 43_848, 108),
    ("85F", "85k", 83_640, 208),
];

const ECP5_PACKAGES: [(&str, &str); 6] = [
    ("TN144", "TQFP144"),
    ("BG256", "CABGA256"),
    ("MG285", "CSFBGA285"),
    ("BG381", "CABGA381"),
    ("BG554", "CABGA554"),
    ("BG756", "CABGA756"),
];

impl TryFrom<String> for Part {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (upper, lower) = (text.trim().to_uppercase(), text.trim().to_lowercase());
        if let Some(ecp5) = Ecp5::parse(&upper) {
            Ok(Self { number: upper, family: Family::Ecp5(ecp5) })
        } else if is_xilinx7(&lower) {
            Ok(Self { number: lower, family: Family::Xilinx7 })
        } else {
            Err(format!(
                "{text:?} is no supported part: give an ECP5 as Lattice marks it \
                 (LFE5U-12F-6BG256C), or a 7-series part as Vivado names it (xc7k325tffg900-2)"
            ))
        }
    }
}

impl Ecp5 {
    fn parse(number: &str) -> Option<Self> {
        let [series, size, rest] = number.split('-').collect::<Vec<_>>()[..] else { return None };
        let (_, size, rated_lut4, rated_block_rams) =
            *ECP5_SIZES.iter().find(|(known, ..)| *known == size)?;
        let speed = rest.chars().next().filter(|speed| ('6'..='8').contains(speed))?;
        let series = match series {
            "LFE5U" => "",
            "LFE5UM" if size != "12k" => "um-",
            "LFE5UM5G" if size != "12k" && speed == '8' => "um5g-",
            _ => return None,
        };
        let package = rest[1..].strip_suffix(['C', 'I']).unwrap_or(&rest[1..]);
        let (_, package) = ECP5_PACKAGES.iter().find(|(known, _)| *known == package)?;
        let device = format!("--{series}{size}");
        Some(Self { device, package, speed, rated_lut4, rated_block_rams })
    }
}

fn is_xilinx7(number: &str) -> bool {
    number.split_once('-').is_some_and(|(device, speed)| {
        device.starts_with("xc7")
            && device.chars().all(|letter| letter.is_ascii_alphanumeric())
            && ["1", "2", "3", "1l", "2l"].contains(&speed)
    })
}
