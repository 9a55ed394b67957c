//! A `softfx2 serve` on a free port of the loopback interface, and a USB/IP client for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::bridge::send_signal;
use crate::support::tools::softfx2;

/// Only keeps a broken server from hanging the tests.
const PATIENCE: Duration = Duration::from_secs(600);

pub struct Server {
    pub address: SocketAddr,
    process: Child,
    messages: Box<dyn BufRead + Send>,
}

impl Server {
    pub fn start(options: &[&str]) -> Self {
        let mut command = softfx2();
        command.args(["serve", "--listen", "127.0.0.1:0"]).args(options);
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut messages = BufReader::new(process.stderr.take().unwrap());
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let Some(address) = line.trim_end().strip_prefix("listening on ") else {
            messages.read_to_string(&mut line).unwrap();
            process.wait().unwrap();
            panic!("{line}");
        };
        Self { address: address.parse().unwrap(), process, messages: Box::new(messages) }
    }

    /// Reads messages up to the first that contains `text`, and returns that one.
    pub fn await_message(&mut self, text: &str) -> String {
        let mut lines = (&mut self.messages).lines().map(Result::unwrap);
        lines.find(|line| line.contains(text)).expect("the server has ended")
    }

    /// Keeps them from filling their pipe.
    pub fn ignore_messages(&mut self) {
        let mut messages = std::mem::replace(&mut self.messages, Box::new(std::io::empty()));
        std::thread::spawn(move || std::io::copy(&mut messages, &mut std::io::sink()));
    }

    pub fn cpu_time(&self) -> Duration {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.id())).unwrap();
        let ticks = stat.split(' ').skip(13).take(2).map(|it| it.parse::<u64>().unwrap());
        Duration::from_millis(10 * ticks.sum::<u64>())
    }

    pub fn interrupt(mut self) {
        send_signal(&self.process, libc::SIGINT);
        assert!(self.process.wait().unwrap().success());
    }

    pub fn connect(&self) -> Client {
        let stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Client { stream, sequence: 0 }
    }

    /// The error is the server's status.
    pub fn import(&self, name: &str) -> Result<(Client, Record), u32> {
        let mut client = self.connect();
        let mut request = [&words(&[0x0111_8003, 0]), name.as_bytes()].concat();
        request.resize(40, 0);
        client.send(&request);
        match client.read_words() {
            [0x0111_0003, 0] => {
                client.read(256 + 32);
                let [_, number, speed, id, _, _] = client.read_words();
                Ok((client, Record { number, speed, id }))
            }
            [_, status] => Err(status),
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Fails if it has ended already.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[derive(Debug, PartialEq)]
pub struct Record {
    pub number: u32,
    pub speed: u32,
    pub id: u32,
}

pub fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// A CMD_SUBMIT, up to its data.
pub fn submit_header(sequence: u32, endpoint: u32, length: u32, packets: u32) -> Vec<u8> {
    let (direction, number) = (endpoint >> 7, endpoint & 0x7F);
    words(&[1, sequence, 0x1_0002, direction, number, 0, length, 0, packets, 0, 0, 0])
}

pub struct Client {
    pub stream: TcpStream,
    sequence: u32,
}

impl Client {
    pub fn send(&mut self, bytes: &[u8]) {
        self.stream.write_all(bytes).unwrap();
    }

    pub fn read(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        self.stream.read_exact(&mut bytes).unwrap();
        bytes
    }

    pub fn read_words<const N: usize>(&mut self) -> [u32; N] {
        [(); N].map(|()| u32::from_be_bytes(self.read(4).try_into().unwrap()))
    }

    /// Returns the transfer's sequence number. `rest` is its data and its packets.
    pub fn submit(&mut self, endpoint: u32, length: u32, packets: u32, rest: &[u8]) -> u32 {
        self.sequence += 1;
        self.send(&[&submit_header(self.sequence, endpoint, length, packets), rest].concat());
        self.sequence
    }

    /// Reads a RET_SUBMIT up to its data, and returns its length or its error number.
    #[track_caller]
    pub fn reply_to(&mut self, sequence: u32) -> Result<usize, i32> {
        let header: [u32; 12] = self.read_words();
        assert_eq!(header[..2], [3, sequence]);
        if header[5] == 0 { Ok(header[6] as usize) } else { Err(-(header[5] as i32)) }
    }

    pub fn control(&mut self, setup: [u8; 8], data: &[u8]) -> Result<Vec<u8>, i32> {
        self.sequence += 1;
        let (direction, length) = (setup[0] & 0x80, u16::from_le_bytes([setup[6], setup[7]]));
        let header = submit_header(self.sequence, direction.into(), length.into(), u32::MAX);
        self.send(&[&header[..40], &setup, data].concat());
        let length = self.reply_to(self.sequence)?;
        Ok(self.read(if direction == 0 { 0 } else { length }))
    }

    pub fn bulk_out(&mut self, endpoint: u32, data: &[u8]) -> Result<usize, i32> {
        let sequence = self.submit(endpoint, data.len() as u32, 0, data);
        self.reply_to(sequence)
    }

    pub fn bulk_in(&mut self, endpoint: u32) -> Result<Vec<u8>, i32> {
        let sequence = self.submit(endpoint, 512, 0, &[]);
        self.reply_to(sequence).map(|length| self.read(length))
    }

    /// Returns the error number in the RET_UNLINK.
    pub fn unlink(&mut self, target: u32) -> i32 {
        self.sequence += 1;
        self.send(&words(&[2, self.sequence, 0x1_0002, 0, 0, target, 0, 0, 0, 0, 0, 0]));
        let header: [u32; 12] = self.read_words();
        assert_eq!(header[..2], [4, self.sequence]);
        -(header[5] as i32)
    }

    pub fn is_closed(&mut self) -> bool {
        match self.stream.read(&mut [0]) {
            Ok(length) => length == 0,
            Err(error) => error.kind() == std::io::ErrorKind::ConnectionReset,
        }
    }
}
