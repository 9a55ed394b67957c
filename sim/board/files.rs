//! The board file reader.

use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use softfx2::internals::Board;

use super::project_text;
use crate::support::random::proptest_config;

/// The complete example in the manual.
fn example() -> String {
    let page = project_text("docs/boards.md");
    page.split_once("```toml\n").unwrap().1.split_once("```").unwrap().0.to_owned()
}

fn files(bytes: impl AsRef<[u8]>) -> [String; 2] {
    Board::parse(bytes.as_ref()).unwrap().files().unwrap().map(|(_, text)| text)
}

#[track_caller]
fn edited(from: &str, to: &str) -> String {
    assert!(example().contains(from), "the example has no {from}");
    example().replacen(from, to, 1)
}

/// The edit must be refused at the first line that holds `place`.
#[track_caller]
fn assert_refused(from: &str, to: &str, place: &str, cause: &str) {
    let text = edited(from, to);
    let line = 1 + text.lines().position(|line| line.contains(place)).unwrap();
    let message = Board::parse(text.as_bytes()).unwrap_err().to_string();
    assert!(message.starts_with(&format!("line {line}: ")) && message.contains(cause), "{message}");
}

#[test]
fn the_manuals_example_gives_a_shell_and_constraints() {
    let [shell, lpf] = files(example());
    assert!(shell.contains("module softfx2_board_my_board ("));
    assert!(shell.contains(".phy_setup_address(6'h39)"));
    assert!(lpf.contains("LOCATE COMP \"pb0\" SITE \"C9\";"));
    assert!(lpf.contains("IOBUF PORT \"rdy1\" IO_TYPE=LVCMOS33 PULLMODE=UP;"));
    assert!(lpf.contains("IOBUF PORT \"reset_n\" IO_TYPE=LVCMOS33 PULLMODE=NONE;"));
    assert!(lpf.contains("IOBUF PORT \"ulpi_stp\" IO_TYPE=LVCMOS18 PULLMODE=NONE SLEWRATE=FAST;"));
}

/// The files are as a release had them, and so are the ports.
#[test]
fn files_of_format_1_keep_their_ports_and_pins() {
    let ports = |shell: &str| -> Vec<String> {
        let header = shell.split_once("\nmodule ").unwrap().1.split_once(");").unwrap().0;
        header
            .lines()
            .skip(1)
            .map(|line| line.trim_end_matches(',').rsplit(' ').next().unwrap().into())
            .collect()
    };
    let [shell, lpf] = files(include_str!("format1/every-key.toml"));
    let expected = "oscillator ulpi_clk ulpi_data ulpi_dir ulpi_nxt ulpi_stp ulpi_reset_n pb0 rdy1 \
                    regulator_enable regulator_control_0 led_ready led_addressed led_high_speed \
                    led_running held_high_0 held_low_0";
    assert_eq!(ports(&shell).join(" "), expected);
    assert_eq!(lpf.matches("LOCATE").count(), 25);

    let [shell, xdc] = files(include_str!("format1/genesys2.toml"));
    assert_eq!(ports(&shell), ports(&project_text("rtl-out/softfx2_board_genesys2.v")));
    assert!(xdc.contains("set_property PULLUP TRUE [get_ports { reset_n }]"));
}

/// A button that has a resistor in series cannot win against a pull-up.
#[test]
fn cynthions_button_has_no_pull() {
    let [_, lpf] = files(project_text("boards/cynthion.toml"));
    assert!(lpf.contains("IOBUF PORT \"reset_n\" IO_TYPE=LVCMOS33 PULLMODE=NONE;"));
}

#[test]
fn an_unknown_key_is_refused_in_every_table() {
    for before in
        ["part =", "mhz =", "clock_from =", "settle_ms =", "addressed =", "low =", "pins.FD0"]
    {
        assert_refused(before, &format!("colour = 1\n{before}"), "colour", "unknown key `colour`");
    }
    assert_refused(
        "label =",
        "lable =",
        "lable",
        "unknown key `lable`, expected one of `pin`, `label`",
    );
    assert_refused("trace_ns", "track_ns", "track_ns", "unknown key `track_ns`");
}

#[test]
fn a_missing_phy_signal_is_named() {
    for key in ["data", "clock", "clock_from", "dir", "nxt", "stp", "reset", "reset_active"] {
        assert_refused(&format!("\n{key} ="), "\n#", "[phy]", &format!("missing key `{key}`"));
    }
    assert_refused(", \"K16\"", "", "data =", "needs 8 pins, bit 0 first, and has 7");
}

#[test]
fn a_pin_that_is_used_twice_is_refused_with_both_lines() {
    let first = 1 + example().lines().position(|line| line.contains("\"A8\"")).unwrap();
    let cause = format!("pin A8 is used twice: here and on line {first}");
    for other in ["K16", "D16", "J13", "E12", "T2", "C13", "K5", "C9"] {
        assert_refused(&format!("\"{other}\""), "\"a8\"", "\"a8\"", &cause);
    }
    assert_refused("pins.SLWR", "pins.PB0", "pins.PB0", "the FX2's PB0 is used twice");
}

#[test]
fn each_wrong_value_is_refused_with_its_rule() {
    let faults = [
        ("format = 1", "format = 2\nnovelty = 1", "format", "reads format 1, not 2"),
        ("LFE5U-12F-6BG256C", "LFE5U-13F-6BG256C", "13F", "no supported part"),
        ("LFE5U-12F-6BG256C", "LFE5UM5G-85F-6BG381C", "85F", "no supported part"),
        ("mhz = 60", "mhz = 27", "mhz", "cannot make 60 MHz and 48 MHz from 27.0 MHz"),
        ("mhz = 60", "mhz = 60_000_000", "mhz", "cannot make"),
        ("mhz = 60", "mhz = nan", "mhz", "cannot make"),
        ("mhz = 60", "mhz = 60\nnegative_pin = \"B8\"", "negative_pin", "`io_standard`"),
        ("\"fpga\"", "\"link\"", "clock_from", "unknown value `link`, expected"),
        ("mhz = 60", "mhz = \"60\"", "mhz", "expected a number"),
        ("mhz = 60", "mhz\u{A0}= 60", "mhz", "no-break space"),
        ("[[hold]]", "[hold]", "[hold]", "double brackets"),
        ("0x39", "0x2F", "0x2F", "0x04 to 0x3F"),
        ("0x06", "0x106", "0x106", "262"),
        ("settle_ms = 50", "settle_ms = 301", "settle_ms", "1 to 300"),
        ("trace_ns = 0.3", "trace_ns = 300", "trace_ns", "a time must be in ns"),
        ("trace_ns = 0.3", "trace_ns = nan", "trace_ns", "a time must be in ns"),
        (
            "output_min_ns = 0.5",
            "output_min_ns = 7",
            "output_min_ns",
            "(7) is above `output_max_ns` (6)",
        ),
        ("vbus_wired = false", "vbus_wired = \"no\"", "vbus_wired", "`true` or `false`"),
        ("pull = \"none\"", "pull = \"off\"", "pull", "unknown value `off`"),
        ("LFE5U-12F-6BG256C", "GW1N-LV9LQ144C6/I5", "GW1N", "no supported part"),
        ("LFE5U-12F-6BG256C", "GW2A-LV18PG256C8/I7", "clock =", "the PHY must drive the clock"),
        ("0.67", "67", "duty", "from 0 to 1"),
        ("pins.SLWR", "pins.PF0", "PF0", "the FX2 has no pin \"PF0\""),
        ("\"C9\"", "\"C 9\"", "C 9", "no package pin"),
    ];
    for (from, to, place, cause) in faults {
        assert_refused(from, to, place, cause);
    }
    assert_eq!(Board::parse(b"\n").unwrap_err().to_string(), "the file is empty");
    assert_eq!(
        Board::parse(b"name = 'a'").unwrap_err().to_string(),
        "line 1: missing key `format`"
    );
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let text = example();
    let utf16: Vec<u8> =
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spellings = [
        format!("\u{FEFF}{}\x1A", text.replace('\n', "\r\n")).into_bytes(),
        [b"# Gr\xFC\xDFe\n", text.as_bytes()].concat(),
        text.replace("LVCMOS", "lvcmos")
            .replace("LFE5U", "lfe5u")
            .replace("fpga", "FPGA")
            .replace("FD0", "pb0")
            .into_bytes(),
        utf16,
    ];
    let plain = files(&text);
    for spelling in spellings {
        assert!(files(spelling) == plain);
    }
}

#[test]
fn the_pll_is_exact_for_common_oscillators() {
    let number = |text: &str, key: &str| -> f64 {
        text.split_once(&format!(".{key}(")).unwrap().1.split_once(')').unwrap().0.parse().unwrap()
    };
    for mhz in [12.0, 24.0, 25.0, 48.0, 50.0, 100.0, 125.0, 200.0] {
        let ecp5 = edited("mhz = 60", &format!("mhz = {mhz}"));
        let [shell, _] = files(&ecp5);
        assert_eq!(mhz * number(&shell, "CLKFB_DIV") / number(&shell, "CLKI_DIV"), 60.0);

        let [shell, _] = files(ecp5.replace("LFE5U-12F-6BG256C", "xc7a35tcsg324-1"));
        let vco = mhz * number(&shell, "CLKFBOUT_MULT_F") / number(&shell, "DIVCLK_DIVIDE");
        let rates = ["CLKOUT1_DIVIDE", "CLKOUT3_DIVIDE"].map(|key| vco / number(&shell, key));
        assert_eq!(rates, [60.0, 48.0]);
    }
}

/// Every pin of the FX2 that a board file may name.
fn fx2_pins() -> Vec<String> {
    let buses = [
        ("PA", 8),
        ("PB", 8),
        ("PC", 8),
        ("PD", 8),
        ("PE", 8),
        ("RDY", 6),
        ("CTL", 6),
        ("A", 16),
        ("D", 8),
    ];
    let numbered =
        buses.iter().flat_map(|(bus, width)| (0..*width).map(move |bit| format!("{bus}{bit}")));
    let others = "IFCLK CLKOUT SCL SDA RXD0 RXD1 TXD0 TXD1 T0 T1 T2 INT4 INT5 WAKEUP BKPT EA PSEN RD WR OE CS RESET";
    numbered.chain(others.split(' ').map(String::from)).collect()
}

proptest! {
    #![proptest_config(proptest_config(64))]

    #[test]
    fn any_choice_of_fx2_pins_is_placed_once_each(
        pins in subsequence(fx2_pins(), 0..=fx2_pins().len()),
        part in select(&["LFE5U-25F-8BG256C", "xc7a35tcsg324-1"][..]),
    ) {
        let mut text = edited("LFE5U-12F-6BG256C", part);
        text.truncate(text.find("pins.").unwrap());
        text += "[connector.pins]\n";
        for (index, pin) in pins.iter().enumerate() {
            text += &format!("{pin} = {{ pin = \"ZZ{}\" }}\n", 100 + index);
        }
        let [shell, constraints] = files(&text);
        for (index, pin) in pins.iter().enumerate() {
            let lines: Vec<_> = constraints.lines().filter(|line| line.contains(&format!("ZZ{}", 100 + index))).collect();
            prop_assert_eq!(lines.len(), 1);
            prop_assert!(lines[0].contains(&pin.to_lowercase()));
            let port = format!("wire {}", pin.to_lowercase());
            prop_assert!(shell.contains(&port));
        }
    }
}

proptest! {
    #![proptest_config(proptest_config(512))]

    #[test]
    fn no_string_of_a_file_becomes_syntax(which: Index, symbol in "[^A-Za-z0-9_-]") {
        let mut parts: Vec<String> = example().split('"').map(String::from).collect();
        let string = 2 * which.index(parts.len() / 2) + 1;
        let code = u32::from(symbol.chars().next().unwrap());
        parts[string] += &format!("\\U{code:08X}QQ");
        if let Ok(board) = Board::parse(parts.join("\"").as_bytes()) {
            for (path, text) in board.files().unwrap() {
                prop_assert!(!text.contains("QQ") && !path.to_string_lossy().contains("QQ"));
            }
        }
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_with_a_line(
        place: Index,
        lost in 0..20_usize,
        noise in proptest::collection::vec(any::<u8>(), 0..4),
    ) {
        let mut bytes = example().into_bytes();
        let start = place.index(bytes.len());
        bytes.splice(start..bytes.len().min(start + lost), noise);
        match Board::parse(&bytes) {
            Ok(board) => prop_assert!(board.files().is_ok()),
            Err(error) => {
                let message = error.to_string();
                prop_assert!(message.starts_with("line ") && !message.contains(char::is_control));
            }
        }
    }
}
