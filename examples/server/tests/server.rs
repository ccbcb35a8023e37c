//! The example, its build script, and their excerpts in the manual.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start() -> Server {
        let mut command = Command::new(env!("CARGO_BIN_EXE_xslc-example-server"));
        let mut process =
            command.arg("0").current_dir("/").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Server { process, address: line.rsplit(' ').next().unwrap().into() }
    }

    /// The status and the body.
    fn post(&self, body: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let mut response = String::new();
        let request = format!("POST / HTTP/1.0\r\nContent-Length: {}\r\n\r\n{body}", body.len());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        format!("{} {}", &response[9..12], response.split_once("\r\n\r\n").unwrap().1)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

#[test]
fn each_client_gets_its_own_receipt() {
    let server = &Server::start();
    std::thread::scope(|scope| {
        for client in 0..8 {
            scope.spawn(move || {
                for count in 0..10 {
                    let order = format!("<order customer='{client}'><line quantity='{count}' price='2.00'/></order>");
                    assert_eq!(
                        server.post(&order),
                        format!("200 <receipt customer=\"{client}\">{}.00</receipt>", 2 * count)
                    );
                }
            });
        }
    });
}

#[test]
fn a_bad_order_is_refused_and_the_server_goes_on() {
    let server = Server::start();
    assert!(server.post("<order>").starts_with("422 FODC"));
    assert!(server.post("<order><line quantity='x' price='1'/></order>").starts_with("422 FORG0001"));
    let entity =
        format!("<!DOCTYPE order [<!ENTITY e SYSTEM '{}/build.rs'>]><order>&e;</order>", env!("CARGO_MANIFEST_DIR"));
    assert_eq!(server.post(&entity), "422 XSLC0006");
    assert!(server.post(&" ".repeat((1 << 20) + 1)).starts_with("413"));
    assert!(server.post("<order/>").starts_with("200"));
}

#[test]
fn cargo_watches_the_stylesheet_and_the_program_has_no_compiler() {
    let instructions = std::fs::read_to_string(concat!(env!("OUT_DIR"), "/../output")).unwrap();
    assert!(instructions.contains(concat!("rerun-if-changed=", env!("CARGO_MANIFEST_DIR"), "/receipt.xsl\n")));
    let arguments = ["tree", "--offline", "--package", env!("CARGO_PKG_NAME"), "--edges", "normal", "--prefix", "none"];
    let tree = String::from_utf8(Command::new(env!("CARGO")).args(arguments).output().unwrap().stdout).unwrap();
    assert!(tree.contains("xslc-runtime ") && !tree.contains("xslc-xslt "), "{tree}");
}

#[test]
fn what_the_manual_cannot_run_is_taken_from_here() {
    let code = concat!(include_str!("../build.rs"), include_str!("../src/main.rs"));
    let blocks: Vec<_> = include_str!("../../../docs/rust.md").split("```rust,ignore\n").skip(1).collect();
    assert_eq!(blocks.len(), 2);
    blocks.iter().for_each(|rest| assert!(code.contains(rest.split("```").next().unwrap()), "{rest}"));
}
