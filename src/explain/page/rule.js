// The rule with its values, the effect with its change, and the student's prediction of both.

const DEAD = "⊥";

function rulePanel(method) {
  const recorded = method.effects.flatMap(([, changes]) => changes.map(([, type]) => type ?? DEAD));
  const types = [...new Set([DEAD, "Data", ...recorded.sort()])];

  function showRule({ step, isHidden }) {
    const title = step && step.within !== null ? `in ${method.branches[step.within].title}` : "";
    byId("context").replaceChildren(...prose(title));
    byId("context").title = title;
    byId("rule").className = step ? "" : "intro";
    if (!step) {
      byId("rule").replaceChildren();
      return say(
        "The walk starts at the end of the body, where no reply is wanted: Δ is empty.",
        "Each step goes up one statement. Δ holds the labels that later code will read, with the type that it needs.",
        "Press Next, or the → key.",
        ...method.shared,
      );
    }
    const { told } = step;
    const premise = ({ text, fails }) => element("div", fails ? "fails" : "", fails ? `✗ ${text}` : text);
    const emitted = told.emits && !isHidden ? [element("div", "becomes", "becomes"), element("div", "", told.emits)] : [];
    const name = isHidden && /^Call[12]$/.test(step.rule) ? "Call?" : step.rule;
    byId("rule").replaceChildren(
      element("div", "premises", ...(isHidden ? ["?"] : told.premises.map(premise))),
      element("div", "", element("div", "inference", `(${name})`), element("div", "conclusion", told.source, ...emitted)),
    );
    say(isHidden ? "What is Δ before this statement, and which labels does the rule free? Answer in the table." : told.why);
    if (step.error) byId("why").append(element("pre", "", step.error));
  }

  function say(...sentences) {
    byId("why").replaceChildren(...sentences.map((sentence) => element("p", "", ...prose(sentence))));
  }

  /** The first labels, and any other that the step changes or frees. */
  function entries(step) {
    const [after, before] = [step?.after, step?.before].map((version) => versionOf(method.effects, version ?? 0));
    const freed = new Set(step?.freed);
    const all = method.labels.map((name, label) => {
      return { name, label, after: after.get(label) ?? DEAD, before: before.get(label) ?? DEAD, freed: freed.has(label) };
    });
    return all.filter((it) => it.label < MOST_LABELS || it.freed || it.after !== it.before).slice(0, 50);
  }

  function question({ name, label, after }) {
    const type = element("select", "", ...types.map((type) => new Option(type, type, false, type === after)));
    const freed = Object.assign(element("input"), { type: "checkbox", name: `freed-${label}` });
    type.name = `type-${label}`;
    type.setAttribute("aria-label", `Δ before, for ${name}`);
    freed.setAttribute("aria-label", `${name} is freed`);
    return [[type], [freed]];
  }

  function solution(entry, guess) {
    const said = (isRight, words) => (isRight ? [] : [element("small", "", `✗ ${words}`)]);
    return [
      [entry.before, ...said(!guess || guess.before === entry.before, `not ${guess?.before}`)],
      [entry.freed ? "freed" : "", ...said(!guess || guess.freed === entry.freed, entry.freed ? "missed" : "not freed")],
    ];
  }

  function showEffect({ step, isHidden, guesses }) {
    const shown = entries(step);
    const rows = shown.map((entry) => {
      const [before, freed] = isHidden ? question(entry) : solution(entry, guesses?.get(entry.label));
      const cells = [element("td", "after", entry.after), element("td", "before", ...before), element("td", "freed", ...freed)];
      const isChanged = !isHidden && entry.after !== entry.before;
      return element("tr", isChanged ? "changed" : "", coloured(element("th", "", entry.name), entry.label), ...cells);
    });
    const others = method.labels.length - shown.length;
    if (others > 0 || shown.length === 0) {
      const note = element("td", "note", others > 0 ? `and ${others} more` : "This body has no labels.");
      rows.push(element("tr", "", Object.assign(note, { colSpan: 4 })));
    }
    const headings = ["label", "Δ after", "Δ′ before", isHidden ? "freed?" : ""].map((text) => element("th", "", text));
    byId("effect").replaceChildren(element("thead", "", element("tr", "", ...headings)), element("tbody", "", ...rows));

    const isRight = (entry) => ["before", "freed"].every((key) => guesses.get(entry.label)[key] === entry[key]);
    const verdict = guesses && (shown.every(isRight) ? ["right", "✓ Right"] : ["wrong", "✗ Not quite"]);
    [byId("verdict").className, byId("verdict").textContent] = verdict ?? ["", isHidden ? "" : `${DEAD} means dead`];
    byId("answer").hidden = !isHidden;
  }

  /** What the student has entered, by label. */
  function guesses(step) {
    const form = new FormData(byId("effect-card"));
    const guess = ({ label }) => [label, { before: form.get(`type-${label}`), freed: form.has(`freed-${label}`) }];
    return new Map(entries(step).map(guess));
  }

  function show(view) {
    showRule(view);
    showEffect(view);
  }

  return { show, guesses };
}
