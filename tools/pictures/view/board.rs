//! Lays the watched data out once, for all steps, so that no node ever moves.
//!
//! A node is a card with a row for each link. Each row names its destination, and has an arrow
//! to it if that is a card too.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::grid::{self, Item};
use super::recording::{Board, Card, Slot};
use super::tables::Tables;
use super::watch::{Watch, Watched};
use super::wires::{GUTTER, Placement, Port, Wire};
use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::UNDEF;
use crate::tools::inspect::naming;
use crate::tools::pictures::layout::{Point, Size};
use crate::tools::pictures::markup::{clipped, escaped, put, width};
use crate::tools::pictures::svg::Drawing;

const HEADER: f64 = 36.0;
const ROW: f64 = 21.0;

/// A card is placed by the links that it gets within this many steps of being shown.
const PLACING_STEPS: usize = 24;

type Cards = IndexMap<Node, Watched>;

pub fn lay_out(kernel: &Kernel, watch: Watch, tables: &mut Tables) -> Board {
    let mut cards = watch.nodes;
    cards.retain(|_, watched| !watched.links.is_empty());
    let placements = placements(kernel, &cards, tables);
    let mut board = Board { omitted: watch.omitted.len(), ..Board::default() };
    let (mut drawing, mut sockets) = (Drawing::default(), Vec::new());
    for (card, ((&node, watched), &placement)) in cards.iter().zip(&placements).enumerate() {
        let root = kernel.names.subname(node).is_some();
        board.cards.push(Card { node: tables.node(kernel, 0, node), since: watched.since, root });
        draw_card(&mut drawing, kernel, tables, (node, watched), placement);
        for row in 0..watched.links.len() {
            let (down, is_last) =
                (HEADER + ROW * (row as f64 + 0.5), row + 1 == watched.links.len());
            sockets.push(Port { placement, down, is_last });
            board.slots.push(Slot { card, history: Vec::new() });
        }
    }
    let mut live: Vec<Wire> = vec![Wire::default(); sockets.len()];
    for ((step, slot), destination) in changes(&cards) {
        let card = cards.get_full(&destination).filter(|(_, _, watched)| watched.since <= step);
        let others: Vec<&Wire> = live.iter().collect();
        let wire = card.map(|(card, ..)| Wire::new(&sockets[slot], placements[card], &others));
        let paths = wire.as_ref().map(|wire| board.wires.insert_full(wire.paths()).0);
        board.slots[slot].history.push((step, tables.node(kernel, 0, destination), paths));
        live[slot] = wire.unwrap_or_default();
    }
    drawing.elements.push_str("<g class=\"wires\"></g>");
    Board { svg: drawing.inline("The data"), ..board }
}

/// Every change of every slot, in order of time. A slot also changes when its destination gets a
/// card, since it then gets an arrow.
fn changes(cards: &Cards) -> BTreeMap<(usize, usize), Node> {
    let mut changes = BTreeMap::new();
    for (slot, history) in cards.values().flat_map(|watched| watched.links.values()).enumerate() {
        for (place, &(step, destination)) in history.iter().enumerate() {
            let until = history.get(place + 1).map_or(usize::MAX, |next| next.0);
            let arrival = cards.get(&destination).map(|watched| watched.since);
            let steps = [step].into_iter().chain(arrival.filter(|it| (step..until).contains(it)));
            changes.extend(steps.map(|step| ((step, slot), destination)));
        }
    }
    changes
}

fn items(kernel: &Kernel, cards: &Cards) -> Vec<Item> {
    let is_led_to = |node: Node| {
        let histories = cards.values().flat_map(|watched| watched.links.values());
        histories.flatten().any(|&(_, destination)| destination == node)
    };
    let item = |(&node, watched): (&Node, &Watched)| {
        let is_pointer =
            kernel.names.subname(node).is_some() && watched.links.len() == 1 && !is_led_to(node);
        let is_early =
            |change: &&(usize, Node)| is_pointer || change.0 <= watched.since + PLACING_STEPS;
        let first = |history: &Vec<(usize, Node)>| {
            history.iter().take_while(is_early).find_map(|change| cards.get_full(&change.1))
        };
        let mut targets: Vec<_> = watched.links.values().filter_map(first).collect();
        targets.sort_by_key(|(_, target, _)| target.type_of() != node.type_of());
        Item { is_pointer, leads_to: targets.into_iter().map(|(card, ..)| card).collect() }
    };
    cards.iter().map(item).collect()
}

/// All the cards of a column are as wide as the widest needs to be.
fn placements(kernel: &Kernel, cards: &Cards, tables: &mut Tables) -> Vec<Placement> {
    let items = items(kernel, cards);
    let cells = grid::place(&items);
    let (mut widths, mut heights) = (BTreeMap::new(), BTreeMap::new());
    let height = |watched: &Watched| HEADER + ROW * watched.links.len() as f64;
    for (card, cell) in cards.iter().zip(&cells) {
        let wide = widths.entry(cell.column).or_insert(0.0);
        *wide = card_width(kernel, cards, tables, card).max(*wide);
        let high = heights.entry(cell.row).or_insert(0.0);
        *high = height(card.1).max(*high);
    }
    // Arrows enter cards from above, but none leads to a pointer.
    let top = if items.iter().any(|item| item.is_pointer) { 0.0 } else { GUTTER.height * 0.9 };
    let placement = |(watched, cell): (&Watched, grid::Cell)| {
        let x = widths.range(..cell.column).map(|(_, it)| it + GUTTER.width).sum();
        let above: f64 = heights.range(..cell.row).map(|(_, it)| it + GUTTER.height).sum();
        let size = Size { width: widths[&cell.column], height: height(watched) };
        Placement { cell, corner: Point { x, y: above + top }, size }
    };
    cards.values().zip(cells).map(placement).collect()
}

fn card_width(kernel: &Kernel, cards: &Cards, tables: &mut Tables, card: (&Node, &Watched)) -> f64 {
    let place = tables.node(kernel, 0, *card.0);
    let (of, subname) = tables.name(place);
    let mut widest = width(&clipped(of), 11.0).max(width(&clipped(subname), 13.0));
    for (&name, history) in &card.1.links {
        let values = history.iter().filter(|&&(_, to)| to != UNDEF);
        let text = |&(step, to): &(usize, Node)| match cards.get(&to) {
            Some(card) if card.since <= step => {
                let place = tables.node(kernel, 0, to);
                format!("{} •", tables.name(place).1)
            }
            _ => tables.words(kernel, to),
        };
        let value = values.map(text).map(|text| width(&text, 12.0)).fold(20.0, f64::max);
        let name = width(&clipped(&naming::link_name(kernel, name)), 12.0);
        widest = widest.max(name + 10.0 + value.min(110.0));
    }
    ((widest + 14.0).max(72.0) / 2.0).ceil() * 2.0
}

fn draw_card(
    drawing: &mut Drawing,
    kernel: &Kernel,
    tables: &mut Tables,
    (node, watched): (Node, &Watched),
    Placement { corner: Point { x, y }, size: Size { width, height }, .. }: Placement,
) {
    drawing.size.width = drawing.size.width.max(x + width + GUTTER.width * 0.8);
    drawing.size.height = drawing.size.height.max(y + height);
    let place = tables.node(kernel, 0, node);
    let (of, subname) = tables.name(place);
    let [of, subname] = [of, subname].map(|text| escaped(&clipped(text)));
    let (out, middle) = (&mut drawing.elements, width / 2.0);
    put!(out, r#"<g class="card" transform="translate({x:.0} {y:.0})">"#);
    put!(out, "<title>{}</title>", escaped(&naming::full_name(kernel, node)));
    put!(out, r#"<rect class="box" width="{width}" height="{height}" rx="3"/>"#);
    put!(out, r#"<text class="of" x="{middle}" y="14">{of}</text>"#);
    put!(out, r#"<text class="subname" x="{middle}" y="29">{subname}</text>"#);
    for (row, &name) in watched.links.keys().enumerate() {
        let (top, inner) = (HEADER + ROW * row as f64, width - 2.0);
        let name = escaped(&clipped(&naming::link_name(kernel, name)));
        put!(out, r#"<g class="slot" transform="translate(0 {top})">"#);
        put!(out, r#"<rect x="1" width="{inner}" height="{}"/>"#, ROW - 1.0);
        put!(out, r#"<text class="key" x="7" y="14.5">{name}</text>"#);
        put!(out, r#"<text class="value" x="{}" y="14.5"></text></g>"#, width - 7.0);
    }
    out.push_str("</g>\n");
}
