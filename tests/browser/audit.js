// The checks of `test_accessibility.py` that run in the page. Each returns a list of faults.
const CONTROLS = "a[href], button, input, select, textarea, summary, [tabindex='0']";
const named = (element) => element.outerHTML.slice(0, 140);
const all = (selector) =>
  [...(document.querySelector(":modal") ?? document).querySelectorAll(selector)].filter((each) => each.checkVisibility({ visibilityProperty: true }));
// A grid is one stop, and its own keys move within it.
const controls = () => all(CONTROLS).filter((each) => !each.matches(":disabled, [role=grid] *"));
// React gives each of Dash's elements a handler that does nothing, and Plotly has its own.
const takesClicks = (each) => each.dataset.action || (each.onclick && !/\{\s*\}$/.test(each.onclick) && !each.closest(".plot"));
const SERIOUS = ["serious", "critical"];
const mildRulesOff = () =>
  Object.fromEntries(axe._audit.rules.filter(({ impact }) => impact && !SERIOUS.includes(impact)).map(({ id }) => [id, { enabled: false }]));
const reached = new Map();

window.audit = {
  // A rule's impact is fixed, so those that could not fail the test are not run.
  async rules(within = document, options = { rules: mildRulesOff() }) {
    const { violations } = await axe.run(within, { ...options, resultTypes: ["violations"] });
    const theme = document.documentElement.dataset.bsTheme;
    return violations
      .filter(({ impact }) => SERIOUS.includes(impact))
      .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}, ${theme}: ${html.slice(0, 140)} ${failureSummary}`));
  },

  // Only these rules depend on the theme. The charts are not redrawn, so they keep their own.
  async otherTheme() {
    const { dataset } = document.documentElement;
    const first = dataset.bsTheme;
    dataset.bsTheme = first === "dark" ? "light" : "dark";
    for (const each of document.getAnimations()) if (each instanceof CSSTransition) each.finish();
    const faults = await audit.rules({ exclude: [".plot"] }, { runOnly: ["color-contrast", "link-in-text-block"] });
    dataset.bsTheme = first;
    return faults;
  },

  width: () =>
    [document.documentElement, ...all("nav, main, #controls, .lab-views")]
      .filter((each) => each.scrollWidth > each.clientWidth)
      .map((each) => `Scrolls sideways: ${named(each)}`),

  // Returns enough presses of Tab to go round the page from anywhere.
  watchFocus() {
    document.onkeyup = ({ target }) => {
      const { outlineStyle, outlineWidth } = getComputedStyle(target);
      reached.set(target, outlineStyle !== "none" && parseFloat(outlineWidth) > 0);
    };
    return controls().length + all("[role=grid] tbody td").length + 4;
  },

  hasReachedAll: () => controls().every((each) => reached.has(each)),

  keyboard: () => [
    ...controls().filter((each) => !reached.has(each)).map((each) => `Tab does not reach: ${named(each)}`),
    ...controls().filter((each) => reached.get(each) === false).map((each) => `No visible focus: ${named(each)}`),
    ...all("body *")
      .filter((each) => takesClicks(each) && !each.matches(CONTROLS) && !each.querySelector(CONTROLS))
      .map((each) => `Only a mouse works: ${named(each)}`),
  ],
};
