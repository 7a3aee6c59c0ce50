Reveal.initialize({
  width: 1280,
  height: 720,
  margin: 0,
  maxScale: 4,
  center: false,
  hash: true,
  transition: "none",
  scrollActivationWidth: null,
  slideNumber: "c/t",
  plugins: [RevealNotes],
});

// reveal.js ignores keys while a control has the focus, and there PageDown would move the slider.
addEventListener(
  "keydown",
  (event) => {
    const step = { PageDown: Reveal.next, PageUp: Reveal.prev }[event.key];
    if (!step) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    document.activeElement.blur();
    step();
  },
  true,
);

// A slide with little on it gets larger type. One with an explorer keeps room for its readout.
function fit({ currentSlide: slide }) {
  const isTooWide = (part) => part.scrollWidth > part.clientWidth + 2;
  for (const size of slide.querySelector(".explorer") ? [24] : [34, 31, 28, 26, 24]) {
    slide.style.fontSize = `${size}px`;
    if (slide.offsetHeight < 690 && ![...slide.querySelectorAll(".cell, pre")].some(isTooWide)) break;
  }
}
Reveal.on("ready", fit);
Reveal.on("slidechanged", fit);
