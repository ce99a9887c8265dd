//! Files as people save them.

use rulebench_semantics::input::{read_cases, read_text};
use rulebench_semantics::{Language, builtin_languages};

use crate::judge;

/// The same text in each way that editors write it.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let wide = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect()
    };
    vec![
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        format!("\n\n{}", text.trim_end()).into_bytes(),
        wide("\u{feff}", u16::to_le_bytes),
        wide("\u{feff}", u16::to_be_bytes),
        wide("", u16::to_le_bytes),
    ]
}

#[test]
fn programs_cases_and_languages_read_alike_however_they_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file.ron");
    let stack = Language::load("cs320-stack").unwrap();
    for bytes in saved("6 7\n* .\n") {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(judge(&stack, &read_text(&path, 100).unwrap()).output, ["42"]);
    }
    for bytes in saved(
        "{\"program\": \"1\", \"status\": \"ok\"}\n\n{\"program\": \"2\", \"status\": \"ok\"}\n",
    ) {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(
            read_cases(&path).unwrap().iter().map(|case| &case.program[..]).collect::<Vec<_>>(),
            ["1", "2"]
        );
    }
    for name in builtin_languages() {
        let clean = Language::load(name).unwrap();
        for bytes in saved(&clean.bundle().files[name]) {
            std::fs::write(&path, bytes).unwrap();
            let loaded = Language::load(path.to_str().unwrap()).unwrap();
            assert_eq!(format!("{:?}", loaded.manual()), format!("{:?}", clean.manual()));
        }
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let complaint = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        read_cases(&path).unwrap_err().to_string()
    };
    assert!(complaint(b"\n caf\xe9").contains("file:2:5: this byte is not valid UTF-8"));
    assert!(
        complaint(b"\n{\"program\": \"1\"}")
            .contains("file:2:16: this line is not a case: missing field `status`")
    );
    assert!(complaint("{\u{201c}program\u{201d}: 1}".as_bytes()).contains("curly quote"));
    assert!(read_text(&path, 3).unwrap_err().to_string().contains("over the limit"));
}
