//! CSV that a spreadsheet can open safely.

/// The rows must be of one length.
pub(crate) fn to_csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let write = || {
        let mut csv = csv::Writer::from_writer(Vec::new());
        rows.into_iter().try_for_each(|row| csv.write_record(row))?;
        anyhow::Ok(String::from_utf8(csv.into_inner()?)?)
    };
    write().expect("rows of one length are written to memory")
}

/// A cell that a spreadsheet will not run as a formula.
pub(crate) fn csv_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}
