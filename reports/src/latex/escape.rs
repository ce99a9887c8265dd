//! Any text as LaTeX that needs only the Computer Modern and AMS fonts.

/// After this many characters without a space, a line may break anywhere.
const LONGEST_WORD: usize = 16;

/// Letters that LaTeX builds from an accent and a letter of the basic fonts.
const ACCENTED: &str =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěĞğŃńŇňŒœŘřŚśŞşŠšŹźŽž";

/// Each character, followed by what sets it in mathematics.
const MATHEMATICS: &str = r"
    ⟨\langle ⟩\rangle ⟦[\mkern-3mu[ ⟧]\mkern-3mu] ⦇(\mkern-4mu| ⦈|\mkern-4mu) ⊣\dashv ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil
    ⟶\longrightarrow →\rightarrow ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ⇐\Leftarrow
    ⇔\Leftrightarrow ⟹\Longrightarrow ↦\mapsto ⇓\Downarrow ↓\downarrow ↑\uparrow
    ≠\neq ≤\leq ≥\geq ≡\equiv ≈\approx ∈\in ∉\notin ⊂\subset ⊆\subseteq ⊢\vdash ⊨\models
    ¬\neg ∧\wedge ∨\vee ∪\cup ∩\cap ∀\forall ∃\exists ∅\emptyset ⊥\bot ⊤\top ∞\infty
    −- ×\times ÷\div ±\pm ·\cdot ∘\circ •\bullet ⊕\oplus ⊗\otimes …\ldots □\square ▷\triangleright
    ′{}' °{}^\circ ℕ\mathbb{N} ℤ\mathbb{Z} ℝ\mathbb{R} ℓ\ell ✓\checkmark §\mathsection
    ⁰{}^0 ¹{}^1 ²{}^2 ³{}^3 ⁴{}^4 ⁵{}^5 ⁶{}^6 ⁷{}^7 ⁸{}^8 ⁹{}^9 ⁿ{}^n
    ₀{}_0 ₁{}_1 ₂{}_2 ₃{}_3 ₄{}_4 ₅{}_5 ₆{}_6 ₇{}_7 ₈{}_8 ₉{}_9
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa
    λ\lambda μ\mu ν\nu ξ\xi π\pi ρ\rho σ\sigma τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega";

/// The kind of font that text is set in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Font {
    /// Lacks several characters of ASCII.
    Proportional,
    /// Has all of ASCII, and keeps every space.
    Typewriter,
}

/// What sets a character that is not ASCII in mathematics.
pub(super) fn mathematics(character: char) -> Option<&'static str> {
    MATHEMATICS.split_whitespace().find_map(|entry| entry.strip_prefix(character))
}

/// Text for text mode. A character that the fonts lack is shown by its code point.
pub(super) fn escape(text: &str, font: Font) -> String {
    let (mut escaped, mut unbroken) = (String::new(), 0);
    for character in text.chars() {
        unbroken = if character == ' ' { 0 } else { unbroken + 1 };
        if unbroken > LONGEST_WORD {
            escaped.push_str(r"\penalty500{}");
        }
        escaped.push_str(&glyph(character, font));
    }
    escaped
}

fn glyph(character: char, font: Font) -> String {
    let code = u32::from(character);
    match (character, font) {
        (' ', Font::Typewriter) => r"\ ".to_owned(),
        ('\n' | '\t', Font::Proportional) => " ".to_owned(),
        ('#' | '%' | '&', _) => format!(r"\{character}"),
        // The typewriter font has its upright quote and its backtick in these places.
        ('\'', Font::Typewriter) => r"\symbol{13}".to_owned(),
        ('`', _) => r"\rbcode{\symbol{18}}".to_owned(),
        ('\\' | '{' | '}' | '$' | '^' | '_' | '~' | '"', Font::Typewriter) => {
            format!(r"\symbol{{{code}}}")
        }
        ('\\' | '{' | '}' | '$' | '^' | '_' | '~' | '"', _) => {
            format!(r"\rbcode{{\symbol{{{code}}}}}")
        }
        ('<' | '>' | '|', Font::Proportional) => format!(r"\ensuremath{{{character}}}"),
        // Braces keep `--` from becoming a dash, and `[` from opening an optional argument.
        ('-' | '[' | ']' | '*', Font::Proportional) => format!("{{{character}}}"),
        (' '..='~', _) => character.to_string(),
        ('–' | '—' | '‘' | '’' | '“' | '”', _) => format!(r"\textrm{{{character}}}"),
        _ if ACCENTED.contains(character) => character.to_string(),
        _ => match mathematics(character) {
            Some(command) => format!(r"\ensuremath{{{command}}}"),
            None => format!(r"\rbcode{{\scriptsize<U+{code:04X}>}}\penalty500{{}}"),
        },
    }
}
