//! The command line, with the zoo's protocols in its catalogue.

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
    workbench.run()
}
