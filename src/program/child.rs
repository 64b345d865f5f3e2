//! A process that we can talk to without ever blocking, and that cannot outlive us.

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{self, Command, Stdio};
use std::time::Duration;

/// Leads the program's process group, and kills all of it once its own input closes. That happens
/// however we end, even by SIGKILL. It ignores what a program may send to its own group.
const REAPER: &str = "trap '' HUP INT TERM; read -r _; kill -s KILL 0";
const CHUNK_BYTES: usize = 1 << 16;

pub(super) struct Child {
    program: process::Child,
    reaper: Reaper,
    input: PipeWriter,
    /// Standard output and error together, so that prints and replies keep their order.
    output: PipeReader,
    chunk: Vec<u8>,
}

struct Reaper(process::Child);

impl Child {
    pub(super) fn spawn(words: &[String]) -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", REAPER]).process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let reaper = Reaper(shell.spawn()?);

        let ((stdin, input), (output, stdout)) = (io::pipe()?, io::pipe()?);
        rustix::io::ioctl_fionbio(&input, true)?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).process_group(reaper.0.id().cast_signed());
        command.stdin(stdin).stderr(stdout.try_clone()?).stdout(stdout);
        // Or else Python's sets of strings would have another order in each process.
        if std::env::var_os("PYTHONHASHSEED").is_none() {
            command.env("PYTHONHASHSEED", "0");
        }
        Ok(Self { program: command.spawn()?, reaper, input, output, chunk: vec![0; CHUNK_BYTES] })
    }

    /// Writes what it can of `unsent`, and waits up to `time` for more to add to `heard`.
    /// If no more will ever come, it says what became of the program.
    pub(super) fn pump(
        &mut self,
        unsent: &mut &[u8],
        heard: &mut Vec<u8>,
        time: Duration,
    ) -> Option<String> {
        if !unsent.is_empty() {
            match self.input.write(unsent) {
                Ok(count) => *unsent = &unsent[count..],
                // Its last words may still be on their way.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => *unsent = &[],
                Err(_) => {}
            }
        }
        if !self.has_output(!unsent.is_empty(), time) {
            // A process that it started may hold the pipe open.
            return self.exit().filter(|_| !self.has_output(false, Duration::ZERO));
        }
        match self.output.read(&mut self.chunk) {
            Ok(0) => return Some(self.last_status()),
            Ok(count) => heard.extend_from_slice(&self.chunk[..count]),
            Err(_) => {}
        }
        None
    }

    /// Also stops waiting once there is room to write, if `wants_room`.
    fn has_output(&self, wants_room: bool, time: Duration) -> bool {
        let mut ends =
            [PollFd::new(&self.output, PollFlags::IN), PollFd::new(&self.input, PollFlags::OUT)];
        let time = Timespec::try_from(time).unwrap_or_default();
        poll(&mut ends[..=usize::from(wants_room)], Some(&time)).is_ok()
            && !ends[0].revents().is_empty()
    }

    fn exit(&mut self) -> Option<String> {
        Some(format!("ended ({})", self.program.try_wait().ok()??))
    }

    /// A process closes its output a moment before it is gone.
    fn last_status(&mut self) -> String {
        let look = |_| {
            std::thread::sleep(Duration::from_millis(2));
            self.exit()
        };
        (0..500).find_map(look).unwrap_or_else(|| "closed its output".into())
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.reaper.strike();
        // It may have left the group.
        let _ = self.program.kill();
        let _ = self.program.wait();
    }
}

impl Reaper {
    fn strike(&mut self) {
        // This closes its input first.
        let _ = self.0.wait();
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        self.strike();
    }
}
