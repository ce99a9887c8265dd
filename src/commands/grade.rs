use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use rulebench_corpus::{Corpus, write_atomically};
use rulebench_grading::{
    GradeOptions, Gradebook, Grader, Launcher, Method, Roster, Row, Shard, adapter_of,
};
use rulebench_harness::{Containment, User, missing_protection};
use rulebench_reports::terminal::{count, visible};
use rulebench_reports::{csv, html, junit, terminal};

use super::check::seconds;
use crate::console::{self, Reply};
use crate::options::write_report;

pub const ZIP_MEBIBYTES: u64 = 128;

/// Grade a class: grades.csv, a class page, and a feedback page for each student
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulebench grade corpus alice.ml bob/ carol.zip --out grades
  rulebench grade corpus gradescope-export.zip --out grades
  rulebench grade corpus --each class/ --cmd 'python3 {submission}/main.py {}' --out grades
  rulebench grade corpus --each class/ --shard 1/2 --out part1
  rulebench grade corpus --merge part1 part2 --out grades")]
pub struct Arguments {
    /// The folder that `rulebench corpus` wrote
    corpus: PathBuf,
    /// A student's file, folder or zip, or an export from Gradescope, Canvas or Moodle
    #[arg(value_name = "SUBMISSION", required = true)]
    submissions: Vec<PathBuf>,
    /// The folder for the reports. Results that are already there are kept, unless stale
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Each SUBMISSION is a folder or zip in which each entry is a student
    #[arg(long)]
    each: bool,
    /// Write the grades as JUnit XML too
    #[arg(long, value_name = "F")]
    junit: Option<PathBuf>,
    /// Grade only the Ith of N parts of the class, for --merge to put together
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Each SUBMISSION is the --out of a shard: put their results together
    #[arg(long, conflicts_with_all = ["each", "shard", "regrade", "cmd", "jsonl"])]
    merge: bool,
    /// Grade again those whose results are kept
    #[arg(long)]
    regrade: bool,
    /// How many submissions to grade at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    #[command(flatten)]
    running: Running,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Running submissions")]
struct Running {
    /// In place of the adapter, run this as `check --cmd` does; {submission} is the student's path
    #[arg(long, value_name = "COMMAND", conflicts_with = "jsonl")]
    cmd: Option<String>,
    /// In place of the adapter, run this as `check --jsonl` does; {submission} is the student's path
    #[arg(long, value_name = "COMMAND")]
    jsonl: Option<String>,
    /// The command prints programs of the language's target, which the reference then runs
    #[arg(long)]
    compiler: bool,
    /// How long a submission may take over one case
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    timeout: Duration,
    /// How many failures to shrink and explain for each student; 0 gives scores only
    #[arg(long, value_name = "N", default_value_t = GradeOptions::default().most_examined)]
    explain: usize,
    /// Refuse a student's zip that unpacks to more than this
    #[arg(long, value_name = "MIB", default_value_t = ZIP_MEBIBYTES)]
    max_unzipped: u64,
    /// Build and run submissions as this user, which only root can do
    #[arg(long, value_name = "UID:GID", value_parser = user, conflicts_with_all = ["cmd", "jsonl"])]
    user: Option<User>,
}

pub fn user(text: &str) -> Result<User, &'static str> {
    let (uid, gid) = text.split_once(':').unwrap_or((text, text));
    let ids = uid.parse().ok().zip(gid.parse().ok());
    ids.map(|(uid, gid)| User { uid, gid }).ok_or("expected numbers, such as 65534:65534")
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let corpus = Corpus::load(&self.corpus)?;
        let rows = if self.merge {
            let shards: Vec<_> = self.submissions.iter().map(|out| Gradebook::at(out)).collect();
            Gradebook::at(&self.out).merge(&corpus, &shards)?
        } else {
            self.grade(&corpus)?
        };
        for row in &rows {
            let page = html::feedback(&corpus.language, row);
            write_atomically(&self.out.join(&row.page), page.as_bytes())?;
        }
        // A shard's table would pass for the whole class's.
        let written = if self.shard.is_some_and(|shard| shard != Shard::WHOLE) {
            "this is one shard; `grade --merge` writes grades.csv and index.html".to_owned()
        } else {
            let (table, page) = (self.out.join("grades.csv"), self.out.join("index.html"));
            write_atomically(&table, &csv::grades(&rows)?)?;
            write_atomically(&page, html::class(&corpus.language, &rows).as_bytes())?;
            format!("the reports are {} and {}", table.display(), page.display())
        };
        if self.junit.as_deref() != Some(Path::new("-")) {
            console::show(&terminal::grades(&rows))?;
        }
        write_report(&self.junit, || junit::grades(&rows))?;
        console::note(&written);
        Ok(Reply::Yes)
    }

    fn grade(&self, corpus: &Corpus) -> Result<Vec<Row>> {
        let (method, options) = self.running.plan(corpus)?;
        method.check()?;
        let grader = Grader::new(corpus, options)?;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let scratch = Scratch::new(self.out.join(shard.scratch_name()))?;

        let own = [Gradebook::FOLDER, Row::PAGES].map(|folder| self.out.join(folder));
        let mut hidden = real_paths([&self.corpus, &scratch.0, &own[0], &own[1]]);
        let excluded = real_paths([&self.corpus, &self.out]);
        let roster = Roster::gather(&self.submissions, self.each, &scratch.0, &excluded)?;
        hidden.extend(real_paths(roster.students.iter().flat_map(|student| student.paths())));
        roster.notes.iter().for_each(|note| console::note(note));
        if let ([path], [_], false) = (&self.submissions[..], &roster.students[..], self.each)
            && roster.notes.is_empty()
            && (path.is_dir() || path.extension().is_some_and(|extension| extension == "zip"))
        {
            let path = path.display();
            console::note(&format!("{path} is graded as one student; with --each, it is a class"));
        }
        match method {
            Method::Adapter(_) => missing_protection().iter().for_each(|note| console::note(note)),
            _ => console::note("a command is not contained: submissions can do all that you can"),
        }
        let mut containment = Containment::default();
        (containment.hidden, containment.user) = (hidden, self.running.user);
        let zip_mebibytes = self.running.max_unzipped;
        let launcher =
            Launcher { grader: &grader, method, containment, scratch: &scratch.0, zip_mebibytes };

        let size = shard.places(roster.students.len()).count();
        let (bar, kept) = (console::progress_bar(size), AtomicUsize::new(0));
        let report = |row: &Row, was_kept: bool| {
            kept.fetch_add(was_kept.into(), Ordering::Relaxed);
            bar.inc(1);
            bar.set_message(visible(&row.name));
            // A log, where no bar is drawn, gets a line for each student.
            if bar.is_hidden() && !was_kept {
                console::tell(&format!("[{}/{size}] {}\n", bar.position(), visible(&row.name)));
            }
        };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.unwrap_or(0).into());
        let rows = threads.build()?.install(|| {
            Gradebook::at(&self.out).grade(
                &launcher,
                &roster.students,
                shard,
                !self.regrade,
                &report,
            )
        })?;
        drop(bar);
        if let kept @ 1.. = kept.into_inner() {
            console::note(&format!("kept {} from an earlier run", count(kept, "result")));
        }
        Ok(rows)
    }
}

impl Running {
    fn plan(&self, corpus: &Corpus) -> Result<(Method, GradeOptions)> {
        let language = &corpus.language;
        if self.compiler && language.target().is_none() {
            bail!("{} has no target language, so --compiler does not apply", language.name());
        }
        let mut options = GradeOptions::default();
        (options.is_compiler, options.timeout, options.most_examined) =
            (self.compiler, self.timeout, self.explain);
        let method = match (&self.cmd, &self.jsonl) {
            (Some(template), _) => Method::Command(template.clone()),
            (_, Some(template)) => Method::Jsonl(template.clone()),
            _ => {
                options.is_compiler |=
                    language.submission_format().is_some_and(|it| it.is_compiler);
                Method::Adapter(Box::new(adapter_of(language)?))
            }
        };
        Ok((method, options))
    }
}

fn real_paths(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<PathBuf> {
    paths.into_iter().filter_map(|path| path.as_ref().canonicalize().ok()).collect()
}

/// A private folder for unpacked work. Its name is fixed, so a run clears what a killed one left.
struct Scratch(PathBuf);

impl Scratch {
    fn new(path: PathBuf) -> Result<Scratch> {
        use std::os::unix::fs::PermissionsExt;
        let _ = fs::remove_dir_all(&path);
        let made = fs::create_dir_all(&path)
            .and_then(|()| fs::set_permissions(&path, fs::Permissions::from_mode(0o700)))
            .and_then(|()| path.canonicalize());
        made.map(Scratch).map_err(|cause| anyhow!("cannot write {}: {cause}", path.display()))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
