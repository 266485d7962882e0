// Fit a deck's slides, start reveal.js, and let the sliders be worked in a lecture.
const controls = [...document.querySelectorAll(".book-slider input")];

function overflows(slide) {
  const edge = slide.getBoundingClientRect(), style = getComputedStyle(slide);
  const body = slide.querySelector(".body");
  const bottom = edge.bottom - parseFloat(style.paddingBottom);
  return body.getBoundingClientRect().bottom > bottom + 1 || body.scrollWidth > body.clientWidth + 1;
}

// Set lower and lower values, until the slide fits.
function shrink(slide, set, first, last, step) {
  for (let value = first; value >= last && overflows(slide); value -= step) set(value);
}

// Every slide is fitted at the start, since a deck can be printed without being shown.
function fit(slide) {
  const body = slide.querySelector(".body");
  if (!body) return;
  shrink(slide, (x) => slide.style.setProperty("--picture", `${x}px`), 980, 720, 20);
  shrink(slide, (x) => slide.style.setProperty("--text", x / 100), 95, 55, 5);
  shrink(slide, (x) => (body.style.zoom = x / 100), 95, 10, 5); // too small, but whole
}

// reveal.js ignores the keys while a control has the focus, so a click must not leave
// it there. A control reached with Tab keeps its arrows, but never a remote's keys.
function release() {
  if (document.activeElement.matches(".book-slider *")) document.activeElement.blur();
}
addEventListener("pointerup", () => setTimeout(release));
addEventListener("click", (event) => event.detail > 0 && release());
addEventListener("keydown", ({ key, target }) => {
  if (key === "PageDown" || key === "PageUp" || (key === " " && target.type === "range")) release();
}, true);

// A finger that drags a slider, or just misses it, must not turn the slide.
for (const control of controls) control.parentNode.setAttribute("data-prevent-swipe", "");

// The speaker's window shows copies of the deck in frames, whose sliders move with the
// room's. Files have no origin in common, so they talk by messages, which must be JSON
// because the notes' plugin parses every one.
function shareSliders() {
  const room = /[?&]receiver/.test(location.search) && top.opener;
  const others = new Set(room ? [room] : []);
  const send = (to, sliders) => to.postMessage(JSON.stringify({ sliders }), "*");
  const positions = (some) => some.map((x) => [controls.indexOf(x), x.value]);

  addEventListener("input", ({ target }) => {
    if (controls.includes(target)) others.forEach((other) => send(other, positions([target])));
  }, true);
  addEventListener("message", ({ source, data }) => {
    const isOurs = room ? source === room : source?.top?.opener === window;
    if (!isOurs || !String(data).startsWith('{"sliders"')) return;
    const { sliders } = JSON.parse(data);
    for (const [k, value] of sliders) {
      controls[k].onpointerdown?.(); // stops its play button, as a hand on it does
      controls[k].value = value;
      controls[k].oninput();
    }
    if (room) return;
    others.add(source);
    for (const other of others) {
      if (other !== source) send(other, sliders);
      else if (!sliders.length) send(other, positions(controls));
    }
  });
  if (room) send(room, []); // asks where the sliders stand
}

async function start() {
  // Typeset first: MathJax cannot measure a slide that reveal.js has hidden.
  await MathJax.startup.defaultPageReady();
  // The speaker's window lacks MathJax's styles, and would show each formula twice.
  document.querySelectorAll(".notes mjx-assistive-mml").forEach((copy) => copy.remove());
  document.querySelectorAll(".slides > section").forEach(fit);
  shareSliders();
  await Reveal.initialize({
    width: 1280, height: 720, margin: 0, center: false, display: "flex", hash: true,
    controls: false, slideNumber: true, transition: "none", scrollActivationWidth: null,
    plugins: [RevealNotes],
  });
}

// reveal.js's own view for print crops a full slide. Every deck prints as it is.
if (/print-pdf|view=print/i.test(location.search)) {
  history.replaceState(null, "", location.pathname + location.hash);
}
window.MathJax = { startup: { pageReady: start } };
