//! The walk-through in docs/debugging.md prints what it says.

use crate::support::folder::Folder;
use crate::support::page::{Page, shell};

#[test]
#[ignore = "needs SDCC and lcov"]
fn each_step_of_the_walk_through_prints_the_lines_that_follow_it() {
    let page = Page::read("debugging.md");
    let folder = Folder::with(&[("lights.c", page.blocks("c").as_bytes())]);
    let (mut printed, mut checked) = (String::new(), 0);
    for (language, text) in page.all_blocks() {
        match language {
            "sh" => printed = shell(&format!("exec 2>&1\nset +e\n{text}exit 0"), &folder),
            "text" => {
                assert!(
                    printed.contains(text),
                    "the page has\n{text}\nwhere this was printed:\n{printed}"
                );
                checked += 1;
            }
            _ => {}
        }
    }
    assert!(checked >= 4);
}
