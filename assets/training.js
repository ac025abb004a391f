// What the training pages share: asking the server, the glossary, and secrets in the address.
fxmm.training = (() => {
  const RETRY = 1500;
  const pages = {};
  const loaded = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve)); // the modules have run by then
  let terms = {};
  let retrying = 0; // requests that are waiting out a fault
  let pattern = /$^/;

  // `tag.class` makes an element. Text is always set as text.
  function h(name, ...children) {
    const [tag, ...classes] = name.split(".");
    const properties = children[0]?.constructor === Object ? children.shift() : {};
    return fxmm.element(tag, { className: classes.join(" "), ...properties }, ...children.flat().filter((child) => child || child === 0));
  }

  function say(text, level = "error") {
    if (!text && retrying) return; // an outage's notice stays until the server answers
    const notice = document.getElementById("notice");
    if (notice.textContent !== (text ?? "")) notice.replaceChildren(...(text ? [h(`div.${level}`, text)] : []));
    if (text && level === "error") notice.scrollIntoView({ block: "nearest" });
  }

  // Resolves to the answer, or to null once a refusal is on screen. It waits out a passing fault.
  async function ask(route, body, { retry = true } = {}) {
    for (let troubled = false; ; troubled = true) {
      const answer = await fxmm.ask(`training/${route}`, body);
      if (troubled) retrying--;
      if (answer.problem || troubled) say(answer.problem?.message, answer.problem?.transient ? "warning" : "error");
      if (!answer.problem) return answer;
      if (!answer.problem.transient || !retry) return null;
      retrying++;
      await fxmm.pause(RETRY);
    }
  }

  // The text, with each term of the glossary explained where it first appears.
  function explained(text) {
    const seen = new Set();
    const parts = text.split(pattern).map((part, n) => {
      const term = n % 2 && Object.keys(terms).find((each) => [each, `${each}s`].includes(part.toLowerCase()) || each === part);
      if (!term || seen.has(term)) return part;
      seen.add(term);
      return h("span.term", { tabIndex: 0, ariaDescription: terms[term] }, part);
    });
    return h("span", parts);
  }

  const tip = h("div.tip", { role: "tooltip", popover: "manual" });
  function showTip({ target }) {
    const word = target.closest?.(".term");
    if (tip.isConnected) tip.remove();
    if (!word) return;
    const { left, bottom, top } = word.getBoundingClientRect();
    const below = bottom < innerHeight - 90;
    tip.textContent = word.ariaDescription;
    tip.style.inset = `${below ? `${bottom + 4}px` : "auto"} auto ${below ? "auto" : `${innerHeight - top + 4}px`} ${Math.min(left, innerWidth - 300)}px`;
    document.body.append(tip);
    tip.showPopover();
  }
  for (const type of ["mouseover", "focusin"]) document.addEventListener(type, showTip);

  // A button that is busy ignores more clicks.
  const once = (work) =>
    async function (event) {
      event.preventDefault();
      const button = event.submitter ?? event.currentTarget;
      button.disabled = true;
      await work(event);
      button.disabled = false;
    };

  // A redraw keeps the keyboard's place, if the control is still there.
  function fill(id, ...children) {
    const place = document.getElementById(id);
    const focused = place.contains(document.activeElement) && document.activeElement;
    place.replaceChildren(...children.flat().filter(Boolean));
    if (focused) [...place.querySelectorAll(focused.tagName)].find((each) => each.isEqualNode(focused))?.focus({ preventScroll: true });
  }

  // Secrets go in the fragment, beside any market, and so stay out of logs.
  function addressOf(path, secrets = {}) {
    const fragment = new URLSearchParams(fxmm.address.withoutSecrets());
    for (const [key, value] of Object.entries(secrets)) fragment.set(key, value);
    return `${fxmm.at(path)}${location.search}${fragment.size ? `#${fragment}` : ""}`;
  }

  const DESKS = { spot: { name: "Spot desk", path: "/desk" }, derivatives: { name: "Derivatives desk", path: "/derivatives" } };
  const deskAt = (desk, game) => addressOf(DESKS[desk].path, { game });

  window.dash_clientside = {
    ...window.dash_clientside,
    training: {
      open(name) {
        addEventListener("hashchange", () => location.reload());
        ask("terms", {}).then(async (answer) => {
          terms = answer?.terms ?? {};
          const longestFirst = Object.keys(terms).sort((a, b) => b.length - a.length);
          pattern = new RegExp(`\\b(?!ask for\\b|asks\\b)((?:${longestFirst.join("|")})s?)\\b`, "gi"); // not the verb
          await loaded;
          await pages[name]();
          document.getElementById(name).dataset.state = "ready";
        });
        return "";
      },
    },
  };

  const number = (value, decimals = 0, signDisplay = "negative") =>
    value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay }).replace("-", "−");
  return {
    pages,
    h,
    ask,
    say,
    explained,
    once,
    addressOf,
    number,
    signed: (value, decimals) => number(value, decimals, "exceptZero"),
    amount: (value) => String(Number(Math.abs(value).toPrecision(3))),
    time: (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`,
    terms: () => terms,
    fill,
    go: (path, secrets) => location.assign(addressOf(path, secrets)),
    DESKS,
    deskAt,
    enter: ({ desk, game }) => location.assign(deskAt(desk, game)),
    length: ({ minutes, days }) => (days ? `${days} market day${days > 1 ? "s" : ""}` : minutes && `${minutes} minutes`),
    secret: (key) => new URLSearchParams(location.hash.slice(1)).get(key) ?? "",
    // `randomUUID` needs https, which a training room may not have.
    token: () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join(""),
  };
})();
