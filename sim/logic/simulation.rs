//! What a simulation shows of the logic, and how the logic's files reach the tools.

use std::fs;
use std::time::Duration;

use anyhow::Result;
use softfx2::testbench::{Bench, Bus, Pin};

use crate::support::assembler::assemble;
use crate::support::folder::{Folder, RENUMERATE};
use crate::support::tools::{project_path, run as run_tool};

const SOURCE: &str = "$(touch pwned); \"it's\" -here.v";

/// It is saved as Windows saves it, and `bit` makes it Verilog that is no SystemVerilog.
const COUNTER: &str = "\u{FEFF}`include \"../shared/step.vh\"\r
module counter #(parameter GREETING = \"\", parameter TABLE = \"\") (input tick, input [7:0] pb, output [7:0] pd);\r
    reg [99:0] bit = 0;\r
    reg [7:0] table_ [0:1];\r
    initial begin $display(\"%s\", GREETING); $readmemh(TABLE, table_); end\r
    always @(posedge tick) begin\r
        bit <= bit + `STEP;\r
        if (bit == `STEP * 2) $display(\"third tick at %0d ns, with %h\", $time, table_[1]);\r
        if (pb == 8'h5A) $finish;\r
    end\r
    assign pd = bit[7:0];\r
endmodule\r\n";

const FILE: &str = r#"format = 1
sources = ["src/$(touch pwned); \"it's\" -here.v"]
defines.BASE = 2
parameters = { GREETING = "\")); `include \"x\" \\ $(touch pwned) %d", TABLE = "a table.hex" }
clocks.tick = 1
"#;

fn counter(program: &str) -> Folder {
    let folder = Folder::with_program(program);
    folder.write(&format!("my logic/src/{SOURCE}"), COUNTER);
    folder.write("my logic/shared/step.vh", "`define STEP (`BASE + 1)");
    folder.write("my logic/a table.hex", "12 34");
    folder.write("my logic/l.toml", FILE);
    folder
}

fn run(folder: &Folder, arguments: &str) -> (Option<i32>, String, String) {
    let output = folder.command(arguments).args(["--logic", "my logic/l.toml"]).output().unwrap();
    let [results, messages] =
        [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code(), results, messages)
}

#[test]
#[ignore = "needs Verilator"]
fn its_text_stays_text_its_messages_go_to_standard_error_and_its_signals_into_the_wave() {
    let folder = counter(&format!("{RENUMERATE} halt"));
    let (status, results, messages) =
        run(&folder, "sim fw.bin --timers short --json --wave w.vcd --wave-to 10us");
    assert_eq!(status, Some(0), "{messages}");
    assert!(serde_json::from_str::<serde_json::Value>(&results).is_ok(), "{results}");
    assert!(messages.contains("\")); `include \"x\" \\ $(touch pwned) %d\n"), "{messages}");
    assert!(messages.contains("third tick at 2500 ns, with 34\n"), "{messages}");
    assert_eq!(folder.run("find", ". -name pwned"), "");

    let text = folder.text("w.vcd");
    let mut wave = vcd::Parser::new(text.as_bytes());
    let header = wave.parse_header().unwrap();
    let code = |name| header.find_var(&["softfx2", "logic", name]).unwrap().code;
    assert_ne!(code("bit_99_64"), code("bit_63_0"));
    let counts = wave.filter_map(|command| match command.unwrap() {
        vcd::Command::ChangeVector(own, value) if own == code("bit_63_0") => {
            Some(value.iter().fold(0, |high, bit| 2 * high + u64::from(*bit == vcd::Value::V1)))
        }
        _ => None,
    });
    assert_eq!(counts.collect::<Vec<_>>(), (0..=10).map(|ticks| 3 * ticks).collect::<Vec<_>>());

    folder.write("fw.bin", assemble("mov IOB,#0x5A\n mov OEB,#0xFF\n halt").main_ram());
    let (status, _, messages) =
        run(&folder, "sim fw.bin --timers short --wave w.vcd --wave-signals logic.p?");
    assert!(
        status == Some(1) && messages.contains(&format!("{SOURCE}:9: Verilog $finish")),
        "{messages}"
    );
    assert_eq!(folder.text("w.vcd").matches("$var").count(), 2);
}

#[test]
#[ignore = "needs Yosys"]
fn a_shell_gets_copies_with_plain_names_that_need_no_other_file() {
    let folder = counter("halt");
    folder.write("my logic/l.toml", FILE.replace("tick = 1", "tick = { mhz = 1, fpga = \"C9\" }"));
    folder.write(
        &format!("my logic/src/{SOURCE}"),
        COUNTER
            .replace("$finish", "bit <= 0")
            .replace("$display", "//")
            .replace("//(\"%s\", GREETING);", "")
            .replace("`STEP * 2) //", "`STEP * 2) ; //"),
    );
    let (status, listed, messages) = run(&folder, "generate --board cynthion --out out");
    assert_eq!(status, Some(0), "{messages}");
    assert!(
        listed.chars().all(|it| it.is_ascii_alphanumeric() || "\n/_-.".contains(it)),
        "{listed}"
    );
    assert_eq!(listed.matches("/logic/").count(), 4);
    assert!(
        folder.text("out/constraints/cynthion.lpf").contains("FREQUENCY PORT \"logic_tick\" 1 MHz")
    );
    assert_eq!(folder.text("out/rtl-out/logic/a_table.hex"), "12 34\n");
}

/// An open-drain line, and a plain output on port A.
const LINES: &str = "module lines(inout sda, input pa1, output pa0, output pa2, input ifclk);
    assign sda = pa1 ? 1'bz : 1'b0;
    assign pa0 = sda;
    assign pa2 = 1'b1;
endmodule";

#[test]
#[ignore = "needs Verilator"]
fn it_shares_an_open_drain_line_and_is_warned_of_a_second_driver_and_of_ifclkpol() -> Result<()> {
    let folder = Folder::with(&[("lines.v", LINES.as_bytes())]);
    let mut bench = Bench::builder().logic(folder.path("lines.v")).build()?;
    bench.connect()?;
    for (by_logic, by_test) in [(true, false), (true, true), (false, true), (false, false)] {
        bench.with_pins(|pins| {
            pins.set(Bus::PA.pin(1), !by_logic);
            pins.set(Pin::SDA, !by_test);
        })?;
        let level = !by_logic && !by_test;
        assert_eq!(
            [Pin::SDA, Bus::PA.pin(0)].map(|pin| bench.get(pin)),
            [level; 2],
            "{by_logic} {by_test}"
        );
    }
    bench.load(&assemble(
        "mov IOA,#0\n mov OEA,#4\n mov r7,#20\n djnz r7,$\n xwrite IFCONFIG,#0xF3\n halt",
    ))?;
    bench.run_for(Duration::from_micros(100))?;
    let warnings: Vec<_> = bench.finish_with_warnings()?.iter().map(ToString::to_string).collect();
    let [polarity, drivers] = &warnings[..] else { panic!("{warnings:?}") };
    assert!(polarity.contains("`ifclkpol = true`"), "{polarity}");
    assert!(
        drivers.contains("lines.v: two drivers") && drivers.contains(" PA2 (SLOE) against"),
        "{drivers}"
    );
    Ok(())
}

#[test]
#[ignore = "needs Verilator"]
fn the_cache_goes_by_content_and_a_damaged_entry_is_built_again() {
    let source =
        |number| format!("module m(input pa0); initial $display(\"number {number}\"); endmodule");
    let folder =
        Folder::with(&[("one.v", source(1).as_bytes()), ("copy/one.v", source(1).as_bytes())]);
    let run = |file: &str, printed: &str| {
        let mut command = folder.command(&format!("sim --timers short --limit 1us --logic {file}"));
        let output = command.env("XDG_CACHE_HOME", folder.path("cache")).output().unwrap();
        assert!(
            output.status.code() == Some(124)
                && String::from_utf8_lossy(&output.stderr).contains(printed),
            "{output:?}"
        );
        let entries = fs::read_dir(folder.path("cache/softfx2/verilator"))
            .unwrap()
            .map(|it| it.unwrap().path());
        let libraries = entries.filter(|path| path.extension().is_some_and(|it| it == "so"));
        libraries
            .map(|path| (path.metadata().unwrap().modified().unwrap(), path))
            .collect::<Vec<_>>()
    };
    let first = run("one.v", "number 1");
    assert_eq!(run("copy/one.v", "number 1"), first);
    fs::File::options().write(true).open(&first[0].1).unwrap().set_len(20_000).unwrap();
    assert_ne!(run("one.v", "number 1"), first);
    folder.write("one.v", source(2));
    assert_eq!(run("one.v", "number 2").len(), 2);
}

#[test]
#[ignore = "needs Verilator and Yosys"]
fn a_stored_file_of_format_1_opens_with_every_key() -> Result<()> {
    let file = project_path("sim/logic/format1/every-key.toml");
    let bench = Bench::builder().logic(&file).build()?;
    assert_eq!([Bus::FD, Bus::PC].map(|bus| bench.read(bus)), [511 + 0x34, 0xF8]);

    let folder = Folder::with(&[]);
    run_tool(folder.command("generate --board cynthion --out . --logic").arg(file));
    let constraints = folder.text("constraints/cynthion.lpf");
    for line in [r#""logic_keys[1]" SITE "B5""#, r#""logic_adc_clk" 25 MHz"#] {
        assert!(constraints.contains(line), "{constraints}");
    }
    Ok(())
}
