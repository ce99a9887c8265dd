//! Grades a class of OCaml submissions, and prints the time: `cargo bench --bench grading [-- SIZE]`.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

#[path = "../tests/grading/ocaml_class.rs"]
mod ocaml_class;

use ocaml_class::{FAULTS, HANG, TYPE_ERROR, with_faults};

fn rulebench(folder: &Path, arguments: &str) -> Result<(), Box<dyn Error>> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rulebench"));
    let output =
        command.current_dir(folder).args(arguments.split(' ')).stdin(Stdio::null()).output()?;
    match output.status.success() {
        true => Ok(()),
        false => Err(String::from_utf8_lossy(&output.stderr).into()),
    }
}

/// Of the children that have ended, where Linux tells it. Its ticks are hundredths of a second.
fn processor_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let fields = stat.rsplit(") ").next().unwrap_or_default().split(' ');
    fields.skip(13).take(2).filter_map(|ticks| ticks.parse::<f64>().ok()).sum::<f64>() / 100.0
}

fn main() -> Result<(), Box<dyn Error>> {
    let size = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(200_usize);
    let folder = tempfile::tempdir()?;
    for student in 0..size {
        // Of every 50, one does not build, one hangs, 5 are right, and 43 have up to three faults.
        let mut faults: Vec<_> = match student % 50 {
            7 => vec![TYPE_ERROR],
            13 => vec![HANG],
            place if place % 10 == 0 => Vec::new(),
            _ => (0..=student % 3)
                .map(|nth| FAULTS[(student / 3 + 3 * nth) % FAULTS.len()])
                .collect(),
        };
        faults.dedup();
        let own = folder.path().join(format!("class/student-{student:03}"));
        fs::create_dir_all(&own)?;
        fs::write(own.join("interp_01.ml"), format!("(* {student} *)\n{}", with_faults(&faults)))?;
    }
    rulebench(folder.path(), "corpus cs320-stack --hidden 50 --seed 1 --out corpus")?;

    let cores = std::thread::available_parallelism()?;
    for label in ["graded", "resumed with every result kept"] {
        let (started, used) = (Instant::now(), processor_seconds());
        rulebench(folder.path(), "grade corpus --each class --out grades")?;
        println!(
            "{size} submissions {label} in {:.1} s on {cores} cores, with {:.1} s of processor time",
            started.elapsed().as_secs_f64(),
            processor_seconds() - used,
        );
    }
    let table = fs::read_to_string(folder.path().join("grades/grades.csv"))?;
    for (label, mark) in
        [("have full marks", ",,100.0,"), ("do not build", ",does not build,"), ("hang", ",hangs,")]
    {
        println!("{} {label}", table.lines().filter(|row| row.contains(mark)).count());
    }
    Ok(())
}
