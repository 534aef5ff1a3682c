//! The guest `trac-statistics`: its arrays, its input and output, and the Longley regression.

#[path = "../harness/mod.rs"]
mod harness;
mod model;

use harness::{Folder, ambitg, read};
use pretty_assertions::assert_eq;

fn trac(input: &str) -> String {
    ambitg(&["run", "trac-statistics"], input).output()
}

/// Gives each input in turn to one run, with its lines of data after it, and expects its output.
#[track_caller]
fn session(flags: &[&str], steps: &[(&str, &str, &str)]) {
    let input: String = steps.iter().map(|(input, data, _)| format!("{input}'\n{data}")).collect();
    let lines = steps.iter().filter(|step| !step.2.is_empty());
    let expected: String = lines.map(|step| format!("{}\n", step.2)).collect();
    assert_eq!(ambitg(&[&["run", "trac-statistics"], flags].concat(), &input).output(), expected);
}

/// NIST's certified residual standard deviation, R squared, and each estimate with its deviation.
const LONGLEY: [f64; 16] = [
    304.854073561965,
    0.995479004577296,
    -3482258.63459582,
    890420.383607373,
    15.0618722713733,
    84.9149257747669,
    -0.035819179292591,
    0.0334910077722432,
    -2.02022980381683,
    0.488399681651699,
    -1.03322686717359,
    0.214274163161675,
    -0.0511041056535807,
    0.22607320006937,
    1829.15146461355,
    455.478499142212,
];

#[test]
fn the_longley_regression_has_the_certified_results() {
    let arguments = ["run", "trac-statistics", "--", "programs/guests/regression.trac"];
    let output = ambitg(&arguments, &read("programs/guests/longley.trac")).output();
    let numerals = output.split_whitespace().filter(|word| word.contains('.'));
    let found: Vec<f64> = numerals.map(|word| word.parse().unwrap()).collect();
    assert_eq!(found.len(), LONGLEY.len(), "{output}");
    for (found, certified) in found.into_iter().zip(LONGLEY) {
        assert!((found / certified - 1.0).abs() < 1e-9, "{found} is not {certified}");
    }
}

#[test]
fn arrays_are_forms_with_bounds() {
    session(
        &[],
        &[
            ("#(as,W,3,-1,0,3,5,-2,0,extra)#(as,s,0)#(av,W) #(av,s) <#(av,none)>", "", "3 0 <>"),
            ("#(ab,W,1,0) #(ab,W,1,1) #(ab,W,2,1) #(ab,W,3,0)", "", "-2 0 5 -1"),
            ("<#(ab,W,0,0)#(ab,W,4,0)#(ab,W,1,2)#(ab,s,1,0)#(ab,none,1,0)>", "", "<>"),
            ("#(ra,s)#(ae,W,0,5,-1,s)#(ar,W,0,5,-1) #(ar,W,0,5,0)", "-2.5\n", "-3 0"),
            ("<#(ar,W,1,5,0)#(ar,W,0,5)#(ar,W,0,x,0)#(ar,none)>", "", "<>"),
            ("#(ae,s,1e20)#(ae,s,W,9,9,9)#(ae,s,none)#(ar,s)", "", "100000000000000000000"),
            ("#(as,s,2,1,2)#(as,s,1,2,1)#(as,s,-1)#(as,s)#(av,s)", "", "0"),
            ("#(as,s,3,1,999999999,1,999999999,1,999999999)", "", "THE STORE IS FULL."),
            ("#(ds,s,text)#(s)<#(av,s)>#(as,s,0)<#(s)>#(ln,+)", "", "text<><>+W+s"),
            ("#(dd,W)#(ds,V,)<#(av,W)#(av,V)>#(da)<#(av,s)>", "", "<><>"),
            ("#(mo)<#(as,a,0)#(av,a)>#(mo,e)<#(av,a)>", "", "<><>"),
        ],
    );
}

#[test]
fn an_operator_that_fails_gives_z_and_changes_nothing() {
    let all = "#(pf,(9F4.0),,M)";
    let unchanged = "  1.  2.  3.  4.  5.  6.  7.  8. -9.";
    session(
        &[],
        &[
            ("#(as,M,2,1,3,1,3)#(as,V,1,1,3)#(as,R,2,1,3,1,1)#(as,s,0)#(ds,f,1)", "", ""),
            ("#(rf,(9I2),,M)", " 1 2 3 4 5 6 7 8-9\n", ""),
            ("#(aa,M,V,M,a)#(aa,M,s,M,b)#(aa,f,M,M,c)#(aa,no,no,no,d)", "", "abcd"),
            ("#(am,M,V,V,a)#(am,V,V,V,b)#(am,R,M,R,c)#(at,V,V,d)#(at,R,R,e)", "", "abcde"),
            ("#(af,M,V,M,a)#(ah,M,M,0,b)#(ah,M,M,4,c)#(ah,M,M,,d)#(aj,M,V,e)", "", "abcde"),
            ("#(ak,V,V,V,a)#(ai,R,R,s,b)#(ai,M,M,V,c)#(sl,s,s,d)#(sa,V,V,e)", "", "abcde"),
            ("#(ae,s,99999)#(se,s,s,(#(ar,s))) ##(se,s,s,(#(ar,s)))", "", "99999 #(ar,s)"),
            (all, "", unchanged),
            (&format!("#(at,M,M){all}"), "", "  1.  4.  7.  2.  5.  8.  3.  6. -9."),
            (
                &format!("#(ae,M,3,3,9)#(ps,#(ai,M,M,s,Z)#(ar,s)){all}"),
                "",
                &format!("Z0\n{}", "  0.".repeat(9)),
            ),
        ],
    );
}

#[test]
fn numbers_are_read_and_printed_a_line_each() {
    let input = "#(as,V,1,0,2)#(as,s,0)#(ra,V*2*,none,V*3*,s,V*0*7*)’ \r\n-1.25\r\n\n 3E2 \n.5\n\
        #(ra,s)'\n1,5\n#(pa,V,none,s)#(ra,s)'";
    let expected = "THIS IS NOT A NUMBER: 1,5\n5.00000000000E-01\n0.00000000000E+00\n\
        -1.25000000000E+00\n3.00000000000E+02\nTHERE ARE NO MORE NUMBERS TO READ.\n";
    assert_eq!(trac(input), expected);
}

#[test]
fn formats_are_those_of_fortran() {
    session(
        &[],
        &[
            ("#(as,V,1,1,5)#(rf,(F4.2,2X,E6.1/(I3)),,V)", "1250xx-2.5E1\n  7\n\n 12\n", ""),
            ("#(pf,(5F7.2),,V)", "", "  12.50 -25.00   7.00   0.00  12.00"),
            ("#(pf,((3HV =,2(i3,1H,))),,V)", "", "V = 12,-25,\n  7,  0,\n 12,"),
            (
                "#(pf,(2E11.3,E9.3,E8.3),,V)",
                "",
                "  0.125E+02 -0.250E+020.700E+01.000E+00\n  0.120E+02",
            ),
            ("#(pf,(I1,1X,F4.1//2HOK),,V*1*,V*2*)", "", "* ****\n\nOK"),
            ("#(pf,(4HNONE),,V)", "", "NONE"),
            ("#(pf,(F5),,V)", "", "THIS IS NOT A FORMAT: F5"),
            ("#(pf,(9HAB),,V)", "", "THIS IS NOT A FORMAT: 9HAB"),
            ("#(rf,(0I2),,V)", "", "THIS IS NOT A FORMAT: 0I2"),
            ("#(ds,f,a-b)#(ss,f,-)#(pf,f)", "", "<^>a<1>b"),
        ],
    );
}

#[test]
fn files_and_blocks_hold_arrays() {
    let folder = Folder::new();
    let (file, block) = (format!("{}/numbers", folder.path()), format!("{}/block", folder.path()));
    let flags = ["--allow", folder.path()];
    session(
        &flags,
        &[
            ("#(as,V,1,-1,0)#(ae,V,-1,1.00000000000000001)#(ae,V,0,-2)#(ds,f,text)", "", ""),
            (&format!("#(pf,(I3),{file},V)#(pf,(I3),{file},V*0*)"), "", ""),
            (
                "#(sb,no,V)#(ar,V,0)<#(V)>",
                "",
                "CANNOT WRITE no: IT WAS NOT GRANTED WITH --allow.\n-2<>",
            ),
            (&format!("#(sb,{block},V,f)<#(av,V)>"), "", "<>"),
        ],
    );
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "  1\n -2\n -2\n");
    session(
        &flags,
        &[
            (&format!("#(fb,{block})#(pf,(F20.17),,V*-1*)#(f)"), "", " 1.00000000000000001\ntext"),
            (&format!("#(rf,I3,{file},V*0*)#(rf,I3,{file},V*-1*)#(pf,2I3,,V)"), "", " -2  1"),
            ("#(rf,I3,no,V)", "", "CANNOT READ no: IT WAS NOT GRANTED WITH --allow."),
        ],
    );
}

#[test]
fn a_faulty_script_is_refused_before_it_runs() {
    let folder = Folder::new();
    let faults = [
        ("#(ps,a)'\n#(ps,\nb'\n)'", "2: this ( is not closed"),
        ("#(ps,a)'\n\n#(ps,b))'", "3: this ) has no ("),
    ];
    for (script, message) in faults {
        let ran = ambitg(&["run", "trac-statistics", "--", &folder.file("s", script)], "");
        assert_eq!((ran.status, &*ran.stdout), (1, ""));
        assert!(ran.stderr.contains(message), "{}", ran.stderr);
    }
}

#[test]
fn scripts_are_read_as_people_save_them() {
    let folder = Folder::new();
    let path = format!("{}/script", folder.path());
    let scripts: [&[u8]; 3] = [
        "\u{feff}#(AS,é,0)'\r\n#(ra,é)'\r\né #(ar,é)\r\n".as_bytes(),
        b"#(as,\xe9,0)\x92#(ra,\xe9)\x92\xe9 #(ar,\xe9)\x92",
        "#(cm,;)'#(as,é,0)#(ds,x,(it's));#(ra,é);é #(ar,é);".as_bytes(),
    ];
    for script in scripts {
        std::fs::write(&path, script).unwrap();
        assert_eq!(ambitg(&["run", "trac-statistics", "--", &path], "7\r\n").output(), "é 7\n");
    }
}

#[test]
fn a_session_can_be_saved_and_resumed() {
    let folder = Folder::new();
    let save = format!("{}/run.save", folder.path());
    let input = format!("#(as,s,0)#(as,t,0)#(ae,t,0.5)'{}", "#(aa,s,t,s)#(ar,s)'".repeat(100));
    let first =
        ambitg(&["run", "trac-statistics", "--max-steps", "30000", "--save", &save], &input);
    assert!(first.status == 3 && first.stdout.starts_with("0\n1\n"), "{first:?}");
    assert_eq!(first.stdout + &ambitg(&["resume", &save], "").output(), trac(&input));
}
