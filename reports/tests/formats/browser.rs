//! Opens a page in headless Chromium and runs a script in it.

use std::process::Command;

use serde_json::Value;

/// Errors are gathered from the first, so that one in the page's own script is seen too.
const WATCH: &str = "<head><script>const errors = [];
    addEventListener('error', (event) => errors.push(event.message));
    addEventListener('securitypolicyviolation', (event) => errors.push(event.blockedURI));</script>";

const HELPERS: &str = "
    const all = (selector) => [...document.querySelectorAll(selector)];
    const texts = (selector) => all(selector).map((element) => element.textContent);
    const text = (selector) => document.querySelector(selector).textContent;
    const click = (selector) => document.querySelector(selector).click();
    const press = (key, shiftKey) =>
        document.body.dispatchEvent(new KeyboardEvent('keydown', { key, shiftKey, bubbles: true }));
    const overflows = () => document.documentElement.scrollWidth > innerWidth;
    const deadLinks = () =>
        all('a').map((link) => link.hash).filter((hash) => !document.getElementById(hash.slice(1)));";

/// What `script`, a function's body, returns once the page has loaded in a narrow window.
/// It may use the functions of [`HELPERS`]. An error in any script fails the test.
pub fn evaluate(page: &str, script: &str) -> Value {
    let driver = format!(
        "<script>addEventListener('load', () => {{ {HELPERS}
            let value;
            try {{ value = (() => {{ {script} }})(); }} catch (error) {{ errors.push(String(error)); }}
            const bytes = new TextEncoder().encode(JSON.stringify({{ value, errors }}));
            document.documentElement.textContent = `RESULT ${{bytes.join(' ')}} END`;
        }});</script>"
    );
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("page.html");
    std::fs::write(&file, page.replacen("<head>", WATCH, 1) + &driver).unwrap();
    let output = Command::new(chromium())
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--window-size=500,900", "--dump-dom"])
        .args(is_root().then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(&file)
        .output()
        .unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let Some((bytes, _)) = dom.split_once(">RESULT ").and_then(|(_, rest)| rest.split_once(" END"))
    else {
        panic!("the script did not run: {}", String::from_utf8_lossy(&output.stderr));
    };
    let bytes: Vec<u8> = bytes.split(' ').map(|byte| byte.parse().unwrap()).collect();
    let mut result: Value = serde_json::from_slice(&bytes).unwrap();
    assert_eq!(result["errors"], serde_json::json!([]));
    result["value"].take()
}

fn chromium() -> &'static str {
    ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .find(|name| Command::new(name).arg("--version").output().is_ok())
        .expect("Chromium is not on PATH")
}

/// Chromium's sandbox does not start for root.
fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n")
}
