//! Lays patches over the interpreter and the loader.
//!
//! A patch is a few pages in the 1971 notation. They are put after the pages of the text that they
//! change, and before its `-start-`. That is all it takes, because the notation lets a later
//! `-rule-` replace the contents of a rule with the same label, and a later link replace an exit.
//! The result is an ordinary text, so nothing else needs to know of patches.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Refusal, Setup, catalog, refusal};
use crate::grammar::Mistake;
use crate::grammar::notation::{self, DataLink, Item, NodeKind, Page, Word};
use crate::machine::devices::tape::Text;

impl Setup {
    /// Lays patches over the interpreter and the loader, each over those before it.
    pub fn patched(mut self, interpreter: &[Text], loader: &[Text]) -> Result<Setup, Refusal> {
        if interpreter.is_empty() && loader.is_empty() {
            return Ok(self);
        }
        let data = catalog::built_in_data();
        let bases = [&data, &self.interpreter, &self.loader].map(Outline::of);
        let bases: Vec<Outline> = bases.into_iter().collect::<Result<_, _>>()?;
        let patches = interpreter.iter().chain(loader).map(Outline::of_patch);
        let patches: Vec<Outline> = patches.collect::<Result<_, _>>()?;
        for patch in &patches {
            patch.check(&bases, &patches).map_err(refusal(patch.text))?;
        }
        let (over_interpreter, over_loader) = patches.split_at(interpreter.len());
        let (own, other) = (&bases[1], &bases[2]);
        for (patches, own, other, advice) in [
            (over_interpreter, own, other, "the loader's, so give this patch by --loader-patch"),
            (over_loader, other, own, "the interpreter's, so give this patch by --patch"),
        ] {
            for patch in patches {
                patch.keeps_out_of(other, own, advice).map_err(refusal(patch.text))?;
            }
        }
        let spliced = (splice(&bases[1], over_interpreter), splice(&bases[2], over_loader));
        let files = patches.iter().flat_map(|patch| &patch.text.files);
        self.patch_files.extend(files.map(|(_, name)| name.clone()));
        (self.interpreter, self.loader) = spliced;
        Ok(self)
    }
}

/// The pages of all the texts, and then the last `-start-` that names a rule.
fn splice(base: &Outline, patches: &[Outline]) -> Text {
    let pages = [base].into_iter().chain(patches).flat_map(|it| it.files_within(0..it.start.start));
    let starter = patches.iter().rfind(|patch| patch.names_start).unwrap_or(base);
    Text::join(pages.chain(starter.files_within(starter.start.clone())))
}

/// What a text says about rules.
struct Outline<'t> {
    text: &'t Text,
    /// Its `-start-` statement. A patch need not have one.
    start: Range<usize>,
    names_start: bool,
    rules: Vec<Rule>,
    /// The labels that it mentions, other than in the header of a rule.
    mentions: Vec<(String, Range<usize>)>,
    /// The labels to which it leads, by an exit or by any other link.
    targets: FxHashSet<String>,
    /// The labels of the rules that it replaces, or of which it sets a link.
    changed: Vec<(String, Range<usize>)>,
}

struct Rule {
    page_name: String,
    label: Option<String>,
    header: Range<usize>,
    /// Whether a link on its own page leads to it.
    is_target: bool,
}

impl<'t> Outline<'t> {
    fn of(text: &'t Text) -> Result<Outline<'t>, Refusal> {
        Outline::read(text, &text.content).map_err(refusal(text))
    }

    fn of_patch(text: &'t Text) -> Result<Outline<'t>, Refusal> {
        let end = text.content.len();
        Outline::read(text, &format!("{}\n-start-\n", text.content)).map_err(|mut mistake| {
            if mistake.span.start >= end {
                mistake.span = end..end;
                mistake.message = format!("the patch ends too soon: {}", mistake.message);
            }
            refusal(text)(mistake)
        })
    }

    fn read(text: &'t Text, content: &str) -> Result<Outline<'t>, Mistake> {
        let (rules, mentions, targets, changed) = Default::default();
        let mut outline =
            Outline { text, start: 0..0, names_start: false, rules, mentions, targets, changed };
        let mut pages = Vec::new();
        let (label, start) = notation::parse(content, &mut |page| {
            pages.push(page);
            Ok(())
        })?;
        pages.iter().for_each(|page| outline.add_page(page, content));
        label.into_iter().for_each(|label| outline.mention(label, content, true));
        (outline.start, outline.names_start) = (start.range(), label.is_some());
        Ok(outline)
    }

    fn add_page(&mut self, page: &Page, content: &str) {
        let ends = page.links.iter().filter_map(|(link, _)| match link {
            DataLink::Set { origin, destination, .. } => {
                Some((origin.spelling(content), destination.spelling(content)))
            }
            DataLink::Define { .. } => None,
        });
        let (origins, destinations): (FxHashSet<_>, FxHashSet<_>) = ends.unzip();
        let is_origin = |page_name: Word| origins.contains(&page_name.spelling(content));
        let is_target = |page_name: Word| destinations.contains(&page_name.spelling(content));
        let is_rule = |of: Word| of.spelling(content) == "rule";
        for (item, span) in &page.items {
            let changed = match *item {
                Item::Reference { page_name, label } => label.filter(|_| is_origin(page_name)),
                Item::Rule { label, .. } => label,
                _ => None,
            };
            self.changed.extend(changed.map(|it| (it.spelling(content).into(), it.range())));
            match *item {
                Item::Reference { page_name, label: Some(label) } => {
                    self.mention(label, content, is_target(page_name));
                }
                Item::Node { page_name, of, subname: Some(label) } if is_rule(of) => {
                    self.mention(label, content, is_target(page_name));
                }
                Item::Rule { page_name, label, ref body } => {
                    self.rules.push(Rule {
                        page_name: page_name.spelling(content).into(),
                        label: label.map(|label| label.spelling(content).into()),
                        header: span.range(),
                        is_target: is_target(page_name),
                    });
                    for (node, _) in &body.nodes {
                        match node.kind {
                            NodeKind::Named(of, label) if is_rule(of) => {
                                self.mention(label, content, true);
                            }
                            _ => {}
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn mention(&mut self, label: Word, content: &str, is_target: bool) {
        let spelling = label.spelling(content).into_owned();
        self.targets.extend(is_target.then(|| spelling.clone()));
        self.mentions.push((spelling, label.range()));
    }

    /// Refuses a patch that names a rule which is not there. It would load, and then fail only when
    /// a program came that way, or else change nothing at all.
    fn check(&self, bases: &[Outline], patches: &[Outline]) -> Result<(), Mistake> {
        let all = || bases.iter().chain(patches);
        let (old, known) = (labels(bases.iter()), labels(all()));
        let is_given = |label: &str| ["stop", "error"].contains(&label) || label.starts_with('^');
        for (label, span) in &self.mentions {
            if !known.contains_key(&**label) && !is_given(label) {
                let message = format!("there is no rule `{label}`{}", guess(label, &known));
                return Err(Mistake::new("patch1", span.clone(), message));
            }
        }
        for rule in &self.rules {
            let is_wanted = |label: &String| {
                let is_reached = |text: &Outline| {
                    let is_it = |other: &Rule| other.is_target && other.label == rule.label;
                    text.targets.contains(label) || text.rules.iter().any(is_it)
                };
                old.contains_key(&**label) || is_given(label) || all().any(is_reached)
            };
            if !rule.is_target && !rule.label.as_ref().is_some_and(is_wanted) {
                let message = match &rule.label {
                    Some(label) => format!(
                        "there is no rule `{label}` to replace, and nothing leads to this one{}",
                        guess(label, &old)
                    ),
                    None => "this rule has no label, so it replaces none, and nothing leads to it"
                        .into(),
                };
                return Err(Mistake::new("patch2", rule.header.clone(), message));
            }
        }
        Ok(())
    }

    /// Refuses a patch that changes a rule of another text than its own. The loader comes after the
    /// interpreter and its patches, and would undo such a change unseen.
    fn keeps_out_of(&self, other: &Outline, own: &Outline, advice: &str) -> Result<(), Mistake> {
        let [others, owns] = [other, own].map(|text| labels([text].into_iter()));
        let is_astray = |label: &str| others.contains_key(label) && !owns.contains_key(label);
        match self.changed.iter().find(|(label, _)| is_astray(label)) {
            Some((label, span)) => {
                Err(Mistake::new("patch1", span.clone(), format!("`rule {label}` is {advice}")))
            }
            None => Ok(()),
        }
    }

    /// The name of each file, with as much of its content as lies in a stretch of the text.
    fn files_within(&self, stretch: Range<usize>) -> impl Iterator<Item = (&'t str, &'t str)> {
        let Text { content, files } = self.text;
        let ends = files.iter().skip(1).map(|(start, _)| *start).chain([content.len()]);
        files.iter().zip(ends).filter_map(move |((start, name), end)| {
            let part = content.get(stretch.start.max(*start)..stretch.end.min(end))?;
            (!part.is_empty()).then_some((&**name, part))
        })
    }
}

/// The label of each rule that some texts define, with its page-name.
fn labels<'o>(texts: impl Iterator<Item = &'o Outline<'o>>) -> FxHashMap<&'o str, &'o str> {
    let rules = texts.flat_map(|text| &text.rules);
    rules.filter_map(|rule| Some((rule.label.as_deref()?, &*rule.page_name))).collect()
}

/// Suggests a label that is spelt much like a word, or else that of a rule with it as page-name.
fn guess(word: &str, labels: &FxHashMap<&str, &str>) -> String {
    const MOST_EDITS: usize = 2;
    let distance = |(&label, &page_name): (&&str, &&str)| {
        (
            if page_name == word { MOST_EDITS } else { strsim::osa_distance(word, label) },
            label.to_owned(),
        )
    };
    let nearest = labels.iter().map(distance).min().filter(|(edits, _)| *edits <= MOST_EDITS);
    nearest.map(|(_, label)| format!("; did you mean `{label}`?")).unwrap_or_default()
}
