// The source, with a bar in the margin for each label.

function sourcePanel(method) {
  const labels = method.labels.slice(0, MOST_LABELS);
  // For each version of Δ, a bit for each label that has a bar.
  const masks = [];
  for (const [parent, changes] of method.effects) {
    const apply = (mask, [label, type]) => (type === null ? mask & ~(1 << label) : mask | (1 << label));
    masks.push(changes.filter(([label]) => label < MOST_LABELS).reduce(apply, masks[parent] ?? 0));
  }
  const rows = method.rows.map((row) => {
    const bars = labels.map((_, label) => coloured(element("span", "bar"), label));
    const text = textCell(row.indent, row.text);
    text.classList.toggle("comment", /^(\/\/|--)/.test(row.text));
    return { bars, node: element("div", "row", element("span", "number", row.line ?? ""), ...bars, text) };
  });
  const names = labels.map((name, label) => coloured(element("span", "name", name), label));
  const isLong = labels.some((name) => name.length > 2);
  const heading = element("div", isLong ? "row names long" : "row names", element("span", "number"), ...names);
  fill(byId("source"), [heading, ...rows.map((row) => row.node)]);

  const holdsStep = new Set(method.steps.map((step) => step.rows[0]));
  // What is live below a merge is not what is live below its last operand.
  const belowEnd = new Map(method.steps.filter((step) => step.compound).map((step) => [step.rows[1], masks[step.after]]));

  /** For each row, the labels that the first `known` steps found live above and below its statement. */
  function ranges(known) {
    const found = new Map();
    method.steps.slice(0, known).forEach((step, index) => {
      const [row, isWhole] = [step.rows[0], step.compound || step.rule === "Method"];
      // Where statements share a row, the one that was walked first tells what is below it.
      const inner = isWhole || method.steps[index - 1]?.rows[0] === row ? found.get(row) : undefined;
      found.set(row, [masks[step.before], inner ? inner[1] : masks[isWhole ? step.before : step.after]]);
    });
    let [carried, isReached] = [0, false];
    return rows.map((_, row) => {
      const [above, below] = found.get(row) ?? (holdsStep.has(row) ? [0, 0] : [carried, carried]);
      isReached ||= found.has(row);
      carried = isReached && belowEnd.has(row) ? belowEnd.get(row) : below;
      return [above, found.has(row) ? below : carried];
    });
  }

  function show({ step, known }) {
    const [first, last] = step ? step.rows : [rows.length - 1, rows.length - 1];
    ranges(known).forEach(([above, below], index) => {
      const isInside = index > first && index <= last;
      const isCurrent = step && (index === first || (isInside && !step.compound));
      setClass(rows[index].node, isCurrent ? "row current" : isInside ? "row inside" : "row");
      rows[index].bars.forEach((bar, label) => {
        setClass(bar, `bar${(above >> label) & 1 ? " above" : ""}${(below >> label) & 1 ? " below" : ""}`);
      });
    });
    bring(first);
  }

  const bring = (row) => reveal(byId("source"), rows[row].node.offsetTop, rows[row].node.offsetHeight);

  function markCause(row, isMarked) {
    rows[row].node.classList.toggle("cause", isMarked);
    if (isMarked) bring(row);
  }

  return { show, markCause };
}
