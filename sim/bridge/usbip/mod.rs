//! `softfx2 serve`, against Debian's `usbip` and a client of our own.

pub mod client;

use std::net::{Shutdown, TcpListener};
use std::time::{Duration, Instant};

use softfx2::firmware::Firmware;

use super::{Scratch, packets_in};
use crate::support::tools::{run, softfx2, tool};
use client::{Client, Record, Server, submit_header, words};

const DEFAULT_DEVICE: Record = Record { number: 2, speed: 3, id: 0x04B4_8613 };
const GET_DEVICE_DESCRIPTOR: [u8; 8] = [0x80, 6, 0, 1, 0, 0, 18, 0];
/// Statuses of an import.
const BUSY: u32 = 2;
const NO_DEVICE: u32 = 4;

fn load(client: &mut Client, firmware: &Firmware) {
    let mut write = |address: u16, data: &[u8]| {
        let ([a, b], [c, d]) = (address.to_le_bytes(), (data.len() as u16).to_le_bytes());
        client.control([0x40, 0xA0, a, b, 0, 0, c, d], data).unwrap();
    };
    write(0xE600, &[1]);
    firmware.segments().iter().for_each(|segment| write(segment.address, &segment.data));
    write(0xE600, &[0]);
}

/// Imports the device, loads gadget.c and selects a setting.
fn gadget(server: &Server, setting: u8) -> Client {
    let (mut client, record) = server.import("1-1").unwrap();
    assert_eq!(record, DEFAULT_DEVICE);
    load(&mut client, &Firmware::read(Scratch::new().gadget()).unwrap());
    client.control([1, 11, setting, 0, 0, 0, 0, 0], &[]).unwrap();
    client
}

#[test]
#[ignore = "needs usbip"]
fn usbip_lists_the_device_and_ctrl_c_completes_the_capture() {
    let scratch = Scratch::new();
    let server = Server::start(&["--pcap", &scratch.path("usb.pcap")]);
    let port = server.address.port().to_string();
    let list = run(tool("usbip").args(["--tcp-port", &port, "list", "-r", "127.0.0.1"]));
    for expected in ["1-1: ", "(04b4:8613)", " 0 - ", "(ff/ff/ff)"] {
        assert!(list.contains(expected), "{list}");
    }
    server.interrupt();
    assert!(packets_in(scratch.path("usb.pcap")) > 50);
}

#[test]
#[ignore = "needs SDCC"]
fn a_client_imports_transfers_unlinks_and_sees_the_device_leave() {
    let mut server = Server::start(&[]);
    let mut client = gadget(&server, 1);
    assert_eq!(server.import("1-1").err(), Some(BUSY));
    assert_eq!(server.import("1-2").err(), Some(NO_DEVICE));
    assert_eq!(client.control(GET_DEVICE_DESCRIPTOR, &[]).unwrap()[8..12], [0xB4, 4, 0x13, 0x86]);
    assert_eq!(client.control([0x40, 0x15, 0, 0, 0, 0, 0, 0], &[]), Err(libc::EPIPE));
    assert_eq!(client.bulk_in(0x83), Err(libc::ENOENT));

    let waiting = client.submit(0x86, 512, 0, &[]);
    assert_eq!(client.unlink(waiting), libc::ECONNRESET);
    assert_eq!(client.unlink(waiting), 0);
    assert_eq!(client.bulk_out(0x02, b"hello"), Ok(5));
    assert_eq!(client.bulk_in(0x86).unwrap(), b"hello");

    let waiting = client.submit(0x86, 512, 0, &[]);
    client.control([0x40, 0x13, 0, 0, 0, 0, 0, 0], &[]).unwrap();
    assert!(matches!(client.reply_to(waiting), Err(libc::ESHUTDOWN | libc::EPROTO)));
    assert!(client.is_closed());
    server.await_message("has left the bus");
    server.await_message("1-1 is 04b4:8613");
    assert_eq!(server.import("1-1").unwrap().1, Record { number: 3, ..DEFAULT_DEVICE });
}

#[test]
#[ignore = "needs SDCC"]
fn isochronous_packets_go_both_ways_and_a_port_reset_ends_the_setting() {
    let server = Server::start(&[]);
    let mut client = gadget(&server, 3);
    client.control([0x40, 0x12, 0, 0, 0, 0, 0, 0], &[]).unwrap();
    let out =
        client.submit(0x02, 8, 2, &[&b"ab--cde-"[..], &words(&[0, 2, 0, 0, 4, 3, 0, 0])].concat());
    assert_eq!(client.reply_to(out), Ok(5));
    assert_eq!(client.read_words(), [0, 2, 2, 0, 4, 3, 3, 0]);

    let table: Vec<u8> = (0..16).flat_map(|index| words(&[100 * index, 100, 0, 0])).collect();
    let back = client.submit(0x86, 1600, 16, &table);
    assert_eq!(client.reply_to(back), Ok(5));
    assert_eq!(client.read(5), b"abcde");
    let lengths = (0..16).map(|_| client.read_words::<4>()[2]);
    assert_eq!(lengths.filter(|&length| length > 0).collect::<Vec<_>>(), [2, 3]);

    client.control([0x23, 3, 4, 0, 1, 0, 0, 0], &[]).unwrap();
    assert_eq!(client.control([0x81, 10, 0, 0, 0, 0, 1, 0], &[]).unwrap(), [0]);
}

#[test]
fn a_bad_request_closes_its_connection_with_a_message_and_the_server_goes_on() {
    let mut server = Server::start(&[]);
    let mut silent = server.connect();
    silent.send(&[1, 0x11]);

    let packet_outside = [submit_header(1, 0x86, 8, 1), words(&[4, 5, 0, 0])].concat();
    for (imports, request, cause) in [
        (false, b"GET / HTTP/1.1\r\n".to_vec(), "protocol version"),
        (false, words(&[0x0111_8009, 0]), "unknown operation"),
        (false, words(&[0x0111_8003, 0, 0]), "ends after 12 bytes"),
        (true, words(&[9; 12]), "unknown command"),
        (true, submit_header(1, 0x02, u32::MAX, 0), "over 16 MiB"),
        (true, submit_header(1, 0x86, 8, 1 << 30), "packets is over"),
        (true, submit_header(1, 0x10, 0, 0), "no endpoint 16"),
        (true, submit_header(1, 0x102, 0, 0), "direction"),
        (true, packet_outside, "outside its buffer"),
        (true, submit_header(1, 0x02, 100, 0), "ends after 48 bytes"),
    ] {
        let mut client = if imports { server.import("1-1").unwrap().0 } else { server.connect() };
        let closed = format!("{}: closed", client.stream.local_addr().unwrap());
        client.send(&request);
        // Fails if the server has closed it already.
        let _ = client.stream.shutdown(Shutdown::Write);
        assert!(client.is_closed(), "{cause}");
        let message = server.await_message(&closed);
        assert!(message.contains(cause), "{message}");
    }

    let (mut client, _) = server.import("1-1").unwrap();
    assert!(silent.is_closed());
    assert_eq!(client.control(GET_DEVICE_DESCRIPTOR, &[]).unwrap().len(), 18);
}

#[test]
fn a_packet_count_is_ignored_unless_the_endpoint_is_isochronous() {
    let server = Server::start(&[]);
    let (mut client, _) = server.import("1-1").unwrap();
    client.send(&[&submit_header(0, 0x80, 18, 5)[..40], &GET_DEVICE_DESCRIPTOR].concat());
    assert_eq!(client.reply_to(0), Ok(18));
    client.read(18);
    let to_no_endpoint = client.submit(0x83, 512, 1 << 30, &[]);
    assert_eq!(client.reply_to(to_no_endpoint), Err(libc::ENOENT));
}

#[test]
#[ignore = "needs SDCC"]
fn the_next_client_finds_the_device_reset() {
    let mut server = Server::start(&["--timers", "short"]);
    let mut client = gadget(&server, 1);
    assert_eq!(client.bulk_out(0x01, b"one"), Ok(3));
    assert_eq!(client.bulk_in(0x81).unwrap(), b"one");
    drop(client);
    server.await_message("the client has left");

    let (mut client, record) = server.import("1-1").unwrap();
    assert_eq!(record, DEFAULT_DEVICE);
    assert_eq!(client.control([0x81, 10, 0, 0, 0, 0, 1, 0], &[]).unwrap(), [0]);
    client.control([1, 11, 1, 0, 0, 0, 0, 0], &[]).unwrap();
    assert_eq!(client.bulk_out(0x01, b"two"), Ok(3));
    assert_eq!(client.bulk_in(0x81).unwrap(), b"two");
}

/// It counts CPU time, which a loaded machine can only lower.
#[test]
fn with_no_client_the_server_takes_under_a_twentieth_of_a_core() {
    let server = Server::start(&["--timers", "short"]);
    let (before, start) = (server.cpu_time(), Instant::now());
    std::thread::sleep(Duration::from_secs(3));
    assert!(server.cpu_time() - before < start.elapsed() / 20);
    let (mut client, _) = server.import("1-1").unwrap();
    assert_eq!(client.control(GET_DEVICE_DESCRIPTOR, &[]).unwrap().len(), 18);
}

#[test]
fn a_port_that_is_taken_is_an_error() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let output = softfx2().args(["serve", "--listen", &address]).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains(&format!("cannot listen on {address}: Address already")), "{message}");
    assert_eq!(output.status.code(), Some(1));
}
