//! Talos inside a Rust program: `cargo run --example host`.

use std::error::Error;
use std::io;

use serde::{Deserialize, Serialize};
use talos::{Exit, Host, Options, Program, Source};

const RULES: &str = r#"
import io.

relation road(From,To:string, Km:number).
end.

data trip = new.
  constructor.
    trip(Stops:list(string), TotalKm:number).
end.

nondeterministic function travel(From,To:string):trip.
  travel(To, To) = trip([To], 0).
  travel(From, To) = trip([From|Stops], Km + Further)
    where road(From, Next, Km), travel(Next, To) = trip(Stops, Further).
end.

function main:io(unit).
  main = do Towns <- arguments; for-each(Towns, \town. print-line("Welcome to " ++ town)) end.
end.
"#;

#[derive(Serialize)]
struct Road {
    from: &'static str,
    to: &'static str,
    km: u32,
}

#[derive(Deserialize)]
struct Trip {
    stops: Vec<String>,
    total_km: u32,
}

/// Lets a program have its arguments and print. Every other action is refused.
struct Guide {
    towns: Vec<String>,
    page: String,
}

impl Host for Guide {
    fn arguments(&mut self) -> Vec<String> {
        self.towns.clone()
    }

    fn print(&mut self, text: &str) -> io::Result<()> {
        self.page.push_str(text);
        Ok(())
    }
}

fn describe_shortest_trip(from: &str, to: &str) -> Result<String, Box<dyn Error>> {
    let program = Program::load([Source::new("trips.talos", RULES)], |_| Err(io::ErrorKind::NotFound.into()))?;
    let mut options = Options::default();
    options.steps = Some(1_000_000);

    let roads = [
        Road { from: "Ash", to: "Elm", km: 12 },
        Road { from: "Ash", to: "Oak", km: 4 },
        Road { from: "Oak", to: "Elm", km: 5 },
    ];
    let program = program.with_facts("road", roads)?;
    let query = program.query("travel(From, To)")?.bind("From", from)?.bind("To", to)?;
    let trips: Vec<Trip> = query.run(&options).map(|answer| answer.value_as()).collect::<Result<_, _>>()?;
    let shortest = trips.into_iter().min_by_key(|trip| trip.total_km).ok_or("no road leads there")?;

    let mut guide = Guide { towns: shortest.stops, page: format!("{} km\n", shortest.total_km) };
    match program.exec(&mut guide, &options)? {
        Exit::Status(0) => Ok(guide.page),
        exit => Err(format!("the program ended with {exit:?}").into()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    print!("{}", describe_shortest_trip("Ash", "Elm")?);
    Ok(())
}

#[test]
fn the_shortest_trip_is_described() {
    assert_eq!(describe_shortest_trip("Ash", "Elm").unwrap(), "9 km\nWelcome to Ash\nWelcome to Oak\nWelcome to Elm\n");
    assert_eq!(describe_shortest_trip("Elm", "Ash").unwrap_err().to_string(), "no road leads there");
}
