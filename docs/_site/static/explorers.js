// Explorers without a kernel: each setting has a frame and a readout, made by the real explorer.
const remembered = {
  get(key) {
    try {
      return JSON.parse(localStorage.getItem(`aptness/${key}`));
    } catch {
      return null; // storage is switched off
    }
  },
  set(key, value) {
    try {
      localStorage.setItem(`aptness/${key}`, JSON.stringify(value));
    } catch {}
  },
};

function bringToLife(explorer) {
  const { folder, key, controls, states } = JSON.parse(explorer.querySelector("script").text);
  const inputs = [...explorer.querySelectorAll("[data-control]")];
  const image = explorer.querySelector("img");
  const readout = explorer.querySelector("[role=status]");
  const isGame = states[0].length > 2;
  const game = remembered.get(key) ?? { round: 0, right: 0, played: 0, scored: -1 };
  const at = controls.map((control) => control.start);
  const frames = new Map();

  function load(name) {
    if (!frames.has(name)) frames.set(name, Object.assign(new Image(), { src: `${folder}/${name}.webp` }));
    return frames.get(name);
  }

  function show() {
    const [frame, words, correct] = states[at.reduce((i, k, j) => i * controls[j].labels.length + k, 0)];
    image.src = load(frame).src;
    readout.textContent = words;
    if (!isGame) return;
    if (correct !== null && game.scored !== game.round) {
      Object.assign(game, { scored: game.round, played: game.played + 1, right: game.right + correct });
    }
    remembered.set(key, game);
    readout.textContent += `\nRound ${game.round + 1}. Right at the first guess: ${game.right} of ${game.played}.`;
    if (game.round >= controls[0].labels.length) {
      readout.textContent += " These rounds now repeat; the notebook never runs out.";
    }
  }

  inputs.forEach((input, j) => {
    const { kind, labels } = controls[j];
    input.addEventListener(kind === "button" ? "click" : "input", () => {
      at[j] = { button: (at[j] + 1) % labels.length, menu: input.selectedIndex, slider: +input.value }[kind];
      if (kind === "slider") {
        input.setAttribute("aria-valuetext", labels[at[j]]);
        input.nextElementSibling.textContent = labels[at[j]];
      }
      if (kind === "button" && isGame) {
        game.round += 1;
        at[1] = inputs[1].selectedIndex = 0;
      }
      show();
    });
  });
  // The other frames are fetched only once a hand comes near.
  for (const sign of ["pointerenter", "focusin"]) {
    explorer.querySelector(".knobs").addEventListener(sign, () => states.forEach(([name]) => load(name)));
  }
  if (isGame) {
    at[0] = game.round % controls[0].labels.length;
    show();
  }
}

addEventListener("DOMContentLoaded", () => document.querySelectorAll(".explorer").forEach(bringToLife));
