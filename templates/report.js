// Enhancements only: every page reads in full without this file.
"use strict";

function addTooltips() {
  const tooltip = Object.assign(document.createElement("div"), { className: "tooltip", hidden: true });
  tooltip.setAttribute("role", "status");
  document.querySelector("main").append(tooltip);
  let current = null;

  function show(strip) {
    current?.classList.remove("current");
    current = strip;
    tooltip.hidden = !strip;
    if (!strip) return;
    strip.classList.add("current");
    tooltip.textContent = strip.dataset.values;
    const box = strip.getBoundingClientRect();
    const fitsRight = box.right + 8 + tooltip.offsetWidth < document.documentElement.clientWidth;
    const left = fitsRight ? box.right + 8 : box.left - 8 - tooltip.offsetWidth;
    tooltip.style.left = `${Math.max(left, 4)}px`;
    tooltip.style.top = `${Math.max(box.top, 48)}px`;
  }

  for (const chart of document.querySelectorAll(".chart")) {
    const strips = [...chart.querySelectorAll(".hover rect")];
    for (const strip of strips) {
      // The browser's own, slower tooltip would show on top of ours.
      strip.dataset.values = strip.textContent;
      strip.replaceChildren();
      strip.addEventListener("pointerenter", () => show(strip));
    }
    chart.tabIndex = 0;
    chart.addEventListener("mouseleave", () => show(null));
    chart.addEventListener("blur", () => show(null));
    chart.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (event.key === "Escape") show(null);
      if (!step) return;
      event.preventDefault();
      const at = strips.indexOf(current);
      show(strips.at(at < 0 && step < 0 ? -1 : (at + step) % strips.length));
    });
  }
  addEventListener("scroll", () => show(null), { passive: true });
}

function addSorting(table) {
  const order = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (isNaN(a - b) ? order.compare(a, b) : a - b);
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const direction = header.ariaSort === "ascending" ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = direction > 0 ? "ascending" : "descending";
      const rows = [...table.tBodies[0].rows].sort((first, second) => {
        const [a, b] = [first, second].map((row) => row.cells[column].dataset.sort);
        // Projects with no value stay last either way.
        return a === "" || b === "" ? (a === "") - (b === "") : direction * compare(a, b);
      });
      table.tBodies[0].append(...rows);
    });
  });
}

function addFilters(table, form) {
  const rows = [...table.tBodies[0].rows];
  form.hidden = false;
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    const text = form.elements.text.value.trim().toLowerCase();
    const verdict = form.elements.verdict.value;
    for (const row of rows) {
      const matches = row.textContent.toLowerCase().includes(text);
      row.hidden = !matches || (verdict !== "" && row.dataset.verdict !== verdict);
    }
    const shown = rows.filter((row) => !row.hidden).length;
    form.querySelector("output").value = shown < rows.length ? `${shown} of ${rows.length} shown` : "";
  });
}

// The address holds the choice, so a link to #version-1.2.3 leads to that release's answer.
function addPicker(block) {
  const element = (name, properties) => Object.assign(document.createElement(name), properties);
  const table = block.querySelector("table");
  const headers = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  const rows = [...table.tBodies[0].rows];
  const [select, answer] = [element("select"), element("dl", { ariaLive: "polite" })];
  select.append(new Option("choose a version", ""), ...rows.map((row) => new Option(row.cells[0].textContent, row.id)));
  const label = element("label", { textContent: headers[0] });
  const picker = element("div", { className: "picker" });
  label.append(select);
  picker.append(label, answer);
  block.querySelector(".caption").after(picker);

  function pick(row) {
    for (const other of rows) other.classList.toggle("picked", other === row);
    select.value = row?.id ?? "";
    answer.replaceChildren();
    for (const cell of [...(row?.cells ?? [])].slice(1)) {
      if (["", "–"].includes(cell.textContent)) continue;
      const [pair, value] = [element("div"), element("dd")];
      value.append(...cell.cloneNode(true).childNodes);
      pair.append(element("dt", { textContent: headers[cell.cellIndex] }), value);
      answer.append(pair);
    }
    if (row) table.parentElement.scrollTop = row.offsetTop - table.tHead.offsetHeight;
  }

  function follow() {
    const row = rows.find((each) => `#${each.id}` === location.hash);
    if (!row) return;
    pick(row);
    picker.scrollIntoView();
  }

  select.addEventListener("change", () => {
    pick(rows.find((row) => row.id === select.value));
    history.replaceState(null, "", `#${select.value || block.id}`);
  });
  addEventListener("hashchange", follow);
  addEventListener("load", follow);
  pick(rows.find((row) => row.classList.contains("yours")));
}

addTooltips();
document.querySelectorAll(".versions").forEach(addPicker);
const projects = document.getElementById("projects");
if (projects) {
  addSorting(projects);
  addFilters(projects, document.querySelector(".filters"));
}
