//! `talos fmt`.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;

use talos::{Source, services};

use crate::arguments::Fmt;
use crate::console::Console;
use crate::files;
use crate::replace;
use crate::status::Status;
use crate::stdout::Stdout;

pub fn fmt(Fmt { paths, check, output }: &Fmt) -> io::Result<Status> {
    let console = &Console::new(*output);
    let Some(paths) = files::talos_files(console, paths)? else { return Ok(Status::Failure) };
    paths.iter().try_fold(Status::Success, |status, path| Ok(status.max(file(console, path, *check)?)))
}

fn file(console: &Console, path: &Path, only_checks: bool) -> io::Result<Status> {
    let failure = |code, message: String| console.file_error(code, path, &message).map(|()| Status::Failure);
    let (is_piped, mut piped) = (path == Path::new("-"), Vec::new());
    let original = match if is_piped { io::stdin().read_to_end(&mut piped).map(|_| piped) } else { fs::read(path) } {
        Ok(content) => content,
        Err(error) => return failure("unreadable-file", format!("cannot read {}: {error}", path.display())),
    };
    let formatted = match services::format(&Source::new(path, &original)) {
        Ok(text) => encoded_like(&original, &text),
        Err(errors) => return console.diagnostics(&errors).map(|()| Status::Failure),
    };
    match () {
        () if is_piped && !only_checks => Stdout.write_all(&formatted).map(|()| Status::Success),
        () if formatted == original => Ok(Status::Success),
        () if only_checks => failure("not-formatted", format!("{} is not formatted", path.display())),
        () => replace::write(path, &formatted).map_or_else(
            |error| failure("unwritable-file", format!("cannot write {}: {error}", path.display())),
            |()| Ok(Status::Success),
        ),
    }
}

/// `text` with the first line end, the byte-order mark and the UTF-16 of `original`.
fn encoded_like(original: &[u8], text: &str) -> Vec<u8> {
    let mut plain = original.iter().filter(|&&byte| byte != 0).skip_while(|byte| !b"\r\n".contains(byte));
    let line_end = match (plain.next(), plain.next()) {
        (Some(b'\r'), Some(b'\n')) => "\r\n",
        (Some(b'\r'), _) => "\r",
        _ => "\n",
    };
    let text = text.replace('\n', line_end);
    let marked = || format!("\u{feff}{text}");
    match original {
        [0xff, 0xfe, ..] => marked().encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => marked().encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [0xef, 0xbb, 0xbf, ..] => marked().into_bytes(),
        _ => text.into_bytes(),
    }
}
