//! `cykas simulate`, and the flags that `cykas experiment` shares with it.

use super::programs::{self, ExecFlag};
use super::values::{one_of, threads};
use super::{Status, print_beside};
use crate::files;
use crate::sim::units::{self, Bandwidth};
use crate::sim::{self, Contest, Keep, Links, Model, Stop, Traffic, Workload};
use anyhow::{Context, Result, ensure};
use cykas_models::Sends;
use cykas_models::internal::{Catalogue, Entry, duration};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

/// Time the protocols on one workload, with their speed-up over a baseline
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas simulate
  cykas simulate --protocol cykas,cykas-fair --hotspots 5% --job-share 0
  cykas simulate --actors 20 --bandwidth 1MBps --delay 40ms --payload 1kB --format json
  cykas simulate --sends broadcast --bandwidth 1MBps --baseline cbcast --format latex
  cykas simulate --protocol hybrid --loss 1% --jitter 2ms --timer 50ms
  cykas simulate --protocol mfss,cykas --actors 3 --msgs 2 --interval 1ms --diagram run.svg")]
pub(super) struct Args {
    /// The protocols; `cykas protocols` lists them [default: mfss,cykas,cykas-fair,matrix; under
    /// broadcast, multicast or loss, some that are sound there]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    protocol: Vec<String>,
    /// The protocol that speed-ups are measured against, listed or not [default: mfss; under
    /// broadcast, multicast or loss, none]
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,
    /// Text for people, JSON or CSV for scripts, LaTeX for a paper
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also draw the runs as a timed SVG diagram; up to 8 actors and 40 deliveries in all.
    /// - is standard output, and moves the figures to standard error
    #[arg(long, value_name = "FILE")]
    diagram: Option<PathBuf>,
    /// Also write one protocol's sends and deliveries as JSON Lines, which `judge` reads.
    /// - is standard output, and moves the figures to standard error
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[command(flatten)]
    programs: ExecFlag,
    #[command(flatten)]
    threads: ThreadFlag,
    #[command(flatten)]
    workload: WorkloadFlags,
    /// The speed of a link: 50kBps or 50kB/s in bytes, 400kbit/s in bits [default: 50kBps]
    #[arg(long, value_name = "RATE", value_parser = units::bandwidth, help_heading = MODEL)]
    #[arg(allow_hyphen_values = true)]
    bandwidth: Option<Bandwidth>,
    /// The least time between two sends of an actor [default: 10ms, and 0ms in a scenario]
    #[arg(long, value_name = "TIME", value_parser = duration, help_heading = MODEL)]
    #[arg(allow_hyphen_values = true)]
    interval: Option<Duration>,
    /// The chance that a packet is lost, like 1% [default: 0]
    #[arg(long, value_name = "SHARE", value_parser = units::loss, help_heading = MODEL)]
    #[arg(allow_hyphen_values = true)]
    loss: Option<f64>,
    /// Delay each packet by up to this much more, so that packets overtake [default: 0ms]
    #[arg(long, value_name = "TIME", value_parser = duration, help_heading = MODEL)]
    #[arg(allow_hyphen_values = true)]
    jitter: Option<Duration>,
    #[command(flatten)]
    assumptions: AssumptionFlags,
}

const MODEL: &str = "Links and jobs";
/// The default where a message has several addressees: a hundred would swamp every link.
/// Nor could each of a hundred have a process of its own.
const FEW_ACTORS: usize = 10;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Csv,
    Latex,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Workload")]
struct WorkloadFlags {
    /// Number of actors, 2 to 1000 [default: 100, and 10 under broadcast, multicast or --exec]
    #[arg(long, value_name = "N", visible_alias = "processes", allow_hyphen_values = true)]
    actors: Option<usize>,
    /// Messages that each actor sends: up to 10000, and fewer in a large system [default: 100]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    msgs: Option<usize>,
    /// Whom a message goes to: one other actor, all of them, or a --group of them
    /// [default: unicast, unless a protocol only broadcasts]
    #[arg(long, value_parser = one_of(Sends::ALL, Sends::name))]
    sends: Option<Sends>,
    /// How many addressees a message has under --sends multicast [default: 3, or all if fewer]
    #[arg(long, value_name = "K", allow_hyphen_values = true, conflicts_with = "scenario")]
    group: Option<usize>,
    /// The share of the actors that draw 80% of the messages, like 5% or 0.05 [default: 0]
    #[arg(long, value_name = "SHARE", value_parser = units::share, allow_hyphen_values = true)]
    hotspots: Option<f64>,
    /// The mean length of a job [default: 25ms]
    #[arg(long, value_name = "TIME", value_parser = duration, allow_hyphen_values = true)]
    job: Option<Duration>,
    /// The standard deviation of a job's length, as a share of the mean [default: 20%]
    #[arg(long, value_name = "SHARE", value_parser = units::share, allow_hyphen_values = true)]
    job_spread: Option<f64>,
    /// The share of the messages whose delivery starts a job [default: 10%]
    #[arg(long, value_name = "SHARE", value_parser = units::share, allow_hyphen_values = true)]
    job_share: Option<f64>,
    /// The seed from which addressees, jobs, losses and jitter are drawn
    #[arg(long, value_name = "S", default_value_t = 0, allow_hyphen_values = true)]
    seed: u64,
    /// Send just the messages in this TOML file
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["actors", "msgs", "hotspots", "job", "job_spread", "job_share"])]
    scenario: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = MODEL)]
pub(super) struct AssumptionFlags {
    /// The propagation delay of every link [default: 5ms]
    #[arg(long, value_name = "TIME", value_parser = duration, allow_hyphen_values = true)]
    delay: Option<Duration>,
    /// Give each actor one outgoing link, or each ordered pair its own [default: process]
    #[arg(long, value_enum)]
    links: Option<Links>,
    /// The size of every packet's header [default: 20B]
    #[arg(long, value_name = "BYTES", value_parser = units::bytes, allow_hyphen_values = true)]
    header: Option<u64>,
    /// The size of an application's message [default: 100B]
    #[arg(long, value_name = "BYTES", value_parser = units::bytes, allow_hyphen_values = true)]
    pub(super) payload: Option<u64>,
    /// The length of a protocol's timers [default: 100ms]
    #[arg(long, value_name = "TIME", value_parser = units::timer, allow_hyphen_values = true)]
    timer: Option<Duration>,
    /// Let no application send while it has a job to do
    #[arg(long)]
    jobs_pause_sends: bool,
}

#[derive(clap::Args)]
pub(super) struct ThreadFlag {
    /// Number of threads; the results do not depend on it [default: one for each core]
    #[arg(long, value_name = "T", value_parser = threads)]
    threads: Option<NonZero<usize>>,
}

impl WorkloadFlags {
    fn workload(&self, protocols: &[Entry]) -> Result<Workload> {
        let sends = sim::settle_sends(protocols, self.sends)?;
        if let Some(path) = &self.scenario {
            let workload =
                Workload::from_scenario(&files::read_scenario(path)?, sends, protocols, self.seed);
            return workload.with_context(|| files::input_name(path));
        }
        let default = Traffic::DEFAULT;
        let sends = sends.unwrap_or(default.sends);
        ensure!(
            self.group.is_none() || sends == Sends::Multicast,
            "--group is the size of a multicast; drop it, or use --sends multicast"
        );
        let usual = if sends == Sends::Unicast { default.actors } else { FEW_ACTORS };
        let actors = self.actors.unwrap_or(usual);
        let traffic = Traffic {
            actors,
            sends,
            group: self.group.unwrap_or(default.group.min(actors.saturating_sub(1))),
            msgs: self.msgs.unwrap_or(default.msgs),
            hotspots: self.hotspots.unwrap_or(default.hotspots),
            job: self.job.unwrap_or(default.job),
            job_spread: self.job_spread.unwrap_or(default.job_spread),
            job_share: self.job_share.unwrap_or(default.job_share),
        };
        let workload = Workload::generate(traffic, self.seed)?;
        // `settle_sends` has seen that what suits one suits all.
        Ok(protocols.first().into_iter().fold(workload, Workload::suited_to))
    }
}

impl AssumptionFlags {
    pub(super) fn model(&self) -> Model {
        let default = Model::DEFAULT;
        Model {
            delay: self.delay.unwrap_or(default.delay),
            timer: self.timer.unwrap_or(default.timer),
            links: self.links.unwrap_or(default.links),
            header_bytes: self.header.unwrap_or(default.header_bytes),
            payload_bytes: self.payload.unwrap_or(default.payload_bytes),
            jobs_pause_sends: self.jobs_pause_sends,
            ..default
        }
    }
}

impl ThreadFlag {
    pub(super) fn pool(&self) -> Result<ThreadPool> {
        let builder = ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, NonZero::get));
        builder.build().context("cannot start the threads; try a lower --threads")
    }
}

impl From<&Stop> for Status {
    fn from(stop: &Stop) -> Self {
        if stop.is_violation() { Self::Violation } else { Self::Inconclusive }
    }
}

impl Args {
    fn model(&self) -> Model {
        let model = self.assumptions.model();
        // A scenario says for itself what each send waits for.
        let pace = if self.workload.scenario.is_some() { Duration::ZERO } else { model.interval };
        Model {
            interval: self.interval.unwrap_or(pace),
            bandwidth: self.bandwidth.unwrap_or(model.bandwidth),
            loss: self.loss.unwrap_or(model.loss),
            jitter: self.jitter.unwrap_or(model.jitter),
            ..model
        }
    }

    fn probe_files(&self) -> Result<()> {
        let outputs = [
            (&self.diagram, "svg", "a diagram can only be SVG"),
            (&self.log, "jsonl", "a log can only be JSON Lines"),
        ];
        for (path, extension, what) in outputs {
            if let Some(path) = path {
                files::probe(path, self.workload.scenario.as_deref())?;
                files::require_extension(path, extension, what)?;
            }
        }
        let place = |path: &Option<PathBuf>| std::path::absolute(path.as_ref()?).ok();
        ensure!(
            self.log.is_none() || place(&self.log) != place(&self.diagram),
            "--log and --diagram name the same file; give each its own"
        );
        Ok(())
    }
}

/// Protocols that are sound in this setting.
fn default_protocols(sends: Sends, model: Model) -> &'static [&'static str] {
    match sends {
        _ if model.loss > 0.0 => &["hybrid"],
        Sends::Unicast => &["mfss", "cykas", "cykas-fair", "matrix"],
        Sends::Broadcast => &["cykas-multicast", "hybrid", "cbcast", "barrier"],
        _ => &["cykas-multicast", "hybrid", "matrix", "kshemkalyani-singhal"],
    }
}

pub(super) fn run(mut args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = &args.programs.start(catalogue, args.workload.seed)?;
    if args.protocol.is_empty() {
        args.protocol.extend(programs::names(catalogue));
    }
    if !args.programs.exec.is_empty() {
        args.workload.actors.get_or_insert(FEW_ACTORS);
    }
    let mut protocols = sim::choose(&args.protocol, catalogue)?;
    let baseline = sim::choose(args.baseline.as_slice(), catalogue).context("--baseline")?.pop();
    let with_baseline = |protocols: &[Entry]| [protocols, baseline.as_slice()].concat();
    args.probe_files()?;
    let workload = args.workload.workload(&with_baseline(&protocols))?;
    let model = args.model();
    if protocols.is_empty() {
        protocols = sim::choose(default_protocols(workload.sends, model), catalogue)?;
        sim::settle_sends(&with_baseline(&protocols), None)?;
    }
    ensure!(
        args.log.is_none() || protocols.len() == 1,
        "a log holds one run; name one protocol, like --protocol {}",
        protocols[0].name
    );
    for entry in with_baseline(&protocols) {
        sim::admit(&entry, workload.sends, catalogue)?;
    }

    let keep = Keep { diagram: args.diagram.is_some(), log: args.log.is_some() };
    let contest = args
        .threads
        .pool()?
        .install(|| Contest::new(&protocols, baseline, &workload, model, keep))?;
    let figures = match args.format {
        Format::Text => contest.to_text(),
        Format::Json => contest.to_json(),
        Format::Csv => contest.to_csv(),
        Format::Latex => contest.to_latex(),
    };
    let mut outputs = args.diagram.iter().chain(&args.log).map(PathBuf::as_path);
    print_beside(outputs.find(|path| files::is_dash(path)), &figures)?;
    if let Some(path) = &args.diagram {
        files::write(path, &contest.to_svg())?;
    }
    if let Some(path) = &args.log {
        files::write(path, &contest.to_log())?;
    }
    let worst = contest.stops().max_by_key(|stop| stop.is_violation());
    Ok(worst.map_or(Status::Clean, Status::from))
}
