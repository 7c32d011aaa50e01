//! The command that sends G-code to Moonraker or OctoPrint.
//!
//! It asks the host who it is before it uploads, follows no redirect and uses no proxy, so the file and the key go to
//! the given address alone. Nothing is tried twice: a request that got no answer may have been carried out.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Value, json};
use ureq::http::{Request, Uri};
use xxhash_rust::xxh3::xxh3_128;

use crate::{Result, files};

/// The key is not a flag, which would stay in the shell's history and show in the list of processes.
const KEY_VARIABLE: &str = "ISOSLICE_API_KEY";

/// How long a host may take over a question, and over an upload, which a small board on weak Wi-Fi also has to scan.
const QUESTION_TIME: Duration = Duration::from_secs(20);
const UPLOAD_TIME: Duration = Duration::from_secs(30 * 60);

/// The most characters of a host's own words that go into a message.
const MAX_QUOTE: usize = 200;

#[derive(clap::Args)]
#[command(after_help = "The host's API key, if it needs one, is read from ISOSLICE_API_KEY.")]
pub struct Arguments {
    /// The G-code to upload. Without it, only the connection is tested
    file: Option<PathBuf>,
    #[command(flatten)]
    host: HostFlags,
    /// Start printing it. The bed must be clear
    #[arg(long, requires = "file")]
    start: bool,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct HostFlags {
    /// The address of Moonraker, which is usually that of Mainsail or Fluidd
    #[arg(long, value_name = "ADDRESS")]
    moonraker: Option<String>,
    /// The address of OctoPrint
    #[arg(long, value_name = "ADDRESS")]
    octoprint: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Moonraker,
    OctoPrint,
}

#[derive(Debug, thiserror::Error)]
enum HostError {
    #[error("the address must be a host's name or number, with any port and path, and with no password or query")]
    Address,
    #[error("the command line speaks plain HTTP only: give the host's http:// address, or send from the page")]
    Https,
    #[error("{KEY_VARIABLE} holds characters that no key has")]
    KeyText,
    #[error("no answer from {address}: {cause}")]
    Unreachable { address: String, cause: ureq::Error },
    #[error("the answer was lost ({0}), so the host may or may not have done it: look there before trying again")]
    Uncertain(Loss),
    #[error("{0:?} wants a valid API key: set {KEY_VARIABLE}")]
    Key(Kind),
    #[error("the address redirects to another, which is not followed: give that one")]
    Redirect,
    #[error("what answers at that address is not {0:?}")]
    NotHost(Kind),
    #[error("{kind:?} refused with status {status}: {reason}")]
    Refused { kind: Kind, status: u16, reason: String },
    #[error("{0}: a host prints files that end in .gcode: slice it first")]
    NotGcode(PathBuf),
    #[error("the file is stored, but starting it failed: {0}")]
    NotStarted(Box<HostError>),
}

/// How the answer to a request that changes something was lost.
#[derive(Debug, thiserror::Error)]
enum Loss {
    #[error(transparent)]
    Connection(ureq::Error),
    #[error("status {0}")]
    Gateway(u16),
    #[error("it names no file")]
    NoFile,
}

type Answer<T> = Result<T, HostError>;

struct Host {
    kind: Kind,
    /// With no slash at the end.
    address: String,
    key: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result {
    let HostFlags { moonraker, octoprint } = &arguments.host;
    let kind = if moonraker.is_some() { Kind::Moonraker } else { Kind::OctoPrint };
    let address = moonraker.as_deref().or(octoprint.as_deref()).unwrap_or_default();
    let host = Host { kind, address: parse_address(address)?, key: key()? };
    let file = arguments.file.as_deref().map(read_gcode).transpose()?;
    files::print(&format!("{kind:?} {} answers at {}", host.version()?, host.address))?;
    let Some((name, gcode)) = file else { return Ok(()) };
    let path = host.upload(&name, &gcode)?;
    files::print(&format!("stored as {}", quoted(&path)))?;
    if arguments.start {
        host.start(&path).map_err(|error| HostError::NotStarted(error.into()))?;
        files::print("started: watch the first layer")?;
    }
    Ok(())
}

fn parse_address(typed: &str) -> Answer<String> {
    // A host's own page keeps its tab in the fragment, which a pasted address brings along.
    let page = typed.split_once('#').map_or(typed, |(page, _fragment)| page).trim();
    let (scheme, rest) = page.split_once("://").unwrap_or(("http", page));
    let address = format!("http://{}", rest.trim_end_matches('/'));
    let has_host = address.parse::<Uri>().is_ok_and(|uri| uri.host().is_some_and(|host| !host.is_empty()));
    match scheme.to_ascii_lowercase().as_str() {
        // A password may hold a #, and what is before that would then pass for a host.
        "http" if has_host && !rest.contains('?') && !typed.contains('@') => Ok(address),
        "https" => Err(HostError::Https),
        _ => Err(HostError::Address),
    }
}

fn key() -> Answer<Option<String>> {
    let key = std::env::var_os(KEY_VARIABLE).unwrap_or_default().to_string_lossy().trim().to_owned();
    let is_sound = key.chars().all(|c| c.is_ascii_graphic());
    is_sound.then(|| Some(key).filter(|key| !key.is_empty())).ok_or(HostError::KeyText)
}

/// The file's name, fit for a header, and its bytes.
fn read_gcode(path: &Path) -> Result<(String, Vec<u8>)> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    if !["gcode", "gco", "g"].iter().any(|known| ending == *known) {
        return Err(HostError::NotGcode(path.to_owned()).into());
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // Klipper reads the name from a line of G-code, in which ; # and * end a command.
    Ok((name.replace(|c: char| c.is_control() || "\"\\;#*".contains(c), "_"), files::read(path)?))
}

/// A host's text, fit for one line of a terminal.
fn quoted(text: &str) -> String {
    text.chars().filter(|c| !c.is_control()).take(MAX_QUOTE).collect()
}

/// All but the unreserved characters of a URL as `%XX`.
fn escaped(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
    text.bytes().map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}

impl Host {
    fn version(&self) -> Answer<String> {
        let (path, field) = match self.kind {
            Kind::Moonraker => ("server/info", "/moonraker_version"),
            Kind::OctoPrint => ("api/version", "/server"),
        };
        Ok(quoted(&self.text_at(&self.request(path, None, QUESTION_TIME)?, field)?))
    }

    /// Gives the path under which the host has stored the file.
    fn upload(&self, name: &str, gcode: &[u8]) -> Answer<String> {
        let (path, field) = match self.kind {
            Kind::Moonraker => ("server/files/upload", "/item/path"),
            Kind::OctoPrint => ("api/files/local", "/files/local/path"),
        };
        // No file holds its own hash, so the boundary is not in it.
        let boundary = format!("isoslice-{:032x}", xxh3_128(gcode));
        let head = format!(
            "--{boundary}\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\
             Content-Type: application/octet-stream\r\n\r\n"
        );
        let form = [head.as_bytes(), gcode, format!("\r\n--{boundary}--\r\n").as_bytes()].concat();
        let content_type = format!("multipart/form-data; boundary={boundary}");
        let answer = self.request(path, Some((&content_type, form)), UPLOAD_TIME)?;
        self.text_at(&answer, field).map_err(|_| HostError::Uncertain(Loss::NoFile))
    }

    fn start(&self, file: &str) -> Answer<Value> {
        let (path, body) = match self.kind {
            Kind::Moonraker => ("printer/print/start".to_owned(), json!({ "filename": file })),
            Kind::OctoPrint => {
                (format!("api/files/local/{}", escaped(file)), json!({ "command": "select", "print": true }))
            }
        };
        self.request(&path, Some(("application/json", body.to_string().into_bytes())), QUESTION_TIME)
    }

    /// Moonraker wraps most of its answers in `result`.
    fn text_at(&self, answer: &Value, field: &str) -> Answer<String> {
        let text = answer.get("result").unwrap_or(answer).pointer(field).and_then(Value::as_str);
        text.map(str::to_owned).ok_or(HostError::NotHost(self.kind))
    }

    /// A GET, or with a body and its type a POST. An answer that is not JSON is given as null.
    fn request(&self, path: &str, body: Option<(&str, Vec<u8>)>, time: Duration) -> Answer<Value> {
        let config = ureq::Agent::config_builder().proxy(None).max_redirects(0).http_status_as_error(false);
        let agent = config.timeout_global(Some(time)).build().new_agent();
        let mut request = Request::builder().uri(format!("{}/{path}", self.address));
        if let Some(key) = &self.key {
            request = request.header("X-Api-Key", key);
        }
        let is_question = body.is_none();
        let sent = match body {
            Some((content_type, bytes)) => {
                request.method("POST").header("Content-Type", content_type).body(bytes).map(|post| agent.run(post))
            }
            None => request.body(()).map(|get| agent.run(get)),
        };
        let mut response = sent.map_err(|_| HostError::Address)?.map_err(|cause| match is_question {
            true => HostError::Unreachable { address: self.address.clone(), cause },
            false => HostError::Uncertain(Loss::Connection(cause)),
        })?;
        let text = response.body_mut().read_to_string().unwrap_or_default();
        let answer: Value = serde_json::from_str(&text).unwrap_or_default();
        match response.status().as_u16() {
            200..=299 => Ok(answer),
            300..=399 => Err(HostError::Redirect),
            401 | 403 if is_question => Err(HostError::Key(self.kind)),
            404 if is_question => Err(HostError::NotHost(self.kind)),
            // A web server in front of the host gave up waiting for it.
            status @ (502 | 504) if !is_question => Err(HostError::Uncertain(Loss::Gateway(status))),
            status => {
                let reason = answer.pointer("/error/message").or(answer.get("error")).and_then(Value::as_str);
                let reason = reason.or(response.status().canonical_reason()).unwrap_or("no reason was given");
                Err(HostError::Refused { kind: self.kind, status, reason: quoted(reason) })
            }
        }
    }
}
