//! The reference page of modules, in Markdown: what they export, with the comments.

use super::outline::{Declaration, DeclarationKind, module_comment, module_name, outline};
use crate::Source;
use crate::elaborate::embedded_module;
use crate::syntax::scan;

/// The module of the prelude that has this name.
pub fn prelude_module(name: &str) -> Option<Source> {
    embedded_module(name)
}

/// `preface` is Markdown. With one, or with several modules, a table of them comes first.
pub fn reference_page(preface: Option<&str>, modules: &[Source]) -> String {
    if let (None, [only]) = (preface, modules) {
        return section("#", &module_name(only), only);
    }
    let title = |module: &Source| match module_name(module) {
        name if modules.iter().filter(|other| module_name(other) == name).count() == 1 => name,
        _ => module.path().with_extension("").display().to_string(),
    };
    let row = |module: &Source| {
        let (name, comment) = (title(module), module_comment(module).replace('\n', " "));
        let summary = comment.split_inclusive(". ").next().unwrap_or_default().trim_end();
        table_row(&[format!("[{}](#{})", code(&name), anchor(&name)), prose(summary)])
    };
    let contents = format!("| module | |\n|---|---|\n{}", String::from_iter(modules.iter().map(row)));
    let head = format!("{}\n\n## Modules\n\n{contents}", preface.unwrap_or("# Reference").trim_end());
    Vec::from_iter([head].into_iter().chain(modules.iter().map(|module| section("###", &title(module), module))))
        .join("\n")
}

fn section(level: &str, title: &str, module: &Source) -> String {
    let exported = outline(module).into_iter().filter(|it| it.is_exported() && it.kind != DeclarationKind::Field);
    let rows = String::from_iter(exported.map(|declaration| {
        let (words, signature) = split_heading(&declaration);
        table_row(&[words, code(signature), prose(&declaration.comment)])
    }));
    let comment = module_comment(module);
    let paragraphs = comment.split("\n\n").filter(|it| !it.is_empty()).map(|paragraph| prose(paragraph) + "\n");
    let table = (!rows.is_empty()).then(|| format!("| | declaration | |\n|---|---|---|\n{rows}"));
    let title = format!("{level} {}\n", code(title));
    Vec::from_iter([title].into_iter().chain(paragraphs).chain(table)).join("\n")
}

/// The keywords before the name, and the rest without what only an implementer needs.
fn split_heading(Declaration { name, kind, heading, .. }: &Declaration) -> (String, &str) {
    let tokens = Vec::from_iter(scan::code(heading));
    let is_keyword = |pair: &&[scan::Token]| pair[1].kind == scan::TokenKind::Word;
    let keywords = tokens
        .windows(2)
        .take_while(is_keyword)
        .count()
        .min(tokens.iter().rposition(|it| it.text == name).unwrap_or(0));
    let (words, rest) = heading.split_at(tokens[keywords].start);
    let rest = rest.trim_end_matches(['.', ' ']);
    match kind {
        DeclarationKind::Type => (words.trim_end().to_owned(), rest.split('=').next().unwrap_or(rest).trim_end()),
        DeclarationKind::Constructor => ("constructor".to_owned(), rest),
        _ if words.is_empty() => ("function".to_owned(), rest),
        _ => (words.trim_end().to_owned(), rest),
    }
}

/// In a table, a bar is escaped even in code.
fn table_row(cells: &[String]) -> String {
    format!("| {} |\n", cells.join("\n").replace('|', "\\|").replace('\n', " | "))
}

fn code(text: &str) -> String {
    let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let (fence, padding) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    [&fence, padding, &text.replace('\n', " "), padding, &fence].concat()
}

/// A comment on one line. What stands between backquotes is code, and nothing else in it is markup.
fn prose(comment: &str) -> String {
    let (comment, mut line) = (Vec::from_iter(comment.split_whitespace()).join(" "), String::new());
    let mut rest = comment.as_str();
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        if first == '`'
            && !line.ends_with('`')
            && let Some((quoted, after)) = rest.split_once('`').filter(|(quoted, _)| !quoted.is_empty())
        {
            line += &code(quoted);
            rest = after;
            continue;
        }
        let starts_block = line.is_empty() && "#+-".contains(first)
            || ".)".contains(first) && line.bytes().all(|it| it.is_ascii_digit());
        line.extend((starts_block || "\\`*_[]<>&~$".contains(first)).then_some('\\'));
        line.push(first);
    }
    line
}

/// What a renderer makes of a heading, for links to it.
fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").chars().filter(|it| it.is_alphanumeric() || "-_".contains(*it)).collect()
}
