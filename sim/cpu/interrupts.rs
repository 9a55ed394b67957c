//! The 13 interrupts: vectors, priorities, nesting, latency and autovectoring.

use softfx2::testbench::{Bus, Pin};

use super::rig::{CLOCKS_PER_CYCLE, MARK, MARK_CYCLES, reports, run, run_with_pins};

/// An interrupt, with each of its bits as an SFR and a mask.
struct Source {
    vector: u8,
    flag: (&'static str, u8),
    enable: (&'static str, u8),
}

/// In their natural order. The bit that raises a priority is the enable's, in IP or EIP.
const SOURCES: [Source; 13] = [
    Source { vector: 0x33, flag: ("EICON", 0x10), enable: ("EICON", 0x20) },
    Source { vector: 0x03, flag: ("TCON", 0x02), enable: ("IE", 0x01) },
    Source { vector: 0x0B, flag: ("TCON", 0x20), enable: ("IE", 0x02) },
    Source { vector: 0x13, flag: ("TCON", 0x08), enable: ("IE", 0x04) },
    Source { vector: 0x1B, flag: ("TCON", 0x80), enable: ("IE", 0x08) },
    Source { vector: 0x23, flag: ("SCON0", 0x01), enable: ("IE", 0x10) },
    Source { vector: 0x2B, flag: ("T2CON", 0x80), enable: ("IE", 0x20) },
    Source { vector: 0x3B, flag: ("SCON1", 0x02), enable: ("IE", 0x40) },
    Source { vector: 0x43, flag: ("EXIF", 0x10), enable: ("EIE", 0x01) },
    Source { vector: 0x4B, flag: ("EXIF", 0x20), enable: ("EIE", 0x02) },
    Source { vector: 0x53, flag: ("EXIF", 0x40), enable: ("EIE", 0x04) },
    Source { vector: 0x5B, flag: ("EXIF", 0x80), enable: ("EIE", 0x08) },
    Source { vector: 0x63, flag: ("EICON", 0x08), enable: ("EIE", 0x10) },
];
/// All but RESUME, which neither EA nor a priority bit affects.
const MASKABLE: &[Source] = SOURCES.split_at(1).1;
/// Makes INT0# and INT1# edge-triggered, so that firmware can set their flags.
const EDGES: &str = "setb IT0 \n setb IT1";
/// Leaves time for a request to be taken.
const PAUSE: &str = "nop \n nop \n nop";

fn set((sfr, mask): (&str, u8)) -> String {
    format!("orl {sfr},#{mask} \n")
}

fn clear((sfr, mask): (&str, u8)) -> String {
    format!("anl {sfr},#~{mask} \n")
}

/// `main` with a handler for each source, which does `body` and clears the flag.
fn with_handlers(main: &str, body: impl Fn(&Source) -> String) -> String {
    let handlers = SOURCES.iter().map(|source| {
        format!("handler{}: {} \n {} reti \n", source.vector, body(source), clear(source.flag))
    });
    let vectors =
        SOURCES.map(|Source { vector, .. }| format!("org {vector} \n ljmp handler{vector} \n"));
    format!(
        "{EDGES} \n {main} \n ljmp finish \n {} {}",
        handlers.collect::<String>(),
        vectors.concat()
    )
}

fn report_vector(source: &Source) -> String {
    format!("report #{}", source.vector)
}

/// The vectors that `main` causes, between its own reports.
fn vectors_taken(main: &str) -> Vec<u8> {
    reports(&with_handlers(main, report_vector))
}

#[test]
pub fn each_source_reaches_its_vector_only_while_it_is_enabled() {
    let main = SOURCES.map(|Source { flag, enable, .. }| {
        let request = clear(enable) + &set(flag);
        format!("{request} {PAUSE} \n report #0 \n {} {PAUSE} \n", set(enable))
    });
    let expected = SOURCES.map(|source| [0, source.vector]);
    let enable_all = "mov IE,#0xFF \n mov EIE,#0x1F \n setb ERESI";
    assert_eq!(vectors_taken(&format!("{enable_all} \n {}", main.concat())), expected.concat());
}

#[test]
fn ea_masks_all_but_resume_and_then_the_natural_order_decides() {
    let requests = SOURCES.map(|source| set(source.enable) + &set(source.flag)).concat();
    let found = vectors_taken(&format!("{requests} {PAUSE} \n report #0 \n setb EA \n djnz r2,$"));
    let maskable = MASKABLE.iter().map(|source| source.vector);
    assert_eq!(found, [0x33, 0].into_iter().chain(maskable).collect::<Vec<_>>());
}

#[test]
fn a_source_of_high_priority_goes_before_all_others() {
    let requests: String = MASKABLE.iter().map(|source| set(source.flag)).collect();
    let (mut main, mut expected) = (String::from("mov IE,#0x7F \n mov EIE,#0x1F \n"), Vec::new());
    for first in MASKABLE {
        let priority = (if first.enable.0 == "IE" { "IP" } else { "EIP" }, first.enable.1);
        main += &format!("{} lcall request_all \n {}", set(priority), clear(priority));
        let others = MASKABLE.iter().map(|source| source.vector).filter(|&v| v != first.vector);
        expected.extend([first.vector].into_iter().chain(others));
    }
    main += &format!(
        "ljmp finish \n request_all: {requests} setb EA \n mov r2,#16 \n djnz r2,$ \n clr EA \n ret"
    );
    assert_eq!(vectors_taken(&main), expected);
}

#[test]
fn vectoring_clears_only_the_flags_of_int0_int1_and_timers_0_and_1() {
    let main = SOURCES.map(|source| set(source.enable) + &set(source.flag) + PAUSE + "\n");
    let program = with_handlers(&format!("setb EA \n {}", main.concat()), |source| {
        format!("mov a,{} \n anl a,#{} \n report a", source.flag.0, source.flag.1)
    });
    assert_eq!(
        reports(&program),
        SOURCES.map(|Source { flag: (sfr, mask), .. }| if sfr == "TCON" { 0 } else { mask })
    );
}

#[test]
fn only_a_higher_level_interrupts_a_handler() {
    let [resume, int0, timer0, int1, timer1, ..] = &SOURCES;
    let main = format!("mov IP,#0x0C \n mov IE,#0x8F \n setb ERESI \n {}", set(timer0.flag));
    let program = with_handlers(&(main + "djnz r2,$"), |source| {
        // Each of these asks for another of its own level, and then for one of the next level.
        let requests = match source.vector {
            0x0B => set(int0.flag) + PAUSE + "\n" + &set(timer1.flag),
            0x1B => set(int1.flag) + PAUSE + "\n" + &set(resume.flag),
            _ => String::new(),
        };
        format!("report #{0} \n {requests} {PAUSE} \n report #{0} | 0x80", source.vector)
    });
    assert_eq!(reports(&program), [0x0B, 0x1B, 0x33, 0xB3, 0x9B, 0x13, 0x93, 0x8B, 0x03, 0x83]);
}

#[test]
fn entry_pushes_only_the_pc_and_ret_does_not_end_the_level() {
    let found = reports(&format!(
        "   mov IE,#0x82 \n inc DPS \n setb TF0
        waiting: jnb F0,waiting
            setb TF0 \n {PAUSE} \n report #0
            lcall return_from_interrupt \n {PAUSE} \n ljmp finish
        return_from_interrupt: reti
        handler: report DPS \n report SP
            jb F0,return_from_interrupt
            mov a,8 \n xrl a,#low(waiting) \n report a
            mov a,9 \n xrl a,#high(waiting) \n report a
            setb F0 \n ret
            org 0x0B \n ljmp handler"
    ));
    assert_eq!(found, [1, 9, 0, 0, 0, 1, 9]);
}

#[test]
fn the_main_program_advances_one_instruction_after_each_reti() {
    let found = reports(
        "mov r2,#0 \n setb RI_0 \n mov IE,#0x90
         inc r2 \n inc r2 \n inc r2 \n inc r2 \n clr EA \n ljmp finish
         org 0x23 \n report r2 \n reti",
    );
    assert_eq!(found, [1, 2, 3, 4]);
}

#[test]
fn one_more_instruction_runs_after_each_write_to_an_enable_or_priority() {
    let writes =
        ["mov IP,#0", "clr PX0", "orl IE,#0", "setb EA", "mov EIE,a", "cpl PX6", "xch a,EIP"];
    let others = ["mov a,IE", "mov c,EA", "mov B,#0"];
    let cases = writes.iter().chain(&others).map(|instruction| {
        format!(
            "clr EA \n mov r2,#0 \n setb TF0 \n setb EA \n {instruction} \n inc r2 \n inc r2 \n"
        )
    });
    let found = reports(&format!(
        "setb ET0 \n {} ljmp finish \n org 0x0B \n report r2 \n reti",
        cases.collect::<String>()
    ));
    assert_eq!(found, [&writes.map(|_| 1)[..], &others.map(|_| 0)].concat());
}

#[test]
fn a_flag_is_polled_in_the_next_cycle_and_the_call_takes_four() {
    // What runs after the flag is set, and the cycles from there to the handler.
    let cases = [("nop", 5), ("mul ab", 9), ("lcall return", 8), ("mov IP,a \n div ab", 11)];
    let source = cases.map(|(code, _)| format!("{MARK} \n setb TF0 \n {code} \n {PAUSE} \n"));
    let trace = run(&format!(
        "mov IE,#0x82 \n {} ljmp finish \n return: ret \n org 0x0B \n {MARK} \n reti",
        source.concat()
    ));
    const SETB_CYCLES: u64 = 2;
    let found: Vec<u64> = trace.intervals().into_iter().step_by(2).collect();
    assert_eq!(found, cases.map(|(_, n)| (SETB_CYCLES + n + MARK_CYCLES) * CLOCKS_PER_CYCLE));
}

#[test]
fn each_pin_interrupts_once_on_its_own_edge() {
    // Port D drives the five pins. Each goes from high to low and back, with a report in between.
    let steps = (0..5).map(|pin| {
        format!("clr IOD.{pin} \n {PAUSE} \n {PAUSE} \n report #0 \n setb IOD.{pin} \n {PAUSE} \n {PAUSE} \n")
    });
    let source = format!(
        "mov IOD,#0xFF \n mov OED,#0xFF \n xwrite PORTACFG,#3 \n xwrite PORTECFG,#0x20
         mov TCON,#5 \n mov EXIF,#0 \n clr INT6 \n mov EIE,#0x1C \n mov IE,#0x85
         {}",
        steps.collect::<String>()
    );
    let trace = run_with_pins(&with_handlers(&source, report_vector), |pins| {
        for (bit, pin) in (0..).zip([Pin::INT0, Pin::INT1, Pin::INT4, Pin::INT5, Pin::INT6]) {
            pins.set(pin, pins.get(Bus::PD.pin(bit)));
        }
    });
    assert_eq!(trace.values(), [0x03, 0, 0x13, 0, 0, 0x53, 0x5B, 0, 0, 0x63]);
}

#[test]
fn a_level_request_lasts_as_long_as_the_pin_is_low_and_is_not_latched() {
    let source = format!(
        "   xwrite PORTACFG,#1 \n mov IOD,#1 \n mov OED,#1 \n mov r2,#3
            clr IOD.0 \n {PAUSE} \n setb IOD.0 \n {PAUSE} \n mov IE,#0x81 \n {PAUSE} \n report #0
            clr IOD.0 \n djnz r3,$ \n ljmp finish
        handler: report r2 \n djnz r2,return \n setb IOD.0 \n mov r3,#9 \n {PAUSE}
        return: reti
            org 0x03 \n ljmp handler"
    );
    let trace = run_with_pins(&source, |pins| {
        pins.set(Pin::INT0, pins.get(Bus::PD.pin(0)));
    });
    assert_eq!(trace.values(), [0, 3, 2, 1]);
}

#[test]
fn autovectoring_replaces_the_low_address_byte_for_code_reads_only() {
    // With no request pending, INT2IVEC is 0x00 and INT4IVEC is 0x80.
    let rounds = ["0", "INTSETUP_AV2EN", "INTSETUP_AV4EN"].map(|setup| {
        format!(
            "xwrite INTSETUP,#{setup} \n orl EXIF,#0x10 \n {PAUSE} \n orl EXIF,#0x40 \n {PAUSE} \n"
        )
    });
    let slots = [0x00, 0x40, 0x80, 0xC0]
        .map(|slot| format!("org 0x1000 + {slot} \n report #{slot} \n mov EXIF,#0 \n reti \n"));
    let found = reports(&format!(
        "mov EIE,#5 \n setb EA \n {}
         xread 0x55 \n report a \n clr a \n movc a,@a+dptr \n report a \n ljmp finish
         org 0x43 \n ljmp 0x1040 \n org 0x53 \n ljmp 0x10C0 \n {}",
        rounds.concat(),
        slots.concat()
    ));
    assert_eq!(found, [0x40, 0xC0, 0x00, 0xC0, 0x40, 0x80, 0xC0, 0x80]);
}
