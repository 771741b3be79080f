// A section is what the viewer draws: a slice, or a coronal or sagittal cut through a stack of them. It has a size in pixels, their
// size in mm, the HU before and after, the regions' labels, and the directions of its rows and columns in the patient, if known.
export const missing = -32768;

const maxRows = 4096;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

export function axialSection({ plane, before, after, labels }) {
  return {
    width: plane.columns, height: plane.rows, mmX: plane.columnSpacingMm, mmY: plane.rowSpacingMm, before, after, labels,
    right: plane.orientation?.slice(0, 3), down: plane.orientation?.slice(3),
  };
}

// Whether a coronal or sagittal cut runs along the slices' rows. It depends on how the scanner laid them out.
export function cutsAlongRows(planeName, { orientation }) {
  const rowsRunSideways = !orientation || Math.abs(orientation[0]) >= Math.abs(orientation[1]);
  return (planeName === "coronal") === rowsRunSideways;
}

// The slice for each row of a cut, with the head at the top. Rows are as far apart as the closest slices, so every slice has
// one, and those that lie further apart take several. None is made up for a gap: a step much longer than those beside it.
export function layOut(reports, indices, { orientation, thicknessMm }) {
  const normal = orientation && cross(orientation.slice(0, 3), orientation.slice(3));
  const sign = normal?.[2] < 0 ? 1 : -1;
  const depth = index => sign * reports[index].positionMm;
  const sorted = indices.toSorted((a, b) => depth(a) - depth(b));
  const steps = sorted.slice(1).map((index, previous) => depth(index) - depth(sorted[previous]));
  const lengthMm = depth(sorted.at(-1)) - depth(sorted[0]);
  const stepMm = lengthMm > 0 ? Math.max(Math.min(...steps), lengthMm / maxRows) : thicknessMm;
  const rows = [sorted[0]];
  steps.forEach((step, at) => {
    const [from, to] = [rows.length - 1, Math.max(rows.length, Math.round((depth(sorted[at + 1]) - depth(sorted[0])) / stepMm))];
    const isGap = step > 1.5 * Math.max(steps[at - 1] ?? 0, steps[at + 1] ?? 0, thicknessMm, stepMm);
    for (let row = from + 1; row < to && !isGap; row++) rows[row] = sorted[row - from <= to - row ? at : at + 1];
    rows[to] = sorted[at + 1];
  });
  return { rows, stepMm, down: normal?.map(part => sign * part) };
}

// Cuts the slices that the store has, through row or column `at` of the reference plane.
export function cutSection(store, { rows, stepMm, down }, reference, alongRows, at) {
  const axial = axialSection({ plane: reference });
  const [width, depth] = alongRows ? [axial.width, axial.height] : [axial.height, axial.width];
  const size = width * rows.length;
  const section = {
    width, height: rows.length, mmX: alongRows ? axial.mmX : axial.mmY, mmY: stepMm, right: alongRows ? axial.right : axial.down, down,
    before: new Int16Array(size).fill(missing), after: new Int16Array(size).fill(missing), labels: new Uint8Array(size),
  };
  rows.forEach((index, y) => {
    const slice = store.peek(index);
    if (!slice) return;
    const [shiftX, shiftY] = shift(slice.plane, reference, axial);
    const [first, line] = alongRows ? [-shiftX, at - shiftY] : [-shiftY, at - shiftX];
    if (line < 0 || line >= depth) return;
    for (let x = Math.max(0, -first); x < Math.min(width, width - first); x++) {
      const from = alongRows ? line * axial.width + first + x : (first + x) * axial.width + line;
      section.before[y * width + x] = slice.before[from];
      section.after[y * width + x] = slice.after?.[from] ?? missing;
      section.labels[y * width + x] = slice.labels[from];
    }
  });
  return section;
}

// Under gantry tilt each slice lies a little to the side of the last. In pixels.
function shift(plane, reference, axial) {
  if (!plane.cornerMm || !reference.cornerMm || !axial.right) return [0, 0];
  const offset = plane.cornerMm.map((part, axis) => part - reference.cornerMm[axis]);
  return [Math.round(dot(offset, axial.right) / axial.mmX), Math.round(dot(offset, axial.down) / axial.mmY)];
}

// The letters for the left, right, top and bottom edge (PS3.3 C.7.6.1.1.1), or none if the images do not say.
export function markers({ right, down }) {
  if (!right || !down) return [];
  return [right, down].flatMap(direction => {
    const sizes = direction.map(Math.abs);
    const axis = sizes.indexOf(Math.max(...sizes));
    const letters = [...["RL", "AP", "FH"][axis]];
    return direction[axis] > 0 ? letters : letters.reverse();
  });
}

// The mean and the standard deviation of the pixels whose centres lie in a circle, or nothing if there is none.
export function measure({ width, height, mmX, mmY }, hu, { x, y, radiusMm }) {
  let [count, sum, squares] = [0, 0, 0];
  for (let row = Math.max(0, Math.floor(y - radiusMm / mmY)); row < Math.min(height, y + radiusMm / mmY); row++) {
    for (let column = Math.max(0, Math.floor(x - radiusMm / mmX)); column < Math.min(width, x + radiusMm / mmX); column++) {
      const value = hu[row * width + column];
      if (value === missing || Math.hypot((column + 0.5 - x) * mmX, (row + 0.5 - y) * mmY) > radiusMm) continue;
      count++;
      sum += value;
      squares += value * value;
    }
  }

  if (count) return { count, mean: sum / count, deviation: Math.sqrt(Math.max(0, squares - sum * sum / count) / Math.max(1, count - 1)) };
}
