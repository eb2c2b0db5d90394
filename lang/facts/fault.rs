//! Why a file gives no facts.

const LONGEST_QUOTE: usize = 40;

pub enum Stop {
    Fault(Box<Fault>),
    OutOfMemory,
    /// For one table, whatever the memory.
    TooLarge,
    Interrupted,
}

/// What is wrong in a file.
pub struct Fault {
    pub message: String,
    /// Such as its row and column. Empty for the whole file.
    pub place: String,
    /// The position of the parameter that it concerns.
    pub parameter: Option<usize>,
    pub hint: Option<String>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Box<Fault> {
        Box::new(Fault { message: message.into(), place: String::new(), parameter: None, hint: None })
    }

    pub fn at(mut self: Box<Self>, place: String) -> Box<Fault> {
        self.place = place;
        self
    }

    pub fn about(mut self: Box<Self>, parameter: usize) -> Box<Fault> {
        self.parameter = Some(parameter);
        self
    }

    pub fn hint(mut self: Box<Self>, hint: impl Into<String>) -> Box<Fault> {
        self.hint = Some(hint.into());
        self
    }
}

impl From<Box<Fault>> for Stop {
    fn from(fault: Box<Fault>) -> Stop {
        Stop::Fault(fault)
    }
}

/// A piece of a file, short and on one line.
pub fn quote(text: &str) -> String {
    let visible = |it: char| if it.is_control() { it.escape_default().to_string() } else { it.to_string() };
    let start: String = text.chars().take(LONGEST_QUOTE).map(visible).collect();
    format!("`{start}{}`", if text.chars().nth(LONGEST_QUOTE).is_some() { "…" } else { "" })
}

/// The first few of `names`, between commas.
pub fn listing<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let listed = Vec::from_iter(names.by_ref().take(12).map(quote)).join(", ");
    if names.next().is_some() { listed + ", …" } else { listed }
}
