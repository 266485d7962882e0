// The excerpts of search results: a page's own words, with its formulas typeset.
// Sphinx cuts an excerpt out of plain text, so one character stands for each formula.
"use strict";

addEventListener("DOMContentLoaded", () => {
  const NOT_PROSE = "script, style, .headerlink, .book-run, summary, .book-slider-bar";
  const FIRST = 0xe000; // of the characters that Unicode leaves for private use
  const STAND_IN = /([\ue000-\uf8ff])/;
  let formulas = [];

  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    let part = page.getElementById(anchor.slice(1)) ?? page.querySelector(".bd-article");
    if (part.matches("dt")) part = page.querySelector(`#${CSS.escape(part.id)} ~ dd`);
    for (const node of part.querySelectorAll(NOT_PROSE)) node.remove();
    for (const node of part.querySelectorAll("div.math")) node.replaceWith(" … ");
    formulas = [];
    for (const node of part.querySelectorAll("span.math")) {
      node.replaceWith(String.fromCharCode(FIRST + formulas.length));
      formulas.push(node.textContent.slice(2, -2)); // without \( and \)
    }
    return part.textContent.replace(/\s+/g, " ");
  };

  let typeset = MathJax.startup.promise; // MathJax takes one formula at a time

  function formula(tex) {
    const place = document.createElement("span");
    typeset = typeset.then(async () => {
      place.append(await MathJax.tex2chtmlPromise(tex, { display: false }));
      place.firstChild.removeAttribute("tabindex");
      MathJax.startup.document.reset().updateDocument(); // adds new letters' styles
    });
    return place;
  }

  const summarise = Search.makeSearchSummary;
  Search.makeSearchSummary = (...query) => {
    const summary = summarise(...query);
    const pieces = summary.textContent.split(STAND_IN);
    summary.replaceChildren(
      ...pieces.map((piece) =>
        STAND_IN.test(piece) ? formula(formulas[piece.charCodeAt(0) - FIRST]) : piece,
      ),
    );
    return summary;
  };
});
