//! `.map` and `.cdb` files, whole and damaged, and text that must not reach the terminal.

use std::collections::BTreeSet;
use std::fs;

use softfx2::firmware::{Firmware, Symbols};

use super::{BRIEFLY, compiled_program};
use crate::support::folder::Folder;

/// The symbols in the trace, without their offsets.
fn names(folder: &Folder, options: &str) -> BTreeSet<String> {
    folder.outcome(&format!("sim build/fw.ihx --trace trace {BRIEFLY}{options}")).assert(124, &[]);
    let name = |line: &str| Some(line.get(43..)?.split([' ', '+']).next()?.to_owned());
    folder.text("trace").lines().filter_map(name).filter(|name| !name.is_empty()).collect()
}

#[test]
#[ignore = "needs SDCC"]
fn the_cdb_names_the_functions_and_the_map_the_libraries_too() {
    let folder = compiled_program();
    let functions = BTreeSet::from(["add", "main", "step"].map(String::from));
    assert_eq!(names(&folder, " --symbols build/fw.cdb"), functions);
    let all = names(&folder, " --symbols build/fw.map");
    assert!(all.is_superset(&functions) && all.contains("_divsint"), "{all:?}");
    assert_eq!(names(&folder, ""), all);

    // As an editor on Windows saves them.
    for name in ["build/fw.cdb", "build/fw.map"] {
        let text = format!("\u{FEFF}{}", folder.text(name).replace('\n', "\r\n"));
        folder.write("saved", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
        assert_eq!(
            names(&folder, " --symbols saved"),
            names(&folder, &format!(" --symbols {name}"))
        );
    }
}

#[test]
#[ignore = "needs SDCC"]
fn a_file_that_is_cut_anywhere_is_refused_or_has_lost_nothing() {
    let folder = compiled_program();
    for name in ["build/fw.cdb", "build/fw.map"] {
        let (bytes, path) = (folder.read(name), folder.path("cut"));
        let read = |length| {
            folder.write("cut", &bytes[..length]);
            Symbols::read(&path).map(|symbols| format!("{symbols:?}"))
        };
        let whole = read(bytes.len()).unwrap();
        for length in
            (0..bytes.len()).filter(|length| length % 7 == 0 || bytes.len() - length < 300)
        {
            match read(length) {
                Ok(symbols) => assert!(
                    symbols == whole && bytes.len() - length < 150,
                    "{name}, {length} bytes"
                ),
                Err(error) => {
                    assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}")
                }
            }
        }
    }
}

#[test]
fn a_foreign_file_is_an_error_if_it_was_asked_for_and_otherwise_a_warning() {
    let folder = Folder::with_program("halt");
    for (content, cause) in [
        (&b"BL51 BANKED LINKER/LOCATER V6.22\n"[..], "the file is neither a .map nor a .cdb"),
        (b"\x7FELF\x02\x01\xFF\xFE\0\0", "the file is neither a .map nor a .cdb"),
        (b"", "the file is empty"),
        (
            b"\x0CASxxxx Linker V03.00 + NoICE + sdld,  page 1.\nHexadecimal",
            "line 2: the file is truncated",
        ),
        (b"M:fw\nF:G$main$0_0$0({2}DF,SV:S),C\nL:G$main$0$0:62\n", "the file is truncated"),
        (b"M:fw\nL:C$fw.c$1", "line 2 is truncated or damaged"),
    ] {
        folder.write("fw.map", content);
        let sim = "sim fw.bin --limit 1us";
        folder
            .outcome(&format!("{sim} --symbols fw.map"))
            .assert(1, &[&format!("error: fw.map: {cause}")]);
        folder.outcome(sim).assert(124, &[&format!("warning: not using fw.map: {cause}")]);
    }
    folder.outcome("sim fw.bin --symbols absent.cdb").assert(1, &["error: absent.cdb: "]);
}

#[test]
#[ignore = "needs SDCC"]
fn a_cdb_from_an_earlier_build_is_not_used() {
    let folder = compiled_program();
    let stale = folder.read("build/fw.cdb");
    folder
        .run("sdcc", "-mmcs51 --code-loc 0x100 build/main.rel build/sub-total.rel -o build/fw.ihx");
    fs::write(folder.path("build/fw.cdb"), stale).unwrap();
    folder
        .outcome("sim build/fw.ihx --limit 1us")
        .assert(124, &["fw.cdb: it is from another build"]);
}

#[track_caller]
fn assert_harmless(text: &str) {
    assert!(
        !text.contains(|it: char| it.is_control() && it != '\n' || it == '\u{202E}'),
        "{text:?}"
    );
}

#[test]
fn symbols_cannot_put_control_characters_anywhere() {
    let folder = Folder::with_program("nop\n ljmp 0");
    let name = "a\x1B[2J\u{9B}\u{202E}\x07z";
    let cdb =
        format!("M:m\nF:G${name}$0\nL:G${name}$0$0:0\nL:C${name}.c$1$0$0:0\nL:XG${name}$0$0:1\n");
    let map = format!(
        "ASxxxx Linker\nCSEG 0 4 = 4. bytes (CODE)\nC: 0 _{name}\nFiles Linked\nUser Base Address Definitions"
    );
    for (symbols, coverage) in [(cdb, " --coverage info"), (map, "")] {
        folder.write("symbols", symbols);
        let outcome = folder.outcome(&format!(
            "sim fw.bin --symbols symbols --json --trace trace {BRIEFLY}{coverage}"
        ));
        for text in [outcome.results, outcome.messages, folder.text("trace"), folder.text("info")] {
            assert!(text.contains("a\u{FFFD}[2J"), "{text}");
            assert_harmless(&text);
        }
    }
}

#[test]
fn nor_can_a_devices_strings() {
    let mut image = Firmware::example().main_ram();
    let at = image.windows(6).position(|bytes| bytes == b"E\x00P\x001\x00").unwrap();
    image[at..at + 10].copy_from_slice(b"\x1B\0\x9B\0\x7F\0\x0D\0\x2E\x20");
    let folder = Folder::with(&[("fw.bin", &image)]);
    let text = folder.outcome("sim fw.bin --timers short").assert(0, &[]);
    assert!(
        text.results.contains(&format!("product        {}cho", "\u{FFFD}".repeat(5))),
        "{text:?}"
    );
    let json = folder.outcome("sim fw.bin --timers short --json");
    assert_eq!(json.json()["product"], "\x1B\u{9B}\x7F\r\u{202E}cho");
    assert_harmless(&json.results);
}
