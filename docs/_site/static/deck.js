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
