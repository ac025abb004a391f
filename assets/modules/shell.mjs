// The classic scripts in `assets` put their parts on the global `fxmm`. Modules import them from here.
export const shell = window.fxmm;
export const { actions, address, boards, charts, controls, files, handover, sheets, uploads } = shell;

/**
 * Returns the element with this id, which the page's layout must have.
 * @param {string} id
 */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element with the id "${id}".`);
  return element;
}

/**
 * Returns the elements that match a selector.
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
export const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
