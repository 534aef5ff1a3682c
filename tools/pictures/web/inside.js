// The interpreter's own rules that carried one step out, in the order in which they ran.

/* exported Inside */

class Inside {
  #dialog = /** @type {HTMLDialogElement} */ (element("inside"));
  #listing = new Listing(element("turn-source"));
  #listed = -1;

  /** @param {(turn: number | null) => void} choose Is told which turn the reader wants, or that they want none. */
  constructor(choose) {
    this.choose = choose;
    this.#dialog.addEventListener("close", () => this.#dialog.open || choose(null));
  }

  /** @param {number} index The step. @param {number | null} turn */
  show(index, turn) {
    if (turn === null) return this.#dialog.close();
    if (this.#listed !== index) this.#list(index);
    if (!this.#dialog.open) this.#dialog.showModal();
    const [place, succeeded, bindings] = run.turns[run.works[run.steps[index].work][0][turn]];
    element("turns").querySelectorAll("button").forEach((button, other) => {
      button.setAttribute("aria-current", String(other === turn));
      if (other === turn) button.focus();
    });
    element("turn-rule").classList.toggle("failed", !succeeded);
    showRule(element("turn-rule"), run.rules[place], bindings);
    this.#listing.show(run.rules[place].span, null);
  }

  /** @param {number} index */
  #list(index) {
    const [turns, count] = run.works[run.steps[index].work];
    const items = turns.map((turn, place) => {
      const [rule, succeeded] = run.turns[turn];
      const exit = succeeded ? "success" : "fail";
      const button = make("button", "", make("span", "name", run.rules[rule].name), make("span", exit, exit));
      button.addEventListener("click", () => this.choose(place));
      return make("li", "", button);
    });
    if (count > turns.length) items.push(make("li", "", make("small", "", `and ${count - turns.length} more`)));
    element("turns").replaceChildren(...items);
    const written = make("code", "", element("written").textContent ?? "");
    element("inside-step").replaceChildren(written, " ", run.texts[run.steps[index].text]);
    this.#listed = index;
  }
}
