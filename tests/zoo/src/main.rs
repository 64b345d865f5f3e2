//! The command line, with the zoo's protocols in its catalogue.

use zoo::tales::{self, Replica};

fn main() -> std::process::ExitCode {
    let mut workbench = cykas::Workbench::new();
    macro_rules! add {
        ($name:literal, $protocol:ty) => {
            workbench = workbench.protocol::<$protocol>($name, "");
        };
    }
    zoo::each_protocol!(add);
    zoo::each_survivor!(add);
    zoo::each_runaway!(add);
    add!("replica", Replica<_, { tales::PLAIN }>);
    add!("replica-unruly", Replica<_, { tales::UNRULY }>);
    add!("replica-flickers", Replica<_, { tales::FLICKERS }>);
    workbench.run()
}
