//! Checking from Rust, as in a `#[test]`.

use crate::check::check;
use crate::sweep::{Sweep, sweep};
use crate::{Agreement, Error, Network, Property, Protocol, Report, Sends, Seq, Strategy, Verdict};
use crate::{files, program};
use cykas_models::internal::{Catalogue, Entry, Msgs, Spec};
use cykas_search::internal::Options;
use std::num::NonZero;
use std::time::Duration;

/// A check to run. Each method is the flag of the same name, and the defaults are those of
/// `cykas check`: 3 actors, 3 messages each, all that the protocol promises, all cores.
///
/// ```
/// use cykas::{Check, Network, Property, Verdict, protocols::Mfss};
///
/// Check::new::<Mfss<_>>("mfss").actors(3).msgs(2).assert_holds();
///
/// let report = Check::built_in("cykas").msgs(1).network(Network::Lossy).run()?;
/// assert_eq!(report.verdict(), Verdict::Violated);
/// assert_eq!(report.violated_property(), Some(Property::Liveness));
/// assert!(report.to_string().contains("the network drops m1"));
/// # Ok::<(), cykas::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a check does nothing until `run` or `assert_holds`"]
pub struct Check {
    catalogue: Catalogue,
    /// What starts the protocol, if it is a program.
    command: Option<String>,
    spec: Spec,
    scenario: Option<String>,
    options: Options,
}

impl Check {
    /// Checks the protocol `P`, which reports and traces will call `name`.
    pub fn new<P: Protocol<Seq>>(name: &str) -> Self {
        let mut check = Self::built_in(name);
        check.catalogue.add(Entry::new::<P>(name, ""));
        check
    }

    /// Checks one of the protocols that `cykas protocols` lists.
    pub fn built_in(name: &str) -> Self {
        let spec = Spec { protocol: Some(name.to_owned()), ..Spec::default() };
        Self {
            catalogue: Catalogue::default(),
            command: None,
            spec,
            scenario: None,
            options: Options::default(),
        }
    }

    /// Checks a program in any language, as `--exec` does. Each run starts it anew, and nothing is
    /// sandboxed.
    ///
    /// ```no_run
    /// cykas::Check::exec("python3 node.py").msgs(2).assert_holds();
    /// ```
    pub fn exec(command: &str) -> Self {
        Self { command: Some(command.to_owned()), ..Self::built_in("") }
    }

    /// How many actors there are, from 1 to 8.
    pub fn actors(mut self, actors: usize) -> Self {
        self.spec.actors = Some(actors);
        self
    }

    /// How many messages each actor may send, up to 15.
    pub fn msgs(mut self, each: usize) -> Self {
        self.spec.msgs = Some(Msgs::Each(each));
        self
    }

    /// A budget for each actor, which also gives the number of actors.
    pub fn msgs_by_actor(mut self, budgets: &[usize]) -> Self {
        self.spec.msgs = Some(Msgs::ByActor(budgets.to_vec()));
        self
    }

    /// Runs a fixed program, given as the text of a scenario file.
    pub fn scenario(mut self, toml: &str) -> Self {
        self.scenario = Some(toml.to_owned());
        self
    }

    /// Lets actors send for ever, each with at most `window` messages unsettled.
    pub fn endless(mut self, window: usize) -> Self {
        (self.spec.endless, self.spec.window) = (true, Some(window));
        self
    }

    /// Lets an actor send to itself.
    pub fn self_sends(mut self) -> Self {
        self.spec.self_sends = true;
        self
    }

    /// Whom a send goes to. Unicast unless set, or unless the protocol only broadcasts.
    pub fn sends(mut self, sends: Sends) -> Self {
        self.spec.sends = Some(sends);
        self
    }

    /// How often in a run a timer may fire while packets are in flight; once unless set.
    pub fn early_timeouts(mut self, early_timeouts: usize) -> Self {
        self.spec.early_timeouts = Some(early_timeouts);
        self
    }

    /// How often in a run an actor may restart; never unless set.
    pub fn restarts(mut self, restarts: usize) -> Self {
        self.spec.restarts = restarts;
        self
    }

    /// How many actors may crash for good in a run; none unless set.
    pub fn crashes(mut self, crashes: usize) -> Self {
        self.spec.crashes = crashes;
        self
    }

    /// When the message of an actor that has crashed is still owed to the others.
    pub fn agreement(mut self, agreement: Agreement) -> Self {
        self.spec.agreement = Some(agreement);
        self
    }

    /// How often in a run the connection between two actors may break; never unless set.
    pub fn breaks(mut self, breaks: usize) -> Self {
        self.spec.breaks = breaks;
        self
    }

    /// Makes all payloads compare and hash alike, as two messages that both say "hello" do.
    pub fn equal_payloads(mut self) -> Self {
        self.spec.equal_payloads = true;
        self
    }

    /// What the network may do.
    pub fn network(mut self, network: Network) -> Self {
        self.spec.network = network;
        self
    }

    /// How many packets a faulty network may drop or duplicate; 1 unless set.
    pub fn faults(mut self, faults: usize) -> Self {
        self.spec.faults = Some(faults);
        self
    }

    /// Checks this property alone.
    pub fn property(self, property: Property) -> Self {
        self.properties(&[property])
    }

    /// Checks these properties alone. Unless set, they are those that the protocol promises.
    pub fn properties(mut self, properties: &[Property]) -> Self {
        self.spec.property = Some(properties.iter().copied().collect());
        self
    }

    /// How to go through the states.
    pub fn search(mut self, strategy: Strategy) -> Self {
        self.options.method.strategy = strategy;
        self
    }

    /// The seed of a random search, and of a program's random numbers.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Searches with full vector clocks and no reduction, as the paper does.
    pub fn plain(mut self) -> Self {
        self.options.method.plain = true;
        self
    }

    /// Tells apart states that differ only in the names of actors.
    pub fn no_symmetry(mut self) -> Self {
        self.options.method.symmetry = false;
        self
    }

    /// How many threads search; 0 means one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = NonZero::new(threads);
        self
    }

    /// Ends the search as inconclusive after this long.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.options.limits.timeout = Some(timeout);
        self
    }

    /// Ends the search as inconclusive once the whole process uses this many bytes.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.options.limits.max_memory = Some(bytes);
        self
    }

    /// Runs the check. A violation is a [`Report`]; an [`Error`] means that there is no verdict.
    pub fn run(&self) -> Result<Report, Error> {
        let check = || {
            let (spec, catalogue) = self.subject()?;
            let report = check(spec.try_into()?, &catalogue, &self.options)?;
            anyhow::ensure!(report.record.stuck.is_none(), "{report}");
            Ok(report)
        };
        check().map_err(Error::of)
    }

    /// Checks ever larger sizes until the [`timeout`](Self::timeout), a minute unless set, with
    /// whichever search does better. Set no size, and no search.
    ///
    /// ```
    /// let sweep = cykas::Check::built_in("unordered").sweep()?;
    /// assert_eq!(sweep.violated().map(|(budgets, _report)| budgets), Some(&[2, 0][..]));
    /// # Ok::<(), cykas::Error>(())
    /// ```
    pub fn sweep(&self) -> Result<Sweep, Error> {
        let sweep = |(spec, catalogue)| sweep(spec, &catalogue, &self.options);
        self.subject().and_then(sweep).map_err(Error::of)
    }

    fn subject(&self) -> anyhow::Result<(Spec, Catalogue)> {
        let scenario = self.scenario.as_deref().map(files::parse_scenario).transpose()?;
        let (mut spec, mut catalogue) =
            (Spec { scenario, ..self.spec.clone() }, self.catalogue.clone());
        if let Some(command) = &self.command {
            spec.protocol = Some(program::add(&mut catalogue, command, self.options.seed)?);
        }
        Ok((spec, catalogue))
    }

    /// Runs the check, and panics with the whole story unless everything holds.
    #[track_caller]
    pub fn assert_holds(&self) -> Report {
        match self.run() {
            Ok(report) if report.verdict() == Verdict::Holds => report,
            Ok(report) => panic!("\n{report}"),
            Err(error) => panic!("{error}"),
        }
    }
}
