//! Running `main`.

use super::Program;
use super::engines::{performer_for, refusal};
use crate::driver::{Exit, Halt, Host, Meter, Options, Performance, Search, Stats, Strategy};
use crate::text::Diagnostic;

impl Program {
    /// Performs `main`, which has the type `io(unit)`. Whatever it reads or writes goes through `host`.
    ///
    /// The limits of `options` hold for the whole run. The strategy is always `need`, and the search depth first.
    /// It is an error if there is no such `main`, if an action fails outside `attempt`, or if a value that one needs
    /// does not exist.
    ///
    /// ```
    /// use talos::{Exit, Host, Options, Program, Source};
    ///
    /// struct Page(String);
    ///
    /// impl Host for Page {
    ///     fn print(&mut self, text: &str) -> std::io::Result<()> {
    ///         self.0.push_str(text);
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let text = r#"import io. function main:io(unit). main = for-each([1, 2], \n. print(show(n))). end."#;
    /// let program = Program::load([Source::new("count.talos", text)], |path| std::fs::read(path))?;
    /// let mut page = Page(String::new());
    ///
    /// assert!(matches!(program.exec(&mut page, &Options::default()), Ok(Exit::Status(0))));
    /// assert_eq!(page.0, "12");
    /// # Ok::<(), talos::Diagnostics>(())
    /// ```
    pub fn exec(&self, host: &mut dyn Host, options: &Options) -> Result<Exit, Diagnostic> {
        self.exec_with_stats(host, options).0
    }

    pub(crate) fn exec_with_stats(&self, host: &mut dyn Host, options: &Options) -> (Result<Exit, Diagnostic>, Stats) {
        let (system, report) = (&self.world.system, |problem| Diagnostic::new(problem, &self.world.sources));
        let query = match self.world.main() {
            Ok(query) => query,
            Err(problem) => return (Err(report(problem)), Stats::default()),
        };
        let mut meter = Meter::new(Options { strategy: Strategy::Need, search: Search::Depth, ..options.clone() });
        meter.held += system.size_of_tables([]);
        let mut performance =
            Performance { system, engine: performer_for(system, &query), host, meter, start: query.span };
        let end = match performance.run() {
            Ok(status) => Ok(Exit::Status(status)),
            Err(Halt::Limit(outcome)) => Ok(Exit::Stopped(outcome)),
            Err(Halt::Error(problem)) => Err(report(*problem)),
            Err(Halt::NeedsBinders) => Err(report(refusal(system, &query, Strategy::Need))),
        };
        (end, performance.meter.stats)
    }
}
