//! Users' text in a CSV.

/// A CSV cell that a spreadsheet does not run as a formula, and does not split.
pub(crate) fn text_cell(text: &str) -> String {
    let is_formula =
        text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']);
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    // Some spreadsheets split at semicolons or tabs too.
    let needs_quotes = text.contains([',', ';', '"', '\t', '\r', '\n']);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// A line of users' texts and then of figures, each with its decimals. A missing one is an empty cell.
pub(crate) fn figure_row(texts: &[&str], figures: &[(Option<f64>, usize)]) -> String {
    let number = |&(figure, decimals): &(Option<f64>, usize)| {
        figure.map(|figure| format!("{figure:.decimals$}")).unwrap_or_default()
    };
    let cells =
        texts.iter().map(|text| text_cell(text).to_string()).chain(figures.iter().map(number));
    Vec::from_iter(cells).join(",") + "\n"
}
