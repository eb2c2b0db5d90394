//! `talos run --csv`.

use std::io::{self, Write};

use talos::services::{self, Field};

use super::report::{Report, one_line};
use crate::status::Status;
use crate::stdout::{Stdout, is_pointless_to_search};

pub fn table(report: &Report) -> io::Result<Status> {
    write_row(services::columns(report.query).join(","))?;
    let (mut answers, mut given, mut has_warned) = (report.run(), 0, false);
    for answer in answers.by_ref() {
        report.clear_progress();
        given += 1;
        if let Some(constraint) = answer.constraints().next().filter(|_| !has_warned) {
            has_warned = true;
            let example = format!("such as `{}` of answer {given}", one_line(constraint));
            report.console.remark(&format!("warning: the table leaves out constraints, {example}"));
        }
        write_row(spell_row(services::row(report.query, &answer)))?;
        if is_pointless_to_search(report.options) {
            break;
        }
    }
    report.end(&answers, given)
}

fn write_row(row: String) -> io::Result<()> {
    Stdout.write_all((row + "\n").as_bytes())
}

fn spell_row(fields: Vec<Field>) -> String {
    let mut cells = Vec::from_iter(fields.into_iter().map(spell));
    // A reader skips a row with nothing in it.
    if cells.iter().all(String::is_empty) {
        cells[0] = quoted("");
    }
    cells.join(",")
}

/// Quotes also keep an empty or a padded string, which a reader would take for a missing cell or would trim.
fn spell(field: Field) -> String {
    let text = match field {
        Field::Missing => return String::new(),
        // A reader takes one `'` off, so a text that only looks guarded needs another.
        Field::Text(text) if text.trim_start_matches('\'').starts_with(services::FORMULA_MARKS) => format!("'{text}"),
        Field::Text(text) | Field::Source(text) => text,
    };
    let is_plain = !text.is_empty() && text.trim() == text && !text.contains([',', ';', '\t', '"', '\n', '\r']);
    if is_plain { text } else { quoted(&text) }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
