// The before/after viewer: it holds what is chosen, and shows the section that follows from that.
import { Camera, draw } from "./viewer-canvas.js";
import { listen } from "./viewer-gestures.js";
import { axialSection, cutSection, cutsAlongRows, layOut, markers, measure, missing } from "./viewer-sections.js";
import { SliceStore, fetchOk, regions } from "./viewer-slices.js";

const signed = number => `${number}`.replace("-", "−");

customElements.define("slice-viewer", class extends HTMLElement {
  #store;
  #cameras = {};
  #loading = false;
  #outdated = false;
  #frame;

  // The slice that was loaded last, its index and the plane that shows. The inputs may be ahead of these.
  #slice;
  #index;
  #plane = "axial";

  // Of a coronal or sagittal view: its rows, and whether it runs along the slices' rows.
  #cut;

  // The column and row at which the other planes cut the slices, and whether the user chose them.
  #crossing;
  #picked = false;
  #circle;
  #pointer;

  section;

  async connectedCallback() {
    this.stage = this.querySelector(".stage");
    try {
      this.#store = new SliceStore(await (await fetchOk(this.dataset.slices)).json(), Number(this.dataset.threshold));
    } catch {
      return this.#complain("The slices cannot be loaded. Load the page again.");
    }

    this.addEventListener("input", event => this.#changed(event.target));
    this.querySelector(".report").addEventListener("click", ({ target }) => {
      if (!target.value) return;
      this.querySelector("[name=plane][value=axial]").checked = true;
      this.#set("slice", target.value);
    });
    new ResizeObserver(() => this.#repaint()).observe(this.stage);
    listen(this.stage, this);
    this.#load();
  }

  get tool() {
    return this.#input("drag").value;
  }

  get #camera() {
    return this.#cameras[this.#plane] ??= new Camera();
  }

  pointAt(event) {
    return this.#camera.pointAt(event, this.section);
  }

  point(at) {
    this.#pointer = at;
    this.#showPointer();
  }

  step(by) {
    const name = this.#cut ? "cut" : "slice";
    this.#set(name, this.#input(name).valueAsNumber + by);
  }

  wipe(by) {
    this.#set("wipe", this.#input("wipe").valueAsNumber + by);
  }

  pan(columns, rows) {
    this.#camera.pan(columns / this.section.width, rows / this.section.height);
    this.#repaint();
  }

  nudge(right, down) {
    this.#camera.pan(right * 0.05 / this.#camera.zoom, down * 0.05 / this.#camera.zoom);
    this.#repaint();
  }

  magnify(factor, around) {
    this.#camera.magnify(factor, around && around.x / this.section.width, around && around.y / this.section.height);
    this.#repaint();
  }

  fit() {
    delete this.#cameras[this.#plane];
    this.#repaint();
  }

  // As on a workstation: to the right is wider and down is darker, in steps that suit the width.
  shiftWindow(right, down) {
    const { centre, range } = this.#window();
    const step = Math.max(1, range / 200);
    this.#input("centre").value = Math.round(centre + down * step);
    this.#set("width", Math.min(Math.max(1, Math.round(range + right * step)), 64000));
  }

  // Without points it removes the circle.
  encircle(centre, edge) {
    this.#circle = centre && { ...centre, radiusMm: Math.hypot((edge.x - centre.x) * this.section.mmX, (edge.y - centre.y) * this.section.mmY) };
    this.#repaint();
  }

  encircleMiddle() {
    if (!this.section) return;
    this.#circle = { x: this.#camera.x * this.section.width, y: this.#camera.y * this.section.height, radiusMm: 5 };
    this.#repaint();
  }

  // Makes the other planes pass through a point of this one.
  pick(at) {
    if (this.#pixelAt(at) === undefined) return;
    const [x, y] = [Math.floor(at.x), Math.floor(at.y)];
    this.#picked = true;
    this.#pointer = at;
    if (this.#cut) {
      this.#crossing[this.#cut.alongRows ? "x" : "y"] = x;
      this.#input("slice").value = this.#cut.rows[y] ?? this.#index;
    } else {
      this.#crossing = { x, y };
    }

    this.#repaint();
  }

  #input(name) {
    return this.querySelector(`[name=${name}]:is(:checked, [type=range], [type=number])`);
  }

  #set(name, value) {
    this.#input(name).value = value;
    this.#changed(this.#input(name));
  }

  #changed({ name, value }) {
    switch (name) {
      case "wipe":
        return this.stage.style.setProperty("--wipe", `${value}%`);
      case "slice":
      case "plane":
        return this.#load();
      case "cut":
        this.#crossing[this.#cut.alongRows ? "y" : "x"] = Number(value);
        this.#picked = true;
        break;
      case "window":
        [this.#input("centre").value, this.#input("width").value] = value.split(" ");
        break;
      case "centre":
      case "width":
        for (const preset of this.querySelectorAll("[name=window]")) preset.checked = preset.value === Object.values(this.#window()).join(" ");
        break;
    }

    this.#repaint();
  }

  #window() {
    return { centre: this.#input("centre").valueAsNumber || 0, range: Math.max(1, this.#input("width").valueAsNumber || 1) };
  }

  // One slice is fetched at a time, and the latest wish wins, so fast scrolling builds up no queue.
  async #load() {
    this.#outdated = true;
    if (this.#loading) return;
    this.#loading = true;
    while (this.#outdated && this.isConnected) {
      this.#outdated = false;
      const [index, plane] = [this.#input("slice").valueAsNumber, this.#input("plane").value];
      this.#show(index, plane, await this.#store.load(index));
      for (const other of this.#cut?.nearestFirst ?? []) {
        if (this.#outdated || !this.isConnected) break;
        await this.#store.load(other);
        this.#repaint();
      }
    }

    this.#loading = false;
    for (const neighbour of this.#cut ? [] : [this.#index + 1, this.#index - 1]) this.#store.load(neighbour);
  }

  #show(index, plane, slice) {
    if (plane !== this.#plane) this.#circle = this.#pointer = undefined;
    [this.#index, this.#plane, this.#slice] = [index, plane, slice];
    if (slice && !this.#picked) this.#crossing = middleOfMetal(slice);
    this.#cut = slice && plane !== "axial" ? this.#planCut() : undefined;
    this.#input("slice").hidden = Boolean(this.#cut);
    this.#input("cut").hidden = !this.#cut;
    if (this.#cut) {
      const [at, count] = this.#cut.alongRows ? [this.#crossing.y, slice.plane.rows] : [this.#crossing.x, slice.plane.columns];
      Object.assign(this.#input("cut"), { max: count - 1, value: at });
    }

    this.#complain(slice ? "" : this.#store.reports[index].originalId ? "This image cannot be loaded." : "The spool no longer holds this image.");
    this.#repaint();
  }

  // A cut takes the slices of one stack: all that the store can hold, or else those nearest to the present one.
  #planCut() {
    const { reports, capacity } = this.#store;
    const stack = [...reports.keys()].filter(index => reports[index].stack === reports[this.#index].stack && reports[index].originalId);
    const nearestFirst = stack.sort((a, b) => Math.abs(a - this.#index) - Math.abs(b - this.#index)).slice(0, capacity);
    const { plane } = this.#slice;
    return { ...layOut(reports, nearestFirst, plane), nearestFirst, total: stack.length, alongRows: cutsAlongRows(this.#plane, plane) };
  }

  #complain(trouble) {
    Object.assign(this.querySelector(".trouble"), { textContent: trouble, hidden: !trouble });
  }

  #repaint() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = undefined;
      if (this.isConnected && this.#index !== undefined) this.#paint();
    });
  }

  // Both sides, the readings and the caption change together, so they never tell of different slices.
  #paint() {
    const slice = this.#slice;
    const at = this.#input("cut").valueAsNumber;
    this.section = slice && (this.#cut ? cutSection(this.#store, this.#cut, slice.plane, this.#cut.alongRows, at) : axialSection(slice));
    if (slice) this.#drawSides();
    this.querySelector(".study").textContent = slice?.studyDate ? `Study of ${slice.studyDate}` : "Study date unknown";
    this.#showCaption();
    this.#showPointer();
    this.#showRegion();
  }

  #drawSides() {
    const { section } = this;
    const view = this.#slice.after ? this.#input("view").value : "original";
    this.stage.dataset.view = view;
    this.stage.toggleAttribute("data-drags", this.#camera.zoom > 1 || this.tool !== "pan");
    const caption = this.stage.querySelector(".after figcaption");
    caption.textContent = view === "difference" ? caption.dataset.difference : caption.dataset.corrected;

    const overlays = ["uncertain", "metal"].filter(name => this.#input(name));
    const look = { ...this.#window(), overlays, circle: this.#circle, crossing: this.#picked && this.#crossingInSection() };
    const difference = view === "difference" && { minus: section.before, centre: 0, range: 2 * this.dataset.difference };
    const [before, after] = this.stage.querySelectorAll("canvas");
    draw(before, section, this.#camera, { ...look, hu: section.before, overlays: overlays.filter(name => name === "metal") });
    draw(after, section, this.#camera, { ...look, hu: section.after, ...difference });
    const [left, right] = markers(section);
    for (const canvas of [before, after]) Object.assign(canvas, { role: "img", ariaLabel: `The ${this.#plane} picture${left ? `, from ${left} to ${right}` : ""}` });
  }

  #crossingInSection() {
    if (!this.#cut) return this.#crossing;
    return { x: this.#crossing[this.#cut.alongRows ? "x" : "y"], y: this.#cut.rows.indexOf(this.#input("slice").valueAsNumber) };
  }

  #showCaption() {
    const row = this.querySelector(".report tbody").rows[this.#index];
    this.querySelector(".report [aria-current]")?.removeAttribute("aria-current");
    row.setAttribute("aria-current", "true");
    let parts = [`${this.#index + 1} of ${this.#store.reports.length}`, ...[...row.cells].map(cell => cell.textContent.trim())];
    if (this.#cut) {
      const { valueAsNumber, max } = this.#input("cut");
      const loaded = this.#cut.nearestFirst.filter(index => this.#store.peek(index)).length;
      parts = [`${this.#plane === "coronal" ? "Coronal" : "Sagittal"} ${valueAsNumber + 1} of ${Number(max) + 1}`, `from ${loaded} of ${this.#cut.total} slices`];
    }

    const [output, text] = [this.querySelector("output"), parts.filter(Boolean).join(" · ")];
    if (output.textContent !== text) output.textContent = text;
  }

  #pixelAt(at) {
    if (!at || !this.section) return undefined;
    const { width, height } = this.section;
    return at.x >= 0 && at.x < width && at.y >= 0 && at.y < height ? Math.floor(at.y) * width + Math.floor(at.x) : undefined;
  }

  #sides() {
    return [["original", this.section?.before], ["corrected", this.#slice?.after && this.section?.after]].filter(([, hu]) => hu);
  }

  #showPointer() {
    const pixel = this.#pixelAt(this.#pointer);
    const sides = pixel === undefined ? [] : this.#sides().filter(([, hu]) => hu[pixel] !== missing);
    const region = sides.length ? Object.keys(regions).filter(name => regions[name] === this.section.labels[pixel]) : [];
    this.querySelector(".pointer").textContent = [...sides.map(([name, hu]) => `${name} ${signed(hu[pixel])} HU`), ...region].join(" · ");
  }

  #showRegion() {
    const sides = this.#circle ? this.#sides().map(([name, hu]) => ({ name, ...measure(this.section, hu, this.#circle) })).filter(side => side.count) : [];
    const parts = sides.map(({ name, mean, deviation }) => `${name} ${signed(mean.toFixed(1))} ± ${deviation.toFixed(1)} HU`);
    if (sides.length) parts.push(`${(2 * this.#circle.radiusMm).toFixed(1)} mm across, ${sides[0].count} pixel${sides[0].count === 1 ? "" : "s"}`);
    const [reading, text] = [this.querySelector(".region"), parts.join(" · ")];
    if (reading.textContent !== text) reading.textContent = text;
  }
});

// The middle of the longest run of metal, or of the slice.
function middleOfMetal({ plane: { columns, rows }, labels }) {
  let best = { length: 0, middle: (rows >> 1) * columns + (columns >> 1) };
  for (let i = 0, length = 0; i < labels.length; i++) {
    length = labels[i] === regions.metal ? length + 1 : 0;
    if (length > best.length) best = { length, middle: i - (length >> 1) };
  }

  return { x: best.middle % columns, y: Math.floor(best.middle / columns) };
}
