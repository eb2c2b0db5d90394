//! The formatter. It changes only white space, and keeps the author's line breaks within a sentence.

mod indentation;
mod leaves;
mod spacing;

use self::indentation::Indentation;
use self::leaves::leaves;
use self::spacing::is_spaced;
use super::parse::{Rule, with_pairs};
use super::scan;
use crate::text::{FileId, Problem};

const INDENT: usize = 2;

#[derive(Default)]
struct Writer {
    text: String,
    indentation: Indentation,
}

impl Writer {
    /// Starts a line, after an empty one if the author left any.
    fn new_line(&mut self, breaks: usize, level: usize) {
        if !self.text.is_empty() {
            self.text.push_str(if breaks > 1 { "\n\n" } else { "\n" });
        }
        self.text.extend(std::iter::repeat_n(' ', level * INDENT));
        self.indentation.line = level;
    }

    /// Writes the comments of `gap`, and gives the number of line breaks after them.
    fn comments(&mut self, gap: &str, level: usize) -> usize {
        let mut end = 0;
        for comment in scan::tokens(gap) {
            let space = &gap[end..comment.start];
            match space.matches('\n').count() {
                0 if !self.text.is_empty() => self.text.extend(std::iter::repeat_n(' ', space.chars().count().max(1))),
                breaks => self.new_line(breaks, level),
            }
            self.text.push_str(comment.text.trim_end());
            end = comment.end();
        }
        gap[end..].matches('\n').count()
    }
}

pub fn format(file: FileId, text: &str) -> Result<String, Vec<Problem>> {
    let tokens = with_pairs(file, text, leaves)?;
    let mut writer = Writer::default();
    for (index, &token) in tokens.iter().enumerate() {
        let before = index.checked_sub(1).map(|index| tokens[index]);
        let gap = &text[before.map_or(0, |before| before.end())..token.start];
        let starts_sentence = before.is_none_or(|before| before.ends_sentence());
        let (level, comment_level) = match before {
            Some(before) if !starts_sentence => {
                (writer.indentation.of(before, token), writer.indentation.of_comment(before, token))
            }
            Some(before) if token.rule == Rule::end_word => (token.level, before.level.max(1)),
            _ => (token.level, token.level),
        };
        let breaks = writer.comments(gap, comment_level);
        // Constructors may share a line. Other sentences may not.
        let shares_line =
            token.parent == Rule::constructor && before.is_some_and(|before| before.parent == Rule::constructor);
        let starts_line = breaks > 0 || starts_sentence && !shares_line;
        match () {
            () if token.rule == Rule::EOI => {}
            () if starts_line => writer.new_line(if starts_sentence { breaks } else { 1 }, level),
            () if !gap.trim().is_empty() || is_spaced(&tokens, index) => writer.text.push(' '),
            () => {}
        }
        writer.text.push_str(token.text);
        writer.indentation.pass(before, token, starts_line);
    }
    writer.text.extend((!writer.text.is_empty()).then_some('\n'));
    Ok(writer.text)
}
