// Mends to the theme, for a reader with a keyboard, a screen reader or a printer.
"use strict";

// The title of a solution opens it, and so must not lead away to its exercise.
function nameFolds() {
  for (const title of document.querySelectorAll(".admonition.toggle > .admonition-title")) {
    for (const link of title.querySelectorAll("a")) link.replaceWith(...link.childNodes);
    const name = title.textContent.replace(/\\[()]/g, "").trim();
    title.querySelector("button").setAttribute("aria-label", name);
  }
}

function isTooWide(box) {
  const inline = box.querySelector("mjx-container:not([display]) > mjx-math");
  return (inline ? inline.offsetWidth : box.scrollWidth) > box.clientWidth + 1;
}

// Tab stops at an equation only if it is too wide, so that the arrow keys can scroll it.
function setTabStops() {
  for (const formula of document.querySelectorAll("mjx-container")) formula.tabIndex = -1;
  const boxes = [...document.querySelectorAll(".math")];
  const tooWide = new Set(boxes.filter(isTooWide));
  for (const box of boxes) box.tabIndex = tooWide.has(box) ? 0 : -1;
}

addEventListener("DOMContentLoaded", nameFolds);

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const observer = new ResizeObserver(setTabStops); // also when a fold opens
  for (const article of document.querySelectorAll(".bd-article")) observer.observe(article);
});

// Paper is white, whatever the theme of the screen.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const onScreen = dataset.theme;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = onScreen), { once: true });
});
