#[allow(dead_code, reason = "its `main` is only compiled")]
mod direct;

use cykas::Check;
use own_protocol::{Draft, Fixed};
use std::process::Command;

#[test]
#[should_panic(expected = "Bob delivered m3 before m1, although m1 happened before m3")]
fn the_draft_is_not_causal() {
    Check::new::<Draft<_>>("draft").actors(3).msgs(2).assert_holds();
}

#[test]
fn the_fix_holds() {
    Check::new::<Fixed<_>>("fixed").actors(3).msgs(3).assert_holds();
    Check::new::<Fixed<_>>("fixed").endless(2).assert_holds();
}

#[test]
fn the_whole_command_line_knows_both() {
    let folder = env!("CARGO_TARGET_TMPDIR");
    for (line, status, words) in [
        ("protocols", 0, "for each addressee apart"),
        ("check --protocol draft --trace draft.json", 1, "own-protocol explore --protocol draft"),
        ("replay draft.json --format scenario", 1, "# own-protocol check --protocol draft"),
        ("replay draft.json --format svg", 1, "causal chain"),
        ("check --protocol fixed --msgs 1 --shard 1/2 --format json", 0, "\"version\": \"0.1.0+"),
        ("compare --protocol fixed,mfss --msgs 2,1,1", 0, "fixed = mfss"),
        ("simulate --protocol fixed --processes 5 --msgs 5", 0, "fixed"),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_own-protocol"));
        let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}");
        assert!(String::from_utf8_lossy(&output.stdout).contains(words), "{line}");
    }
}

#[test]
fn the_rust_in_the_manual_is_quoted_from_code_that_is_compiled() {
    fn lines(text: &str) -> Vec<&str> {
        let is_quoted = |line: &&str| !line.is_empty() && !line.starts_with("#[should_panic");
        text.lines().map(str::trim).filter(is_quoted).collect()
    }
    let own_protocol = [include_str!("direct/mod.rs"), include_str!("../src/resend.rs")];
    let variants = [include_str!("../src/hasty.rs"), include_str!("../src/riding.rs")];
    for (page, sources) in [
        (include_str!("../../../docs/own-protocol.md"), own_protocol),
        (include_str!("../../../docs/variants.md"), variants),
    ] {
        let blocks: Vec<_> = page.split("```rust").skip(1).collect();
        assert_eq!(blocks.len(), sources.len());
        for (block, source) in blocks.into_iter().zip(sources) {
            let quoted = lines(block.split_once("```").unwrap().0);
            assert!(lines(source).windows(quoted.len()).any(|run| run == quoted), "{quoted:#?}");
        }
    }
}
