// Fetches the HU of slices, and keeps as many as fit.
const maxBytes = 256 * 2 ** 20;
const patienceMs = 60_000;

export async function fetchOk(address) {
  const response = await fetch(address, { signal: AbortSignal.timeout(patienceMs) });
  if (!response.ok) throw new Error(`${address}: ${response.status}`);
  return response;
}

async function fetchImage(id, frame) {
  const response = await fetchOk(`/api/images/${id}/hu${frame ? `?frame=${frame}` : ""}`);
  return { ...JSON.parse(response.headers.get("X-Slice")), hu: new Int16Array(await response.arrayBuffer()) };
}

export const regions = { metal: 1, uncertain: 2 };

// Calls back with the start and the end of each run inside a region.
function forEachRun(lengths, visit) {
  for (let pair = 0, at = 0; pair < lengths.length; pair += 2) {
    at += lengths[pair];
    visit(at, at += lengths[pair + 1]);
  }
}

export class SliceStore {
  #requests = new Map();
  #loaded = new Map();
  #thresholdHu;

  // How many slices are kept. It follows from the size of the last one fetched.
  capacity = 8;

  constructor(reports, thresholdHu) {
    this.reports = reports;
    this.#thresholdHu = thresholdHu;
  }

  // The slice if it is here already.
  peek(index) {
    return this.#loaded.get(index);
  }

  // Resolves to nothing if the slice cannot be had. A failure is not kept, so the next look tries again.
  load(index) {
    if (!this.reports[index]?.originalId) return Promise.resolve();
    const request = this.#requests.get(index) ?? this.#fetch(index).catch(() => void this.#requests.delete(index));
    this.#requests.delete(index);
    this.#requests.set(index, request);
    for (const oldest of this.#requests.keys()) {
      if (this.#requests.size <= this.capacity) break;
      this.#requests.delete(oldest);
      this.#loaded.delete(oldest);
    }

    return request;
  }

  async #fetch(index) {
    const { originalId, frame, correctedId, outline } = this.reports[index];
    const [original, corrected] = await Promise.all([fetchImage(originalId, frame), correctedId && fetchImage(correctedId)]);
    const { plane, studyDate } = corrected || original;
    const slice = { plane, studyDate, before: original.hu, after: corrected?.hu, labels: this.#labels(original.hu, outline) };
    this.capacity = Math.max(4, Math.floor(maxBytes / (2 * slice.before.byteLength + slice.labels.byteLength)));
    if (this.#requests.has(index)) this.#loaded.set(index, slice);
    return slice;
  }

  // Without an outline, what reaches the threshold stands in for the metal. That shows why a series was taken to have none.
  #labels(hu, outline) {
    const labels = new Uint8Array(hu.length);
    if (outline) {
      for (const [name, label] of Object.entries(regions)) forEachRun(outline[name], (start, end) => labels.fill(label, start, end));
    } else {
      for (let i = 0; i < hu.length; i++) if (hu[i] >= this.#thresholdHu) labels[i] = regions.metal;
    }

    return labels;
  }
}
