//! Programs that break the wire's rules.

use super::{declaring, exec, has_all, lacks, node, python};

fn rude(how: &str) -> String {
    python("tests/programs/rude.py", &[how])
}

#[test]
fn a_command_that_starts_no_node_says_why() {
    for (command, words) in [
        ("./no-such-command", "check its name"),
        ("", "the command is empty"),
        ("python3 'node.py", "a quote in the command is not closed"),
        ("true", "before it answered `hello`; a node in Python"),
        ("echo oops | cat", "> oops | cat"),
    ] {
        exec(command, "check").refuses(words);
    }
}

#[test]
fn a_program_that_never_answers_is_given_up() {
    if lacks("python3") {
        return;
    }
    let ran = exec(&rude("mute"), "check");
    has_all(&ran.err, &["then flush", "> warming up"]);
    ran.refuses("did not answer `hello` in 10 s");
}

#[test]
fn a_wrong_reply_is_quoted_with_its_fix() {
    if lacks("python3") {
        return;
    }
    for (how, quoted, fix) in [
        ("{'id':ID}", "{'id':", "it is not JSON"),
        ("[ID]", "reply    [", "it is not an object"),
        (r#"{"id":999}"#, "999", "with the request's own `id`"),
        (
            r#"{"id":ID,"delivers":[]}"#,
            "\"delivers\"",
            "expected one of `id`, `transmit`, `deliver`",
        ),
        (r#"{"id":ID,"deliver":["A0"]}"#, "[\"A0\"]", "which nobody sent"),
        (r#"{"id":ID,"transmit":[{"to":2}]}"#, "\"to\":2", "does not exist; use 0 to 1"),
        (r#"{"id":ID,"transmit":[{"to":1,"kind":"\n"}]}"#, "\"kind\"", "no control character"),
        ("bytes", "\u{fffd}", "it is not UTF-8"),
        ("endless", "debug", "a loop that prints without end"),
        ("huge", "\"state\":\"xxx", "past the limit of 16 MiB"),
    ] {
        let ran = exec(&rude(how), "check --msgs 1,0");
        has_all(&ran.err, &[quoted, r#"request  {"type":"send""#]);
        assert!(ran.err.len() < 1000);
        ran.refuses(fix);
    }
}

#[test]
fn what_a_program_cannot_do_is_refused() {
    if lacks("python3") {
        return;
    }
    exec(&declaring("Direct", r#"{"symetric":true}"#), "check").refuses("unknown field `symetric`");
    exec(&node("Direct"), "check --sends broadcast").refuses("only one addressee");
    exec(&node("Direct"), "check --equal-payloads").refuses("drop --equal-payloads");
    exec(&node("Opaque"), "check --endless").refuses("it has no `state`");
}
