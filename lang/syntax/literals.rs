//! What literals stand for.

/// `None` if it is too large for a `float`.
pub(super) fn decimal(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// What a character or a string with both its quotes stands for. `None` if it has an unknown escape.
pub fn unquote(quoted: &str) -> Option<String> {
    let mut text = String::new();
    let mut rest = &quoted[1..quoted.len() - 1];
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (character, after) = unescape(escaped)?;
        text.push_str(plain);
        text.push(character);
        rest = after;
    }
    Some(text + rest)
}

/// The character that `escaped` starts with the code of, and the text after that code.
fn unescape(escaped: &str) -> Option<(char, &str)> {
    let character = match escaped.chars().next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        '0' => '\0',
        same @ ('\\' | '\'' | '"') => same,
        _ => {
            let (digits, after) = escaped.strip_prefix("u{")?.split_once('}')?;
            return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after));
        }
    };
    Some((character, &escaped[1..]))
}
