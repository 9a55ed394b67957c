//! What a finished ECP5 build must satisfy, judged by other people's tools on its routed delays.

mod liberty;
mod runts;
mod sta;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::sync::OnceLock;
use std::{env, fs};

use serde_json::Value;

use crate::support::tools::{project_path, softfx2};

/// The clock tree's delay in ps at the fast and the slow corner, as `docs/timing.md` assumes it.
const TREE_PS: [u32; 2] = [2400, 3000];
const FAST: usize = 0;
const SLOW: usize = 1;

/// A real build for Cynthion, which the tests share.
pub fn cynthion() -> &'static (PathBuf, Output) {
    static BUILD: OnceLock<(PathBuf, Output)> = OnceLock::new();
    BUILD.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cynthion");
        let _ = fs::remove_dir_all(&folder);
        let output = softfx2()
            .args(["build", "--board", "cynthion", "--json", "--out"])
            .arg(&folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        (folder, output)
    })
}

/// `SOFTFX2_BUILD` may name the folder of another build.
#[test]
#[ignore = "needs Yosys, nextpnr, OpenSTA and Icarus Verilog"]
fn opensta_agrees_on_the_pins_and_no_clock_has_a_runt() {
    let folder = env::var_os("SOFTFX2_BUILD").map_or_else(|| cynthion().0.clone(), PathBuf::from);
    let build = Build::read(&folder);
    sta::check(&build);
    runts::check(&build);
}

/// A file that a package in `.venv` ships.
fn shipped(path: &str) -> String {
    let pattern = format!("{}/*/site-packages/{path}", project_path(".venv/lib").display());
    let found =
        glob::glob(&pattern).unwrap().next().unwrap_or_else(|| panic!("{pattern} is missing"));
    fs::read_to_string(found.unwrap()).unwrap()
}

/// A cell's name and one of its ports.
type Pin = (String, String);

struct Build {
    folder: PathBuf,
    /// The top modules before and after nextpnr.
    synthesised: Value,
    routed: Value,
    /// The bit of a port that each pad is for.
    pads: HashMap<String, String>,
    /// The SDF's wire to each input: where it is from, and its ps at each corner.
    wires: HashMap<Pin, (Pin, [u32; 2])>,
    /// The rest of the SDF, as each cell's lines in words.
    entries: HashMap<String, Vec<Vec<String>>>,
}

fn corners(triple: &str) -> [u32; 2] {
    let numbers: Vec<u32> = triple.split(':').map(|it| it.parse().unwrap()).collect();
    [numbers[0], numbers[2]]
}

impl Build {
    fn read(folder: &Path) -> Self {
        let text = |file| fs::read_to_string(folder.join(file)).unwrap();
        let top = |file| {
            let design: Value = serde_json::from_str(&text(file)).unwrap();
            let mut modules = design["modules"].as_object().unwrap().values();
            modules.find(|module| module["ports"]["ulpi_stp"].is_object()).unwrap().clone()
        };
        let (mut wires, mut entries) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
        let mut cell = String::new();
        for line in text("routed.sdf").replace('\\', "").replace(['(', ')'], " ").lines() {
            let words: Vec<_> = line.split_whitespace().collect();
            let pin =
                |word: &str| word.rsplit_once('/').map(|(a, b)| (a.into(), b.into())).unwrap();
            match words[..] {
                ["INSTANCE", name] => cell = name.into(),
                ["INTERCONNECT", from, to, rise, _] => {
                    _ = wires.insert(pin(to), (pin(from), corners(rise)))
                }
                ["IOPATH" | "SETUPHOLD", ..] => {
                    entries
                        .entry(cell.clone())
                        .or_default()
                        .push(words.iter().map(|&it| it.into()).collect());
                }
                _ => {}
            }
        }
        let (synthesised, routed) = (top("netlist.json"), top("routed.json"));
        let mut bits = HashMap::new();
        for (port, nets) in routed["ports"].as_object().unwrap() {
            let nets = nets["bits"].as_array().unwrap();
            let name =
                |index| if nets.len() > 1 { format!("{port}[{index}]") } else { port.clone() };
            bits.extend(nets.iter().enumerate().map(|(index, net)| (net, name(index))));
        }
        let cells = routed["cells"].as_object().unwrap().iter();
        let pads = cells
            .filter_map(|(name, cell)| {
                Some((name.clone(), bits.get(&cell["connections"]["B"][0])?.clone()))
            })
            .collect();
        Self { folder: folder.into(), synthesised, routed, pads, wires, entries }
    }

    fn text(&self, file: &str) -> String {
        fs::read_to_string(self.folder.join(file)).unwrap()
    }

    fn cell(&self, name: &str) -> &Value {
        &self.routed["cells"][name]
    }

    fn entries(&self, cell: &str) -> &[Vec<String>] {
        self.entries.get(cell).map_or(&[], Vec::as_slice)
    }

    /// A cell's connected ports in one direction.
    fn ports(&self, name: &str, direction: &str) -> Vec<&str> {
        let cell = self.cell(name);
        let connected =
            cell["connections"].as_object().unwrap().iter().filter(|it| !it.1[0].is_null());
        let ports = connected.map(|(port, _)| port.as_str());
        ports.filter(|&port| cell["port_directions"][port] == direction).collect()
    }

    /// The cell that is the pad of a bit of a port, such as `ulpi_data[3]`.
    fn pad(&self, bit: &str) -> &str {
        self.pads.iter().find(|(_, own)| *own == bit).unwrap().0
    }

    /// The flip-flop that is a bit of a register of the Verilog.
    fn flip_flop(&self, register: &str, bit: usize) -> Option<&str> {
        let net = &self.synthesised["netnames"][register]["bits"][bit];
        let mut cells = self.synthesised["cells"].as_object().unwrap().iter();
        let found = cells.find(|(_, cell)| net.is_u64() && cell["connections"]["Q"][0] == *net);
        found.map(|(name, _)| name.as_str())
    }

    /// The delay of the wire to an input, with the clock tree that nextpnr does not count.
    fn wire_ps(&self, to: &Pin, corner: usize) -> u32 {
        let ((_, port), delays) = &self.wires[to];
        if port == "CLKO" { TREE_PS[corner] } else { delays[corner] }
    }
}
