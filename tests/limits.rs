//! `--timeout` and `--max-memory` end every kind of runaway with status 3 and the rule it was in.

mod harness;

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use harness::{Folder, ambitg};

const ECHO: &str = "tests/programs/echo";

/// A program that makes some data and then runs the rule `spin` for ever.
fn spinning(data: &str, nodes: &str, links: &str) -> String {
    format!(
        "-page-\n{data}\n-page-\n-rule- spin spin\n{nodes}\n---\n{links}\n-endrule-\n\
         -links-\nspin success spin\n-start- spin"
    )
}

#[track_caller]
fn assert_ends(program: &str, hints: Option<&str>, flag: &str, value: &str) {
    let folder = Folder::new();
    let path = folder.file("runaway.ambitg", program);
    hints.map(|hints| folder.file("runaway.hints", hints));
    for route in ["--threshold=1", "--no-specialize"] {
        let ran = ambitg(&[&path, flag, value, route], "");
        assert_eq!(ran.status, 3, "{}", ran.stderr);
        assert!(ran.stderr.contains(flag) && ran.stderr.contains("rule spin"), "{}", ran.stderr);
    }
}

#[test]
fn a_loop_ends_at_the_timeout() {
    assert_ends(&spinning("", "", ""), None, "--timeout", "0.3");
}

#[test]
fn a_rule_whose_own_lists_are_circular_ends_at_the_timeout() {
    for links in [
        "self modify link\nlink next1! link",
        "self contents link\nlink next! link\nself state! clear",
        "self contents link\nlink org diamond\ndiamond next! diamond",
    ] {
        let nodes = "self rule spin; link; clear flag clear; diamond";
        assert_ends(&spinning("", nodes, links), None, "--timeout", "0.3");
    }
}

#[test]
fn trapping_the_walk_of_the_longest_circular_name_ends_at_the_timeout() {
    let data = "ring charconn ring; a char a\n-links-\nring next ring; ring value a";
    let nodes = "trap ptr trap; self rule spin; cells type cell; ring charconn ring; cell";
    let program = spinning(data, nodes, "trap value! self\n---\n(cells, ring) locate cell");
    assert_ends(&program, Some("name_length = 1000000; \"\" \"\""), "--timeout", "0.3");
}

#[test]
fn endless_nodes_end_at_the_memory_limit() {
    let wide: Vec<String> = (0..2000).map(|number| format!("l{number}")).collect();
    for links in ["next", &wide.join(", ")] {
        let data = format!("-links-\n-deflinks- big ({links})");
        let nodes = "bigs type big; nameless charconn end; big";
        assert_ends(
            &spinning(&data, nodes, "(bigs, nameless) locate big"),
            None,
            "--max-memory",
            "3M",
        );
    }
}

/// A million nodes with no links, which then gain links for ever.
const WIDENING: &str = "\
-page-
count ptr count; 0 integer 0; types cell types; bare type bare; end cell end
-links-
count value 0;  types value bare;  types next end
-page-
-rule- make make
  count ptr count; 1 integer 1; all integer 1000000; old; new; bare type bare; none charconn end; node
  ---
  count value old;  (old, 1) add new;  (bare, none) locate node
  count value?! all
  count value! new
-endrule-
-rule- spin spin
  links type link; none charconn end; name; types cell types; link builtin link
  ---
  (links, none) locate name
  (types, name) read_function! link
-endrule-
-links-
make success make;  make fail spin;  spin success spin
-start- make";

#[test]
fn no_new_link_takes_the_graph_past_the_memory_limit() {
    let folder = Folder::new();
    let program = folder.file("widening.ambitg", WIDENING);
    let ran = ambitg(&[&program, "--max-memory", "30M", "--show", "/t bare"], "");
    assert_eq!(ran.status, 3, "{}", ran.stderr);
    // The third link would need 24 MB beside the 16 MB of the first two.
    assert!(ran.stdout.starts_with("type bare has 2/unlimited links"), "{}", ran.stdout);
}

fn spawn(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ambitg"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

#[cfg(unix)]
#[test]
fn a_wait_for_input_ends_at_the_timeout_and_can_be_resumed() {
    let folder = Folder::new();
    let saved = format!("{}/run.save", folder.path());
    let mut child = spawn(&[ECHO, "--timeout", "0.3", "--save", &saved]);
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert_eq!(ambitg(&["resume", &saved], "late").output(), "late");
}

#[cfg(unix)]
#[test]
fn a_wait_for_a_reader_ends_at_the_timeout_and_loses_no_output() {
    let folder = Folder::new();
    let program = folder.file("loud.ambitg", &spinning("", "tty char T", "tty char! tty"));
    let saved = format!("{}/run.save", folder.path());
    let mut child = spawn(&[&program, "--timeout", "1", "--save", &saved]);
    let unread = child.stdout.take().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    let rest = ambitg(&["resume", &saved, "--max-steps", "1", "--stats"], "");
    let written = std::io::read_to_string(unread).unwrap().len() + rest.stdout.len();
    assert!(rest.stderr.contains("limit of 1 rule "), "{}", rest.stderr);
    assert!(rest.stderr.contains(&format!("level 0: {written}\n")), "{written}: {}", rest.stderr);
}

#[cfg(unix)]
#[test]
fn a_signal_ends_a_run_in_good_order_if_it_is_to_be_saved() {
    let folder = Folder::new();
    let saved = format!("{}/run.save", folder.path());
    for signal in ["-INT", "-TERM"] {
        let mut child = spawn(&[ECHO, "--save", &saved]);
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"a").unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let kill = format!("kill {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(3));
        assert_eq!(ambitg(&["resume", &saved], "b").output(), "b");
    }
}
