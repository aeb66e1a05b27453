// Where the mill's stations, lines and belts lie, in the drawing's units.
// Intake runs along the top, the lines are rows under it, and the way out is on the right.

const WIDTH = 960;
const BOX = { width: 142, height: 92 };
const PITCH = { x: 162, y: 114 };
const BELT_Y = 63; // within a box
const FIRST_ROW_Y = 196;
const RETURN_Y = 168;
const BUS_X = { feed: 10, collect: 784 };
const RIGHT_COLUMN_X = 812;

const FIXED_BOXES = {
  inbound: { x: 6, y: 28 },
  scanner: { x: 168, y: 28 },
  buffer: { x: 330, y: 4, width: 424, height: 144 },
  feeder: { x: RIGHT_COLUMN_X, y: 28 },
  outbound: { x: RIGHT_COLUMN_X, y: FIRST_ROW_Y },
  outfeed: { x: RIGHT_COLUMN_X, y: FIRST_ROW_Y + PITCH.y },
};

/** The corners of the belt from one station's slot to the next one's. */
function beltBetween(from, to) {
  const [[fromX, fromY], [toX, toY]] = [from.slot, to.slot];
  let corners = [];
  if (to.role === "infeed") {
    const turnX = fromX - 40;
    corners = [[turnX, fromY], [turnX, RETURN_Y], [BUS_X.feed, RETURN_Y], [BUS_X.feed, toY]];
  } else if (to.role === "outfeed") {
    corners = [[BUS_X.collect, fromY], [BUS_X.collect, toY]];
  }
  return [from.slot, ...corners, to.slot];
}

export function layOut(drawing) {
  const lineNames = [...new Set(drawing.stations.map((station) => station.line).filter(Boolean))];
  const rowY = (line) => FIRST_ROW_Y + lineNames.indexOf(line) * PITCH.y;
  const stations = new Map();
  for (const station of drawing.stations) {
    const column = drawing.stations.filter((other) => other.line === station.line).indexOf(station);
    const place = station.line ? { x: 126 + column * PITCH.x, y: rowY(station.line) } : FIXED_BOXES[station.role];
    const box = { ...BOX, ...place };
    const slotY = (station.role === "buffer" ? FIXED_BOXES.scanner.y : box.y) + BELT_Y;
    stations.set(station.name, { ...station, ...box, slot: [box.x + box.width / 2, slotY] });
  }
  const exitsOf = (station) => station.exits.map((name) => stations.get(name)).filter(Boolean);

  /** The points along the belts from one station to a later one, which a fast plant may reach between two updates. */
  function way(from, to) {
    if (from === to) return [];
    for (const next of exitsOf(from)) {
      const rest = way(next, to);
      if (rest) return [...beltBetween(from, next), ...rest];
    }
    return null;
  }

  const buffer = FIXED_BOXES.buffer;
  const stackPitch = (buffer.width - 16) / drawing.stacks;
  const levelPitch = Math.min(20, 100 / drawing.stack_height);
  /** The middle and size of a panel in a stack. */
  const inStack = (stack, level) => ({
    point: [buffer.x + 8 + (stack + 0.5) * stackPitch, buffer.y + buffer.height - 8 - (level + 0.5) * levelPitch],
    width: Math.min(stackPitch * 0.8, 80),
    height: levelPitch * 0.8,
  });

  const all = [...stations.values()];
  return {
    width: WIDTH,
    height: Math.max(...all.map((station) => station.y + station.height)) + 12,
    stations,
    lines: lineNames.map((name) => ({ name, x: 24, y: rowY(name) - 7, width: 740, height: BOX.height + 14 })),
    belts: all.flatMap((from) => exitsOf(from).map((to) => ({ from, to, points: beltBetween(from, to) }))),
    way,
    inStack,
  };
}
