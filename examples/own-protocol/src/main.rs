use cykas::protocols::{ExtendedCykas, VariedCykas};
use own_protocol::hasty::Hasty;
use own_protocol::resend::{Mended, Silent};
use own_protocol::riding::Riding;
use own_protocol::{Draft, Fixed};

fn main() -> std::process::ExitCode {
    cykas::Workbench::new()
        .protocol::<Draft<_>>("draft", "stop and wait, for each addressee apart")
        .protocol::<Fixed<_>>("fixed", "stop and wait, for all addressees at once")
        .protocol::<Silent<_>>("silent", "transmits again on a timer, but does not ACK a repeat")
        .protocol::<Mended<_>>("mended", "transmits again on a timer, and ACKs every copy")
        .protocol::<VariedCykas<_, Hasty>>("hasty", "Cykas, but a YCT waits only for one ACK")
        .protocol::<ExtendedCykas<_, Riding>>("riding", "Cykas, but a YCT may ride on a message")
        .run()
}
