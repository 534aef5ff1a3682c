//! The TRAMP guest: the questions of Ash and Sibley's paper, each function, and a naive model.

mod harness;
mod tramp_model;

use std::collections::BTreeSet;

use harness::{Folder, ambitg, read};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tramp_model::{Fact, RELATIONS, fact, world};

fn tramp(input: &str) -> String {
    ambitg(&["run", "tramp"], input).output()
}

/// Gives each line in turn to one run, and expects each to print its lines, or nothing. Runs
/// this short are quicker on the stepper.
#[track_caller]
fn session(flags: &[&str], steps: &[(&str, &str)]) {
    let input: String = steps.iter().map(|(input, _)| format!("{input}\n")).collect();
    let lines = steps.iter().filter(|(_, line)| !line.is_empty());
    let expected: String = lines.map(|(_, line)| format!("{line}\n")).collect();
    let arguments = [&["run", "tramp", "--no-specialize"], flags].concat();
    assert_eq!(ambitg(&arguments, &input).output(), expected);
}

#[test]
fn figure_9_truth_values() {
    let colors = "BLUE RED;GREEN GREEN;RED RED;BLUE RED RED;BLUE;GREEN YELLOW;BLUE".split(' ');
    let questions: String = colors.map(|color| format!("#(rl,COLOR,CAR,{color})")).collect();
    session(&[], &[("#(dr,COLOR,CAR,RED;GREEN)", ""), (&questions, "011?1?0")]);
}

#[test]
fn figures_10a_and_10b_a_family() {
    let facts = "FATHER,ARNOLD,JOHN FATHER,JAMES,ARNOLD BROTHER,SAM;JOAN,JOHN BROTHER,EDITH,ARNOLD \
        MOTHER,ARNOLD,MARY MOTHER,MELISSA,EDITH AGE,JOHN;MARY,64 AGE,ARNOLD,39 AGE,EDITH,33";
    let family: String = facts.split(' ').map(|fact| format!("#(dr,{fact})")).collect();
    let relative = ["MOTHER", "BROTHER", "FATHER"]
        .iter()
        .fold("MELISSA".to_owned(), |of, role| format!("#(rl,{role},{of},**)"));
    session(
        &[],
        &[
            (&family, ""),
            ("#(rl,BROTHER,**,#(rl,AGE,**,64))", "SAM;JOAN"),
            (
                "#(rl,AGE,**,64) #(rl,BROTHER,**,JOHN) <#(rl,BROTHER,**,MARY)>",
                "JOHN;MARY SAM;JOAN <>",
            ),
            (&format!("<#(rl,AGE,{relative},*NUM*)>#(cl,NUM)"), "<>64"),
            ("#(dr,SISTER,JOAN,ALICE)#(ddr,SIB=BROTHER.V.SISTER.V..CON.SIB)", ""),
            ("#(rl,SIB,ALICE,**)", "JOAN"),
            ("#(ddr,(SIB(X,Y)=SIB(X,Z).A.SIB(Y,Z).A.X.NE.Y))#(rl,SIB,ALICE,**)", "JOAN;JOHN;SAM"),
        ],
    );
}

#[test]
fn the_answerer_holds_a_dialogue() {
    session(
        &[],
        &[
            (read("programs/guests/answerer.trac").trim_end(), ""),
            ("THE AUTHOR OF MIDDLEMARCH IS ELIOT\nELIOT MEANS EVANS", ""),
            ("WHAT DID EVANS WRITE ?", "ANSWER: I DO NOT KNOW"),
            ("WRITE MEANS AUTHOR\nWHAT DID EVANS WRITE ?", "ANSWER: MIDDLEMARCH"),
            ("DID MARIAN WRITE MIDDLEMARCH ?", "ANSWER: NO"),
            ("MARIAN MEANS EVANS\n\nDID MARIAN WRITE MIDDLEMARCH ?", "ANSWER: YES"),
            ("THE AUTHOR OF ROMOLA IS MARIAN\nHOW MANY BOOKS DID ELIOT WRITE ?", "ANSWER: 2"),
            ("WHAT IS THE AUTHOR OF ROMOLA ?", "ANSWER: MARIAN"),
            ("SING ME A SONG", "I DO NOT UNDERSTAND"),
            ("GOODBYE\nSING AGAIN", ""),
        ],
    );
}

#[test]
fn lines_and_primes() {
    assert_eq!(tramp("a\r\nb'\nc'd\n\ne&\nf& \ng"), "a\nb\nc\nd\nefg\n");
    assert_eq!(tramp("#(prime,ON)\na\nb'\n#(prime)'\nc\n#(prime,x)\nd\n"), "ab\nc\nd\n");
    assert_eq!(tramp("#(cm,;)\nit's\n#(prime,off)#(tramp)#(nl,x)[##(rs)]\n(,\n"), "it's\n[(,]\n");
    assert_eq!(tramp("#(mo)<#(ct,a)>#(mo,e)#(ct,a)"), "<>1\n");
}

#[test]
fn every_line_end_and_blanks_that_cannot_be_seen_read_the_same() {
    let lines = ["#(dr,A,O,& \t", "V)' ", "", "<#(rl,A,O,**)>", "#(erm)", "OK", "#(use,A)&"];
    let folder = Folder::new();
    for end in ["\n", "\r", "\r\n"] {
        let expected = "<V>\nERASE THE WHOLE MEMORY? REPLY ! OR OK.\n0\n";
        assert_eq!(tramp(&lines.join(end)), expected, "{end:?}");
        let file = folder.file("lines", &["skipped", "one&", "two", ""].join(end));
        let input = format!("#(par,FDI,{file}((2)))[##(rs)][##(rs)]{end}three{end}");
        let ran = ambitg(&["run", "tramp", "--allow-read", &file], &input);
        assert_eq!(ran.output(), "[onetwo][three]\n", "{end:?}");
    }
}

#[test]
fn variables_and_sets() {
    session(
        &[],
        &[
            ("#(dr,N,p;q,c)#(dr,E,q;r s,c)#(dr,E,q,d)", ""),
            ("#(rl,N;E,**,c) #(rlr,N;E,**,c) #(int,N;E,**,c)", "p;q;r s p;q;q;r s q"),
            ("#(int,**,p;q,c) #(int,N;E,**,*@*) #(rl,**,q,*@*) #(rl,*@*,**,d)", "N q N;E q"),
            ("<#(rl,E,*O*,*V*)>#(O) #(V) #(rl,E,**,**) #(in,@,,made)", "<>q;r s c;d q;r sc;d "),
            ("#(rl,E,q,*@*)#(@) <#(rl,E,,**)> #(rl,E,,c)", "c;d <> 0"),
            ("#(rcom,a;b;c,b;x) #(symd,a;b,b;x) #(int,a;b;a,b;a)", "a;c a;x a;b"),
            ("#(rcom,a;b,a,F)#(symd,a,,G)#(int,a,a,H)<#(F)#(G)#(H)>", "<baa>"),
            ("#(ct)/#(ct,)/#(ct,a)/#(ct,a;a;b)", "/0/1/3"),
        ],
    );
}

#[test]
fn the_store_and_its_listings() {
    let dump = "ASSOCIATIONS\n A (x) = 1;1;2\n B (B) = x\nDEFINITIONS\nD:=A";
    session(
        &[],
        &[
            ("#(dr,A,x,1;1)#(dr,B,B,x)#(dr,A,x,2)#(ddr,D:=A)#(dump)", dump),
            ("#(rl,*a*,**,**)", dump),
            ("#(use,x)#(use,B)#(use,D)#(use,nobody)", "4100"),
            ("#(table,A) #(table,O) #(table,V) #(table,D)", "A;B;D x;B x;1;2 D"),
            ("#(kr,A;C,x,1;3)#(rlr,A,x,**)", "1;2"),
            ("#(kr,A,#(rlr,A,**,*X*),#(X))#(table,A) #(table,V) #(use,x)", "B;D x 1"),
            ("#(page)", "8 PAGES, 0 EXTENSIONS"),
            ("#(erm)#(use,x)\nyes", "ERASE THE WHOLE MEMORY? REPLY ! OR OK.\nCANCELLED.\n1"),
            ("#(erm)\nOK", "ERASE THE WHOLE MEMORY? REPLY ! OR OK."),
            (
                "#(dump)#(show,D)#(X)",
                "ASSOCIATIONS\nDEFINITIONS\nRELATION D HAS NOT BEEN DEFINED.\n1;2",
            ),
        ],
    );
}

#[test]
fn precedence_constants_and_unary_relations() {
    session(
        &[],
        &[
            ("#(dr,F,a;b;c,f)#(dr,S,f,m;n)#(dr,M,a,m)", ""),
            ("#(dr,SEX,a;b,HE)#(dr,AGE,a,9)#(dr,AGE,b,10)", ""),
            ("#(ddr,STEP := F/S .a. .n.M .v. AGE)#(rl,STEP,a,**)", "9;n"),
            ("#(ddr,UP := .CON.F/S)#(rl,UP,n,**) #(rl,**,n,a)", "a;b;c UP"),
            ("#(ddr,(HE(X) = SEX(X,\"HE\")))#(rl,HE,**) #(rl,HE,a)#(rl,HE,c)", "a;b 10"),
            ("#(ddr,(BRO(X,Y) = F(X,Z) .A. F(Y,Z) .A. HE(Y) .A. X.NE.Y))#(rl,BRO,a;c,**)", "b;a"),
            ("#(ddr,(BIG(X,Y) := AGE(X,N) .A. N.GT.\"9\" .A. Y.EQ.X))#(rl,BIG,**,*@*)", "b"),
            ("#(ddr,(LAST(X) := F(X,P) .A. .N.(F(Y,P) .A. Y.GT.X)))#(rl,LAST,**)", "c"),
        ],
    );
}

#[test]
fn symmetric_and_transitive_definitions_end_on_a_cycle() {
    let ring: String = (0..6).map(|n| format!("#(dr,NEXT,{n},{})", (n + 1) % 6)).collect();
    session(
        &[],
        &[
            (&ring, ""),
            ("#(ddr,(NEXT(X,Y) = NEXT(Z,Y) .A. NEXT(X,Z)))", ""),
            ("#(rl,NEXT,0,**) #(rl,NEXT,**,0) #(rl,NEXT,1,0)", "1;2;3;4;5;0 5;4;3;2;1;0 1"),
            ("#(dr,KIN,a;c,b)#(ddr,KIN = .CON.KIN .V. KIN/KIN)#(rl,KIN,a;b;c,a;b;c)", "1"),
        ],
    );
}

#[test]
fn an_equal_sign_works_both_ways() {
    session(
        &[],
        &[
            ("#(ddr,H = .CON.W)#(ddr,K := .CON.P)#(dr,H;K,a,b)#(dr,W;P,c,d)", ""),
            ("#(rl,H,d,c)#(rl,W,b,a) #(rl,K,d,c)#(rl,P,b,a)", "11 10"),
            ("#(ddr,BIG = LARGE)#(ddr,BIG = BIG/BIG)#(dr,BIG,1,2)#(dr,LARGE,2,3;1)", ""),
            ("#(rl,LARGE,1,1;2;3)#(rl,BIG,1,1;2;3)", "11"),
            (
                "#(ddr,BOTH = S .A. T)#(ddr,ANY = U .V. V)#(dr,BOTH;ANY,x,y)#(rl,**,x,y)",
                "BOTH;ANY;S;T",
            ),
            ("#(ddr,E = F)#(ddr,E = M)#(dr,M,x,y)#(rl,E,x,y)#(rl,F,x,y)", "10"),
            ("#(kdr,H,BOTH)#(rl,W,b,a)#(rl,S,x,y)", "00"),
        ],
    );
}

#[test]
fn a_bad_definition_is_refused_and_the_earlier_one_stands() {
    let whole_space = "IT REFERS TO THE WHOLE SPACE, AS A GLOBAL COMPLEMENT DOES";
    let mixed = "IT MIXES THE SHORT FORM WITH THE EXPANDED";
    let refusals = [
        ("R=.N.S", whole_space),
        ("R=.N.S.V.T", whole_space),
        ("R=S.A.(.N.T)/(.N.U)", whole_space),
        ("R(X,Y)=S(X,Z)", whole_space),
        ("R(X,Y)=S(X,Y).A..N.X.LT.Z", whole_space),
        ("R=Q.V.T", "IT IS CIRCULAR"),
        ("R=T.A..N.R", "IT IS CIRCULAR, FOR THE RELATION DEPENDS ON ITS OWN NEGATION"),
        ("R=S(X,Y)", mixed),
        ("R(X,Y)=S", mixed),
        ("R(X,Y)=.CON.S(X,Y)", "COMPOSITION AND CONVERSE BELONG TO THE SHORT FORM"),
        ("R(NINELONGS)=S(NINELONGS)", "A DUMMY HAS MORE THAN EIGHT CHARACTERS"),
        ("R=S.A.", "A RELATION IS EXPECTED AT THE END"),
        ("R=S.X.T", "AN OPERATOR IS EXPECTED AT .X.T"),
        ("R(X)=S(X,\"A)", "A CLOSING QUOTE IS EXPECTED AT THE END"),
        ("R", "AN EQUAL SIGN IS EXPECTED AT THE END"),
    ];
    let mut input = "#(dr,S,a,b)#(ddr,R:=S)#(ddr,P:=R)#(ddr,Q:=P)\n".to_owned();
    let mut expected = String::new();
    for (text, reason) in refusals {
        input += &format!("#(ddr,({text}))\n");
        expected += &format!("CANNOT DEFINE {text}: {reason}.\n");
    }
    assert_eq!(tramp(&(input + "#(show,R)#(rl,Q,a,**)")), expected + "R:=S\nb\n");
}

#[test]
fn showing_and_editing() {
    session(
        &[],
        &[
            (
                "#(dr,A,x,1;2)#(dr,B,x,2;3)#(ddr,R = A .V. B)#(ddr,R = R/R)#(show,R)",
                "R=A.V.B;R=R/R",
            ),
            ("#(edit,R,(.V .),.A.)#(rl,R,x,**)", "R=A.A.B;R=R/R\n2"),
            ("#(edit,R,,:)#(edit,R,;R=R/R)", "R:=A.A.B;R=R/R\nR:=A.A.B"),
            ("#(edit,R,B)", "CANNOT DEFINE R:=A.A.: A RELATION IS EXPECTED AT THE END.\nR:=A.A.B"),
            ("#(edit,R,C,D)", "THE DEFINITION DOES NOT CONTAIN C.\nR:=A.A.B"),
            ("#(ddr,S=B)#(ddef)", "R:=A.A.B\nS=B"),
            ("#(ds,X,#(table,D))#(ss,X,;)#(kdr,#(X,(,)))#(ddef)#(rl,R,x,**)", ""),
            ("#(show,R)#(edit,A,x)", "RELATION R IS UNDEFINED.\nRELATION A HAS NOT BEEN DEFINED."),
        ],
    );
}

#[test]
fn a_saved_memory_replaces_the_one_in_use() {
    let folder = Folder::new();
    let (flags, file) = (["--allow", folder.path()], format!("{}/memory", folder.path()));
    let save = format!("#(dr,A,a b,\\;1;1)#(ddr,B=.CON.A)#(save,{file},80,ID)");
    session(&flags, &[(&save, "")]);
    let damaged = folder.file("damaged", "TRAMP memory\nA;;1\n\\.\n");
    session(
        &flags,
        &[
            ("#(dr,OLD,x,y)#(save,x)", "CANNOT WRITE x: IT WAS NOT GRANTED WITH --allow."),
            (&format!("#(copy,{damaged})"), &format!("CANNOT READ {damaged}: IT IS DAMAGED.")),
            ("#(rl,OLD,x,y)", "1"),
            (
                &format!("#(copy,{file})#(dump)"),
                "ASSOCIATIONS\n A (a b) = \\;1;1\nDEFINITIONS\nB=.CON.A",
            ),
        ],
    );
}

#[test]
fn a_procedure_reads_a_dump_back() {
    let folder = Folder::new();
    let (flags, file) = (["--allow", folder.path()], format!("{}/dump", folder.path()));
    session(&flags, &[(&format!("#(dr,A,x;y,1;2)#(par,FDO,{file})#(dump)"), "")]);
    let merge = "#(ds,merge,(#(ds,L,##(rs))#(eq,##(cc,L), ,(#(store)#(merge)),(#(done)))))\n\
        #(ds,store,(#(ss,L, )#(dr,##(cs,L),#(cs,L),#(nl,##(cs,L))##(cs,L))))\n\
        #(ds,done,(#(par,FDI,*SOURCE*)))";
    let merged = format!("#(dr,A,y,0)#(par,FDI,{file}((2)))#(merge)");
    session(&flags, &[(merge, ""), (&merged, ""), ("#(rl,A,y,**)", "0;1;2")]);
}

/// One of the seven questions that are not the dump: bit n of `blanks` makes slot n a variable.
/// Gives the call, and the words of its answer, in which each name is tagged by its slot.
fn question(facts: &[Fact], about: Fact, blanks: usize) -> (String, BTreeSet<String>) {
    let words = |(a, o, v): Fact| [RELATIONS[a].to_owned(), o.to_string(), v.to_string()];
    let (mut slots, is_blank) = (words(about), |slot: &usize| blanks >> slot & 1 == 1);
    let fits = |fact: &[String; 3]| (0..3).all(|n| is_blank(&n) || fact[n] == slots[n]);
    let found: Vec<_> = facts.iter().map(|&fact| words(fact)).filter(fits).collect();
    let (mut shown, mut answer) = (String::new(), BTreeSet::new());
    for slot in (0..3).filter(is_blank) {
        slots[slot] = format!("*{slot}*");
        shown += &format!(" {slot}=##({slot})");
        answer.extend(found.iter().map(|fact| format!("{slot}={}", fact[slot])));
    }
    if blanks == 0 {
        answer.insert(format!("truth={}", found.len()));
    }
    (format!("truth=#(rl,{}){shown}\n", slots.join(",")), answer)
}

fn tagged_names(line: &str) -> Vec<String> {
    let sets = line.split(' ').filter_map(|word| word.split_once('='));
    let names = sets.flat_map(|(tag, set)| set.split_terminator(';').map(move |name| (tag, name)));
    let mut names: Vec<_> = names.map(|(tag, name)| format!("{tag}={name}")).collect();
    names.sort();
    names
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2,
        rng_seed: RngSeed::Fixed(1968),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn answers_agree_with_the_model(worlds in vec((world(), fact()), 1..12)) {
        let (mut input, mut expected) = (String::new(), Vec::new());
        for (world, (_, o, v)) in &worlds {
            input += &world.script();
            let facts = world.facts();
            let defined = (2..RELATIONS.len()).flat_map(|a| [0, 2, 4, 6].map(|bits| (a, bits)));
            for (a, blanks) in defined.chain([(0, 1), (0, 3), (0, 5)]) {
                let (call, answer) = question(&facts, (a, *o, *v), blanks);
                input += &call;
                expected.push(Vec::from_iter(answer));
            }
            input += "#(erm)\n!\n";
        }
        let output = tramp(&input);
        let answers = output.lines().filter(|line| !line.starts_with("ERASE"));
        prop_assert_eq!(answers.map(tagged_names).collect::<Vec<_>>(), expected, "{}", input);
    }
}
