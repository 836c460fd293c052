// Sorting and wiping. Without this script the page still shows every table and picture.
"use strict";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Cells that begin with a number go by it, and before those that do not.
function compareCells(a, b) {
  const [x, y] = [a, b].map(cell => parseFloat(cell.textContent.replaceAll(",", "")));
  if (isNaN(x) && isNaN(y)) return a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  return isNaN(x) - isNaN(y) || x - y;
}

function makeSortable(header) {
  const table = header.closest("table"), body = table.tBodies[0], column = header.cellIndex;
  const onclick = () => {
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of table.tHead.rows[0].cells) other.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    body.append(...[...body.rows].sort((a, b) => sign * compareCells(a.cells[column], b.cells[column])));
  };
  header.replaceChildren(element("button", { onclick }, header.textContent));
}

function addWipe(gallery) {
  const images = [...gallery.querySelectorAll("img:not(.map)"), ...gallery.querySelectorAll("img.map")];
  if (images.length < 2) return;
  const name = image => (image.classList.contains("map") ? "Error map of " : "") + image.parentNode.firstChild.textContent;
  const side = (label, selectedIndex) => {
    const select = element("select", {}, ...images.map(image => new Option(name(image))));
    const shown = element("img", { draggable: false });
    select.selectedIndex = selectedIndex;
    select.onchange = () => {
      const image = images[select.selectedIndex];
      Object.assign(shown, { src: image.src, alt: name(image) });
    };
    select.onchange();
    return [element("label", {}, label, select), shown];
  };
  const [[leftChoice, left], [rightChoice, right]] = [side("Left", 0), side("Right", 1)];
  const view = element("div", { className: "view" }, left, right);
  const slider = element("input", { type: "range", step: 0.5, ariaLabel: "Where the two pictures meet" });
  slider.oninput = () => view.style.setProperty("--cut", slider.value + "%");
  view.onpointerdown = view.onpointermove = event => {
    if (!event.buttons) return;
    const box = view.getBoundingClientRect();
    slider.value = 100 * (event.clientX - box.left) / box.width;
    slider.oninput();
  };
  gallery.before(element("div", { className: "wipe" }, leftChoice, rightChoice, view, slider));
}

document.querySelectorAll(".sortable th").forEach(makeSortable);
document.querySelectorAll(".pictures").forEach(addWipe);
