use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use rulebench_corpus::{Assignment, Corpus, Part};
use rulebench_grading::{
    Batch, GradeOptions, Gradebook, Graded, Grader, Launcher, Method, PathsAre, Roster, Row,
    Rubric, Shard, State, adapter_of,
};
use rulebench_harness::{Containment, Scratch, User, missing_protection};
use rulebench_reports::terminal::{count, visible};

use super::check::seconds;
use crate::class_reports::ClassReports;
use crate::console::{self, Reply};
use crate::gradebook_options::GradebookOptions;
use crate::submission::ARCHIVE_MEBIBYTES;
use crate::submission_options::SubmissionOptions;

/// Grade a class: grades.csv, a class page, and a feedback page for each student
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulebench grade corpus alice.ml bob/ carol.zip --out grades
  rulebench grade corpus gradescope-export.zip --out grades
  rulebench grade corpus --each class/ --cmd 'python3 {submission}/main.py {}' --out grades
  rulebench grade corpus late/dana.ml --out grades
  rulebench grade corpus --each class/ --shard 1/2 --out part1
  rulebench grade corpus --merge part1 part2 --out grades")]
pub struct Arguments {
    /// The folder that `rulebench corpus` wrote
    corpus: PathBuf,
    /// A student's file, folder or archive, or an export from Gradescope, Canvas or Moodle
    #[arg(value_name = "SUBMISSION", required = true)]
    submissions: Vec<PathBuf>,
    #[command(flatten)]
    reports: ClassReports,
    /// Each SUBMISSION is a folder or archive in which each entry is a student
    #[arg(long)]
    each: bool,
    /// Each SUBMISSION is one student's work, even if it looks like an export
    #[arg(long, conflicts_with_all = ["each", "merge"])]
    single: bool,
    /// Grade only the Ith of N parts of the class, for --merge to put together
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Each SUBMISSION is the --out of a shard: put their results together
    #[arg(long, conflicts_with_all = ["each", "shard", "regrade", "cmd", "jsonl"])]
    merge: bool,
    /// Grade again those whose results are kept
    #[arg(long)]
    regrade: bool,
    /// Drop the rows of the students in --out who are not given now
    #[arg(long)]
    replace: bool,
    /// How many submissions to grade at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    building: SubmissionOptions,
    #[command(flatten)]
    gradebook: GradebookOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Running submissions")]
struct Running {
    /// In place of the adapter, run this as `check --cmd` does; {submission} is the student's path, and {part} the part's name
    #[arg(long, value_name = "COMMAND", conflicts_with = "jsonl")]
    cmd: Option<String>,
    /// In place of the adapter, run this as `check --jsonl` does; {submission} is the student's path, and {part} the part's name
    #[arg(long, value_name = "COMMAND")]
    jsonl: Option<String>,
    /// The command prints programs of the language's target, which the reference then runs
    #[arg(long)]
    compiler: bool,
    /// How much processor time a submission may take over one case
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    timeout: Duration,
    /// 0 gives scores only, and is quicker; any other number explains every failure too
    #[arg(long, value_name = "N", default_value_t = 1)]
    explain: usize,
    /// Refuse a student's archives that unpack to more than this
    #[arg(long, value_name = "MIB", default_value_t = ARCHIVE_MEBIBYTES)]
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
        if self.building.are_given() && (self.running.cmd.is_some() || self.running.jsonl.is_some())
        {
            bail!("the options for building submissions do not apply to --cmd or --jsonl");
        }
        let assignment = self.building.load_assignment(&self.corpus)?;
        let (rubric, out) = (Rubric::new(&assignment)?, &self.reports.out);
        let sheet = self.gradebook.read()?;
        let graded = if self.merge {
            let shards: Vec<_> = self.submissions.iter().map(|out| Gradebook::at(out)).collect();
            Gradebook::at(out).merge(&rubric, &shards, self.replace)?
        } else {
            self.grade(&assignment, &rubric)?
        };
        if self.shard.is_some_and(|shard| shard != Shard::WHOLE) {
            self.reports.write_shard(&assignment, &graded.rows)?;
        } else {
            self.reports.tell_of_earlier_rows(&graded)?;
            self.reports.write(&assignment, &self.corpus, &graded.rows, sheet.as_ref())?;
        }
        Ok(Reply::Yes)
    }

    fn grade(&self, assignment: &Assignment, rubric: &Rubric<'_>) -> Result<Graded> {
        let generators =
            assignment.corpora().map(Corpus::generator).collect::<Result<Vec<_>, _>>()?;
        let (mut graders, mut methods) = (Vec::new(), Vec::new());
        for (part, generator) in assignment.parts().iter().zip(&generators) {
            let (method, options) = self.running.plan(part, assignment)?;
            method.check()?;
            graders.push(Grader::new(&part.corpus, generator, options));
            methods.push(method);
        }
        let out = &self.reports.out;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let scratch = out.join(shard.scratch_name());
        let scratch = Scratch::at(&scratch)
            .map_err(|cause| anyhow!("cannot write {}: {cause}", scratch.display()))?;

        let own = [Gradebook::FOLDER, Row::PAGES].map(|folder| out.join(folder));
        let mut hidden = real_paths([&self.corpus, scratch.path(), &own[0], &own[1]]);
        let excluded = real_paths([&self.corpus, out]);
        let paths_are = match (self.each, self.single) {
            (true, _) => PathsAre::Classes,
            (_, true) => PathsAre::Students,
            _ => PathsAre::Either,
        };
        let roster = Roster::gather(
            &self.submissions,
            paths_are,
            methods[0].adapter(),
            scratch.path(),
            &excluded,
        )?;
        hidden.extend(real_paths(roster.students.iter().flat_map(|student| student.paths())));
        roster.notes.iter().for_each(|note| console::note(note));
        match methods[0] {
            Method::Adapter(_) => missing_protection().iter().for_each(|note| console::note(note)),
            _ => console::note("a command is not contained: submissions can do all that you can"),
        }
        let mut containment = Containment::default();
        (containment.hidden, containment.user) = (hidden, self.running.user);
        let launcher = |(grader, method)| Launcher {
            grader,
            method,
            containment: containment.clone(),
            scratch: scratch.path(),
            zip_mebibytes: self.running.max_unzipped,
        };
        let launchers: Vec<_> = graders.iter().zip(methods).map(launcher).collect();

        let size = shard.places(roster.students.len()).count();
        let (bar, kept) = (console::progress_bar(size), AtomicUsize::new(0));
        let report = |name: &str, was_kept: bool| {
            kept.fetch_add(was_kept.into(), Ordering::Relaxed);
            bar.inc(1);
            bar.set_message(visible(name));
            // A log, where no bar is drawn, gets a line for each student.
            if bar.is_hidden() && !was_kept {
                console::tell(&format!("[{}/{size}] {}\n", bar.position(), visible(name)));
            }
        };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.unwrap_or(0).into());
        let students = &roster.students;
        let batch = Batch { students, shard, regrades: self.regrade, replaces: self.replace };
        let graded = threads
            .build()?
            .install(|| Gradebook::at(out).grade(rubric, &launchers, batch, &report))?;
        drop(bar);
        for row in graded.rows.iter().filter(|row| students.iter().any(|it| it.name == row.name)) {
            row.grade.notes().iter().for_each(|it| console::note(&format!("{}: {it}", row.name)));
        }
        let lacking = graded.rows.iter().filter(|row| row.grade.state() == State::NoEntryPoint);
        if !graded.rows.is_empty() && lacking.count() == graded.rows.len() {
            console::note(
                "nobody has the entry point: --adapter names the students' programming language, and --setting entry=NAME their function",
            );
        }
        if let kept @ 1.. = kept.into_inner() {
            console::note(&format!("kept {} from an earlier run", count(kept, "result")));
        }
        Ok(graded)
    }
}

impl Running {
    fn plan(&self, part: &Part, assignment: &Assignment) -> Result<(Method, GradeOptions)> {
        let language = &part.corpus.language;
        if self.compiler && assignment.corpora().all(|it| it.language.target().is_none()) {
            bail!("{} has no target language, so --compiler does not apply", language.name());
        }
        let mut options = GradeOptions::default();
        (options.is_compiler, options.timeout, options.explains) =
            (self.compiler && language.target().is_some(), self.timeout, self.explain > 0);
        let method = match (&self.cmd, &self.jsonl) {
            (Some(template), _) => Method::Command(template.replace("{part}", &part.name)),
            (_, Some(template)) => Method::Jsonl(template.replace("{part}", &part.name)),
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
