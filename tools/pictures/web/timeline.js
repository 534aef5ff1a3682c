// The recording, and the ways of moving through it. The page's script is the files of this folder, joined.
//
// A program's names reach the page only as text nodes, or in SVG that the recorder has escaped.

/* exported run, element, make, makeSvg, nextStop, stepsSoFar */

/** @type {Recording} */
const run = JSON.parse(element("recording").textContent ?? "");

/** @typedef {"rule" | "phase" | "link"} Grain */

/** @param {string} id */
function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {string} tag @param {string} className @param {(string | Node)[]} children */
function make(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string>} attributes @param {(string | Node)[]} children */
function makeSvg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Whether a step of this size ends here. @param {number} index @param {Grain} grain */
function endsAt(index, grain) {
  const { kind } = run.steps[index];
  if (grain === "link" || !["begin", "frame", "test", "modify"].includes(kind)) return true;
  return grain === "phase" && kind !== "begin" && run.steps[index + 1]?.kind !== kind;
}

/**
 * Where a step forward or back leads. The first and the last step are always stops.
 * @param {number} from @param {1 | -1} direction @param {Grain} grain @param {boolean} packages
 */
function nextStop(from, direction, grain, packages) {
  const last = run.steps.length - 1;
  let index = from + direction;
  while (index > 0 && index < last && !(endsAt(index, grain) && (packages || run.rules[run.steps[index].rule].shown))) {
    index += direction;
  }
  return Math.min(Math.max(index, 0), last);
}

/** The steps that the rule of a step has taken up to it, the latest first. @param {number} index */
function stepsSoFar(index) {
  const indexes = [];
  for (let at = /** @type {number | undefined} */ (index); at !== undefined; at = run.steps[at].after) indexes.push(at);
  return indexes;
}
