// What every panel needs: elements made safely, and the recorded sets.

const byId = (id) => document.getElementById(id);

/** More labels than this get no bar, and no row unless they change. */
const MOST_LABELS = 8;

/** An element. Strings among its children become text, never markup. */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** Text in which `backquotes` mark code. */
function prose(text) {
  return text.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part));
}

function coloured(node, label) {
  node.style.color = `var(--label-${label % 4})`;
  return node;
}

/** One version of a history as a map from labels, in order. Each version is stored as a change to its parent. */
function versionOf(history, version) {
  const values = new Map();
  for (let at = version; at > 0; at = history[at][0]) {
    for (const [label, value] of history[at][1]) if (!values.has(label)) values.set(label, value);
  }
  return new Map([...values].filter(([, value]) => value !== null).sort((a, b) => a[0] - b[0]));
}

/** Scrolls a panel, and not the page, until a stretch of it is in view. */
function reveal(panel, top, height) {
  const margin = Math.min(panel.clientHeight / 3, 120);
  if (top - margin < panel.scrollTop) panel.scrollTop = top - margin;
  else if (top + height + margin > panel.scrollTop + panel.clientHeight) {
    panel.scrollTop = Math.min(top - margin, top + height + margin - panel.clientHeight);
  }
}

function setClass(node, className) {
  if (node.className !== className) node.className = className;
}

function textCell(indent, ...children) {
  const text = element("span", "text", ...children);
  text.style.setProperty("--indent", indent);
  return text;
}

function fill(panel, nodes) {
  panel.replaceChildren();
  nodes.forEach((node) => panel.append(node));
}
