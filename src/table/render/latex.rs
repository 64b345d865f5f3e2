//! Any text as LaTeX that compiles with no package, under pdfLaTeX too.

use cykas_models::internal::name::is_invisible;

/// Defines `\cykaschar{CHARACTER}{CODE}`. XeLaTeX and LuaLaTeX take any character. pdfLaTeX stops
/// at one that the document has no font for, so there it shows as its code.
pub(super) const FALLBACK: &str = r"\providecommand{\cykaschar}[2]{\ifdefined\Umathchar#1\else
  \ifcsname u8:\detokenize{#1}\endcsname{\def\TextSymbolUnavailable##1{[U+#2]}#1}\else[U+#2]\fi\fi}
";

const MATHS: &str = r"×\times ≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv ∼\sim ≪\ll ≫\gg −- ∞\infty ✓\surd
    ✔\surd ✅\surd √\surd ✗\times ✘\times ✕\times ❌\times →\rightarrow ←\leftarrow ↔\leftrightarrow
    ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ∈\in ∉\notin ⊂\subset ⊃\supset ⊆\subseteq ⊇\supseteq
    ∪\cup ∩\cap ∅\emptyset ∀\forall ∃\exists ∧\wedge ∨\vee ≺\prec α\alpha β\beta γ\gamma δ\delta
    ε\varepsilon θ\theta λ\lambda μ\mu π\pi ρ\rho σ\sigma τ\tau φ\varphi ω\omega Δ\Delta Θ\Theta
    Σ\Sigma Ω\Omega ⁰^0 ⁴^4 ⁵^5 ⁶^6 ⁷^7 ⁸^8 ⁹^9 ⁿ^n ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 ₅_5 ₆_6 ₇_7 ₈_8 ₉_9";

pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars().filter(|&c| !is_invisible(c)) {
        // TeX would join the pair into a dash or a quotation mark.
        if matches!(c, '-' | '\'' | ',') && escaped.ends_with(c) {
            escaped += "{}";
        }
        escaped += &character(c);
    }
    escaped
}

fn character(c: char) -> String {
    match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '`' => r"\textasciigrave{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        // The default text font has a curly quote in its place.
        '"' => r"\texttt{\char34}".to_owned(),
        // At the start of a row these would be read as arguments of the line break before it.
        '[' | '*' => format!("{{{c}}}"),
        _ if c.is_whitespace() => " ".to_owned(),
        ' '..='~' | 'À'..='ÿ' if !"ÐÞðþ×".contains(c) => c.into(),
        _ => match MATHS.split_whitespace().find_map(|entry| entry.strip_prefix(c)) {
            Some(command) => format!("${command}$"),
            None => format!("\\cykaschar{{{c}}}{{{:04X}}}", u32::from(c)),
        },
    }
}
