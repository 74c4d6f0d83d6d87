//! `nocert completions` and `nocert man`, both made from the definition of the command line.

use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;
use nocert_checker::command::report::Status;
use nocert_checker::files::shown;

use super::{Cli, Ending, terminal};

pub(super) const COMPLETIONS_HELP: &str = "Examples:
  nocert completions bash > ~/.local/share/bash-completion/completions/nocert
  nocert completions fish > ~/.config/fish/completions/nocert.fish";

pub(super) const MAN_HELP: &str = "Examples:
  nocert man | man -l -
  nocert man ~/.local/share/man/man1";

pub(super) fn completions(shell: Shell) -> Ending {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "nocert", &mut script);
    print(&script)
}

pub(super) fn pages(folder: Option<PathBuf>) -> Ending {
    let Some(folder) = folder else {
        let mut page = Vec::new();
        clap_mangen::Man::new(Cli::command()).render(&mut page).map_err(|e| e.to_string())?;
        return print(&page);
    };
    std::fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
        .map_err(|error| format!("cannot write to {}: {error}", shown(&folder)))?;
    Ok(Status::Passed)
}

fn print(text: &[u8]) -> Ending {
    terminal::print(String::from_utf8_lossy(text).trim_end()).map(|()| Status::Passed)
}
