//! The library's one error type.

/// Why a problem could not be read or solved, or a certificate not verified.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The problem is unreadable, ill-formed, unsupported or past a limit, or the method is unsound
    /// for it; or a call does not fit the solver's state. The message has the cause, and the place
    /// if there is a text.
    Input(String),
    /// The certificate does not show what it claims.
    Rejected(String),
    /// A call that has no other way to say so found no answer, for this reason.
    Unknown(String),
}

impl Error {
    /// The message may hold names with any characters.
    pub(crate) fn input(message: &str) -> Error {
        Error::Input(nocert_checker::smtlib::printable(message))
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Error::Input(message) | Error::Rejected(message) | Error::Unknown(message)) = self;
        out.write_str(message)
    }
}

impl std::error::Error for Error {}
