//! What the simulator shows of firmware: warnings, lint, traces, coverage and waveforms.

mod coverage;
mod crashes;
mod diagnosis;
mod lint;
mod symbols;
mod trace;
mod walk_through;
mod waves;

use softfx2::testbench::Warning;

use crate::support::folder::Folder;

pub fn kinds(warnings: &[Warning]) -> Vec<&'static str> {
    warnings.iter().map(|warning| warning.kind).collect()
}

/// `build/fw.ihx` with its `.map` and `.cdb`, from the two files of `sim/debug/program` in `src/`.
fn compiled_program() -> Folder {
    let folder = Folder::with(&[
        ("src/main.c", include_bytes!("program/main.c")),
        ("src/sub-total.c", include_bytes!("program/sub-total.c")),
        ("build/.keep", b""),
    ]);
    for source in ["main", "sub-total"] {
        folder.run("sdcc", &format!("-mmcs51 --debug -c src/{source}.c -o build/"));
    }
    folder.run("sdcc", "-mmcs51 --debug build/main.rel build/sub-total.rel -o build/fw.ihx");
    folder
}

/// Options that end a run soon after such a program has.
const BRIEFLY: &str = "--timers short --limit 8ms";
