// A spreadsheet-like grid: a table of text, with a selection, typing, copy and paste.
//
// Its owner holds the data, and gives:
//   rows(), columns()        a column has a `key` and a `label`, and may have a `group` and `isText`
//   look(row, column)        {text, fault, assumed, fixed}
//   write(top, left, block)  set a block of cells
//   paste(top, left, text)   take a pasted block of several cells
//   remove(row)              absent where rows cannot go
fxmm.grid = (container, owner) => {
  const { element } = fxmm;
  const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  let at = [0, 0];
  let anchor = at; // the other corner of the selection
  let shape = "";
  let input = null;
  const cellAt = ([row, column]) => container.querySelector("tbody").rows[row]?.cells[column];
  const placeOf = (cell) => [cell.parentElement.sectionRowIndex, cell.cellIndex];
  const span = (axis) => [Math.min(at[axis], anchor[axis]), Math.max(at[axis], anchor[axis]) + 1];
  const valueAt = ([row, column]) => owner.rows()[row][owner.columns()[column].key] ?? "";
  const selected = (of) => owner.rows().slice(...span(0)).map((row) => owner.columns().slice(...span(1)).map(({ key }) => of(row[key] ?? "")));

  function build(rows, columns) {
    const groups = [];
    for (const { group = "" } of columns) {
      if (groups.at(-1)?.textContent === group) groups.at(-1).colSpan += 1;
      else groups.push(element("th", { className: group && "group" }, group));
    }
    const labels = columns.map(({ label, isText }) => element("th", { className: isText ? "text" : "" }, label));
    const head = [...(groups.length > 1 ? [groups] : []), labels].map((cells) => element("tr", {}, ...cells));
    const remover = (row) => element("td", { className: "remove" }, element("button", { type: "button", tabIndex: -1, title: "Remove this row", onclick: () => owner.remove(row.id) }, "×"));
    const line = (row) => element("tr", {}, ...columns.map(() => element("td", { tabIndex: -1 })), ...(owner.remove ? [remover(row)] : []));
    container.replaceChildren(element("table", { role: "grid", ariaLabel: container.dataset.title }, element("thead", {}, ...head), element("tbody", {}, ...rows.map(line))));
  }

  function draw() {
    const [rows, columns] = [owner.rows(), owner.columns()];
    const focused = container.contains(document.activeElement);
    const next = JSON.stringify([rows.map(({ id }) => id), columns]);
    if (next !== shape) (input = null), build(rows, columns);
    shape = next;
    [at, anchor] = [at, anchor].map(([row, column]) => [Math.max(0, Math.min(row, rows.length - 1)), Math.max(0, Math.min(column, columns.length - 1))]);
    const lines = container.querySelector("tbody").rows;
    rows.forEach((row, r) =>
      columns.forEach((column, c) => {
        const cell = lines[r].cells[c];
        const { text, fault, assumed, fixed } = owner.look(row, column);
        const classes = [column.isText && "text", fault && "fault", assumed && "assumed", fixed && "fixed"].filter(Boolean).join(" ");
        if (cell.className !== classes) cell.className = classes;
        if (cell.title !== (fault ?? "")) cell.title = fault ?? "";
        if (!cell.contains(input)) fxmm.setText(cell, text);
      }),
    );
    mark(focused && !input);
  }

  function mark(focus) {
    for (const cell of container.querySelectorAll("[aria-selected]")) (cell.ariaSelected = null), (cell.tabIndex = -1);
    for (let row = span(0)[0]; row < span(0)[1]; row++)
      for (let column = span(1)[0]; column < span(1)[1]; column++) cellAt([row, column])?.setAttribute("aria-selected", "true");
    cellAt(at)?.setAttribute("tabindex", "0");
    if (focus) cellAt(at)?.focus();
  }

  function select(place, extend) {
    if (!owner.rows()[place[0]] || !owner.columns()[place[1]]) return mark(true), false;
    at = place;
    if (!extend) anchor = at;
    return mark(true), true;
  }

  function edit(text) {
    const [cell, place] = [cellAt(at), at];
    if (cell.classList.contains("fixed")) return;
    input = element("input", { value: text, spellcheck: false, ariaLabel: owner.columns()[at[1]].label });
    input.onblur = () => finish(true);
    input.place = place;
    cell.append(input);
    input.focus();
  }

  function finish(keep) {
    if (!input) return;
    const { value, place } = input;
    Object.assign(input, { onblur: null }).remove();
    input = null;
    if (keep && value !== valueAt(place)) owner.write(...place, [[value]]);
  }

  const dataCell = ({ target }) => target !== input && target.closest("tbody td:not(.remove)");
  container.addEventListener("mousedown", (event) => {
    if (!dataCell(event)) return;
    event.preventDefault();
    const place = placeOf(dataCell(event));
    finish(true);
    select(place, event.shiftKey);
  });
  container.addEventListener("mouseover", (event) => event.buttons === 1 && !input && dataCell(event) && container.contains(document.activeElement) && select(placeOf(dataCell(event)), true));
  container.addEventListener("dblclick", (event) => dataCell(event) && edit(valueAt(at)));
  container.addEventListener("keydown", (event) => {
    const { key, shiftKey } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || !event.target.closest("td:not(.remove)")) return;
    const step = key === "Tab" ? [0, shiftKey ? -1 : 1] : key === "Enter" && input ? [1, 0] : STEPS[key];
    if (input && ["ArrowLeft", "ArrowRight"].includes(key)) return;
    if (step) {
      finish(true);
      const moved = select([at[0] + step[0], at[1] + step[1]], shiftKey && key in STEPS);
      if (key === "Tab" && !moved) return; // on to the next control
    } else if (input) {
      if (key !== "Escape") return;
      finish(false);
      mark(true);
    } else if (key === "Enter" || key === "F2") edit(valueAt(at));
    else if (key === "Delete" || key === "Backspace") owner.write(span(0)[0], span(1)[0], selected(() => ""));
    else if (key.length === 1) edit(key);
    else return;
    event.preventDefault();
  });

  // A cell is not editable text, so the clipboard's events go to the document.
  const hasFocus = () => container.contains(document.activeElement);
  document.addEventListener("copy", (event) => {
    if (!hasFocus() || input) return;
    event.clipboardData.setData("text/plain", selected(String).map((cells) => cells.join("\t")).join("\n"));
    event.preventDefault();
  });
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!hasFocus() || (input && !/[\t\n]/.test(text))) return;
    event.preventDefault();
    finish(false);
    const value = text.replace(/[\r\n]+$/, "");
    // One value fills the selection.
    if (/[\t\r\n]/.test(value)) owner.paste(span(0)[0], span(1)[0], text);
    else owner.write(span(0)[0], span(1)[0], selected(() => value.trim()));
    mark(true);
  });

  return { draw, select };
};
