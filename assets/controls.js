// Connects the controls of `widgets.py` to a page's settings, and shows messages beside them.
fxmm.controls = (() => {
  const TYPING_PAUSE = 450;
  const all = () => document.querySelectorAll("[data-key]");
  const isLog = (control) => control.dataset.scale === "log";
  let page = { change() {}, release() {}, mounted() {} };
  let typing;
  let dragging = false;

  function show(control, value, source) {
    const edited = "default" in control.dataset && value !== control.dataset.default;
    control.classList.toggle("edited", edited);
    for (const input of control.querySelectorAll("input, select, [role=switch]")) {
      if (input.type === "range") input.setAttribute("aria-valuetext", value);
      if (input === source) continue;
      if (input.matches("[role=switch]")) input.setAttribute("aria-checked", value === "on");
      else if (input.type !== "range") input.value = value;
      else if (value.trim() && Number(value) === Number(value)) {
        input.value = isLog(control) ? Math.log10(Math.max(value, 1e-9)) : value;
      }
    }
  }

  function commit(control, value, source) {
    show(control, value, source);
    page.change(control, value);
  }

  document.addEventListener("input", ({ target }) => {
    const control = target.closest("[data-key]");
    if (!control) return;
    if (target.type === "text") {
      clearTimeout(typing);
      typing = setTimeout(() => commit(control, target.value, target), TYPING_PAUSE);
    } else if (isLog(control)) {
      commit(control, String(Number((10 ** target.value).toPrecision(3))), target);
    } else {
      commit(control, target.value, target);
    }
  });
  document.addEventListener("change", ({ target }) => {
    const control = target.closest("[data-key]");
    if (!control || target.type !== "text") return;
    clearTimeout(typing);
    commit(control, target.value, target);
  });
  document.addEventListener("click", ({ target }) => {
    const control = target.closest("[data-key]");
    if (!control) return;
    if (target.matches(".reset")) commit(control, control.dataset.default);
    if (target.matches("[role=switch]")) commit(control, target.getAttribute("aria-checked") === "true" ? "off" : "on");
  });
  document.addEventListener("pointerdown", ({ target }) => (dragging = target.type === "range"));
  for (const type of ["pointerup", "pointercancel"]) {
    document.addEventListener(type, () => {
      if (!dragging) return;
      dragging = false;
      page.release();
    });
  }

  // Dash builds controls when it pleases, and they start empty.
  const hasControl = (node) => node.matches?.("[data-key], input") || node.querySelector?.("[data-key], input");
  const builds = new MutationObserver((changes) => {
    if (changes.some(({ addedNodes }) => [...addedNodes].some(hasControl))) setTimeout(page.mounted);
  });

  // `messages` maps a key to {text, level, fix}. One without a control of its own goes by the market.
  function showMessages(messages, applyFix) {
    const slots = [...document.querySelectorAll("[data-message]")];
    const slotOf = (key) => slots.find((slot) => slot.dataset.message.split("\n").includes(key));
    const contents = new Map(slots.map((slot) => [slot, []]));
    for (const [key, message] of messages) contents.get(slotOf(key) ?? slotOf("market"))?.push(message);
    for (const [slot, shown] of contents) {
      const signature = shown.length ? JSON.stringify(shown) : undefined;
      if (slot.signature === signature) continue;
      slot.signature = signature;
      slot.replaceChildren(...shown.map((message) => note(message, applyFix)));
      if (!shown.length) continue;
      slot.closest("details")?.setAttribute("open", "");
      if (!dragging) slot.scrollIntoView({ block: "nearest" });
    }
  }

  function note({ text, level, fix }, applyFix) {
    const element = Object.assign(document.createElement("div"), { className: level, textContent: text });
    if (fix) {
      const button = Object.assign(document.createElement("button"), { className: "tool", textContent: fix.label });
      button.onclick = () => applyFix(fix);
      element.append(button);
    }
    return element;
  }

  function showRanges(ranges) {
    for (const label of document.querySelectorAll(".feasible")) {
      const range = ranges[label.closest("[data-key]").dataset.key];
      if (!range || label.textContent === range.text) continue;
      label.textContent = range.text;
      label.parentElement.style.setProperty("--from", (range.low + 1) / 2);
      label.parentElement.style.setProperty("--to", (range.high + 1) / 2);
    }
  }

  return {
    connect(handlers, containers) {
      page = handlers;
      for (const container of containers) builds.observe(container, { childList: true, subtree: true });
    },
    sync(valueOf, controls = all()) {
      for (const control of controls) show(control, valueOf(control) ?? control.dataset.default ?? "");
    },
    describe(key, value) {
      const control = [...all()].find(({ dataset }) => dataset.key === key);
      return `${control?.dataset.name ?? key} ${value ?? control?.dataset.default ?? "as in the file"}`;
    },
    isDragging: () => dragging,
    showMessages,
    showRanges,
    note,
  };
})();
