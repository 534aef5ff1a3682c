//! The TRAC guest: its scanner and primitives, and its arithmetic against big integers.

mod harness;

use harness::{Folder, ambitg};
use num_bigint::{BigInt, Sign};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn trac(input: &str) -> String {
    ambitg(&["run", "trac"], input).output()
}

/// Gives each input in turn to one run, and expects each to print its line, or nothing.
#[track_caller]
fn session(flags: &[&str], steps: &[(&str, &str)]) {
    let input: String = steps.iter().map(|(input, _)| format!("{input}'")).collect();
    let lines = steps.iter().filter(|(_, line)| !line.is_empty());
    let expected: String = lines.map(|(_, line)| format!("{line}\n")).collect();
    assert_eq!(ambitg(&[&["run", "trac"], flags].concat(), &input).output(), expected);
}

#[test]
fn a_last_text_needs_no_apostrophe() {
    assert_eq!(trac("#(ad,1,2)'#(ml,6,7)\n"), "3\n42\n");
    assert_eq!(trac("<#(rs)>'last"), "<last>\n");
    assert_eq!(trac("a' \t\r\n"), "a\n");
    assert_eq!(trac("#(ps,a)#(rc)#(ps,b)"), "a\n");
}

#[test]
fn scanning() {
    session(
        &[],
        &[
            ("a b\t\r\nc", "a bc"),
            ("(a,(b)\n#(c))()", "a,(b)\n#(c)"),
            ("# ##x ###(ad,1,1)#", "# ##x #2#"),
            (
                "#(ds,f,((#(ad,1,2))))##(cl,f) #(cl,f) ##(f) #(f)",
                "(#(ad,1,2)) #(ad,1,2) (#(ad,1,2)) #(ad,1,2)",
            ),
            ("#(ds,two,(1,2))#(ad,#(two)) #(eq,##(two),(1,2),same)", "3 same"),
            ("#(AD,1,2,3,#(ps,extra))#(Ad)", "extra30"),
            ("##(dv,1,0,(#(ad,1,1)))", "2"),
            ("#(ds,ad,form)#(ad,1,1)#(cl,ad)", "2form"),
        ],
    );
}

#[test]
fn unbalanced_input_and_unknown_functions_leave_the_forms() {
    session(
        &[],
        &[
            ("#(ds,kept,safe)", ""),
            ("a,b", "a"),
            ("a)b#(ps,y))),c", "ay"),
            ("#(ps,x)(a", "x"),
            ("#(ds,kept,#(ad,(((", ""),
            ("<#(nonesuch,1)#()>", "<>"),
            ("#(kept)", "safe"),
        ],
    );
}

#[test]
fn input_and_output() {
    assert_eq!(trac(""), "");
    assert_eq!(trac("#(ps,(line\n))'\n'#(ps,open)#(rs)'"), "line\nopen\n");
    assert_eq!(trac("[##(rs)|##(rc)##(rc)]'a,(b'é'"), "[a,(b|é']\n");
    assert_eq!(trac("#(cm,;x)'it's;#(cm,)#(cm,#);ok;"), "it's\nok\n");
    assert_eq!(trac("#(ps,a)#(hl)b'c'"), "a\n");
    assert_eq!(trac("#(mo)#(ds,f,1)#(f)#(mo,e)#(f)'"), "11\n");
}

#[test]
fn a_trace_waits_at_each_call() {
    let shown = "##(ad,1,2)\n#(ps,3)\n3\n#(tf)\n";
    assert_eq!(trac("#(tn)#(ps,##(ad,1,2))#(tf)'\n\r\x08"), shown);
    assert_eq!(trac("#(tn)#(ps,a)b'x#(tf)c'\n"), "#(ps,a)\n#(tf)\nc\n");
}

#[test]
fn forms_and_gaps() {
    session(
        &[],
        &[
            ("#(ds,f,aaa)#(ss,f,aa)#(pf,f)", "<^><1>a"),
            ("#(ds,f,x+y+z)#(ss,f,,+,xy,z)#(pf,f)", "<^>x<2>y<2><4>"),
            ("#(cc,f)#(ss,f,y)#(f,1,2)", "xx212"),
            ("#(ds,,null name)#(ds,a b,spaced)#(cl) #(a b)", "null name spaced"),
            ("#(ds,ab,2)#(ds,a,1)#(ds,f,3)#(ln,/)", "/f//a b/ab/a"),
            ("#(dd,a,nonesuch,a b)#(ln,/) #(ab)#(a)", "/f//ab 2"),
            ("#(da)#(ln,/)#(f)", ""),
        ],
    );
}

#[test]
fn the_form_pointer() {
    session(
        &[],
        &[
            (
                "#(ds,f,a-b--c)#(ss,f,-)#(cs,f,Z)/#(cs,f,Z)/#(cs,f,Z)/#(cs,f,Z)/#(cs,f,Z)",
                "a/b//c/Z",
            ),
            ("#(cn,f,0,end) #(cn,f,-0,start)#(cn,f,-2,Z)#(f,.)", "end bcb..c"),
            ("#(cn,f,-9,Z) #(cn,f,-1,Z) #(cn,f,-0,start)#(cn,f,0,end)", "a Z start"),
            ("#(cc,f)#(f,.)", "a.b..c"),
            ("#(cn,f,99999999999999999999,Z)#(cc,f,Z)#(cn,f,1,Z)", "bcZZ"),
            ("#(cr,f)#(in,f,ab,Z) #(in,f,c,Z) #(in,f,c,Z)", "Z ab Z"),
            ("#(ds,g,--)#(ss,g,-)#(cs,g,Z)/#(cs,g,Z)/#(cs,g,Z)", "//Z"),
            ("#(in,g,,yes)#(in,h,,no)#(cs,h,Z)#(cc,h,Z)#(cn,h,1,Z)", "yes"),
        ],
    );
}

#[test]
fn prefixes_bits_and_decisions() {
    session(
        &[],
        &[
            ("#(ad,apples5,pears3) #(su,a1b2,5) #(ad,x-3,+005)", "apples8 a1b-3 x2"),
            ("#(ad,5x,1) #(ad,abc,) #(ml,-0,5) #(dv,n7,0,Z) #(dv,-7,2)", "5x1 abc0 0 Z -4"),
            ("#(bu,7,100) #(bi,17,5) #(bc,x9012) #(bc,)", "107 5 765 "),
            ("#(bs,1,47) #(bs,-1,47) #(bs,99999999999999999999,47)", "16 23 00"),
            ("#(br,1,47) #(br,-1,47) #(br,60000000000000000001,47)#(br,1,)", "17 63 17"),
            ("#(eq,01,1,y,n)#(eq,,,y,n)#(gr,a-1,b-2,y,n)#(gr,0,-0,y,n)", "nyyn"),
        ],
    );
}

#[test]
fn recursion() {
    let factorial = "#(ds,!,(#(eq,N,0,1,(#(ml,N,#(!,#(su,N,1)))))))#(ss,!,N)#(!,25)";
    session(&[], &[(factorial, "15511210043330985984000000")]);
}

#[test]
fn a_full_store_is_a_reset() {
    let folder = Folder::new();
    let small = harness::edited("trac", "@capacity := 10000000", "@capacity := 2000");
    let input = "#(ds,f,(#(f)the rest waits))#(f)'##(f)'";
    let output = ambitg(&["run", &folder.file("small.ambitg", &small)], input).output();
    assert_eq!(output, "THE STORE IS FULL.\n#(f)the rest waits\n");
}

#[test]
fn blocks_keep_gaps_and_pointers_from_run_to_run() {
    let folder = Folder::new();
    let (flags, block) = (["--allow", folder.path()], format!("{}/block", folder.path()));
    let stored = format!("#(sb,{block},f,odd\\ name,nonesuch)#(ln,+)");
    session(
        &flags,
        &[
            ("#(ds,f,a-b)#(ss,f,,-)#(cc,f)#(ds,odd\\ name,(1\n\\.))", "a"),
            (&stored, &format!("+{block}")),
        ],
    );
    session(
        &flags,
        &[
            (&format!("#(ds,b,{block})#(fb,b)#(pf,f)##(odd\\ name)"), "a<^><2>b1\n\\."),
            (&format!("#(da)#(fb,{block})#(ds,b,{block})#(eb,b)#(ln,+)"), "+f+odd\\ name"),
            (&format!("#(fb,{block})"), &format!("CANNOT READ {block}.")),
        ],
    );
}

#[test]
fn a_block_that_fails_changes_nothing() {
    let folder = Folder::new();
    let cut = folder.file("cut", "TRAC block\nf\nother\n");
    let damaged = format!("CANNOT READ {cut}: IT IS NOT A WHOLE TRAC block.");
    session(
        &["--allow", &cut],
        &[
            ("#(ds,f,safe)#(sb,b,f)", "CANNOT WRITE b: IT WAS NOT GRANTED WITH --allow."),
            (&format!("#(fb,{cut})"), &damaged),
            (&format!("#(eb,{cut})"), &damaged),
            ("#(f)#(ln,+)", "safe+f"),
        ],
    );
    assert!(std::path::Path::new(&cut).exists());
}

/// Numerals that are rich in carries, borrows and zeros.
fn numeral() -> impl Strategy<Value = String> {
    prop_oneof!["[-+]?[0-9]{1,24}", "-?[09]{1,16}", "-?1?0{1,12}"]
}

fn floor_quotient(x: &BigInt, y: &BigInt) -> String {
    if y.sign() == Sign::NoSign {
        return "Z".to_owned();
    }
    let rounded_up = (x % y * y).sign() == Sign::Minus;
    (x / y - u8::from(rounded_up)).to_string()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3,
        rng_seed: RngSeed::Fixed(1966),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn arithmetic_agrees_with_big_integers(pairs in vec((numeral(), numeral()), 1..60)) {
        let mut input = "#(ds,all,(#(ad,X,Y) #(su,X,Y) #(ml,X,Y) #(dv,X,Y,Z) #(gr,X,Y,true,false)))\
            #(ss,all,X,Y)'".to_owned();
        let mut expected = String::new();
        for (x, y) in pairs {
            input += &format!("#(all,{x},{y})'");
            let (x, y): (BigInt, BigInt) = (x.parse()?, y.parse()?);
            let quotient = floor_quotient(&x, &y);
            expected += &format!("{} {} {} {quotient} {}\n", &x + &y, &x - &y, &x * &y, x > y);
        }
        prop_assert_eq!(trac(&input), expected);
    }
}
