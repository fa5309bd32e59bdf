// Buttons, keys, the slider and the address. Position n means that n steps have been taken.

function start(methods) {
  if (methods.length === 0) return byId("why").append(element("p", "", "This program has no method and no main block."));
  const taken = new Map();
  for (const method of methods) {
    // Overloads share a name, and the address must tell them apart.
    taken.set(method.name, (taken.get(method.name) ?? 0) + 1);
    method.key = taken.get(method.name) > 1 ? `${method.name} (${taken.get(method.name)})` : method.name;
    byId("method").append(new Option(method.key + (method.steps.at(-1).error ? " ✗" : ""), method.key));
  }
  let method, position, panels, guesses;

  function open(chosen, at) {
    if (chosen !== method) {
      method = chosen;
      const source = sourcePanel(method);
      const code = codePanel(method, { markCause: source.markCause, goToRow });
      panels = { source, code, rule: rulePanel(method), graph: graphPanel(method) };
      byId("method").value = method.key;
      byId("slider").max = method.steps.length;
      document.title = `${method.name}: the backward pass`;
    }
    go(at);
  }

  function go(to) {
    position = Math.max(0, Math.min(to, method.steps.length));
    guesses = undefined;
    const address = new URLSearchParams({ method: method.key, step: position });
    // Some browsers refuse many changes of the address in a row, and the step must be shown all the same.
    try {
      history.replaceState(null, "", `#${address}`);
    } catch {}
    show();
  }

  /** The latest step up to `limit` whose statement starts in this row. */
  function goToRow(row, limit) {
    const found = method.steps.findLastIndex((step, index) => index <= limit && step.rows[0] === row);
    if (found >= 0) go(found + 1);
  }

  function view() {
    const step = method.steps[position - 1];
    const isPredicting = byId("predict").checked;
    const hasQuestion = step && step.rule !== "Method" && !step.error && method.labels.length > 0;
    const isHidden = Boolean(isPredicting && hasQuestion && !guesses);
    return { step, position, isPredicting, isHidden, guesses, known: isHidden ? position - 1 : position };
  }

  function show() {
    const now = view();
    Object.values(panels).forEach((panel) => panel.show(now));
    byId("slider").value = position;
    byId("count").textContent = `${position} of ${method.steps.length}`;
    byId("back").setAttribute("aria-disabled", position === 0);
    byId("next").setAttribute("aria-disabled", position === method.steps.length);
  }

  function answer() {
    guesses = panels.rule.guesses(view().step);
    show();
    byId("next").focus({ preventScroll: true });
  }

  function fromAddress() {
    const address = new URLSearchParams(location.hash.slice(1));
    const richest = methods.reduce((best, it) => (it.effects.length > best.effects.length ? it : best));
    const usual = methods.find((it) => it.steps.at(-1).error) ?? richest;
    open(methods.find((it) => it.key === address.get("method")) ?? usual, parseInt(address.get("step"), 10) || 0);
  }

  function choose(tab) {
    for (const name of ["code", "graph"]) {
      byId(name).hidden = name !== tab;
      byId(`show-${name}`).setAttribute("aria-pressed", name === tab);
    }
    show();
  }

  // An open question is answered before the walk goes on.
  const next = () => (view().isHidden ? answer() : go(position + 1));
  const keys = { ArrowRight: next, ArrowLeft: () => go(position - 1), Home: () => go(0), End: () => go(Infinity) };
  addEventListener("keydown", (event) => {
    const isTaken = event.altKey || event.ctrlKey || event.metaKey || event.target.matches("#effect select");
    if (isTaken || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
  addEventListener("hashchange", fromAddress);
  byId("next").onclick = next;
  byId("back").onclick = keys.ArrowLeft;
  byId("slider").oninput = (event) => go(Number(event.target.value));
  byId("method").onchange = (event) => open(methods[event.target.selectedIndex], 0);
  byId("predict").onchange = () => go(position);
  byId("show-code").onclick = () => choose("code");
  byId("show-graph").onclick = () => choose("graph");
  byId("effect-card").onsubmit = (event) => {
    event.preventDefault();
    if (view().isHidden) answer();
  };
  byId("theme").onclick = () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  };
  fromAddress();
}
