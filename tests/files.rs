//! The file devices of `char`, and the grants that bound them.

mod harness;

use std::fs;
use std::path::Path;

use harness::{Folder, Ran, ambitg};
use pretty_assertions::assert_eq;

const HELPERS: &str = r#"
-def- put(device, text)
  text != "", char(device) := text/value, text := text/next -> put
-def- named(text, operation) -> result
  put([flag file_name], text), return char(operation)
-def- show(device)
  c = char(device), c != [char EOT], char('T') := c -> show
"#;

/// A folder `granted` that holds `old`, beside a file `secret`.
struct Scene(Folder);

impl Scene {
    fn new() -> Scene {
        let scene = Scene(Folder::new());
        fs::create_dir(scene.path("granted")).unwrap();
        scene.0.file("granted/old", "déjà\n");
        scene.0.file("secret", "hidden");
        scene
    }

    fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.0.path())
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs some rules. In them and in the flags, `~` stands for the scene's folder.
    fn run(&self, flags: &str, rules: &str) -> Ran {
        let here = self.0.path().replace('\\', "/");
        let text = format!("{HELPERS}-do- main\n{}\n-start- main\n", rules.replace('~', &here));
        let program = self.0.file("main.ambitg", &text);
        let flags: Vec<_> = flags.split_whitespace().map(|it| it.replace('~', &here)).collect();
        let arguments = ["run", &program].into_iter().chain(flags.iter().map(String::as_str));
        ambitg(&arguments.collect::<Vec<_>>(), "")
    }

    #[track_caller]
    fn fails(&self, code: &str, flags: &str, rules: &str) {
        let ran = self.run(flags, rules);
        assert!(ran.stderr.starts_with(&format!("error[{code}]")), "{rules}: {}", ran.stderr);
        assert_eq!((ran.status, ran.stdout.as_str()), (1, ""));
    }
}

const ALLOW: &str = "--allow ~/granted";

fn reading(name: &str) -> String {
    format!("show(named(\"~/{name}\", [flag file_open]))")
}

fn saving(name: &str) -> String {
    format!("d = named(\"~/{name}\", [flag file_create]), put(d, \"new\"), _ = char(d)")
}

fn erasing(name: &str) -> String {
    format!("_ = named(\"~/{name}\", [flag file_erase])")
}

#[test]
fn a_file_is_read_saved_and_erased_on_every_route() {
    for route in ["--no-specialize", "--threshold 0", "--levels 2"] {
        let scene = Scene::new();
        let old = "granted/old";
        let rules = [reading(old), saving(old), reading(old), saving("granted/a b"), erasing(old)];
        let ran = scene.run(&format!("{ALLOW} {route}"), &rules.join("\n"));
        assert_eq!(ran.output(), "déjà\nnew");
        assert_eq!(scene.text("granted/a b"), "new");
        assert_eq!(fs::read_dir(scene.path("granted")).unwrap().count(), 1);
    }
}

#[test]
fn nothing_beyond_a_grant_is_reached() {
    let scene = Scene::new();
    fs::create_dir(scene.path("granted-too")).unwrap();
    for name in ["secret", "granted/../secret", "granted-too/new", "missing/file"] {
        for rules in [reading(name), saving(name), erasing(name)] {
            scene.fails("file1", ALLOW, &rules);
        }
    }
    scene.fails("file1", "", &reading("granted/old"));
    assert_eq!(scene.text("secret"), "hidden");
}

#[test]
#[cfg(unix)]
fn a_symbolic_link_is_judged_by_where_it_leads() {
    let scene = Scene::new();
    for (link, target) in [("out", "../secret"), ("up", ".."), ("void", "../new"), ("in", "old")] {
        std::os::unix::fs::symlink(target, scene.path(&format!("granted/{link}"))).unwrap();
    }
    for name in ["granted/out", "granted/up/secret", "granted/up/new", "granted/void"] {
        scene.fails("file1", ALLOW, &reading(name));
        scene.fails("file1", ALLOW, &saving(name));
    }
    assert_eq!(scene.run(ALLOW, &reading("granted/in")).output(), "déjà\n");
    assert!(!Path::new(&scene.path("new")).exists());
}

#[test]
fn a_grant_may_be_of_one_file_or_of_reading_alone() {
    let scene = Scene::new();
    scene.run("--allow ~/fresh", &saving("fresh")).output();
    assert_eq!(scene.text("fresh"), "new");
    scene.fails("file1", "--allow ~/fresh", &reading("secret"));
    assert_eq!(scene.run("--allow-read ~", &reading("secret")).output(), "hidden");
    scene.fails("file1", "--allow-read ~", &saving("secret"));
    scene.fails("file1", "--allow-read ~", &erasing("secret"));
    assert_eq!(scene.run("--allow ~/no/such/folder", "").status, 2);
}

#[test]
fn an_unfinished_or_failed_save_leaves_the_old_file() {
    let scene = Scene::new();
    let begun = "d = named(\"~/granted/old\", [flag file_create]), put(d, \"new\")";
    scene.run(ALLOW, begun).output();
    scene.run(ALLOW, &format!("{begun}, char([flag file_close]) := d")).output();
    scene.fails("div3", ALLOW, &format!("{begun}, _ = 1 // 0, _ = char(d)"));
    let mut permissions = fs::metadata(scene.path("granted/old")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(scene.path("granted/old"), permissions).unwrap();
    scene.fails("file3", ALLOW, &saving("granted/old"));
    assert_eq!(scene.text("granted/old"), "déjà\n");
    assert_eq!(fs::read_dir(scene.path("granted")).unwrap().count(), 1);
}

#[test]
fn each_failure_has_its_code() {
    let scene = Scene::new();
    fs::write(scene.path("granted/binary"), [0xff, 0xfe, 0xfd]).unwrap();
    for name in ["granted/missing", "granted", "granted/binary"] {
        scene.fails("file2", ALLOW, &reading(name));
    }
    scene.fails("file3", ALLOW, &saving("granted/no/folder"));
    scene.fails("file4", ALLOW, &erasing("granted/missing"));
    scene.fails("file5", ALLOW, &format!("{}, put(d, \"late\")", saving("granted/new")));
    scene.fails("file5", ALLOW, "put(named(\"~/granted/old\", [flag file_open]), \"x\")");
    scene.fails("file5", ALLOW, "_ = char([flag file_name])");
    scene.fails("wc1", ALLOW, "char([flag file_name]) := 7");
}

#[test]
fn a_trap_catches_a_failure_and_the_next_name_begins_afresh() {
    let rules = format!(
        "@trap := [rule main.caught], put([flag file_name], \"x\"), _ = char([flag file_open])\n\
         -> error\ncaught: @fault == [flag file1], {}",
        reading("granted/old")
    );
    assert_eq!(Scene::new().run(ALLOW, &rules).output(), "déjà\n");
}

#[test]
fn a_snapshot_keeps_an_open_device_but_no_grant() {
    let scene = Scene::new();
    let rules = "d := named(\"~/granted/old\", [flag file_create]), put(d, \"new\"), n := 0\n\
        wait: n := n + 1, n != 5000 -> wait\n_ = char(d)";
    let stopped = scene.run(&format!("{ALLOW} --max-steps 4000 --save ~/snapshot"), rules);
    assert_eq!(stopped.status, 3);
    let (snapshot, granted) = (scene.path("snapshot"), scene.path("granted"));
    assert!(ambitg(&["resume", &snapshot], "").stderr.starts_with("error[file1]"));
    assert_eq!(scene.text("granted/old"), "déjà\n");
    ambitg(&["resume", &snapshot, "--allow", &granted], "").output();
    assert_eq!(scene.text("granted/old"), "new");
}
