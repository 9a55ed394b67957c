//! `--lint`: each rule on firmware that breaks it, and on its nearest sound relative.

use softfx2::firmware::Firmware;
use softfx2::testbench::models::Eeprom;
use softfx2::testbench::{Bench, ExternalClock, Pin, Request, Setup, Warning};

use super::kinds;
use crate::slave_fifo::master::{Cycle, Master};
use crate::support::assembler::assemble;
use crate::support::folder::{Folder, RENUMERATE};
use crate::support::puppet::Puppet;
use crate::support::reference::REGISTERS;
use crate::usb::micros;

const SOUND: [&str; 0] = [];

fn warnings_of(act: impl FnOnce(&mut Puppet)) -> Vec<Warning> {
    let mut chip = Puppet::on(Bench::builder().lint());
    act(&mut chip);
    chip.finish()
}

fn lints(script: &str) -> Vec<&'static str> {
    kinds(&warnings_of(|chip| _ = chip.run(script)))
}

/// `act` breaks the rule of `kind` if it is told to, and otherwise none.
#[track_caller]
fn assert_rule(kind: &str, act: impl Fn(&mut Puppet, bool)) {
    assert_eq!(kinds(&warnings_of(|chip| act(chip, true))), [kind]);
    assert_eq!(warnings_of(|chip| act(chip, false)), []);
}

#[track_caller]
fn assert_scripts(kind: &str, bad: &str, good: &str) {
    assert_rule(kind, |chip, is_bad| _ = chip.run(if is_bad { bad } else { good }));
}

/// Two accesses with `gap` cycles between them, through R0 and R1.
fn pair(first: &str, gap: usize, second: &str, access: &str) -> String {
    let nops = "nop\n".repeat(gap);
    format!(
        "mov MPAGE,#0xE6\n mov r0,#low({first})\n mov r1,#low({second})\n clr a\n movx @r0,a\n {nops} {access}\n"
    )
}

const WRITE: &str = "movx @r1,a";
const READ: &str = "movx a,@r1";

#[test]
fn the_delay_depends_on_both_clocks() {
    for (cpucs, ifconfig, external_mhz, needed) in [
        (0x00, 0xC0, None, 2),
        (0x08, 0xC0, None, 3),
        (0x10, 0xC0, None, 3),
        (0x00, 0x80, None, 3),
        (0x10, 0x80, None, 4),
        (0x10, 0x00, Some(48), 3),
        (0x10, 0x00, Some(5), 16),
    ] {
        assert_rule("syncdelay", |chip, is_bad| {
            chip.set_ifclk(external_mhz.map(|mhz| ExternalClock::from_hz(mhz * 1_000_000)))
                .unwrap();
            chip.poke_all(&[("CPUCS", cpucs), ("IFCONFIG", ifconfig)]);
            chip.run_for(micros(5)).unwrap();
            chip.run(&pair("PINFLAGSAB", needed - usize::from(is_bad), "PINFLAGSCD", WRITE));
        });
    }
}

#[test]
fn the_delay_is_needed_before_a_write_to_such_a_register_and_before_a_read_after_it() {
    for (first, second, access, is_bad) in [
        ("USBIE", "EP6BCH", WRITE, true),
        ("EP6BCH", "USBIE", READ, true),
        ("EP6BCH", "USBIE", WRITE, false),
        ("USBIE", "EP6BCH", READ, false),
        ("EP0BCH", "EP0BCL", WRITE, true),
        ("USBIE", "USBIE", "mov GPIFTRIG,a", true),
    ] {
        assert_eq!(
            lints(&pair(first, 0, second, access)),
            &["syncdelay"][..is_bad.into()],
            "{first} {second}"
        );
    }
}

#[test]
fn the_registers_that_need_ifclk_are_those_of_the_manual() {
    const LISTED: &str = "PINFLAGSAB PINFLAGSCD FIFORESET FIFOPINPOLAR REVCTL EPxFIFOCFG
        EPxAUTOINLENH EPxAUTOINLENL EPxFIFOPFH EPxFIFOPFL INPKTEND OUTPKTEND
        EPxFIFOIE EPxFIFOIRQ GPIFIE GPIFIRQ UDMACRCH UDMACRCL EPxBCH EPxBCL GPIFADRH GPIFADRL GPIFTCB3 GPIFTCB2 GPIFTCB1 GPIFTCB0
        EPxGPIFFLGSEL EPxGPIFTRIG GPIFTRIG";
    let is_listed = |name: &str| {
        let spellings =
            |it: &'static str| ["2", "4", "6", "8"].map(|number| it.replace('x', number));
        LISTED.split_whitespace().flat_map(spellings).any(|listed| listed == name)
    };
    let registers =
        REGISTERS.iter().filter(|it| it.address >> 8 == 0xE6 && !it.name.starts_with("XAUTO"));
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    let mut chip = Puppet::on(Bench::builder().lint());
    chip.poke("IFCONFIG", 0x00);
    chip.run_for(micros(5)).unwrap();
    for (index, register) in registers.enumerate() {
        expected.extend(is_listed(register.name).then_some(register.name));
        let before = chip.warnings().len();
        chip.run(&format!("{} xread {}", "nop\n".repeat(index), register.address));
        found.extend((chip.warnings().len() > before).then_some(register.name));
    }
    assert!(expected.len() > 50);
    assert_eq!(found, expected);
}

#[test]
fn a_place_is_reported_once_with_its_address() {
    let warnings = warnings_of(|chip| {
        chip.run("mov dptr,#EP6BCH\n mov r7,#9\n again: movx @dptr,a\n movx @dptr,a\n syncdelay\n djnz r7,again");
    });
    let message = "0x4016: EP6BCH is written 0 cycles after a write to EP6BCH, where the silicon needs a SYNCDELAY of 4";
    assert_eq!(Vec::from_iter(warnings.iter().map(|it| &*it.message)), [message]);
}

#[test]
fn a_fifo_register_needs_a_clock_on_the_pin_that_ifconfig_selects() {
    assert_rule("no-ifclk", |chip, is_bad| {
        chip.set_ifclk(Some(ExternalClock::from_hz(30_000_000))).unwrap();
        chip.run("xwrite IFCONFIG,#0x03\n xwrite EP6FIFOCFG,#0");
        if is_bad {
            chip.set_ifclk(None).unwrap();
        }
        chip.run_for(micros(2)).unwrap();
        chip.run("xwrite USBIE,#0\n xwrite EP8FIFOCFG,#0");
    });
    assert_eq!(lints("xwrite IFCONFIG,#0x03\n xwrite REVCTL,#3"), ["no-ifclk"]);
}

#[test]
fn a_fifo_is_reset_under_nakall_and_in_manual_mode() {
    let resets = |values: &[u8]| -> String {
        values.iter().map(|it| format!("xwrite FIFORESET,#{it}\n")).collect()
    };
    assert_scripts("fiforeset-nakall", &resets(&[0x80, 0, 2]), &resets(&[0x80, 2, 4, 0, 0x86, 0]));
    let with = |fifocfg| format!("xwrite EP6FIFOCFG,#{fifocfg}\n{}", resets(&[0x80, 6, 0]));
    assert_scripts("fiforeset-auto", &with("EP6FIFOCFG_AUTOIN"), &with("EP6FIFOCFG_AUTOOUT"));
}

#[test]
fn autoout_arms_only_without_dyn_out() {
    let automatic = "xwrite EP2FIFOCFG,#EP2FIFOCFG_AUTOOUT\n";
    let (dynamic, skips) = ("xwrite REVCTL,#3\n", "xwrite OUTPKTEND,#0x82\n".repeat(2));
    assert_scripts("autoout-unarmed", &[dynamic, automatic].concat(), automatic);
    assert_eq!(lints(&[dynamic, &skips, automatic].concat()), SOUND);
    assert_eq!(lints(&[dynamic, automatic, &skips].concat()), SOUND);

    // Skips that come after the first packet are too late.
    let late = warnings_of(|chip| {
        chip.run(&[dynamic, automatic].concat());
        chip.bulk_out(2, &[0; 4]).unwrap();
        chip.run(&skips);
    });
    assert_eq!(kinds(&late), ["autoout-unarmed"]);
}

fn play(chip: &mut Puppet, cycles: &[Cycle]) {
    let master = chip.attach(Master::default()).unwrap();
    chip.run_for(micros(3)).unwrap();
    chip.model_mut(master).cycles.extend(cycles);
    chip.run_for(micros(3)).unwrap();
}

#[test]
fn a_one_word_packet_needs_a_pause_after_an_automatic_commit() {
    assert_rule("one-word-packet", |chip, is_bad| {
        chip.poke_all(&[
            ("IFCONFIG", 0xE3),
            ("EP6AUTOINLENH", 0),
            ("EP6AUTOINLENL", 4),
            ("EP6FIFOCFG", 0x09),
        ]);
        let (word, pause) = (Cycle::write(6, 1), &[Cycle::idle(6)][..(!is_bad).into()]);
        play(chip, &[&[word; 2][..], pause, &[word.ending()]].concat());
        assert_eq!([4, 2].map(|length| chip.bulk_in(6, length).unwrap().len()), [4, 2]);
    });
}

#[test]
fn ecc_needs_a_narrow_bus() {
    assert_rule("ecc-wide", |chip, is_bad| {
        chip.poke_all(&[("IFCONFIG", 0xE3), ("EP6FIFOCFG", is_bad.into()), ("ECCRESET", 0)]);
        play(chip, &[Cycle::write(6, 1); 8]);
    });
}

#[test]
fn the_first_packet_on_an_asynchronous_ep2_must_not_be_one_word() {
    assert_rule("ep2-erratum", |chip, is_bad| {
        chip.poke_all(&[("IFCONFIG", 0xCB), ("EP2FIFOCFG", 0x11)]);
        chip.bulk_out(2, &[0; 4][..if is_bad { 2 } else { 4 }]).unwrap();
        chip.bulk_out(2, &[0; 2]).unwrap();
    });
}

#[test]
fn waveforms_need_the_gpif_and_autopointers_need_aptren() {
    let write = "xwrite 0xE47F,#1\n";
    assert_scripts("waveform-mode", write, &format!("xwrite IFCONFIG,#0xC2\n {write}"));
    for pointer in ["XAUTODAT1", "XAUTODAT2"] {
        let read = format!("xread {pointer}\n");
        assert_scripts("aptren", &read, &format!("mov AUTOPTRSETUP,#7\n {read}"));
    }
}

/// Starts a vendor's request, and runs `script` once it has arrived.
fn serve(chip: &mut Puppet, setup: Setup, script: &str) {
    let request =
        chip.host().submit(Request::Control { setup, data: vec![0; setup.length.into()] });
    chip.run(&format!("xwaitset USBIRQ,#USBIRQ_SUDAV\n movx @dptr,a\n {script}"));
    chip.wait(request).unwrap();
}

const ACKNOWLEDGE: &str = "xset EP0CS,#EP0CS_HSNAK\n";

#[test]
fn a_stall_needs_hsnak_cleared_and_an_out_needs_sdpauto() {
    assert_rule("stall-hsnak", |chip, is_bad| {
        let script =
            format!("xwrite EP0CS,#EP0CS_STALL\n {}", if is_bad { "" } else { ACKNOWLEDGE });
        serve(chip, Setup::new(0x40, 1, 0, 0, 0), &script);
        serve(chip, Setup::new(0x40, 1, 0, 0, 0), ACKNOWLEDGE);
    });
    assert_rule("sdpauto-out", |chip, is_bad| {
        chip.poke("SUDPTRCTL", (!is_bad).into());
        serve(
            chip,
            Setup::new(0x40, 1, 0, 0, 4),
            &format!("xwrite EP0BCL,#0\n syncdelay\n {ACKNOWLEDGE}"),
        );
    });
}

#[test]
fn firmware_must_not_count_on_a_cpu_reset_to_set_sdpauto() {
    assert_rule("sdpauto-reset", |chip, is_bad| {
        chip.poke("SUDPTRCTL", 0);
        let restore = if is_bad { "" } else { "xwrite SUDPTRCTL,#1\n" };
        chip.load(&assemble(&format!("{restore} xwrite SUDPTRL,#0\n halt"))).unwrap();
        chip.run_for(micros(50)).unwrap();
    });
}

#[test]
fn request_0xa0_needs_the_cpu_held() {
    for reads in [false, true] {
        assert_rule("load-while-running", |chip, is_bad| {
            chip.hold_cpu(!is_bad).unwrap();
            for address in [0xE000, 0xE010] {
                if reads {
                    chip.read_ram(address, 2).map(drop)
                } else {
                    chip.write_ram(address, &[1])
                }
                .unwrap();
            }
        });
    }
}

#[test]
fn waking_needs_eresi() {
    for (enable, expected) in [("", &["wake-up-disabled"][..]), ("setb ERESI\n", &SOUND)] {
        let mut chip = Puppet::with_resident(Bench::builder().lint(), "org 0x33\n clr RESI\n reti");
        chip.poke("WAKEUPCS", 0x01);
        chip.begin(&format!("{enable} xwrite SUSPEND,#0\n orl PCON,#1\n nop"));
        chip.run_for(micros(20)).unwrap();
        chip.set(Pin::WAKEUP, false).unwrap();
        chip.join();
        assert_eq!(kinds(&chip.finish()), expected);
    }
}

#[test]
fn i2c_reads_its_last_byte_before_the_stop_ends_and_sends_no_stop_after_an_error() {
    use crate::peripherals::i2c::{FINISH, WAIT, begin};
    assert_rule("i2c-late-read", |chip, is_bad| {
        chip.attach(Eeprom::new(&[]).unwrap()).unwrap();
        chip.run(&format!("{} xset I2CS,#I2CS_LASTRD\n xread I2DAT\n {WAIT}", begin(0xA3)));
        let (stop, wait) = FINISH.split_once('\n').unwrap();
        let order = if is_bad { [stop, wait, "xread I2DAT"] } else { [stop, "xread I2DAT", wait] };
        chip.run(&order.join("\n"));
    });
    assert_rule("i2c-stop-after-error", |chip, is_bad| {
        chip.set(Pin::SDA, !is_bad).unwrap();
        chip.run(&(begin(0xA2) + FINISH));
    });
}

#[test]
fn the_bundled_example_is_clean() {
    for speed in ["high", "full"] {
        let outcome =
            Folder::with(&[]).outcome(&format!("sim --lint --json --timers short --speed {speed}"));
        assert_eq!(outcome.assert(0, &[]).kinds(), SOUND);
    }
    let mut bench = Bench::builder().lint().build().unwrap();
    bench.boot(&Firmware::example()).unwrap();
    bench.bulk_out(1, b"hello").unwrap();
    bench.bulk_in(1, 64).unwrap();
    bench.control_in(0x40, 0x55, 0, 0, 1).unwrap_err();
    assert_eq!(bench.finish_with_warnings().unwrap(), []);
}

#[test]
fn a_finding_gives_status_3_but_only_when_asked_for() {
    let folder = Folder::with_program(&format!("xread XAUTODAT1\n {RENUMERATE} halt"));
    let sim = "sim fw.bin --timers short --json";
    assert_eq!(folder.outcome(sim).assert(0, &[]).kinds(), SOUND);
    let outcome =
        folder.outcome(&format!("{sim} --lint")).assert(3, &["warning[aptren]: 0x0003: "]);
    assert_eq!(outcome.kinds(), ["aptren"]);
    folder
        .outcome(&format!("{sim} --lint --engine rust-hdl"))
        .assert(1, &["need the native engine"]);
    if cfg!(target_os = "linux") {
        let exec = "exec --firmware fw.bin --timers short --lint --";
        folder.outcome(&format!("{exec} true")).assert(3, &["warning[aptren]"]);
        folder.outcome(&format!("{exec} false")).assert(1, &["warning[aptren]"]);
    }
}

#[test]
fn the_page_of_differences_has_each_kind_that_is_tested_here() {
    let page = include_str!("../../docs/compatibility.md");
    let list = page.split("### ").find(|it| it.starts_with("More forgiving")).unwrap();
    let kinds: Vec<_> =
        list.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    assert_eq!(kinds.len(), 17);
    for kind in kinds {
        assert!(include_str!("lint.rs").contains(&format!("\"{kind}\"")), "{kind}");
    }
}
