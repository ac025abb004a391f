// What the training pages share: asking the server, and secrets in the address.
fxmm.training = (() => {
  const RETRY = 1500;
  const pages = {};
  const loaded = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve)); // the modules have run by then
  let retrying = 0; // requests that are waiting out a fault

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
        loaded.then(async () => {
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
    explained: (text) => fxmm.glossary.explained(text),
    once,
    addressOf,
    number,
    signed: (value, decimals) => number(value, decimals, "exceptZero"),
    amount: (value) => String(Number(Math.abs(value).toPrecision(3))),
    time: (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`,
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
