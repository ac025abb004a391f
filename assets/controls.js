// Connects the controls of `widgets.py` to a page's settings, and shows messages beside them.
fxmm.controls = (() => {
  const TYPING_PAUSE = 450;
  const all = () => document.querySelectorAll("[data-key]");
  const controlOf = (key) => [...all()].find(({ dataset }) => dataset.key === key);
  const isLog = (control) => control.dataset.scale === "log";
  const isClock = (control) => control.dataset.scale === "clock";
  const clockText = (minutes) => new Date(60_000 * Math.min(minutes, 1439)).toISOString().slice(11, 16);
  const isTyped = (input) => input.type === "text" || input.type === "textarea";
  let page = { change() {}, release() {}, mounted() {} };
  let typing; // the timer of the pause
  let typedIn = null; // the box whose text the page has yet to get
  let dragging = false;

  function show(control, value, source) {
    const edited = "default" in control.dataset && value !== control.dataset.default;
    control.classList.toggle("edited", edited);
    for (const input of control.querySelectorAll("input, textarea, select, [role=switch]")) {
      if (input.type === "range") input.setAttribute("aria-valuetext", value);
      if (input === source || input === typedIn) continue;
      if (input.matches("[role=switch]")) input.setAttribute("aria-checked", value === "on");
      else if (input.type !== "range") input.value = value;
      else if (isClock(control)) {
        const [, hours, minutes] = value.match(/^\s*([01]?\d|2[0-3]):([0-5]\d)/) ?? [];
        if (hours) input.value = 60 * hours + Number(minutes);
      } else if (value.trim() && Number(value) === Number(value)) {
        input.value = isLog(control) ? Math.log10(Math.max(value, 1e-9)) : value;
      }
    }
  }

  function commit(control, value, source) {
    show(control, value, source);
    page.change(control, value);
  }

  function endTyping() {
    const box = typedIn;
    clearTimeout(typing);
    typedIn = null;
    if (box?.isConnected) commit(box.closest("[data-key]"), box.value, box);
  }

  document.addEventListener("input", ({ target }) => {
    const control = target.closest("[data-key]");
    if (!control) return;
    if (typedIn !== target) endTyping();
    if (isTyped(target)) {
      clearTimeout(typing);
      typedIn = target;
      typing = setTimeout(endTyping, TYPING_PAUSE);
    } else if (isClock(control)) {
      commit(control, clockText(target.value), target);
    } else if (isLog(control)) {
      commit(control, String(Number((10 ** target.value).toPrecision(3))), target);
    } else {
      commit(control, target.value, target);
    }
  });
  // Leaving a box changes nothing if the page has its text already.
  for (const type of ["change", "focusout"]) document.addEventListener(type, ({ target }) => target === typedIn && endTyping());
  document.addEventListener("click", ({ target }) => {
    const control = target.closest("[data-key]");
    if (!control) return;
    if (target.matches(".reset")) commit(control, control.dataset.default);
    const toggle = target.closest("[role=switch]");
    if (toggle) commit(control, toggle.getAttribute("aria-checked") === "true" ? "off" : "on");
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

  // `messages` maps a key to {text, level, fixes}. One without a place of its own goes to the
  // page's, or by the market.
  function showMessages(messages, applyFix) {
    const slots = [...document.querySelectorAll("[data-message]")];
    const slotOf = (key) => slots.find((slot) => slot.dataset.message.split("\n").includes(key));
    const contents = new Map(slots.map((slot) => [slot, []]));
    const faults = new Set(messages.filter(([, { level }]) => level === "error").map(([key]) => key));
    for (const control of document.querySelectorAll(".invalid")) control.classList.remove("invalid");
    for (const key of faults) controlOf(key)?.classList.add("invalid");
    for (const [key, message] of messages) {
      const name = !slotOf(key) && controlOf(key)?.dataset.name;
      const text = name ? `${name}: ${message.text}` : message.text;
      contents.get(slotOf(key) ?? slotOf("study") ?? slotOf("market"))?.push({ ...message, text });
    }
    for (const [slot, shown] of contents) {
      const signature = shown.length ? JSON.stringify(shown) : undefined;
      if (slot.signature === signature) continue;
      slot.signature = signature;
      slot.replaceChildren(...shown.map((message) => note(message, applyFix)));
      if (!shown.length) continue;
      slot.closest("details")?.setAttribute("open", "");
      if (!dragging && !shown.every(({ isPartial }) => isPartial)) slot.scrollIntoView({ block: "nearest" });
    }
  }

  function note({ text, level, fixes = [] }, applyFix) {
    const buttons = fixes.map((fix) => fxmm.element("button", { className: "tool", onclick: () => applyFix(fix) }, fix.label));
    return fxmm.element("div", { className: level }, text, ...(buttons.length ? [fxmm.element("div", { className: "tools" }, ...buttons)] : []));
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
      const control = controlOf(key);
      return `${control?.dataset.name ?? key} ${(value ?? control?.dataset.default ?? "as in the file") || "none"}`;
    },
    nameOf: (key) => controlOf(key)?.dataset.name,
    endTyping,
    isDragging: () => dragging,
    showMessages,
    showRanges,
    note,
  };
})();
