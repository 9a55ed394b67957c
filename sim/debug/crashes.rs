//! The warnings that every run has.

use anyhow::Result;
use softfx2::testbench::models::{Level, Ram};
use softfx2::testbench::{Bench, Builder, Pin, Warning};

use super::kinds;
use crate::support::assembler::assemble;
use crate::support::folder::Folder;
use crate::usb::micros;

fn warnings_on(builder: Builder, source: &str) -> Vec<Warning> {
    let mut bench = builder.build().unwrap();
    bench.start(&assemble(source)).unwrap();
    bench.run_for(micros(2000)).unwrap();
    bench.finish_with_warnings().unwrap()
}

#[track_caller]
fn assert_warns(source: &str, kind: &str, parts: &[&str]) {
    let warnings = warnings_on(Bench::builder(), source);
    assert_eq!(kinds(&warnings), [kind], "{source}");
    assert!(parts.iter().all(|part| warnings[0].message.contains(part)), "{}", warnings[0]);
}

#[track_caller]
fn assert_sound(source: &str) {
    assert_eq!(warnings_on(Bench::builder(), source), [], "{source}");
}

#[test]
fn a_fetch_from_nowhere_is_reported_with_what_led_there() {
    let source = "mov dptr,#0x4000\n mov a,#0x23\n jmp @a+dptr";
    let history = "0000  mov dptr,#0x4000\n    0003  mov a,#0x23\n    0005  jmp @a+dptr";
    assert_warns(source, "no-memory", &["0x4023", "--attach ram", history]);
    assert_warns("ljmp 0x3FFE\n org 0x3FFE\n nop\n nop", "no-memory", &["0x4000", "3FFF  nop"]);

    assert_eq!(warnings_on(Bench::builder().attach(Ram::default()), source), []);
    let mut bench = Bench::builder().attach(Level::new(Pin::EA, true)).build().unwrap();
    bench.run_for(micros(1000)).unwrap();
    assert!(
        matches!(bench.warnings(), [it] if it.message.contains("from 0x0000, where no memory"))
    );
    // The CPU fetches the byte after a jump, and drops it.
    assert_sound("ljmp 0x3FFE\n org 0x3FFE\n halt");
}

#[test]
fn a_return_to_address_0_is_reported_once_for_each_cause() -> Result<()> {
    assert_warns(
        "nop\n lcall bad\n bad: dec SP\n push B\n clr a\n mov 8,a\n ret",
        "restart",
        &["from 0x000B", "000B  ret"],
    );
    assert_sound("halt");

    let mut bench = Bench::new()?;
    for _ in 0..2 {
        bench.start(&assemble("nop\n halt"))?;
        bench.run_for(micros(100))?;
    }
    bench.pulse_reset()?;
    bench.run_for(micros(100))?;
    assert_eq!(bench.warnings(), [], "a reset is no restart");
    Ok(())
}

#[test]
fn each_way_to_run_the_stack_over_the_top_is_reported() {
    let interrupt = "mov IE,#0x82\n setb TF0\n halt";
    for (bytes, overflow) in [
        (1, "push ACC"),
        (1, "inc SP"),
        (2, "lcall next\n next:"),
        (2, "acall next\n next:"),
        (2, interrupt),
        (5, "mov a,SP\n add a,#5\n mov SP,a"),
    ] {
        let with_room = |room| {
            format!(
                "ljmp 0x20\n org 0x0B\n halt\n org 0x20\n mov SP,#0xFF-{room}\n{overflow}\n halt"
            )
        };
        assert_warns(&with_room(bytes - 1), "stack-overflow", &["0020  mov 0x81,#0xF", "; SP"]);
        assert_sound(&with_room(bytes));
    }
    assert_sound(
        "mov SP,#0xFF\n mov SP,#0\n push ACC\n mov SP,#0xF0\n mov a,SP\n add a,#0xFB\n mov SP,a\n halt",
    );
}

#[test]
fn a_wild_program_gives_only_a_few_warnings() {
    // Each of these jumps back from another place, and patches the first jump to go to the next.
    let step = |number: u16| format!("org {}\n xwrite 1,#{}\n ljmp 0\n", number << 8, number + 1);
    let source: String = (1..30).map(step).collect();
    let warnings =
        warnings_on(Bench::builder(), &format!("ljmp 0x100\n{source} org 30*256\n halt"));
    assert_eq!(kinds(&warnings), ["restart"; 8]);
}

#[test]
#[ignore = "needs SDCC"]
fn a_wild_jump_in_c_is_reported_with_symbols() {
    let outcome =
        Folder::with_case("crash.c").outcome("sim crash.ihx --timers short --limit 40ms --json");
    let outcome = outcome.assert(124, &["warning[no-memory]: ", "warning[restart]: "]);
    assert_eq!(outcome.kinds(), ["no-memory", "restart"]);
    let message = outcome.json()["warnings"][0]["message"].as_str().unwrap().to_owned();
    let last = message.lines().last().unwrap();
    assert!(
        message.contains("0x8000") && last.contains(" 0x8000 ") && last.contains("main+0x"),
        "{message}"
    );
}
