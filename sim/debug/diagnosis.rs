//! What is said of a request that firmware does not serve.

use softfx2::firmware::Firmware;
use softfx2::testbench::Bench;

use super::kinds;
use crate::support::assembler::assemble;
use crate::support::folder::Folder;

#[test]
fn the_error_names_the_request_the_interrupts_and_the_cause() {
    let usbie = "xwrite USBIE,#USBIE_SUDAV\n";
    let enable = format!("{usbie} setb EUSB\n setb EA\n");
    let serve = "xwaitset USBIRQ,#USBIRQ_SUDAV\n movx @dptr,a\n";
    for (source, parts) in [
        (
            "",
            &[
                "SUDAV is pending and not enabled in USBIE",
                "enabled interrupts: none",
                "CPU is at 0x0106\n",
            ][..],
        ),
        (usbie, &["not enabled in EIE", "enabled interrupts: SUDAV\n", "SUDAV, USBINT\n"]),
        (
            &format!("{usbie} setb EUSB\n"),
            &["not enabled by IE.EA", "enabled interrupts: SUDAV, EUSB"],
        ),
        (
            &enable,
            &["pending and enabled", "at 0x0043, in an interrupt handler", "0043  sjmp 0x0043"],
        ),
        (serve, &["HSNAK has not been cleared"]),
        (&format!("{serve} xwrite EP0CS,#EP0CS_HSNAK\n"), &["EP0 may not have been armed"]),
        (&format!("{serve} xwrite EP0CS,#0x81\n"), &["answered STALL", "has set EP0CS.STALL"]),
        (
            "setb TF1\n xwrite WAKEUPCS,#0\n orl PCON,#1\n",
            &["TF1\n", "the CPU is idle after 0x010E"],
        ),
    ] {
        let program = format!(
            "ljmp 0x100\n org 0x43\n halt\n org 0x100\n xwrite USBCS,#USBCS_RENUM\n {source} halt"
        );
        let mut bench = Bench::new().unwrap();
        bench.start(&assemble(&program)).unwrap();
        let message = format!("{:#}", bench.enumerate().unwrap_err());
        for part in parts.iter().chain(&["GET_DESCRIPTOR [80 06 00 01 00 00 40 00]"]) {
            assert!(message.contains(part), "{part:?} is not in {message}");
        }
    }
}

#[test]
fn a_request_that_enumeration_can_do_without_is_a_warning() {
    let boot = |image: &[u8]| {
        let mut bench = Bench::new().unwrap();
        bench.boot(&Firmware::from_bytes(image).unwrap()).unwrap();
        bench.finish_with_warnings().unwrap()
    };
    let mut image = Firmware::example().main_ram();
    assert_eq!(boot(&image), []);

    // The device descriptor now names a serial number, which the example stalls.
    let ids = image.windows(4).position(|bytes| bytes == [0x09, 0x12, 0x01, 0x00]).unwrap();
    image[ids + 8] = 7;
    let warnings = boot(&image);
    assert_eq!(kinds(&warnings), ["request"]);
    for part in [
        "a string failed: the device answered STALL",
        "GET_DESCRIPTOR [80 06 07 03",
        "the CPU is at",
    ] {
        assert!(warnings[0].message.contains(part), "{}", warnings[0]);
    }
}

#[test]
#[ignore = "needs SDCC"]
fn firmware_that_is_deaf_is_told_so() {
    let parts = [
        "error: the firmware has disconnected and come back: cannot enumerate the device",
        "GET_DESCRIPTOR",
        "SUDAV is pending and not enabled",
        "(main+0x",
    ];
    Folder::with_case("deaf.c").outcome("sim deaf.ihx --timers short").assert(1, &parts);
}
