//! The guards that a system may lack.

/// One thing that a submission is kept from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guard {
    Files,
    Truncation,
    Sockets,
    Signals,
    Memory,
    Processes,
    Privileges,
}

impl Guard {
    pub(crate) const ALL: [Guard; 7] = [
        Guard::Files,
        Guard::Truncation,
        Guard::Sockets,
        Guard::Signals,
        Guard::Memory,
        Guard::Processes,
        Guard::Privileges,
    ];

    /// What a submission is free to do without it, and what the guard needs.
    pub(crate) fn freedom(self) -> &'static str {
        match self {
            Guard::Files => "reading and writing files outside its scratch folder (no Landlock)",
            Guard::Truncation => "emptying files outside its scratch folder (no Landlock 3)",
            Guard::Sockets => "using the network (no seccomp)",
            Guard::Signals => "signalling its user's other processes (no Landlock 6)",
            Guard::Memory => "taking any amount of memory (no limit on data)",
            Guard::Processes => "starting any number of processes (no /proc)",
            Guard::Privileges => "using its user's privileges (they cannot be dropped)",
        }
    }
}
