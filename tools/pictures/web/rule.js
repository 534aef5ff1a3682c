// A rule's diagram, with its dummies filled in as they are bound and the current link lit.

/* exported showRule, fit, reveal, squeeze */

/** Below this a diagram scrolls, and above it a small one would look absurd. Both are for 16-pixel text. */
const [LEAST_SCALE, MOST_SCALE] = [0.62, 1.45];

/** Scales the diagram in a pane to fill it. @param {HTMLElement} pane */
function fit(pane) {
  const svg = pane.querySelector("svg");
  if (!svg) return;
  const { width, height } = svg.viewBox.baseVal;
  const unit = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
  const room = Math.min((pane.offsetWidth - 16 * unit) / width, (pane.offsetHeight - 26 * unit) / height);
  const scale = Math.min(Math.max(room, LEAST_SCALE * Math.max(unit, 1)), MOST_SCALE * unit);
  svg.setAttribute("width", String(Math.floor(width * scale)));
  svg.setAttribute("height", String(Math.floor(height * scale)));
}

/** Scrolls a pane, and nothing around it, until a part is in sight. @param {Element} pane @param {Element?} part */
function reveal(pane, part) {
  if (!part) return;
  const [outer, inner] = [pane.getBoundingClientRect(), part.getBoundingClientRect()];
  pane.scrollBy(
    Math.min(inner.left - outer.left - 8, Math.max(inner.right - outer.right + 24, 0)),
    Math.min(inner.top - outer.top - 8, Math.max(inner.bottom - outer.bottom + 24, 0)),
  );
}

/** Writes text that has to fit a width: narrowed if that will do, and else cut short.
 * @param {Element} target @param {string} text @param {number} width @param {number} fontSize */
function squeeze(target, text, width, fontSize) {
  const [letters, fitting] = [[...text], width / (fontSize * 0.61)];
  const most = Math.floor(fitting * 1.4);
  target.textContent = letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
  target.setAttribute("lengthAdjust", "spacingAndGlyphs");
  if (letters.length > fitting + 0.2) target.setAttribute("textLength", String(width));
  else target.removeAttribute("textLength");
}

/** @param {Element} box @param {number} node */
function fillDummy(box, node) {
  const [type, subname] = run.nodes[node];
  const width = Number(box.querySelector(".box")?.getAttribute("width")) - 6;
  const upper = makeSvg("text", { class: "binding of", y: "-5" });
  const lower = makeSvg("text", { class: "binding subname", y: "12" });
  squeeze(upper, type, width, 11);
  squeeze(lower, subname, width, 13);
  box.append(makeSvg("title", {}, `${type} ${subname}`), upper, lower);
  box.classList.add("lit");
}

/**
 * @param {HTMLElement} pane @param {Rule} rule @param {Binding[]} bindings
 * @param {{ done: Set<number | undefined>, link?: number, failed?: boolean }} [progress] Without it, all has run.
 */
function showRule(pane, rule, bindings, progress) {
  pane.innerHTML = rule.svg;
  const parts = (/** @type {string} */ key) => [...pane.querySelectorAll(`[data-key="${key}"]`)];
  for (const [box, node] of bindings) parts(`n${box}`).forEach((part) => fillDummy(part, node));
  for (const link of rule.links.keys()) {
    if (progress && !progress.done.has(link)) parts(`l${link}`).forEach((part) => part.classList.add("pending"));
  }
  if (progress?.link !== undefined) {
    // A type link has no arrow, but is written in the box of its tail.
    const arrows = parts(`l${progress.link}`);
    for (const part of arrows.length > 0 ? arrows : parts(`n${rule.links[progress.link].boxes[0]}`)) {
      part.classList.add("now");
      part.classList.toggle("failed", progress.failed === true);
      const path = part.querySelector(".line")?.getAttribute("d");
      if (path) pane.querySelector("svg")?.prepend(makeSvg("path", { class: "glow", d: path }));
    }
  }
  fit(pane);
  reveal(pane, pane.querySelector(".now"));
}
