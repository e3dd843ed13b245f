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

// What the reader chose is kept in the history entry, so that Back returns to the same view.
function remember(choice) {
  try {
    history.replaceState({ ...history.state, ...choice }, "");
  } catch {
    // Safari limits how often this may be called.
  }
}

function addSorting(table) {
  const order = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (isNaN(a - b) ? order.compare(a, b) : a - b);
  const key = (cell) => cell.dataset.sort ?? cell.textContent.trim().replace(/^–$/, "");
  const headers = [...table.tHead.rows[0].cells];

  function sort(column, direction) {
    for (const header of headers) header.ariaSort = null;
    headers[column].ariaSort = direction > 0 ? "ascending" : "descending";
    const rows = [...table.tBodies[0].rows].sort((first, second) => {
      const [a, b] = [first, second].map((row) => key(row.cells[column]));
      // Projects with no value stay last either way.
      return a === "" || b === "" ? (a === "") - (b === "") : direction * compare(a, b);
    });
    table.tBodies[0].append(...rows);
    remember({ sorted: [column, direction] });
  }

  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => sort(column, header.ariaSort === "ascending" ? -1 : 1));
  });
  if (headers[history.state?.sorted?.[0]]) sort(...history.state.sorted);
}

function addFilters(form) {
  const plain = (text) => text.replace(/\s+/g, " ").trim().toLowerCase();
  const lists = [["#projects", "projects"], ["#upgrades", "packages"], [".timeline", null]].map(([table, noun]) => {
    const rows = [...document.querySelectorAll(`${table} > tbody > tr`)];
    // Only while a row is shown does innerText leave out what the reader cannot see.
    return { noun, rows, texts: rows.map((row) => plain(row.innerText)) };
  });
  const { text, verdict } = form.elements;

  function apply() {
    const counts = [];
    for (const { noun, rows, texts } of lists) {
      rows.forEach((row, at) => {
        const judged = !verdict.value || row.dataset.verdict === verdict.value || row.querySelector(`.verdict.${verdict.value}`);
        row.hidden = !(judged && texts[at].includes(plain(text.value)));
      });
      const shown = rows.filter((row) => !row.hidden).length;
      if (noun && shown < rows.length) counts.push(`${shown} of ${rows.length} ${noun}`);
    }
    form.querySelector("output").value = counts.length ? `${counts.join(" and ")} shown` : "";
    remember({ filter: [text.value, verdict.value] });
  }

  form.hidden = false;
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", apply);
  if (history.state?.filter) [text.value, verdict.value] = history.state.filter;
  apply();
  // A browser may fill the form in again after this script has run.
  addEventListener("pageshow", () => setTimeout(apply));
}

function markCutTables() {
  for (const box of document.querySelectorAll(".scroll")) {
    const mark = () => box.parentElement.classList.toggle("cut", box.scrollWidth > box.clientWidth + 1);
    const observer = new ResizeObserver(() => requestAnimationFrame(mark));
    for (const each of [box, ...box.children]) observer.observe(each);
  }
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
markCutTables();
const projects = document.getElementById("projects");
const filters = document.querySelector(".filters");
if (projects) addSorting(projects);
if (filters) addFilters(filters);
