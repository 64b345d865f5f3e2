//! Scenario files, as people write and save them.

use crate::support::{Desk, Ran, in_repo};
use cykas::Check;

fn shipped(name: &str) -> String {
    std::fs::read_to_string(in_repo("models/scenarios").join(name)).unwrap()
}

fn check(file: impl AsRef<[u8]>) -> Ran {
    Desk::new()
        .write("s.toml", file)
        .run("check --scenario s.toml --protocol unordered --format json")
}

#[test]
fn the_papers_figures_fail_the_protocols_that_they_are_about() {
    for (file, faulty, words) in [
        ("intro.toml", "unordered", "Carol delivered m3 before m1"),
        ("long-job.toml", "naive-eager", "Carol delivered m3 before m1"),
        ("secret-mode.toml", "cykas-secret-sends", "Alice delivered ns3 before ns1"),
    ] {
        let report = Check::built_in(faulty).scenario(&shipped(file)).run().unwrap();
        assert!(report.to_string().contains(words), "{report}");
        let plain = Check::built_in(faulty).scenario(&shipped(file)).plain().run().unwrap();
        assert_eq!(report.to_trace(), plain.to_trace());
        for correct in ["cykas", "mfss", "matrix", "cykas-fair"] {
            Check::built_in(correct).scenario(&shipped(file)).assert_holds();
        }
    }
}

#[test]
fn after_holds_a_message_back() {
    let free = shipped("intro.toml").replace("after = [\"m2\"]", "");
    let states = |text: &str| Check::built_in("mfss").scenario(text).assert_holds().unique_states();
    assert!(states(&shipped("intro.toml")) < states(&free));
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let text = shipped("intro.toml").replace("Carol", "Zoë 花子");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\n\n{}", text.replace('\n', "\n \n")).into(),
        text.replacen('ë', "e\u{308}", 1).into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
    ];
    let expected = check(&text).json(1)["counterexample"].clone();
    assert!(expected["explanation"][0].as_str().unwrap().starts_with("Zoë 花子 delivered"));
    for variant in variants {
        assert_eq!(check(variant).json(1)["counterexample"], expected);
    }
    check(b"# fine\n# Zo\xeb\n").refuses("line 2: the text is neither UTF-8 nor UTF-16");
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (right, wrong, words) in [
        ("after =", "afetr =", "line 20: unknown field `afetr`"),
        ("name = \"m2\"", "name = \"m1\"", "line 12: duplicate name"),
        ("name = \"m2\"", "name = \" \"", "line 12: a name needs"),
        ("name = \"m2\"", "name = \"m\\u001b\"", "line 12: the name"),
        ("[\"m2\"]", "[\"m9\"]", "line 20: unknown message \"m9\""),
        ("[\"m2\"]", "[\"m1\"]", "line 20: `after` names \"m1\", which is addressed to Carol"),
        ("to = \"Bob\"", "to = \"Bbo\"", "line 14: \"Bbo\" is not in `actors`"),
        ("to = \"Bob\"", "to = \"Bob\"\njob = \"50\"", "line 15: the job"),
        ("to = \"Bob\"", "", "line 11: missing field `to`"),
        ("\"Bob\", \"Carol\"]", "\"Bob\", \"Bob\"]", "line 4: duplicate name"),
        ("format = 1", "format = '1'", "write format = 1"),
        ("format = 1", "format = 99\nnew = 1", "line 3: format 99"),
    ] {
        check(shipped("intro.toml").replace(right, wrong)).refuses(words);
    }
    // m1 waits for m3, which waits for m2, which comes after m1 in Alice's order.
    let circular =
        shipped("intro.toml").replace("name = \"m1\"", "name = \"m1\"\nafter = [\"m3\"]");
    check(circular.replace("to = \"Carol\"\nafter", "to = \"Alice\"\nafter")).refuses(
        "line 8: a cycle through `after` and file order: m1 waits for m3 waits for m2 waits for m1",
    );
    let many = (0..16).map(|n| format!("[[message]]\nname = \"m{n}\"\nfrom = \"a\"\nto = \"b\"\n"));
    check(many.collect::<String>()).refuses("limit of 8 actors and 15 messages");
    Desk::new()
        .write("s.toml", shipped("intro.toml"))
        .run("check --scenario s.toml --msgs 2")
        .refuses("drop --actors");
}

#[test]
fn markup_in_a_name_stays_text() {
    let name = "<script>\"&";
    let desk = Desk::new();
    desk.write("s.toml", shipped("intro.toml").replace("\"Carol\"", &format!("'{name}'")));
    desk.run("check --scenario s.toml --protocol unordered --trace t.json").says(1, name);
    let svg = desk.run("replay t.json --format svg").text(1);
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some(name)));
    assert!(!document.descendants().any(|node| node.has_tag_name("script")));
    desk.run("replay t.json --format mermaid").says(1, "as #60;script#62;#34;#38;");
    let itf = desk.run("replay t.json --format itf").json(1);
    assert_eq!(itf["states"][0]["actors"]["#map"][2][0], name);
}

#[test]
fn a_scenario_is_not_overwritten_by_its_own_results() {
    let desk = Desk::new();
    desk.write("s.toml", shipped("intro.toml"));
    desk.run("check --protocol unordered --scenario s.toml --trace ./s.toml")
        .refuses("the input too");
    desk.run("simulate --scenario s.toml --diagram s.toml").refuses("the input too");
}
