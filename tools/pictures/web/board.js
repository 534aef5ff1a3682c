// The data. Its cards never move: a step only changes what is lit, and which arrows there are.

/* exported Board */

/** A slot's last change at or before a step. @param {Change[]} history @param {number} step */
function changeAt(history, step) {
  return history.findLast(([when]) => when <= step);
}

/** @param {number} wire @param {string} className */
function makeWire(wire, className) {
  const [line, head] = run.board.wires[wire];
  const paths = [makeSvg("path", { class: "line", d: line }), makeSvg("path", { class: "head", d: head })];
  return makeSvg("g", { class: `wire ${className}` }, ...paths);
}

class Board {
  /** @param {HTMLElement} pane */
  constructor(pane) {
    if (run.board.cards.length > 0) pane.innerHTML = run.board.svg;
    this.pane = pane;
    this.cards = [...pane.querySelectorAll(".card")];
    this.slots = [...pane.querySelectorAll(".slot")];
  }

  /**
   * @param {number} step @param {number} since Links that have changed after this step are shown as swung.
   * @param {Set<number | null>} matched The nodes that the rule stands for.
   */
  show(step, since, matched) {
    const now = run.board.slots.map(({ history }) => changeAt(history, step));
    const alive = this.#reachable(now, matched);
    run.board.cards.forEach((card, index) => {
      this.cards[index].classList.toggle("absent", card.since > step);
      this.cards[index].classList.toggle("garbage", !alive.has(card.node));
      this.cards[index].classList.toggle("lit", matched.has(card.node));
    });
    const wires = now.flatMap((change, slot) => (change ? this.#showSlot(slot, change, since, matched, alive) : []));
    // What matters most is drawn last, and so lies on top.
    const rank = (/** @type {Element} */ wire) => ["matched", "swung"].indexOf(wire.classList[1]);
    this.pane.querySelector(".wires")?.replaceChildren(...wires.sort((one, other) => rank(one) - rank(other)));
    fit(this.pane);
    reveal(this.pane, this.pane.querySelector(".card:not(.absent) .swung") ?? this.pane.querySelector(".card.lit"));
  }

  /**
   * Fills in a slot's row, and gives its arrows: the present one, and the former if it has just been swung.
   * @param {number} slot @param {Change} change @param {number} since
   * @param {Set<number | null>} matched @param {Set<number | null>} alive
   */
  #showSlot(slot, [, node, wire], since, matched, alive) {
    const [{ card, history }, row] = [run.board.slots[slot], this.slots[slot]];
    const origin = run.board.cards[card].node;
    const before = changeAt(history, since);
    const swung = before !== undefined && before[1] !== node;
    const [type, subname] = run.nodes[node];
    const name = type === "integer" ? subname : `${type} ${subname}`;
    row.classList.toggle("swung", swung);
    row.classList.toggle("lit", matched.has(origin) && matched.has(node));
    row.setAttribute("data-destination", name);
    const [key, value] = row.querySelectorAll("text");
    const room = Number(value.getAttribute("x")) - 12 - (key.textContent?.length ?? 0) * 7.3;
    squeeze(value, wire !== null ? `${subname} •` : name === "undef undef" ? "" : name, room, 12);
    const standing = matched.has(origin) ? "matched" : alive.has(origin) ? "" : "garbage";
    return [
      ...(swung && before[2] !== null ? [makeWire(before[2], "former")] : []),
      ...(wire !== null ? [makeWire(wire, swung ? "swung" : standing)] : []),
    ];
  }

  /**
   * The nodes to which a name or the rule still leads.
   * @param {(Change | undefined)[]} now @param {Set<number | null>} matched
   */
  #reachable(now, matched) {
    const { cards, slots, omitted } = run.board;
    // A node that is not drawn might lead anywhere.
    const alive = new Set([...matched, ...cards.filter((card) => card.root || omitted > 0).map((card) => card.node)]);
    for (const node of alive) {
      slots.forEach((slot, index) => cards[slot.card].node === node && alive.add(now[index]?.[1] ?? null));
    }
    return alive;
  }
}
