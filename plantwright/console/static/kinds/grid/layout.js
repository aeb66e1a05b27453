// Where things are in the drawing. A lane runs below each row, and an aisle beside each column.

const BOX = { width: 196, height: 122 };
const AISLE = 26;
const LANE = 46;
const MARGIN = 6;
const VEHICLE_HEIGHT = 54;
const FEWEST_ACROSS = 3; // or a grid of one column would be drawn huge
const [PITCH_X, PITCH_Y] = [BOX.width + AISLE, BOX.height + LANE];

/** Rows and columns without an equiplet take no room. */
const ranks = (values) => [...new Set(values)].sort((a, b) => a - b);

export function layOut({ equiplets, vehicles }) {
  const [columns, rows] = [0, 1].map((axis) => ranks(equiplets.map(({ at }) => at[axis])));
  const across = Math.max(columns.length, FEWEST_ACROSS);
  const left = (column) => MARGIN + column * PITCH_X;
  const top = (row) => MARGIN + row * PITCH_Y;
  const laneY = (row) => top(row) + BOX.height + LANE / 2;
  const aisleX = (column) => left(column + 1) - AISLE / 2;
  const cells = new Map(equiplets.map(({ name, at }) => [name, [columns.indexOf(at[0]), rows.indexOf(at[1])]]));
  const dock = (name) => [left(cells.get(name)[0]) + BOX.width / 2, laneY(cells.get(name)[1])];
  const lanes = rows.map((_, row) => `M${MARGIN} ${laneY(row)}H${left(Math.max(2, columns.length)) - AISLE}`);
  const aisles = Array.from(
    { length: Math.max(1, columns.length - 1) },
    (_, column) => `M${aisleX(column)} ${laneY(0)}V${laneY(rows.length - 1)}`,
  );
  const vehicleTop = (index) => top(rows.length) + 8 + Math.floor(index / across) * (VEHICLE_HEIGHT + 12);

  function route(from, to) {
    const [[fromColumn, fromRow], [toColumn, toRow]] = [cells.get(from), cells.get(to)];
    if (fromRow === toRow) return [dock(from), dock(to)];
    const x = aisleX(toColumn < fromColumn ? toColumn : Math.max(0, toColumn - 1));
    return [dock(from), [x, laneY(fromRow)], [x, laneY(toRow)], dock(to)];
  }

  return {
    width: left(across) - AISLE + MARGIN,
    height: vehicleTop(vehicles.length - 1) + VEHICLE_HEIGHT + MARGIN,
    roads: [...lanes, ...aisles].join(""),
    equiplets: [...cells].map(([name, [column, row]]) => ({ name, x: left(column), y: top(row), ...BOX })),
    vehicles: vehicles.map((name, index) => {
      return { name, x: left(index % across), y: vehicleTop(index), width: BOX.width, height: VEHICLE_HEIGHT };
    }),
    dock,
    route,
  };
}
