//! SCPI over a raw socket: lines of text, with a limit on how long and how large a reply may be.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// The usual port of SCPI.
const PORT: u16 = 5025;
/// Four traces of 100,001 points fit in this.
const MOST_BYTES: usize = 32 << 20;

pub(super) struct Link {
    stream: BufReader<TcpStream>,
    pub address: String,
    pub timeout: Duration,
}

/// The host and the port of `host`, `host:port`, `[::1]:port` or `TCPIP0::host::port::SOCKET`.
fn host_and_port(address: &str) -> Result<(String, u16)> {
    let (text, fields): (_, Vec<&str>) = (address.trim(), address.trim().split("::").collect());
    let (host, port) = match (&fields[..], text.rsplit_once(':')) {
        ([bus, host, port, _], _)
            if bus.to_ascii_uppercase().starts_with("TCPIP") && port.parse::<u16>().is_ok() =>
        {
            (*host, Some(*port))
        }
        ([bus, host, ..], _) if bus.to_ascii_uppercase().starts_with("TCPIP") => (*host, None),
        (_, Some((host, port))) if !host.contains(':') || host.ends_with(']') => (host, Some(port)),
        _ => (text, None),
    };
    match port.map_or(Ok(PORT), str::parse) {
        Ok(port) if !host.is_empty() => Ok((host.trim_matches(['[', ']']).to_owned(), port)),
        _ => Err(Error::input(format!("{address:?} is not an analyser's address"))
            .with_hint("give its host, or HOST:PORT")),
    }
}

impl Link {
    pub fn open(address: &str, timeout: Duration) -> Result<Self> {
        let place = host_and_port(address)?;
        let connect = || {
            let mut last = io::Error::from(io::ErrorKind::NotFound);
            let stream = place.to_socket_addrs()?.find_map(|each| {
                TcpStream::connect_timeout(&each, timeout).map_err(|error| last = error).ok()
            });
            let stream = stream.ok_or(last)?;
            stream.set_nodelay(true)?;
            stream.set_write_timeout(Some(timeout))?;
            Ok(stream)
        };
        let stream = connect().map_err(|error: io::Error| {
            Error::input(format!("cannot reach the analyser at {address}: {error}")).with_hint(
                "check the address, and that its socket server is on: most use port 5025, and LibreVNA 19542",
            )
        })?;
        Ok(Self { stream: BufReader::new(stream), address: address.to_owned(), timeout })
    }

    pub fn too_slow(&self, command: &str) -> Error {
        Error::input(format!(
            "the analyser at {} did not answer `{command}` within {} s",
            self.address,
            self.timeout.as_secs_f64()
        ))
        .with_hint("raise --timeout for a slow sweep, and check that its trigger is not external")
    }

    fn failed(&self, command: &str, error: &io::Error) -> Error {
        if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut) {
            return self.too_slow(command);
        }
        Error::input(format!(
            "the link to the analyser at {} dropped during `{command}`: {error}",
            self.address
        ))
        .with_hint("check the cable, and that no other program has taken the analyser")
    }

    pub fn send(&mut self, command: &str) -> Result<()> {
        self.stream
            .get_mut()
            .write_all(format!("{command}\n").as_bytes())
            .map_err(|error| self.failed(command, &error))
    }

    /// The next line that is not empty. Some analysers answer every command with an empty one.
    fn line(&mut self) -> io::Result<Vec<u8>> {
        let (mut line, deadline) = (Vec::new(), Instant::now() + self.timeout);
        while line.last() != Some(&b'\n') || line.trim_ascii().is_empty() {
            let left = deadline
                .checked_duration_since(Instant::now())
                .filter(|left| !left.is_zero())
                .ok_or(io::ErrorKind::TimedOut)?;
            self.stream.get_ref().set_read_timeout(Some(left))?;
            let bytes = match self.stream.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Ok([]) => return Err(io::ErrorKind::UnexpectedEof.into()),
                bytes => bytes?,
            };
            let count = bytes.iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| end + 1);
            line.extend(&bytes[..count]);
            self.stream.consume(count);
            if line.len() > MOST_BYTES {
                return Err(io::Error::other("its reply has no end"));
            }
        }
        Ok(line)
    }

    pub fn ask(&mut self, query: &str) -> Result<String> {
        self.send(query)?;
        let line = self.line().map_err(|error| self.failed(query, &error))?;
        Ok(String::from_utf8_lossy(line.trim_ascii()).into_owned())
    }

    pub fn odd_reply(&self, query: &str, what: &str) -> Error {
        Error::input(format!("the analyser at {} answered `{query}` with {what}", self.address))
            .with_hint("check that nothing else is changing its settings, and that --family is right")
    }

    /// A reply of `count` finite numbers, or with `None` of any number of them.
    pub fn numbers(&mut self, query: &str, count: Option<usize>) -> Result<Vec<f64>> {
        let reply = self.ask(query)?;
        let number = |text: &str| {
            let text = text.trim_matches(|c: char| c.is_whitespace() || "[]".contains(c));
            let odd = || {
                self.odd_reply(
                    query,
                    &format!("{:?}, which is not a number", text.chars().take(24).collect::<String>()),
                )
            };
            text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(odd)
        };
        let numbers: Vec<f64> = reply.trim_end_matches(',').split(',').map(number).collect::<Result<_>>()?;
        match count.filter(|&count| count != numbers.len()) {
            Some(count) => {
                Err(self.odd_reply(query, &format!("{} numbers, where {count} were due", numbers.len())))
            }
            None => Ok(numbers),
        }
    }

    pub fn number(&mut self, query: &str) -> Result<f64> {
        Ok(self.numbers(query, Some(1))?[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_read_as_people_and_visa_write_it() {
        for (address, host, port) in [
            ("localhost", "localhost", 5025),
            (" 127.0.0.1:19542", "127.0.0.1", 19542),
            ("::1", "::1", 5025),
            ("[::1]:7", "::1", 7),
            ("TCPIP0::localhost::5026::SOCKET", "localhost", 5026),
            ("TCPIP::localhost::inst0::INSTR", "localhost", 5025),
        ] {
            assert_eq!(host_and_port(address), Ok((host.to_owned(), port)));
        }
        assert!(["", "localhost:port", ":5025"].iter().all(|address| host_and_port(address).is_err()));
    }
}
