// The before/after viewer. The server draws the pictures; this chooses them.
const maxCached = 200;
const keySteps = { ArrowDown: ["slice", 1], ArrowUp: ["slice", -1], PageDown: ["slice", 10], PageUp: ["slice", -10], ArrowRight: ["wipe", 5], ArrowLeft: ["wipe", -5] };

customElements.define("slice-viewer", class extends HTMLElement {
  #cache = new Map();
  #drawing = false;
  #outdated = false;

  connectedCallback() {
    this.slices = JSON.parse(this.dataset.slices);
    this.stage = this.querySelector(".stage");
    this.addEventListener("input", event => this.#changed(event.target.name));
    this.querySelector(".report").addEventListener("click", ({ target }) => target.value && this.#set("slice", target.value));
    this.stage.addEventListener("wheel", event => this.#step(event, "slice", Math.sign(event.deltaY)), { passive: false });
    this.stage.addEventListener("keydown", event => event.key in keySteps && !event.altKey && this.#step(event, ...keySteps[event.key]));
    this.#draw();
  }

  #input(name) {
    return this.querySelector(`[name=${name}]:is(:checked, [type=range])`);
  }

  #step(event, name, by) {
    if (event.ctrlKey) return;
    event.preventDefault();
    this.#set(name, this.#input(name).valueAsNumber + by);
  }

  #set(name, value) {
    this.#input(name).value = value;
    this.#changed(name);
  }

  #changed(name) {
    if (name === "wipe") this.stage.style.setProperty("--wipe", `${this.#input("wipe").value}%`);
    else this.#draw();
  }

  // What a slice shows under the present choices: the addresses of each side's layers.
  #plan(index) {
    const [original, frame, corrected] = this.slices[index] ?? [];
    if (!original) return { view: "original", before: [], after: [] };
    const view = corrected ? this.#input("view").value : "original";
    const source = (part, query) => `/api/images/${original}${part}?${frame ? `frame=${frame}&` : ""}${query}`;
    const window = this.#input("window").value;
    const mask = this.#input("metal") ? [source("/metal", `threshold=${this.dataset.threshold}`)] : [];
    return {
      view,
      before: view === "difference" ? [] : [source("", window), ...mask],
      after: view === "original" ? [] : [view === "difference" ? source(`/difference/${corrected}`, "") : `/api/images/${corrected}?${window}`, ...mask],
    };
  }

  #load(side, address) {
    const key = `${side} ${address}`;
    if (!this.#cache.has(key)) {
      const image = Object.assign(new Image(), { src: address, alt: "", draggable: false });
      this.#cache.set(key, image.decode().then(() => image, () => void this.#cache.delete(key)));
      if (this.#cache.size > maxCached) this.#cache.delete(this.#cache.keys().next().value);
    }

    return this.#cache.get(key);
  }

  #layers(plan) {
    return Promise.all(["before", "after"].map(side => Promise.all(plan[side].map(address => this.#load(side, address)))));
  }

  // One slice is fetched at a time, and the latest wish wins, so fast scrolling builds up no queue.
  async #draw() {
    this.#outdated = true;
    if (this.#drawing) return;
    this.#drawing = true;
    let index;
    while (this.#outdated) {
      this.#outdated = false;
      index = this.#input("slice").valueAsNumber;
      const plan = this.#plan(index);
      this.#show(index, plan.view, await this.#layers(plan));
    }

    this.#drawing = false;
    for (const neighbour of [index + 1, index - 1]) this.#layers(this.#plan(neighbour));
  }

  // Both sides and the caption change together, so they never show different slices.
  #show(index, view, layers) {
    this.stage.dataset.view = view;
    this.stage.querySelectorAll("figure").forEach((figure, side) => figure.replaceChildren(figure.querySelector("figcaption"), ...layers[side].filter(Boolean)));
    const caption = this.stage.querySelector(".after figcaption");
    caption.textContent = view === "difference" ? caption.dataset.difference : caption.dataset.corrected;

    const trouble = this.querySelector(".trouble");
    trouble.textContent = !this.slices[index][0] ? "The spool no longer holds this image." : layers.flat().includes(undefined) ? "This image cannot be loaded." : "";
    trouble.hidden = !trouble.textContent;

    const row = this.querySelector(".report tbody").rows[index];
    this.querySelector(".report [aria-current]")?.removeAttribute("aria-current");
    row.setAttribute("aria-current", "true");
    this.querySelector("output").textContent = [`${index + 1} of ${this.slices.length}`, ...[...row.cells].map(cell => cell.textContent.trim())].filter(Boolean).join(" · ");
  }
});
