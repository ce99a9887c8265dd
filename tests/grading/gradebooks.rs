//! Scores go back in the sheet that Canvas or Moodle exported.

use crate::support::{Desk, RIGHT, STARTER, zip_of};

const WORK: &[u8] = RIGHT.as_bytes();
const CANVAS: &str = "\
Student,ID,SIS User ID,SIS Login ID,Section,Essay (70),Tally (71),Current Score
    Points Possible,,,,,10.00,40.00,(read only)
\"Léon, Zoë\",101,U01,zleon,A1,9.50,,95.00
\"Doe, Jo\",102,U02,jdoe,A1,EX,,
\"Doe, Jo\",103,U03,jdoe2,A2,,12.00,
\"Ng, Eve\",104,U04,eng,A2,,EX,
";

fn canvas_class() -> Desk {
    let desk = Desk::new();
    let files = [
        ("leonzoe_LATE_101_9001_main.sh", WORK),
        ("doejo_102_9002_main.sh", STARTER),
        ("ngeve_104_9003_main.sh", WORK),
        ("dropped_999_9004_main.sh", WORK),
    ];
    desk.write("class.zip", zip_of(&files)).write("sheet.csv", CANVAS);
    desk
}

#[test]
fn canvas_gets_its_own_sheet_with_one_column_changed() {
    let desk = canvas_class();
    let said =
        desk.succeeds("grade corpus class.zip --out out --gradebook sheet.csv --column Tally");
    let filled = CANVAS.replace("9.50,,", "9.50,40.00,").replace("A1,EX,,", "A1,EX,0.00,");
    assert_eq!(desk.read("out/gradebook.csv"), format!("\u{feff}{filled}"));
    for told in ["not found in the sheet: dropped", "late, and given their whole score: Léon, Zoë"]
    {
        assert!(said.contains(told), "{said}");
    }

    // As Excel saves it where the comma is the decimal sign.
    let european =
        CANVAS.replace(", ", "\0").replace(',', ";").replace('.', ",").replace('\0', ", ");
    let utf16 = format!("\u{feff}{}", european.replace('\n', "\r\n"));
    desk.write("sheet.csv", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    desk.succeeds("rescore corpus --out out --gradebook sheet.csv --column 71");
    assert!(desk.read("out/gradebook.csv").contains("Léon, Zoë;101;U01;zleon;A1;9,50;40,00;"));
}

#[test]
fn a_sheet_that_is_unclear_stops_the_run_before_any_grading() {
    let desk = canvas_class();
    desk.write("ragged.csv", format!("{CANVAS}Poe, Al,105,U05,apoe,A1,1,2,3\n"));
    desk.write("sheet.xlsx", "PK");
    for (sheet, cause) in [
        ("sheet.csv", "Essay (70); Tally (71)"),
        ("ragged.csv", "line 7"),
        ("sheet.xlsx", "save it as CSV"),
    ] {
        let said = desk.refuses(&format!("grade corpus class.zip --out out --gradebook {sheet}"));
        assert!(said.contains(cause) && !desk.path("out").exists(), "{said}");
    }
}

#[test]
fn moodle_gets_its_worksheet_with_each_member_of_a_group() {
    let desk = Desk::new();
    let sheet = "\
Identifier,Full name,Email address,Status,Group,Grade,Maximum grade,Last modified (grade)
Participant 7,Ada L,ada@example.edu,Submitted,Team 2,,20.00,-
Participant 8,Bo,bo@example.edu,Submitted,Team 1,,20.00,-
Participant 9,Cy,cy@example.edu,Submitted,Team 1,,20.00,-
";
    let groups = [
        ("Team 1_7_assignsubmission_file/main.sh", WORK),
        ("Team 2_8_assignsubmission_file/main.sh", STARTER),
    ];
    // Its importer once took only commas, whatever a spreadsheet saved.
    desk.write("groups.zip", zip_of(&groups)).write("sheet.csv", sheet.replace(',', ";"));
    desk.grade("groups.zip --gradebook sheet.csv");
    let filled = sheet.replace("Team 1,,", "Team 1,20.00,").replace("Team 2,,", "Team 2,0.00,");
    assert_eq!(desk.read("out/gradebook.csv"), filled);

    desk.write("alone/Ada L_7_assignsubmission_file/main.sh", WORK);
    desk.grade("alone --replace --gradebook sheet.csv");
    assert_eq!(desk.read("out/gradebook.csv"), sheet.replace("Team 2,,", "Team 2,20.00,"));
}

#[test]
fn a_score_goes_on_no_line_that_could_be_someone_elses() {
    let desk = Desk::new();
    desk.write("class/jo_doe.sh", WORK)
        .write("class/eve-ng.sh", WORK)
        .write("sheet.csv", CANVAS.replace(",EX,\n", ",,\n"));
    let said =
        desk.succeeds("grade corpus --each class --out out --gradebook sheet.csv --column Tally");
    assert!(
        said.contains("two lines fit: jo_doe") && said.contains("by name alone: eve-ng"),
        "{said}"
    );
    assert_eq!(desk.read("out/gradebook.csv").matches("40.00").count(), 2);
}
