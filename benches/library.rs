//! Compares the CPU time of 10,000 small queries through the library and through `nocert solve -`.
//!
//! Run it with `cargo bench --bench library`. Both sides verify each answer, and ask for a value after
//! each `sat`. The library's time includes building the terms. The command reads the same dialogue
//! from a file, so no client's work and no waiting count against it.

use std::error::Error;
use std::fs::File;
use std::process::{Command, Stdio};

use nocert::typed::{Outcome, Solver, Sort};

const QUERIES: i64 = 10_000;
/// The times are summed over this many rounds, in which the two sides take turns.
const ROUNDS: u32 = 10;

/// Returns the solver, and whether each query was `sat`.
fn converse() -> Result<(Solver, Vec<bool>), nocert::Error> {
    let mut solver = Solver::new();
    let x = solver.declare_const("x", &Sort::int())?;
    let y = solver.declare_const("y", &Sort::int())?;
    solver.assert(x.ge(0) & y.ge(0) & (&x + &y).le(100))?;
    let mut answers = Vec::new();
    for query in 0..QUERIES {
        solver.push()?;
        solver.assert((2 * &x + &y).ge(query % 300) & x.ne(&y))?;
        let is_sat = solver.check()? == Outcome::Sat;
        if is_sat {
            std::hint::black_box(solver.model()?.eval(&x)?.to_i64());
        }
        answers.push(is_sat);
        solver.pop()?;
    }
    Ok((solver, answers))
}

/// The seconds of CPU time of this process, and of the children that it has waited for.
fn cpu_seconds() -> Result<[f64; 2], Box<dyn Error>> {
    const TICKS_PER_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string("/proc/self/stat").map_err(|_| "this needs Linux")?;
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    let ticks: Vec<f64> = fields.skip(11).take(4).map(str::parse).collect::<Result<_, _>>()?;
    Ok([ticks[0] + ticks[1], ticks[2] + ticks[3]].map(|ticks| ticks / TICKS_PER_SECOND))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (solver, answers) = converse()?;
    let mut script = String::new();
    for (before, &is_sat) in solver.text().split_inclusive("(check-sat)\n").zip(&answers) {
        script.extend([before, if is_sat { "(get-value (x))\n" } else { "" }]);
    }
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, script)?;

    let start = cpu_seconds()?;
    for _ in 0..ROUNDS {
        converse()?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_nocert"));
        command.args(["solve", "-", "--quiet"]).stdin(File::open(&file)?).stdout(Stdio::null());
        if !command.status()?.success() {
            return Err("`nocert solve -` failed".into());
        }
    }
    let end = cpu_seconds()?;
    let [library, command] = [0, 1].map(|side| (end[side] - start[side]) / f64::from(ROUNDS));
    println!("{QUERIES} queries, in seconds of CPU time");
    println!("library         {library:.3}\nnocert solve -  {command:.3}");
    println!("ratio           {:.2}", library / command);
    Ok(())
}
