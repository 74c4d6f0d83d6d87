//! The library's one error type.

/// Why a problem could not be read or solved, or a certificate not verified.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The problem is unreadable, ill-formed, unsupported or past a limit, or the method is unsound
    /// for it. The message has the place and the cause.
    Input(String),
    /// The certificate does not show what it claims.
    Rejected(String),
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Error::Input(message) | Error::Rejected(message)) = self;
        out.write_str(message)
    }
}

impl std::error::Error for Error {}
