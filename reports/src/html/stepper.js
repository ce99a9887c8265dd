// Shows one step of the run that trace.rs encodes. Text enters the page only as text nodes.
(() => {
  "use strict";
  const NEARBY = 9, MOST_LINES = 200, MOST_RULES = 8, LEAP = 100, LONGEST_SHIFT = 120, CONTEXT = 24;
  const byId = (id) => document.getElementById(id);
  const run = JSON.parse(byId("run").textContent);
  const rules = [...document.querySelectorAll("template[data-rule]")];
  const rows = [...byId("components").rows];
  const width = 1 + rows.length;
  const last = run.steps.length / width - 1;
  let current = 0;

  function string(index) {
    const entry = run.strings[index];
    if (typeof entry === "string") return entry;
    const base = string(entry[0]);
    const part = (it) => (typeof it === "string" ? it : base.slice(it[0], it[0] + it[1]));
    return entry.slice(1).map(part).join("");
  }

  const field = (step, column) => string(run.steps[step * width + column]);
  const derivation = (step) => field(step, 0).split(" ").filter(Boolean).map((it) => rules[it]);
  const ruleName = (step) => derivation(step)[0]?.dataset.rule ?? "start";

  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    if (className) made.className = className;
    made.append(...children);
    return made;
  }

  const words = (text) => text.match(/[\p{L}\p{N}_]+|[^]/gu) ?? [];
  const value = (text) => (text ? element("code", "", text) : element("span", "absent", "empty"));

  // Long components are cut short, so two of them end at different places of the same tail.
  function cutTails(before, after) {
    if (before.at(-1) !== "…" || after.at(-1) !== "…") return null;
    const agree = (i, j) => {
      const length = Math.min(before.length - i, after.length - j) - 12;
      return length > 12 && before.slice(i, i + length).every((word, k) => word === after[j + k]);
    };
    for (let sum = 1; sum < LONGEST_SHIFT; sum++) {
      for (let i = 0; i <= sum; i++) if (agree(i, sum - i)) return [i, sum - i];
    }
    return null;
  }

  // The tail is matched first, because stacks and programs change at the front.
  function change(oldText, newText) {
    const before = words(oldText), after = words(newText);
    let [i, j] = cutTails(before, after) ?? [before.length, after.length];
    while (i > 0 && j > 0 && before[i - 1] === after[j - 1]) i--, j--;
    let from = 0;
    while (from < Math.min(i, j) && before[from] === after[from]) from++;
    const line = (label, all, to, tag, context) => {
      const text = (start, end) => all.slice(start, end).join("");
      const head = from > context ? `…${text(from - context, from)}` : text(0, from);
      const tail = all.length - to > context ? `${text(to, to + context)}…` : text(to);
      const marked = to > from ? element(tag, "", text(from, to)) : "";
      const shown = all.length ? element("code", "", head, marked, tail) : value("");
      return element("div", label, element("span", "aside", label), shown);
    };
    return [line("was", before, i, "del", CONTEXT), line("now", after, j, "ins", Infinity)];
  }

  function showComponents() {
    rows.forEach((row, index) => {
      const now = field(current, index + 1), was = field(Math.max(current - 1, 0), index + 1);
      row.classList.toggle("changed", was !== now);
      const same = element("div", "now", element("span", ""), value(now));
      row.cells[1].replaceChildren(...(was === now ? [same] : change(was, now)));
      for (const marked of row.querySelectorAll("del, ins")) {
        marked.parentNode.scrollTop = marked.offsetTop - marked.parentNode.clientHeight / 3;
      }
    });
  }

  function showDerivation() {
    const stretches = [];
    for (const rule of derivation(current)) {
      if (stretches.at(-1)?.rule === rule) stretches.at(-1).times++;
      else stretches.push({ rule, times: 1 });
    }
    const shown = stretches.slice(0, MOST_RULES).flatMap(({ rule, times }, index) => {
      const label = (index ? "which gives a premise of" : "By the rule") + (times > 1 ? ` (${times} times over)` : "");
      return [element("p", "aside", label), rule.content.cloneNode(true)];
    });
    const more = stretches.slice(MOST_RULES).reduce((sum, { times }) => sum + times, 0);
    if (more) shown.push(element("p", "aside", `and so on, through ${more} more`));
    byId("derivation").replaceChildren(...shown);
  }

  function showNearby() {
    const from = Math.max(0, Math.min(current - (NEARBY >> 1), last + 1 - NEARBY));
    const list = byId("nearby"), hadFocus = list.contains(document.activeElement);
    list.replaceChildren();
    for (let step = from; step <= Math.min(last, from + NEARBY - 1); step++) {
      const button = element("button", "", element("span", "aside", step), ruleName(step));
      button.onclick = () => go(step);
      list.append(button);
      if (step !== current) continue;
      button.setAttribute("aria-current", "step");
      if (hadFocus) button.focus({ preventScroll: true });
    }
  }

  function showOutput() {
    const count = run.output.findLastIndex(([step]) => step <= current) + 1;
    const from = Math.max(0, count - MOST_LINES), list = byId("output");
    const line = ([step, text]) =>
      element("li", "", element(step === current ? "ins" : "span", "", value(string(text))));
    list.replaceChildren(...run.output.slice(from, count).map(line));
    list.hidden = count === 0;
    list.scrollTop = list.scrollHeight;
    byId("unshown").textContent = from ? `The last ${MOST_LINES} of ${count} lines` : count ? "" : "nothing";
  }

  function show(step) {
    current = Math.max(0, Math.min(last, Math.trunc(step) || 0));
    byId("number").value = byId("slider").value = current;
    byId("heading").textContent = current ? `Step ${current}: ${ruleName(current)}` : "Start";
    // A button that is really disabled would lose the keyboard's focus.
    for (const id of ["first", "previous"]) byId(id).setAttribute("aria-disabled", current === 0);
    for (const id of ["next", "last"]) byId(id).setAttribute("aria-disabled", current === last);
    showComponents();
    showDerivation();
    showNearby();
    showOutput();
  }

  // Browsers limit how often the address may change, which a held key would pass.
  let addressTimer;
  function go(step) {
    show(step);
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", `#step-${current}`), 300);
  }

  byId("first").onclick = () => go(0);
  byId("previous").onclick = () => go(current - 1);
  byId("next").onclick = () => go(current + 1);
  byId("last").onclick = () => go(last);
  byId("number").onchange = byId("slider").oninput = (event) => go(Number(event.target.value));
  document.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || event.target === byId("number")) return;
    const stride = event.shiftKey ? LEAP : 1;
    const to = { ArrowLeft: current - stride, ArrowRight: current + stride, Home: 0, End: last }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    go(to);
  });
  const followAddress = () => show(Number(/^#step-(\d+)$/.exec(location.hash)?.[1]));
  addEventListener("hashchange", followAddress);
  followAddress();
})();
