//! ECP5 part numbers, and what the tools need to know of each.

#[derive(Debug)]
pub struct Ecp5 {
    pub number: String,
    /// nextpnr's option for the device, such as `--12k`.
    pub device: String,
    pub package: &'static str,
    pub speed: char,
    /// The 5G series has a higher core voltage, and is faster.
    pub is_5g: bool,
    /// What the part is sold as. nextpnr offers a 12F the whole die of a 25F.
    pub rated_lut4: usize,
    pub rated_block_rams: usize,
    pub die: Die,
}

/// The grid of tiles, whose columns and rows count from 0.
#[derive(Clone, Copy, Debug)]
pub struct Die {
    pub last_column: u32,
    pub last_row: u32,
    /// The row of the clock buffers at the sides.
    pub middle_row: u32,
}

const DIE_25K: Die = Die { last_column: 72, last_row: 50, middle_row: 25 };

/// The size in a part number, nextpnr's name for it, the rated LUT4s and block RAMs, and the die.
const SIZES: [(&str, &str, usize, usize, Die); 4] = [
    ("12F", "12k", 12_000, 32, DIE_25K),
    ("25F", "25k", 24_288, 56, DIE_25K),
    ("45F", "45k", 43_848, 108, Die { last_column: 90, last_row: 71, middle_row: 34 }),
    ("85F", "85k", 83_640, 208, Die { last_column: 126, last_row: 95, middle_row: 46 }),
];

const PACKAGES: [(&str, &str); 6] = [
    ("TN144", "TQFP144"),
    ("BG256", "CABGA256"),
    ("MG285", "CSFBGA285"),
    ("BG381", "CABGA381"),
    ("BG554", "CABGA554"),
    ("BG756", "CABGA756"),
];

impl Ecp5 {
    pub fn parse(number: String) -> Option<Self> {
        let [series, size, rest] = number.split('-').collect::<Vec<_>>()[..] else { return None };
        let (_, size, rated_lut4, rated_block_rams, die) =
            *SIZES.iter().find(|(known, ..)| *known == size)?;
        let speed = rest.chars().next().filter(|speed| ('6'..='8').contains(speed))?;
        let series = match series {
            "LFE5U" => "",
            "LFE5UM" if size != "12k" => "um-",
            "LFE5UM5G" if size != "12k" && speed == '8' => "um5g-",
            _ => return None,
        };
        let package = rest[1..].strip_suffix(['C', 'I']).unwrap_or(&rest[1..]);
        let (_, package) = PACKAGES.iter().find(|(known, _)| *known == package)?;
        let device = format!("--{series}{size}");
        let is_5g = series == "um5g-";
        Some(Self { number, device, package, speed, is_5g, rated_lut4, rated_block_rams, die })
    }
}
