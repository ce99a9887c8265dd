//! Every bound on input and on a run. `docs/limits.md` lists them for users.

/// The largest program.
pub const PROGRAM_BYTES: usize = 16 << 20;
/// The largest language or adapter file.
pub const LANGUAGE_FILE_BYTES: usize = 1 << 20;
/// The largest case file.
pub const CASE_FILE_BYTES: usize = 256 << 20;
/// How deep a program's phrases may nest.
pub const NESTING: usize = 50_000;
/// The most digits in an integer literal.
pub const LITERAL_DIGITS: usize = 100_000;

/// How deep a pattern or an expression in a language file may nest, lists included.
pub(crate) const NOTATION_DEPTH: usize = 200;
pub(crate) const RULES: usize = 5_000;
pub(crate) const CONSTRUCTORS: usize = 1_000;
pub(crate) const SORTS: usize = 250;
pub(crate) const FIELDS: usize = 16;
pub(crate) const COMPONENTS: usize = 16;
/// The widest integer that `signed`, `rotate_left` and their like take.
pub(crate) const WIDTH: u32 = 64;
/// One bit each in a word.
pub(crate) const OPEN_POINTS: usize = 64;

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Steps of the rules.
    pub steps: u64,
    /// Uses of equations, and of premises that fail, within one step.
    pub calls: u64,
    /// Bytes of terms that are in use at one time.
    pub memory: usize,
    /// Bytes of terms made over the whole run: this bounds the time that huge values can take.
    pub allocation: u64,
    /// Bits in one integer.
    pub integer_bits: u64,
    /// Bytes in one string.
    pub string_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits::with_steps(200_000_000)
    }
}

impl Limits {
    /// The usual limits, with another number of steps.
    pub fn with_steps(steps: u64) -> Self {
        Limits {
            steps,
            calls: 50_000_000,
            memory: 256 << 20,
            allocation: steps.saturating_mul(256).saturating_add(4 << 30),
            integer_bits: 1 << 21,
            string_bytes: 16 << 20,
        }
    }

    /// Limits for generated programs, which must be small enough for any implementation.
    pub fn small(steps: u64) -> Self {
        Limits {
            steps,
            calls: 20_000,
            memory: 8 << 20,
            allocation: (steps + 1_000) * 1_024,
            integer_bits: 512,
            string_bytes: 400,
        }
    }

    /// Limits for a mutant, on a program that took the reference `steps` steps.
    pub fn near(steps: u64) -> Self {
        let steps = steps.saturating_mul(4).saturating_add(300);
        if steps > 20_000 {
            return Limits::with_steps(steps);
        }
        Limits { integer_bits: 1 << 13, string_bytes: 1 << 14, ..Limits::small(steps) }
    }
}

/// The limit that a run passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    /// [`Limits::steps`].
    Steps,
    /// [`Limits::calls`].
    Calls,
    /// [`Limits::memory`].
    Memory,
    /// [`Limits::allocation`].
    Allocation,
    /// [`Limits::integer_bits`].
    IntegerSize,
    /// [`Limits::string_bytes`].
    StringSize,
}

impl Exhausted {
    pub(crate) fn describe(self, limits: &Limits) -> String {
        match self {
            Exhausted::Steps => format!("the run passed the limit of {} steps", limits.steps),
            Exhausted::Calls => {
                format!(
                    "one step passed the limit of {} uses of equations and premises; they may never end",
                    limits.calls
                )
            }
            Exhausted::Memory => format!(
                "the run passed the limit on memory ({} MiB, or what the system allows)",
                limits.memory >> 20
            ),
            Exhausted::Allocation => {
                format!(
                    "the run passed the limit of {} MiB of values made in all",
                    limits.allocation >> 20
                )
            }
            Exhausted::IntegerSize => {
                format!("an integer passed the limit of {} bits", limits.integer_bits)
            }
            Exhausted::StringSize => {
                format!("a string passed the limit of {} bytes", limits.string_bytes)
            }
        }
    }
}

/// Runs one level of a recursion, on a new stretch of stack if this one is nearly full.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 2 << 20, level)
}
