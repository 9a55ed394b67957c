//! Random requests to `serve` and to `exec`, each of which must live to answer a good one.

use std::io::{self, Write};
use std::net::Shutdown;

use super::usbip::client::{Server, submit_header, words};
use super::{ENTRANCES, Scratch, exec};
use crate::fuzz::damaged;
use crate::support::random::{Random, scaled};
use crate::support::tools::run;

const GET_STATUS: [u8; 8] = [0x80, 0, 0, 0, 0, 0, 2, 0];

#[test]
fn usb_ip() {
    let control = |setup: [u8; 8], length| {
        [&submit_header(1, (setup[0] & 0x80).into(), length, 0)[..40], &setup].concat()
    };
    let commands = [
        control([1, 11, 3, 0, 0, 0, 0, 0], 0),
        control(GET_STATUS, 2),
        [submit_header(2, 0x04, 4, 0), vec![7; 4]].concat(),
        [submit_header(3, 0x86, 16, 2), words(&[0, 8, 0, 0, 8, 8, 0, 0])].concat(),
        [submit_header(4, 0x02, 4, 1), words(&[7, 0, 4, 0, 0])].concat(),
        words(&[2, 5, 0x1_0002, 0, 0, 2, 0, 0, 0, 0, 0, 0]),
    ];
    let import = [&words(&[0x0111_8003, 0]), &b"1-1"[..], &[0; 29]].concat();
    let session = [import, commands.concat()].concat();
    let (mut server, mut random) = (Server::start(&["--timers", "short"]), Random::new("USB/IP"));
    server.ignore_messages();
    for _ in 0..scaled(100) {
        let mut client = server.connect();
        // Each of these fails if the server has closed the connection already.
        let _ = client.stream.write_all(&damaged(&session, &mut random));
        let _ = client.stream.shutdown(Shutdown::Write);
        let _ = io::copy(&mut client.stream, &mut io::sink());
    }
    assert_eq!(server.import("1-1").unwrap().0.control(GET_STATUS, &[]), Ok(vec![0, 0]));
}

#[test]
fn system_calls_and_the_librarys_messages() {
    let (scratch, mut random) = (Scratch::new(), Random::new("calls"));
    let client = scratch.client("random_calls.c");
    for options in ENTRANCES {
        let numbers = [random.range(0..=1 << 30), scaled(3000)].map(|it| it.to_string());
        let mut command = exec(&[&["--timers", "short"], options].concat());
        assert_eq!(run(command.arg(&client).args(numbers)), "still there\n");
    }
}
