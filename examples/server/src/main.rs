//! Answers each order that is posted to it with a receipt: `xslc-example-server [PORT]`.

use std::error::Error;
use std::io::Read;
use std::time::Duration;
use tiny_http::{Header, Method, Request, Response, Server};
use xslc_runtime::{ErrorKind, Package, Source};

const THREADS: usize = 4;
const LARGEST_ORDER: usize = 1 << 20;
const TIME_LIMIT: Duration = Duration::from_secs(5);

/// The status and body of the response.
fn answer(package: &Package, request: &mut Request) -> (u16, String) {
    if *request.method() != Method::Post {
        return (405, "post an order".into());
    }
    let mut order = Vec::new();
    match request.as_reader().take(LARGEST_ORDER as u64 + 1).read_to_end(&mut order) {
        Err(cause) => return (400, cause.to_string()),
        Ok(size) if size > LARGEST_ORDER => return (413, "the order is too large".into()),
        Ok(_) => {}
    }
    // The run is sandboxed, so an order cannot make it read a file.
    match package.transformation().source(Source::bytes(order)).timeout(TIME_LIMIT).run_to_string() {
        Ok(receipt) => (200, receipt),
        // The rest of an error may name the server's files, so only its log gets that.
        Err(error) => {
            eprintln!("{error}");
            match error.kind() {
                ErrorKind::Dynamic => (422, format!("{}: {}", error.code(), error.message())),
                ErrorKind::Denied | ErrorKind::Limit => (422, error.code()),
                _ => (500, error.code()),
            }
        }
    }
}

fn serve(server: &Server, package: &Package) {
    for mut request in server.incoming_requests() {
        let (status, body) = answer(package, &mut request);
        let media_type = if status == 200 { "application/xml" } else { "text/plain; charset=utf-8" };
        let header = Header::from_bytes("Content-Type", media_type).expect("the header is ASCII");
        if let Err(cause) = request.respond(Response::from_string(body).with_status_code(status).with_header(header)) {
            eprintln!("cannot respond: {cause}");
        }
    }
}

fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let package = xslc_runtime::include_package!("receipt")?;
    let port: u16 = std::env::args().nth(1).map_or(Ok(8080), |port| port.parse())?;
    let server = Server::http(("127.0.0.1", port))?;
    println!("listening on {}", server.server_addr());
    std::thread::scope(|scope| (0..THREADS).for_each(|_| drop(scope.spawn(|| serve(&server, &package)))));
    Ok(())
}
