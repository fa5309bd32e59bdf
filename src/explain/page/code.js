// The runtime code. Every line has its place from the start, and appears when its step is reached.

function codePanel(method, { markCause, goToRow }) {
  function link(line) {
    const anchor = Object.assign(element("a", "", line.inserted), { href: "#", title: "Go to the statement that caused this" });
    for (const [event, isMarked] of [["mouseenter", true], ["focus", true], ["mouseleave", false], ["blur", false]]) {
      anchor.addEventListener(event, () => markCause(line.cause, isMarked));
    }
    anchor.addEventListener("click", (event) => {
      event.preventDefault();
      goToRow(line.cause, line.step);
    });
    return anchor;
  }

  const rows = method.code.map((line) => {
    const at = line.inserted === null ? -1 : line.text.indexOf(line.inserted);
    const parts = at < 0 ? [line.text] : [line.text.slice(0, at), link(line), line.text.slice(at + line.inserted.length)];
    return element("div", "row", textCell(2 * Math.min(line.depth, 16), ...parts));
  });
  fill(byId("code"), rows);

  function show({ step, position, known }) {
    // A step whose premise fails emits nothing.
    const emitted = step?.error ? known - 1 : known;
    let top = rows.length - 1;
    method.code.forEach((line, index) => {
      const isShown = line.step === null || line.step < emitted;
      const isCurrent = isShown && line.step === position - 1;
      setClass(rows[index], !isShown ? "row later" : isCurrent ? "row current" : "row");
      if (line.step === position - 1) top = Math.min(top, index);
    });
    reveal(byId("code"), rows[top].offsetTop, rows[top].offsetHeight);
  }

  return { show };
}
