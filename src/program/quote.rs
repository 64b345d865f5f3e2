//! A program's output, cut to a length that a person will read.

const LINE_BYTES: usize = 400;
/// Of each end. A stack trace is at the last.
const PRINT_BYTES: usize = 2000;

/// The start of the first line.
pub(super) fn line(bytes: &[u8]) -> String {
    let bytes = bytes.trim_ascii_start();
    let start = &bytes[..bytes.len().min(LINE_BYTES)];
    match start.iter().position(|&byte| byte == b'\n') {
        Some(end) => String::from_utf8_lossy(&start[..end]).into_owned(),
        None if start.len() < bytes.len() => format!("{}…", String::from_utf8_lossy(start)),
        None => String::from_utf8_lossy(start).into_owned(),
    }
}

pub(super) fn prints(bytes: &[u8]) -> String {
    let bytes = bytes.trim_ascii_end();
    let Some(left_out @ 1..) = bytes.len().checked_sub(2 * PRINT_BYTES) else {
        return String::from_utf8_lossy(bytes).into_owned();
    };
    let ends = [&bytes[..PRINT_BYTES], &bytes[PRINT_BYTES + left_out..]];
    ends.map(String::from_utf8_lossy).join(&format!("\n[{left_out} more bytes]\n"))
}

/// Lines to follow an error; none if nothing was printed.
pub(super) fn below(printed: &str) -> String {
    printed.lines().map(|line| format!("\n  > {line}")).collect()
}
