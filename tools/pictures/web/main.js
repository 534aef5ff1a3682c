// Shows one step, and lets the controls, the keys and the address choose which.

const state = {
  step: 0,
  /** The interpreter's turn that is open. @type {number | null} */
  turn: null,
  /** @type {Grain} */
  grain: "link",
  /** The timer, while the run is playing. @type {number | null} */
  timer: null,
};

const lastStep = run.steps.length - 1;
const scrubber = /** @type {HTMLInputElement} */ (element("scrubber"));
const packages = /** @type {HTMLInputElement} */ (element("packages"));
const speed = /** @type {HTMLSelectElement} */ (element("speed"));
const keys = /** @type {HTMLDialogElement} */ (element("keys"));
const listing = new Listing(element("source"));
const board = new Board(element("board"));
const inside = new Inside((turn) => go(state.step, turn));
/** @type {Grain[]} */
const GRAINS = ["rule", "phase", "link"];

/** @param {Step} step @param {Link | null} link */
function showStory(step, link) {
  const turns = run.works[step.work][1];
  const goesOn = state.step === lastStep && !["stop", "error"].includes(step.kind);
  Object.assign(element("kind"), { textContent: step.kind, className: step.kind });
  element("written").textContent = link?.written ?? "";
  element("sentence").textContent = run.texts[step.text] + (goesOn ? " The recording ends here." : "");
  element("open-inside").textContent = `Interpreter: ${turns} ${turns === 1 ? "rule" : "rules"}`;
  element("open-inside").ariaDisabled = String(turns === 0);
  Object.assign(element("error"), { hidden: step.kind !== "error", textContent: run.error });
  element("output").textContent = run.output.slice(0, step.output);
  element("output").scrollTop = element("output").scrollHeight;
}

/** @param {Step} step */
function showCalls(step) {
  const rows = [];
  for (let at = step.call ?? null; at !== null; at = run.calls[at].outer) {
    const { text, caller, hooks } = run.calls[at];
    const now = rows.length === 0 ? run.rules[step.rule].name : "";
    /** @type {HTMLElement[]} */
    const marks = hooks.map((hook) => make("span", hook === now ? "hook now" : "hook", hook));
    rows.push(make("li", "", make("b", "", text), make("small", "", ` in ${caller}`), ...marks));
  }
  element("calls").replaceChildren(...rows);
}

function showControls() {
  scrubber.value = String(state.step);
  element("position").textContent = `rule ${run.steps[state.step].count} · step ${state.step} of ${lastStep}`;
  element("position").setAttribute("href", `#step=${state.step}`);
  element("play").textContent = state.timer === null ? "Play" : "Pause";
  for (const id of ["first", "back"]) element(id).ariaDisabled = String(state.step === 0);
  for (const id of ["forward", "last"]) element(id).ariaDisabled = String(state.step === lastStep);
  for (const grain of GRAINS) element(`by-${grain}`).ariaPressed = String(grain === state.grain);
}

function show() {
  const step = run.steps[state.step];
  const rule = run.rules[step.rule];
  const link = step.link === undefined ? null : rule.links[step.link];
  const taken = stepsSoFar(state.step).map((index) => run.steps[index]);
  const bindings = taken.flatMap((earlier) => earlier.bound ?? []);
  const done = new Set(taken.map((earlier) => earlier.link));
  // The test that has failed a rule stays marked when the rule is left.
  const marked = step.kind === "fail" ? (taken[1] ?? step) : step;
  showStory(step, link);
  showCalls(step);
  showControls();
  element("rule-name").textContent = rule.name;
  element("file").textContent = rule.span ? run.files[rule.span.file].name : `rule ${rule.name} has no text`;
  listing.show(rule.span, marked.link === undefined ? null : rule.links[marked.link].span);
  showRule(element("rule"), rule, bindings, { done, link: marked.link, failed: marked.failed });
  const matched = new Set([...rule.boxes, ...bindings.map(([, node]) => node)]);
  board.show(state.step, nextStop(state.step, -1, "rule", packages.checked), matched);
  inside.show(state.step, state.turn);
}

/** @param {number} step @param {number | null} [turn] */
function go(step, turn = null) {
  state.step = Math.min(Math.max(step, 0), lastStep);
  const turns = run.works[run.steps[state.step].work][0].length;
  state.turn = turn === null || turns === 0 ? null : Math.min(Math.max(turn, 0), turns - 1);
  show();
  // Browsers limit how often the address may change, so it waits for the play to end.
  if (state.timer === null) noteAddress();
}

function noteAddress() {
  const address = `#step=${state.step}${state.turn === null ? "" : `&turn=${state.turn}`}`;
  try {
    history.replaceState(null, "", address);
  } catch {
    // A page in a sandboxed frame has no address of its own, and loses nothing else by that.
  }
}

function followAddress() {
  const query = new URLSearchParams(location.hash.slice(1));
  const number = (/** @type {string} */ name) => Math.trunc(Number(query.get(name))) || 0;
  jump(number("step"), query.has("turn") ? number("turn") : null);
}

function pause() {
  clearTimeout(state.timer ?? undefined);
  state.timer = null;
}

/** A move by the reader, which ends any play. @param {number} step @param {number | null} [turn] */
function jump(step, turn = null) {
  pause();
  go(step, turn);
}

/** @param {1 | -1} direction @param {Grain} [grain] */
function move(direction, grain = state.grain) {
  if (state.turn === null) jump(nextStop(state.step, direction, grain, packages.checked));
  else go(state.step, state.turn + direction);
}

function playOn() {
  const next = state.step === lastStep ? 0 : nextStop(state.step, 1, state.grain, packages.checked);
  state.timer = next === lastStep ? null : setTimeout(playOn, Number(speed.value));
  go(next);
}

/** Opens the interpreter's work for a link of the diagram, if this run of the rule gets to it. @param {number} link */
function openLink(link) {
  const [first] = stepsSoFar(state.step).slice(-1);
  const found = run.steps.findIndex((step, index) => step.link === link && stepsSoFar(index).includes(first));
  if (found >= 0) jump(found, 0);
}

/** What each button does, by its id. @type {Record<string, () => void>} */
const ACTIONS = {
  first: () => jump(0),
  back: () => move(-1),
  forward: () => move(1),
  last: () => jump(lastStep),
  play: () => (state.timer === null ? playOn() : jump(state.step)),
  "open-inside": () => jump(state.step, state.turn === null ? 0 : null),
  "show-keys": () => keys.showModal(),
  enlarge() {
    element("enlarge").ariaPressed = String(document.body.classList.toggle("enlarged"));
    show();
  },
  theme() {
    const { style } = document.documentElement;
    const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : prefersDark;
    style.colorScheme = isDark ? "light" : "dark";
  },
};
for (const grain of GRAINS) {
  ACTIONS[`by-${grain}`] = () => {
    state.grain = grain;
    showControls();
  };
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  arrowleft: ACTIONS.back, arrowright: ACTIONS.forward, home: ACTIONS.first, end: ACTIONS.last,
  arrowup: () => move(-1, "rule"), arrowdown: () => move(1, "rule"), pageup: ACTIONS.back, pagedown: ACTIONS.forward,
  r: ACTIONS["by-rule"], p: ACTIONS["by-phase"], l: ACTIONS["by-link"],
  " ": ACTIONS.play, i: ACTIONS["open-inside"], d: ACTIONS.enlarge, t: ACTIONS.theme, "?": ACTIONS["show-keys"],
};

document.addEventListener("keydown", (event) => {
  const action = KEYS[event.key.toLowerCase()];
  const isOwn = event.target === speed || (event.key === " " && (event.target === packages || state.turn !== null));
  if (!action || isOwn || keys.open || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
for (const [id, action] of Object.entries(ACTIONS)) element(id).addEventListener("click", action);
element("rule").addEventListener("click", ({ target }) => {
  const key = target instanceof Element ? target.closest('[data-key^="l"]')?.getAttribute("data-key") : null;
  if (key) openLink(Number(key.slice(1)));
});
scrubber.addEventListener("input", () => jump(nextStop(scrubber.valueAsNumber - 1, 1, "link", packages.checked)));
speed.addEventListener("change", () => speed.blur());
packages.addEventListener("change", show);
addEventListener("hashchange", followAddress);
addEventListener("resize", show);

const boardHeight = element("board").querySelector("svg")?.viewBox.baseVal.height ?? 0;
document.body.classList.toggle("little-data", boardHeight < 140);
document.body.classList.toggle("much-data", boardHeight > 330);
scrubber.max = String(lastStep);
element("window").textContent = run.window;
element("packages-choice").hidden = run.steps.every(({ rule }) => run.rules[rule].shown || !run.rules[rule].span);
if (run.board.omitted > 0) element("omitted").textContent = `cut: more nodes than the ${run.board.cards.length} drawn`;
followAddress();
