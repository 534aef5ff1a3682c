// A file's text, with one rule shaded and one link marked.

/* exported Listing */

class Listing {
  /** @type {{ row: HTMLElement, text: string, from: number }[]} */
  #lines = [];
  #file = -1;

  /** @param {HTMLElement} pane */
  constructor(pane) {
    this.pane = pane;
  }

  /** @param {Span | null} rule @param {Span | null} link */
  show(rule, link) {
    const file = (link ?? rule)?.file;
    if (file !== undefined && file !== this.#file) this.#open(file);
    for (const { row, text, from } of this.#lines) {
      const end = from + text.length;
      const meets = (/** @type {Span} */ span) => span.file === file && span.from <= end && span.to > from;
      row.classList.toggle("current", rule !== null && meets(rule));
      if (link && meets(link)) {
        const [start, stop] = [Math.max(link.from - from, 0), link.to - from];
        row.replaceChildren(text.slice(0, start), make("mark", "", text.slice(start, stop)), text.slice(stop));
      } else if (row.firstElementChild) {
        row.textContent = text;
      }
    }
    this.#reveal();
  }

  /** @param {number} file */
  #open(file) {
    let next = 0;
    this.#file = file;
    this.#lines = run.files[file].text.trimEnd().split("\n").map((text) => {
      const from = next;
      next += text.length + 1;
      return { row: make("div", /^\s*\*[^;]*$/.test(text) ? "comment" : "", text), text, from };
    });
    this.pane.replaceChildren(...this.#lines.map((line) => line.row));
  }

  /** Scrolls only if the rule or the mark is out of sight, so that the text does not jitter. */
  #reveal() {
    const rows = this.#lines.map((line) => line.row).filter((row) => row.classList.contains("current"));
    const [first, last, { scrollTop, clientHeight }] = [rows[0], rows.at(-1), this.pane];
    if (!first || !last) return;
    const [top, bottom] = [first.offsetTop, last.offsetTop + last.offsetHeight];
    if (bottom - top > clientHeight) {
      const focus = rows.find((row) => row.firstElementChild) ?? first;
      this.pane.scrollTop = Math.max(top, focus.offsetTop - clientHeight / 2);
    } else if (top < scrollTop || bottom > scrollTop + clientHeight) {
      this.pane.scrollTop = top - (clientHeight - (bottom - top)) * 0.7;
    }
  }
}
