//! Splits the text of a theory into words, signs and quotations.

/// Longer signs come before their beginnings.
const SIGNS: [&str; 12] = ["<=>", "=>", "<=", "!=", ":=", "<", "=", "~", ":", ",", "(", ")"];

pub(super) fn tokens(mut text: &'static str) -> Vec<&'static str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let length = match text.chars().next() {
            None => return tokens,
            Some('#') => text.find('\n'),
            Some('"') => text[1..].find('"').map(|inside| inside + 2),
            Some(first) if first.is_ascii_alphabetic() => {
                text.find(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_')
            }
            Some(first) => {
                let sign = SIGNS.iter().find(|sign| text.starts_with(**sign));
                Some(sign.unwrap_or_else(|| panic!("{first:?} has no meaning in a theory")).len())
            }
        };
        let (token, rest) = text.split_at(length.unwrap_or(text.len()));
        if !token.starts_with('#') {
            tokens.push(token);
        }
        text = rest;
    }
}
