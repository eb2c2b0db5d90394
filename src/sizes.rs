//! The argument of `--sizes`.

use std::collections::BTreeSet;
use std::str::FromStr;

const MOST_SIZES: usize = 100;

/// `N=1..12`, `N=10,100,1000`, or a mixture of ranges and numbers.
#[derive(Clone)]
pub struct Sizes {
    pub variable: String,
    pub values: BTreeSet<u64>,
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Sizes, String> {
        const FORM: &str = "expected a variable and its values, as in N=1..12 or N=10,100,1000";
        let (variable, list) = text.split_once('=').filter(|(variable, _)| !variable.is_empty()).ok_or(FORM)?;
        let number = |digits: &str| digits.trim().parse::<u64>().map_err(|_| FORM);
        let mut values = BTreeSet::new();
        for item in list.split(',') {
            let (first, last) = item.split_once("..").unwrap_or((item, item));
            let range = number(first)?..=number(last)?;
            if range.is_empty() {
                return Err(format!("the range {item} is empty"));
            }
            values.extend(range.take(MOST_SIZES + 1));
        }
        if values.len() > MOST_SIZES {
            return Err(format!("there are more than {MOST_SIZES} sizes; list some, as in N=10,100,1000"));
        }
        Ok(Sizes { variable: variable.trim().to_owned(), values })
    }
}
