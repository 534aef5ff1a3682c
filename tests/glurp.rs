//! The GLURP guest: its statements, the student's commands, and every function.

mod conversation;
mod harness;

use conversation::{Guest, seeded};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const GLURP: Guest = Guest("glurp");

/// Gives statements the numbers 001.00, 002.00 and so on.
fn numbered<'s>(statements: impl IntoIterator<Item = &'s str>) -> String {
    statements.into_iter().zip(1..).map(|(text, n)| format!("{n:03}.00 {text}\n")).collect()
}

/// Prints each text of TRAC in turn in one run, and expects its value.
#[track_caller]
fn values(cases: &[(&str, &str)]) {
    let statements: Vec<_> = cases.iter().map(|(text, _)| format!("#(PS:{text})")).collect();
    let lines: Vec<_> = cases.iter().flat_map(|(_, value)| value.split('\n')).collect();
    GLURP.shows(&numbered(statements.iter().map(String::as_str)), "", &lines);
}

#[test]
fn the_screen() {
    let script = "* a comment\n\n010.00 CRTC one\n020.00 CRTC:two\n   three  \n030.00 #(PC:!)#(PS:)
040.00 CRT+ #(PS:A)\n050.00 #(PL:A  B,C:/)#(S\n  C)\n060.00 KEYBOARD\n070.00 #(PC:[##(CK)])";
    let lines = ["one two three!", "", "#(PS:A)", "A/B/,/C", "LOGIN 050.00", "[SO, (A)]"];
    GLURP.shows(script, "  so, (a) \n", &lines);
}

#[test]
fn scanning_and_forms() {
    values(&[
        ("#(DS:F:(#(AD:1:2)))##(F),#(f),(:)#(NONESUCH)#(RS)", "#(AD:1:2),3,:"),
        ("#(DS:G:A-B+C)#(SS:G:-:+)#(CL:G:1:2) #(CS:G)#(CC:G)#(PF:G)", "A<1>B<^><2>C\nA1B2C AB"),
        ("#(CR:G)#(CN:G:4:Z)#(CN:G:2:Z)#(CN:G:-1:Z)#(IN:G:B:Z)#(IN:G:B:Z)", "ZABBZ"),
        ("#(CS:NO:Z)#(CC:NO:Z)#(CN:NO:1:Z)#(IN:NO:A:Z)#(PT:NO:Z)#(CB:NO)", "ZZZZZ0"),
        ("#(DS:AD:X)#(DS:AB:Y)#(CO:AB:AD:NO:AB)#(AB)#(AD:1:1) #(LN:, )", "XY2 F, G, AD, AB"),
        ("#(SD:a)#(DD:f:POS)#(LN:,) #(NEG)", "G 0 *NO NOT DON'T NEVER 0"),
        ("#(EQ:a:A:Y:N)#(EQ:1:01:Y:N)##(EQ:::(#(G)))##(DV:1:0:(#(G)))", "YN#(G)C"),
        ("#(CP:-1::L:E:G)#(CP:0::L:E:G)#(CP:10:9:L:E:G)", "LEG"),
        ("#(SU:1:3) #(DV:-7:2) #(ML:99999999999:99999999999)", "-2 -4 9999999999800000000001"),
        ("#(AN:N:5) #(MN:N:4) #(SN:N:27) #(DN:N:2:Z) #(DN:N:0:Z) #(N)", "5 20 -7 -4 Z -4"),
    ]);
}

#[test]
fn word_lists_and_bit_lists() {
    values(&[
        ("#(DS:L:A  B,C)#(PT:L)#(PT:L)#(PT:L)#(NT:L:X Y)#(NB:L:A) #(L)", "AB, X Y C A"),
        ("#(NB:M:C)#(NT:M:X)#(NB:M:X)#(CE:L:M:Z:N)#(N)/#(CI:L:M:Z:N)#(N)", "X C/Y A"),
        ("#(CE:M:L:Z:N)#(CI:M:L:Z:N)#(N)/#(DI:M:x:Q)#(M)", "ZZY A/C"),
        ("#(PT:M)#(PT:M:Z)#(NB:M:D)#(M)", "CZD"),
        ("#(TO:B:2:5:0)#(B) #(TF:B:5)#(B) #(TB:B:2:Y:N)#(TB:B:9:Y:N)", "01001 01000 YN"),
        ("#(BC:B)#(B) #(CB:B) #(DS:C:011)#(BA:B:C)#(B)", "10111111 7 00100000"),
        ("#(DS:B:1101)#(BE:C:B)#(C) #(BO:C:B)#(C)#(PB:B:2:5)", "10100\n1011 1111"),
    ]);
}

#[test]
fn the_disc() {
    let long = format!("#(SR:F:DECODE:W:{0},{0},{0})", "X".repeat(100));
    values(&[
        ("#(RD:F:R:A:0:Z)#(ID:F:R:A:1:Z)#(ID:F:R:A:2:Z)#(FO:f:r:a::Z)", "ZZ1"),
        ("#(RD:F:R:A:2:Z)#(SR:F:R:B:X)#(FO:F:R:A:N:Z)#(N)#(FO:F:R:C:N:Z)", "2Z"),
        ("#(RH:F:R:Z)#(SH:F:R:7:Z)#(RH:F:R:Z)#(SH:F:S:7:Z)", "07Z"),
        ("#(FR:F:R:A::Z)#(SR:F:DECODE:A:ONE,TWO,THREE) #(FR:F:R:A::Z)", "2 TWO"),
        ("#(DE:F:A:N:Z) #(DS:N:10100001)#(DE:F:A:N:Z) #(DE:F:B:N:Z)", "TWO ONE,THREE Z"),
        ("#(DC:F:A:N:Z) #(DC:F:A:N:Z) #(DS:N:101)#(DE:F:A:N:Z)", "ONE,THREE Z Z"),
        ("#(DF:F:R:A::Z)#(DF:F:R:A::Z)#(DT:F:R:B::Z)#(DT:F:R:B::Z)#(RH:F:R:Z)", "2ZZZ"),
        (&format!("{long}#(DS:N:111)#(LOOP:I:3:(#(DS:T:#(DC:F:W:N:Z))#(COUNT:T) ))"), "201 100 1"),
    ]);
}

#[test]
fn permanent_forms() {
    values(&[
        ("#(AORAN:OWL) #(AORAN:CAT) #(ENDINS:BUS:ARE:IS) #(ENDINS::ARE:IS)", "AN OWL A CAT ARE IS"),
        ("#(DS:W:WELL, SO (IS) IT?)#(WD:W)#(COUNT:W)#(COUNT:W)", "WELL915"),
        ("#(LOOP:I:3:(#(LOOP:J:#(I):(#(I)#(J) ))))#(LOOP:K:0:X)", "11 21 22 31 32 33"),
        ("#(DS:COUNT:MINE)#(COUNT:W)#(CC:POS)#(CC:POS)#(DS:POS:SI)#(POS)", "MINE00SI"),
        ("#(DS:FILE:F)#(SR:F:S1:DSCRPTN:A LAKE)#(SLIDE:S1:010)#(LI::Z)", "A LAKE\nZ"),
    ]);
    let script = numbered([
        "#(NUMBER:12A:009.00:002.00)#(PS:DROPPED)",
        "#(LI:ANN)#(SR:ANN:TAKEN:ETAKEN:01)#(TAKEN:1:009.00)#(TAKEN:2:004.00:009.00)",
        "GOTO 009.00",
        "#(TO:STAKEN:3)#(TAKEN:3:005.00)#(LO)",
        "#(NUMBER:12:007.00:009.00)",
        "GOTO 009.00",
        "#(PS:#(NICK))#(LO)#(PS:DROPPED)",
    ]);
    GLURP.shows(&script, "", &["ANN"]);
}

#[test]
fn the_log() {
    let script = numbered([
        "#(LG:NOTE)#(LC)#(PS:SEEN)#(NC)#(PS:UNSEEN)#(YZ)",
        "DECOMP:A,0 B",
        "#(ZZ)#(PS:##(FO:SYSTEM:LOG:TAPE))",
    ]);
    GLURP.shows(&script, "", &["SEEN", "UNSEEN", "NOTE", "SEEN", "A", "0 B"]);
}

#[test]
fn jumps_and_scripts() {
    let script = "SCRIPT SUB\n001.00 #(PS:SUB)#(XQ:#(PT:LINK):#(PT:LINK))\nSCRIPT LOGIN
001.00 #(PS:DROPPED #(EQ:::*003.00))#(PS:DROPPED)\n002.00 CRT SKIPPED
003.00 #(RT:009.00)#(RT:005.00)#(PS:STILL)\n004.00 CRT SKIPPED
005.00 #(NT:LINK:LOGIN 006.00)#(XQ:sub)\n006.00 #(NT:LINK:LOGIN 007.00)#(XQ:NOWHERE)
007.00 #(CC:NO:*008.00)\n008.00 #(GO:004.50)#(PS:DROPPED)";
    GLURP.shows(script, "", &["STILL", "SUB", "NO STEP 004.50 IN SCRIPT LOGIN."]);
}

#[test]
fn the_students_commands() {
    let script = "010.00 CRT ASK\n015.00 CRT+ MORE\n020.00 KEYBOARD:040.00\n030.00 #(PS:#(CK))#(LO)
040.00 CRT HINT\n050.00 GOTO 020.00\nSCRIPT DATA\n010.00 CRT DATA\n020.00 KEYBOARD";
    let no_hint = "NO HINT HAS BEEN PROVIDED. ANSWER THE BEST THAT YOU CAN.";
    GLURP.shows(
        script,
        "@help\n@summary\n#(ps:#(ad:1:2))\n@data\n@help\n@stop\nyes\n",
        &["ASK", "MORE", "HINT", "NO SUCH COMMAND.", "3", "DATA", no_hint, "ASK", "MORE", "YES"],
    );
    GLURP.shows(script, "#(go:040.00)\n@stop\nunread\n", &["ASK", "MORE", "HINT"]);
    let quit = format!("{script}\nSCRIPT QUIT\n001.00 CRT BYE");
    GLURP.shows(&quit, "@QUIT\n", &["ASK", "MORE", "BYE"]);
}

#[test]
fn decomp() {
    let script = "001.00 #(DS:PETS:CAT DOG)#(DS:NOT:((NEG),0))#(DS:AS:(A (AS),A,(AS) B))
010.00 KEYBOARD
020.00 DECOMP:0 because i 2 (/PETS) 0,(*X Y) (AS),PLAY (NOT:050.00:*),(NO),SKIP:030.00:040.00:030.00:*
025.00 #(PS:ON #(KS:1))#(GO:010.00)
030.00 #(PS:#(KS:1)/#(KS:2)/#(KS:3)/#(KS:4)/#(KS:5)/#(KS:6))#(GO:010.00)
040.00 #(PS:LIST #(KS:2))#(GO:010.00)
050.00 #(PS:JUMP #(KS:1))#(DS:R:y a)#(LK:R)#(GO:020.00)";
    GLURP.shows(
        script,
        "Well, because I like my dog.\nx a a a\nplay on\nplay not now\nskip\nx a b\n",
        &[
            "WELL/BECAUSE I/LIKE MY/DOG//",
            "LIST A A A",
            "PLAY/ON////",
            "JUMP PLAY",
            "LIST A",
            "ON SKIP",
            "ON",
        ],
    );
}

#[test]
fn a_faulty_lesson_is_refused() {
    GLURP.refuses(&[
        ("* nothing", 1, "no steps"),
        ("001.00 CRT A\n2.00 CRT B", 2, "found `2.00`"),
        ("002.00 CRT A\n\n002.00 CRT B", 3, "must rise"),
        ("001.00 CRT A\n002.00 PRINT\n  B\n003.00 CRT", 2, "no statement `PRINT`"),
        ("001.00", 1, "has no statement"),
        ("SCRIPT A\n CRT B", 2, "none has begun"),
        ("SCRIPT\n001.00 CRT", 1, "needs a name"),
        ("SCRIPT A\nSCRIPT B\n001.00 CRT", 1, "A has no steps"),
        ("001.00 CRT\nSCRIPT LOGIN\n001.00 CRT", 2, "LOGIN already"),
        ("001.00 GOTO 10", 1, "found `10`"),
        ("001.00 KEYBOARD:HINT", 1, "found `HINT`"),
        ("001.00 DECOMP:(POS:002.00", 1, "do not pair"),
        ("001.00 DECOMP:(POS:*:2):002.00", 1, "found `2`"),
    ]);
}

#[test]
fn lessons_and_input_are_read_as_people_save_them() {
    let script =
        "script a\n001.00 crt Olé\n002.00 keyboard\n003.00 decomp:0 don’t 0,0:004.00:002.00
004.00 #(ps:#(ks:3))#(go:002.00)\n";
    GLURP.reads_every_encoding(script, "no\n\nI don't like café\n", "Olé\nLIKE CAFÉ\n");
}

#[test]
fn the_lesson_can_be_saved_and_resumed() {
    GLURP.resumes("Ann\nwhat?\nyes\nno\nagain\nmaybe\nyes\nfine\n");
}

#[test]
fn it_is_sound_and_draws() {
    GLURP.is_sound_and_draws();
}

fn folded(text: &str) -> Vec<&str> {
    let (mut rest, mut lines) = (text.trim_end(), Vec::new());
    while rest.len() > 64 {
        let (head, tail) = rest.split_at(rest[..65].rfind(' ').unwrap_or(64));
        lines.push(head.trim_end());
        rest = tail.trim_start();
    }
    lines.push(rest);
    lines
}

/// Every place at which a stretch that fits these elements can end, in the order of the search.
/// The list `L` is `A,0 B,A (L) C`.
fn ends(elements: &[&str], words: &[&str], from: usize) -> Vec<usize> {
    let Some((&element, rest)) = elements.split_first() else { return vec![from] };
    let rules: [&[&str]; 3] = [&["A"], &["0", "B"], &["A", "(L)", "C"]];
    let after: Vec<usize> = match element {
        "0" => (from..=words.len()).collect(),
        "(L)" => rules.iter().flat_map(|rule| ends(rule, words, from)).collect(),
        _ => Vec::from_iter(words.get(from).filter(|&&w| element.contains(w)).map(|_| from + 1)),
    };
    after.into_iter().flat_map(|end| ends(rest, words, end)).collect()
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn long_lines_are_folded(texts in vec("([A-Z]{1,9} {1,3}|X{60,70} ){1,30}", 15)) {
        let statements: Vec<_> = texts.iter().map(|text| format!("CRT {text}")).collect();
        let lines: Vec<_> = texts.iter().flat_map(|text| folded(text)).collect();
        GLURP.shows(&numbered(statements.iter().map(String::as_str)), "", &lines);
    }

    #[test]
    fn rule_lists_agree_with_trying_every_cut(
        rules in vec(vec(select(&["0", "0", "(L)", "(L)", "(*A)", "(*B C)"][..]), 1..5), 10),
        texts in vec(vec(select(&["A", "B", "C"][..]), 0..7), 15),
    ) {
        let mut script = "000.00 #(DS:L:(A,0 B,A (L) C))\n000.01 KEYBOARD\n".to_owned();
        for (rule, n) in rules.iter().zip(1..) {
            script += &format!("{n:03}.00 DECOMP:{}\n{n:03}.01 #(PS:#(KS:1))\n", rule.join(" "));
        }
        let first_part = |rule: &[&str], words: &[&str]| {
            let is_whole = |&end: &usize| ends(&rule[1..], words, end).contains(&words.len());
            words[..ends(&rule[..1], words, 0).into_iter().find(is_whole).unwrap_or(0)].join(" ")
        };
        let parts = texts.iter().flat_map(|text| rules.iter().map(|rule| first_part(rule, text)));
        let input: String = texts.iter().map(|text| text.join(" ") + "\n").collect();
        let output = GLURP.run(script + "999.00 GOTO 000.01", &input).output();
        prop_assert_eq!(output.lines().collect::<Vec<_>>(), parts.collect::<Vec<_>>());
    }
}
