//! Advice on text that was pasted into a file.

use cykas_models::internal::name::is_invisible;

/// What a web page, a chat or a word processor has left in a line that does not parse.
pub(super) fn pasted(line: &str) -> Option<String> {
    if ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence)) {
        return Some("this is a Markdown fence; remove both fence lines".to_owned());
    }
    line.chars().filter(|c| !c.is_ascii()).find_map(|c| {
        let code = format!("U+{:04X}", u32::from(c));
        Some(match c {
            '‘'..='‟' | '«' | '»' => {
                format!("the quote {c} is curly; write straight ones, \"")
            }
            '\u{a0}' | '\u{202f}' => format!("there is a no-break space, {code}; type a plain one"),
            _ if c.is_whitespace() => format!("there is a special space, {code}; type a plain one"),
            _ if is_invisible(c) => format!("there is an invisible character, {code}; remove it"),
            _ => return None,
        })
    })
}
