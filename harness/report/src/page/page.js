// Sorting and wiping. Without this script the page still shows every table and picture.
"use strict";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Cells that begin with a number go by it. They stand before the others in either direction.
function compareCells(a, b, sign) {
  const [x, y] = [a, b].map(cell => parseFloat(cell.textContent.replace(/[,(]/g, "")));
  if (isNaN(x) && isNaN(y)) {
    const [isDash, isOtherDash] = [a, b].map(cell => ["", "-"].includes(cell.textContent));
    return isDash - isOtherDash || sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  }
  return isNaN(x) - isNaN(y) || sign * (x - y);
}

function makeSortable(header) {
  const table = header.closest("table"), body = table.tBodies[0], column = header.cellIndex;
  const onclick = () => {
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of table.tHead.rows[0].cells) other.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    body.append(...[...body.rows].sort((a, b) => compareCells(a.cells[column], b.cells[column], sign)));
  };
  header.replaceChildren(element("button", { onclick }, header.textContent));
}

// It opens on the truth, against the choice if there is one.
function addWipe(gallery) {
  const images = [...gallery.querySelectorAll("img:not(.map)"), ...gallery.querySelectorAll("img.map")];
  if (images.length < 2) return;
  const isMap = image => image.classList.contains("map");
  const isChoice = image => image.parentNode.classList.contains("choice");
  const name = image => (isMap(image) ? "Error map of " : "") + image.parentNode.dataset.name + (isChoice(image) ? " (the choice)" : "");
  const scale = gallery.parentNode.querySelector(".scale")?.cloneNode(true) ?? element("div", {});
  const side = (label, selectedIndex) => {
    const select = element("select", {}, ...images.map(image => new Option(name(image))));
    const shown = element("img", { draggable: false }), tag = element("span", { className: "tag" });
    select.selectedIndex = selectedIndex;
    select.onchange = () => {
      const image = images[select.selectedIndex];
      Object.assign(shown, { src: image.src, alt: name(image), className: image.className });
      tag.textContent = name(image);
    };
    select.onchange();
    return [element("label", {}, label, select), shown, element("div", { className: "side" }, tag)];
  };
  const [leftChoice, left, leftTag] = side("Left", 0);
  const [rightChoice, right, rightTag] = side("Right", Math.max(1, images.findIndex(isChoice)));
  const view = element("div", { className: "view" }, left, right, leftTag, rightTag);
  const slider = element("input", { type: "range", step: 0.5, ariaLabel: "Where the two pictures meet" });
  slider.oninput = () => view.style.setProperty("--cut", slider.value + "%");
  view.onpointerdown = view.onpointermove = event => {
    if (!event.buttons) return;
    const box = view.getBoundingClientRect();
    slider.value = 100 * (event.clientX - box.left) / box.width;
    slider.oninput();
  };
  const wipe = element("div", { className: "wipe" }, view, slider, leftChoice, rightChoice, scale);
  const pair = document.querySelector(".pair.wiped");
  pair ? pair.replaceWith(wipe) : gallery.before(wipe);
}

// A link may lead into a fold.
function unfold() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const fold = target?.closest("details:not([open])");
  if (!fold) return;
  fold.open = true;
  target.scrollIntoView();
}

// Says so above a table that has more columns than fit.
function markOverflow(scroller) {
  const hint = element("p", { className: "legend overflow", hidden: true }, "This table scrolls sideways →");
  scroller.before(hint);
  new ResizeObserver(() => hint.hidden = scroller.scrollWidth <= scroller.clientWidth).observe(scroller);
}

// Strips would be too small side by side.
function stackIfWide(pair) {
  const image = pair.querySelector("img");
  pair.classList.toggle("stacked", image.naturalWidth > 3 * image.naturalHeight);
}

document.querySelectorAll(".sortable th").forEach(makeSortable);
document.querySelectorAll(".pictures").forEach(addWipe);
document.querySelectorAll(".scroll").forEach(markOverflow);
addEventListener("hashchange", unfold);
addEventListener("load", () => document.querySelectorAll(".pair").forEach(stackIfWide));
unfold();
