//! The `talos` command, run as its users run it.

mod commands;
mod compare;
mod doc;
mod encodings;
mod errors;
mod exec;
mod export;
mod facts;
mod format;
mod large;
mod lsp;
mod machine;
mod manual;
mod modules;
mod pictures;
mod pipes;
mod prompt;
mod prove;
mod rec;
mod released;
mod sandbox;
