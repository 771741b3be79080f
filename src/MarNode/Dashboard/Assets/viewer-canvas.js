// Draws a section on a canvas, and converts between the two.
import { markers, missing } from "./viewer-sections.js";
import { regions } from "./viewer-slices.js";

const maxZoom = 32;
const colours = { metal: [255, 120, 0], uncertain: [255, 0, 255] };
const guide = "#63bfe0";

// What part of a section shows. Both canvases share one, so they always show the same.
export class Camera {
  zoom = 1;

  // The point in the canvas' middle, as a share of the section's width and height.
  x = 0.5;
  y = 0.5;

  // Where the section's top left corner lies on a canvas, and the size of its pixels there, in CSS pixels.
  placement(canvas, { width, height, mmX, mmY }) {
    const perMm = this.zoom * Math.min(canvas.clientWidth / (width * mmX), canvas.clientHeight / (height * mmY));
    const [scaleX, scaleY] = [perMm * mmX, perMm * mmY];
    return { scaleX, scaleY, left: canvas.clientWidth / 2 - this.x * width * scaleX, top: canvas.clientHeight / 2 - this.y * height * scaleY };
  }

  // The point of the section under a pointer event, in pixels from its top left corner.
  pointAt({ target, clientX, clientY }, section) {
    const box = target.getBoundingClientRect();
    const { left, top, scaleX, scaleY } = this.placement(target, section);
    return { x: (clientX - box.left - left) / scaleX, y: (clientY - box.top - top) / scaleY };
  }

  pan(byX, byY) {
    this.x = Math.min(Math.max(this.x + byX, 0), 1);
    this.y = Math.min(Math.max(this.y + byY, 0), 1);
  }

  // The point that is given, as shares, stays where it is.
  magnify(factor, aroundX = this.x, aroundY = this.y) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), maxZoom);
    const share = 1 - this.zoom / zoom;
    this.pan((aroundX - this.x) * share, (aroundY - this.y) * share);
    this.zoom = zoom;
  }
}

// `look` has the HU and any to take from them, their window, the overlays' names, the circle, and the point where the planes meet.
export function draw(canvas, section, camera, look) {
  if (!canvas.clientWidth) return;
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  const { left, top, scaleX, scaleY } = camera.placement(canvas, section);
  const onCanvas = (x, y) => [left + x * scaleX, top + y * scaleY];
  context.drawImage(windowed(section, look), left, top, section.width * scaleX, section.height * scaleY);

  context.lineWidth = 1.25;
  for (const name of look.overlays) {
    context.strokeStyle = `rgb(${colours[name]})`;
    context.stroke(boundary(section, regions[name], onCanvas));
  }

  if (look.circle) {
    context.strokeStyle = "#ffe14d";
    context.beginPath();
    context.arc(...onCanvas(look.circle.x, look.circle.y), look.circle.radiusMm * scaleX / section.mmX, 0, 2 * Math.PI);
    context.stroke();
  }

  if (look.crossing) drawCrossing(context, ...onCanvas(look.crossing.x + 0.5, look.crossing.y + 0.5));
  drawMarkers(context, markers(section), canvas.clientWidth, canvas.clientHeight);
}

function windowed({ width, height }, { hu, minus, centre, range }) {
  const picture = new ImageData(width, height);
  for (let i = 0; i < hu.length; i++) {
    const value = minus ? hu[i] - minus[i] : hu[i];
    const grey = hu[i] === missing ? 0 : 255 * ((value - centre) / range + 0.5);
    picture.data[4 * i] = picture.data[4 * i + 1] = picture.data[4 * i + 2] = grey;
    picture.data[4 * i + 3] = 255;
  }

  const sheet = new OffscreenCanvas(width, height);
  sheet.getContext("2d").putImageData(picture, 0, 0);
  return sheet;
}

// Only the edge is drawn, so that the tissue inside can still be judged.
function boundary({ width, height, labels }, label, onCanvas) {
  const path = new Path2D();
  const edge = (x, y, toX, toY) => {
    path.moveTo(...onCanvas(x, y));
    path.lineTo(...onCanvas(toX, toY));
  };
  for (let i = labels.indexOf(label); i >= 0; i = labels.indexOf(label, i + 1)) {
    const [x, y] = [i % width, Math.floor(i / width)];
    if (x === 0 || labels[i - 1] !== label) edge(x, y, x, y + 1);
    if (x === width - 1 || labels[i + 1] !== label) edge(x + 1, y, x + 1, y + 1);
    if (y === 0 || labels[i - width] !== label) edge(x, y, x + 1, y);
    if (y === height - 1 || labels[i + width] !== label) edge(x, y + 1, x + 1, y + 1);
  }

  return path;
}

function drawCrossing(context, x, y) {
  context.strokeStyle = guide;
  context.beginPath();
  for (const [alongX, alongY] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
    context.moveTo(x + 5 * alongX, y + 5 * alongY);
    context.lineTo(x + 12 * alongX, y + 12 * alongY);
  }

  context.stroke();
}

// The top and bottom letters stand beside the middle, where the wipe starts.
function drawMarkers(context, letters, width, height) {
  const places = [[12, height / 2], [width - 12, height / 2], [width / 2 - 14, 16], [width / 2 - 14, height - 14]];
  Object.assign(context, { font: "600 15px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", lineWidth: 3, strokeStyle: "#000", fillStyle: "#fff" });
  letters.forEach((letter, edge) => {
    context.strokeText(letter, ...places[edge]);
    context.fillText(letter, ...places[edge]);
  });
}
