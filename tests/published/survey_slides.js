// What each slide of a deck shows. In print, all are shown at once.
(printing) => Reveal.getSlides().map((slide, k) => {
  if (!printing) Reveal.slide(k);
  const shown = (selector) => [...slide.querySelectorAll(selector)].filter((x) => x.checkVisibility());
  const edge = slide.getBoundingClientRect();
  const sticksOut = ({ left, right, top, bottom }) =>
    left < edge.left || right > edge.right || top < edge.top || bottom > edge.bottom;

  const texts = [];
  for (const element of shown("*:not(button, mjx-container *)")) {
    texts.push(...[...element.childNodes].filter((x) => x.nodeType === Node.TEXT_NODE && x.data.trim()));
  }
  const extent = (node) => {
    const range = new Range();
    range.selectNode(node);
    return range.getBoundingClientRect();
  };
  const size = ({ parentElement }) =>
    parseFloat(getComputedStyle(parentElement).fontSize) * parentElement.currentCSSZoom * Reveal.getScale();
  const joined = (nodes) => nodes.map((x) => x.data).join(" ");
  const drawings = shown("img, mjx-container g[data-mml-node=math]");

  return {
    k,
    heading: slide.querySelector("h1, h2").textContent,
    text: joined(texts),
    prose: joined(texts.filter((x) => !x.parentElement.closest("pre"))),
    font: Math.min(...texts.map(size)),
    drawings: drawings.length,
    outside: [
      ...texts.filter((x) => sticksOut(extent(x))).map((x) => x.data),
      ...drawings.filter((x) => sticksOut(x.getBoundingClientRect())).map((x) => x.tagName),
    ],
    figure: slide.querySelector("figcaption b")?.textContent.slice("Figure ".length, -1) ?? "",
    captions: shown("figcaption").length,
    scales: shown("img").map((x) => x.getBoundingClientRect().width / x.naturalWidth),
  };
})
