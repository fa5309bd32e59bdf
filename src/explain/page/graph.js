// The control-flow graph: a row for each point and a lane for each depth. Only the rows in view are drawn.

function graphPanel(method) {
  const panel = byId("graph");
  const lane = (point) => Math.min(method.points[point].depth, 6);
  const lanes = method.points.reduce((most, _, point) => Math.max(most, lane(point)), 0) + 1;
  const margin = 1.6 + 1.3 * lanes;
  const cells = (caption, live, agree, pending) => {
    const first = element("span", "caption", caption);
    first.style.marginLeft = `${margin}rem`;
    return [first, element("span", "set", ...live), agree, element("span", "set", ...pending)];
  };
  const canvas = element("div", "canvas");
  canvas.style.height = `${1.7 * method.points.length + 0.5}rem`;
  panel.replaceChildren(element("div", "point head", ...cells("before…", ["live ↑"], element("span", "agree"), ["pending ↓"])), canvas);
  const letters = method.labels.slice(0, MOST_LABELS).join(",").length + 3;
  panel.style.setProperty("--set", `clamp(4.8rem, ${0.52 * letters}rem, 27%)`);
  let view;

  function shape(tag, attributes) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    return node;
  }

  /** An edge that passes other rows runs beside them, to the left of the inner of its two lanes. */
  function edge(from, to, x, y, rem) {
    const [x1, y1, x2, y2] = [x(from), y(from), x(to), y(to)];
    if (to === from + 1) return shape("path", { d: `M${x1} ${y1} C${x1} ${y2} ${x2} ${y1} ${x2} ${y2}` });
    const isBack = to <= from;
    const outer = Math.min(x1, x2);
    const [rail, bend] = isBack ? [outer - 0.9 * rem, -0.8 * rem] : [outer + (x1 > x2 ? 0.55 * rem : 0), 0.8 * rem];
    const d = `M${x1} ${y1} Q${rail} ${y1} ${rail} ${y1 + bend} V${y2 - bend} Q${rail} ${y2} ${x2} ${y2}`;
    return shape("path", { d, class: isBack ? "back" : "" });
  }

  function row(point, index) {
    const labels = (history, version) => [...versionOf(history, version).keys()];
    const braced = (set) => ["{", ...set.slice(0, 12).flatMap((t, at) => [at ? "," : "", coloured(element("b", "", method.labels[t]), t)]), "}"];
    const isKnown = point.live !== null && (point.step === null || point.step < view.known);
    const [live, pending] = [isKnown && labels(method.effects, point.live), labels(method.pending, point.pending)];
    // The pending labels and the frees would give a prediction away.
    const isSecret = view.isPredicting && !isKnown && view.position < method.steps.length;
    const agrees = live && String(live) === String(pending);
    const mark = element("span", agrees ? "agree" : "agree not", live ? (agrees ? "=" : "≠") : "");
    const caption = isSecret ? "…" : point.text;
    const node = element("div", "point", ...cells(caption, live ? braced(live) : [], mark, isSecret ? [] : braced(pending)));
    node.classList.toggle("current", point.step === view.position - 1);
    node.classList.toggle("free", point.free);
    node.style.top = `${1.7 * index}rem`;
    node.title = node.textContent;
    return node;
  }

  const remSize = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

  function draw() {
    const rem = remSize();
    const [x, y] = [(point) => (1.5 + 1.3 * lane(point)) * rem, (point) => 1.7 * (point + 0.5) * rem];
    const first = Math.max(0, Math.floor(panel.scrollTop / (1.7 * rem)) - 4);
    const last = first + Math.ceil(panel.clientHeight / (1.7 * rem)) + 8;
    const points = method.points.slice(first, last);
    const edges = method.edges.filter(([from, to]) => Math.max(from, to) >= first && Math.min(from, to) < last);
    const picture = shape("svg", { "aria-hidden": true });
    picture.append(...edges.slice(0, 500).map(([from, to]) => edge(from, to, x, y, rem)));
    points.forEach((point, offset) => {
      const [cx, cy, r] = [x(first + offset), y(first + offset), 0.3 * rem];
      const isFree = point.free && !(view.isPredicting && view.position < method.steps.length);
      const square = { x: cx - r, y: cy - r, width: 2 * r, height: 2 * r, class: "node free" };
      picture.append(isFree ? shape("rect", square) : shape("circle", { cx, cy, r, class: "node" }));
    });
    canvas.replaceChildren(...points.map((point, offset) => row(point, first + offset)), picture);
  }

  function show(now) {
    view = now;
    if (panel.hidden) return;
    const current = view.step ? method.points.findIndex((point) => point.step === view.position - 1) : method.points.length;
    reveal(panel, 1.7 * remSize() * (current + 1), 1.7 * remSize());
    draw();
  }

  panel.onscroll = window.onresize = draw;
  return { show };
}
