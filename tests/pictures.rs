//! `ambitg draw` and `ambitg view`, as far as they can be judged without a browser. The rest is in
//! `tests/browser`.

use std::io::Write;
use std::process::{Command, Stdio};

use pretty_assertions::assert_eq;

struct Done {
    status: i32,
    out: String,
    err: String,
}

fn ambitg(arguments: &[&str], input: &str) -> Done {
    let mut child = Command::new(env!("CARGO_BIN_EXE_ambitg"))
        .args(arguments)
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pictures"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let done = child.wait_with_output().unwrap();
    let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Done { status: done.status.code().unwrap(), out, err }
}

fn drawn(arguments: &[&str]) -> String {
    let done = ambitg(&[&["draw"], arguments].concat(), "");
    assert_eq!(done.status, 0, "{}", done.err);
    done.out
}

/// The arrows of a picture, each as `from -label style-> to`, sorted.
fn arrows(arguments: &[&str]) -> Vec<String> {
    let dot = drawn(&[arguments, &["--format", "dot"]].concat());
    let field = |line: &str, start: &str, end: char| {
        line.split_once(start).unwrap().1.split(end).next().unwrap().replace("\\n", " ")
    };
    let figure = |id: &str| field(&dot, &format!("  {id} [label=\""), '"').trim().to_owned();
    let arrow = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let look = format!("{} {}", field(line, "label=\"", '"'), field(line, "style=", ','));
        format!("{} -{}-> {}", figure(words[0]), look.trim(), figure(words[2]))
    };
    let lines = dot.lines().filter(|line| line.starts_with("  p") && line.contains(" -> "));
    let mut arrows: Vec<String> = lines.map(arrow).collect();
    arrows.sort();
    arrows
}

#[test]
fn a_rule_has_an_arrow_for_each_link_and_its_types_in_boxes() {
    let expected = [
        "c? -r solid-> ",
        "c? -r! solid-> ",
        "p x -d solid-> c?",
        "p x -d! solid-> ",
        "p y -d solid-> ",
        "p y -d! solid-> c?",
    ];
    assert_eq!(arrows(&["reverse1", "--rule", "move"]), expected);
}

#[test]
fn every_kind_of_link_has_its_own_line() {
    let expected = [
        " -① type?! dashed-> cell end",
        "char k -dotted-> ① •",
        "integer 2 -2 solid-> ① divide",
        "integer 7 -1 solid-> ① divide",
        "table it -solid-> ① •",
        "table it -② value! solid-> ",
        "table it -② value:odd bold-> integer?",
        "① divide -1 solid-> ",
        "① divide -2 solid-> integer?",
        "① • -solid-> ",
    ];
    assert_eq!(arrows(&["links", "--rule", "kinds"]), expected);
    let svg = drawn(&["links", "--rule", "kinds"]);
    for meaning in ["frame", "test", "negated test", "modify", "other mode", "spur", "second stage"]
    {
        assert!(svg.contains(&format!(">{meaning}</text>")), "the legend lacks {meaning}");
    }
}

#[test]
fn a_program_shows_exits_that_rules_set_and_rules_that_data_holds() {
    let expected = [
        "after -dotted-> the rule in table/action",
        "caller -solid-> last",
        "last -dotted-> after",
        "listed -solid-> stop",
        "start -solid-> caller",
        "table it/action -solid-> listed",
    ];
    assert_eq!(arrows(&["links"]), expected);
}

#[test]
fn a_rule_of_the_short_notation_is_called_after_the_last_label() {
    assert!(arrows(&["reverse-short"]).contains(&"move -dashed-> move+1".to_owned()));
    assert!(drawn(&["reverse-short", "--rule", "move+1"]).contains(">rule move+1<"));
}

#[test]
fn data_is_drawn_after_the_run_from_a_walk_to_a_depth() {
    let arrows = arrows(&["reverse1", "--data", "--from", "p y/d", "--depth", "1"]);
    let ends: Vec<&str> = arrows.iter().map(|arrow| arrow.split("-> ").last().unwrap()).collect();
    assert!(
        matches!(ends[..], ["2 more links", "char S", next] if next.starts_with("c &")),
        "{ends:?}"
    );
}

#[test]
fn the_nodes_of_the_system_are_hidden_unless_asked_for() {
    let register = "ptr ret -value solid-> rule stop".to_owned();
    assert_eq!(arrows(&["fact", "--data"]), ["ptr row -value solid-> integer 17"]);
    assert!(arrows(&["reverse1", "--data", "--system"]).contains(&register));
}

#[test]
fn a_huge_graph_is_cut_with_a_mark() {
    let svg = drawn(&["chain", "--data", "--max-nodes", "10"]);
    assert!(svg.contains("cut after 10 nodes: 992 more not drawn"));
    assert!(svg.contains(">1 more link<"));
}

#[test]
fn a_dense_tangle_is_cut_too() {
    let nodes: String = (0..50).map(|node| format!("n{node} t {node}\n")).collect();
    let link = |at: usize| format!("n{} l{} n{}\n", at / 6, at % 6, at * at % 47);
    let links: String = (0..300).map(link).collect();
    let text = format!("-page-\n{nodes}-links-\n-deflinks- t (l0,l1,l2,l3,l4,l5)\n{links}-start-");
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tangle.ambitg");
    std::fs::write(&file, text).unwrap();
    assert!(drawn(&[file.to_str().unwrap(), "--data"]).contains(">6 more links<"));
}

#[test]
fn data_is_drawn_even_after_an_error() {
    let done = ambitg(&["draw", "countdown", "--data", "--format", "dot"], "");
    assert_eq!(done.status, 1);
    assert!(done.err.starts_with("..") && done.err.contains("error[div3]"), "{}", done.err);
    assert!(done.out.starts_with("digraph") && done.out.contains(r#""integer\n0""#));
}

#[test]
fn names_stay_text_in_every_format() {
    for topic in [&[][..], &["--data"], &["--rule", "</script><!--"]] {
        for format in ["svg", "html"] {
            let text = drawn(&[&["hostile", "--format", format], topic].concat());
            assert!(text.contains("&lt;/script&gt;") && text.contains("&lt;b&gt;&amp;"));
            assert!(
                !["<script", "<b>", "<u>", "<img", "<!--"].iter().any(|tag| text.contains(tag))
            );
        }
    }
    let dot = drawn(&["hostile", "--data", "--format", "dot"]);
    assert!(dot.contains(r#"label="<b>&amp;\n\"\\$&amp;amp;""#), "{dot}");
}

#[test]
fn a_book_has_every_rule_and_no_broken_link() {
    for name in ["interpreter", "loader", "recursion", "quicksort", "trac"] {
        let book = drawn(&[name, "--format", "html"]);
        let after = |start| book.split(start).skip(1).map(|rest| rest.split('"').next().unwrap());
        let anchors: std::collections::HashSet<&str> = after(" id=\"").collect();
        assert_eq!(anchors.len(), after(" id=\"").count(), "{name} has an anchor twice");
        assert_eq!(after("href=\"#").find(|target| !anchors.contains(target)), None, "in {name}");
        let source = ambitg(&["source", name], "").out;
        let written = source.lines().filter(|line| line.starts_with("-rule- ")).count();
        assert!(after("<article id=\"").count() >= written.max(1), "{name} lacks rules");
    }
}

#[test]
fn the_debugger_draws_the_rule_and_lights_its_bindings() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state.dot");
    let done = ambitg(&["agd", "reverse1"], &format!("/step link\n/draw {}\n", file.display()));
    assert_eq!(done.status, 0, "{}", done.err);
    let dot = std::fs::read_to_string(file).unwrap();
    let lit: Vec<&str> = dot.lines().filter(|line| line.contains("style=filled")).collect();
    assert!(dot.contains("label=\"rule move\""));
    assert!(matches!(lit[..], [only] if only.contains("xlabel=\"cell\"")), "{lit:?}");
}

#[test]
fn a_window_is_stated_and_can_be_moved() {
    let done = ambitg(&["view", "reverse1", "--skip", "2", "--rules", "3"], "");
    assert_eq!(done.status, 0);
    assert!(done.out.contains("rules 3 to 5 of a longer run"));
    assert!(done.err.starts_with("note: the page has rules 3 to 5"), "{}", done.err);
}

#[test]
fn a_run_is_recorded_alike_under_two_interpreters() {
    let sentences = |levels| {
        let page = ambitg(&["view", "countdown", "--levels", levels], "").out;
        page.split("\"texts\":").nth(1).unwrap().split("\"calls\":").next().unwrap().to_owned()
    };
    assert_eq!(sentences("1"), sentences("2"));
}

#[test]
fn bad_usage_is_refused_with_its_cause() {
    let cases: [(&[&str], &str); 6] = [
        (&["draw", "reverse1", "--rule", "mvoe"], "did you mean `move`?"),
        (&["draw", "reverse1", "-o", "picture.png"], "must end in .svg, .dot or .html"),
        (&["draw", "reverse1", "--data", "--from", "p z"], "no node of type `p` has the subname"),
        (&["draw", "reverse1", "--depth", "2"], "--data"),
        (&["view", "reverse1", "--skip", "99"], "the run ends after 12 rules"),
        (&["view", "reverse1", "-o", "links.ambitg"], "a program's file"),
    ];
    for (arguments, cause) in cases {
        let done = ambitg(arguments, "");
        assert!(done.status == 2 && done.err.contains(cause), "{arguments:?}: {}", done.err);
    }
}

/// Set `AMBITG_REDRAW` to draw them afresh.
#[test]
fn the_pictures_in_the_docs_are_what_the_tool_draws() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state.svg");
    ambitg(&["agd", "reverse1"], &format!("/step\n/step link 3\n/draw {}\n", state.display()));
    let pictures = [
        ("reverse.svg", std::fs::read_to_string(state).unwrap()),
        ("rule.svg", drawn(&["reverse1", "--rule", "move"])),
        ("program.svg", drawn(&["quicksort"])),
        ("data.svg", drawn(&["reverse1", "--data", "--from", "p y"])),
        ("go.svg", drawn(&["reverse1", "--rule", "go"])),
        ("bind.svg", drawn(&["interpreter", "--rule", "bind"])),
    ];
    for (name, picture) in pictures {
        let path = format!("{}/docs/images/{name}", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("AMBITG_REDRAW").is_some() {
            std::fs::write(&path, &picture).unwrap();
        }
        let kept = std::fs::read_to_string(&path).unwrap();
        assert!(kept == picture, "{name} is stale: run this test with AMBITG_REDRAW=1");
    }
}
