//! The tokens that have a colour.

use talos::services::{TokenKind, tokens};

use super::{Output, Sent};
use crate::event::Event;

pub fn colour(program: &str, output: &mut Output) -> Sent {
    let class = |kind| match kind {
        TokenKind::Keyword => Some("keyword"),
        TokenKind::Variable | TokenKind::Field => Some("variable"),
        TokenKind::Literal => Some("literal"),
        TokenKind::Comment => Some("comment"),
        _ => None,
    };
    let tokens = tokens(program).filter_map(|token| Some((class(token.kind())?, output.offsets.range(token.range()))));
    let tokens = tokens.collect();
    output.send(Event::Tokens { tokens })
}
