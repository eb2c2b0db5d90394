//! Bytes to text: any common encoding and line end gives the same string.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode(bytes: &[u8]) -> String {
    let text = in_its_encoding(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The text of a whole file, with its line ends as they are.
pub fn decode_file(bytes: Vec<u8>) -> String {
    if Encoding::for_bom(&bytes).is_some() { in_its_encoding(&bytes) } else { decode_line(bytes) }
}

/// The same for a file of data, in which zeros can only be those of UTF-16. UTF-8 is not copied.
pub fn decode_data(mut bytes: Vec<u8>) -> String {
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes)
        && encoding == encoding_rs::UTF_8
    {
        bytes.drain(..mark);
    }
    if unmarked_utf16(&bytes).is_some() { in_its_encoding(&bytes) } else { decode_file(bytes) }
}

/// The same for a part of one, which cannot be UTF-16.
pub fn decode_line(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|mixed| utf8_or_windows_1252(mixed.as_bytes()))
}

fn in_its_encoding(bytes: &[u8]) -> String {
    match Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding == encoding_rs::UTF_8 => utf8_or_windows_1252(&bytes[mark..]),
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned(),
        None => match unmarked_utf16(bytes) {
            Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
            None => utf8_or_windows_1252(bytes),
        },
    }
}

/// Mostly-ASCII UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(1024)];
    let mostly_zero =
        |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 4 > sample.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// Only the bytes that are not UTF-8 are read as Windows-1252, so one old comment spoils no `∅`.
fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
