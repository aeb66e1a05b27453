// Where things are on a floor map. A lane runs below each row, and an aisle beside each column.

const BOX_WIDTH = 196;
const AISLE = 26;
const LANE = 46;
const MARGIN = 6;
const VEHICLE_HEIGHT = 54;
const FEWEST_ACROSS = 3; // or a floor of one column would be drawn huge

/** Rows and columns without a place take no room. */
const ranks = (values) => [...new Set(values)].sort((a, b) => a - b);

export function layOut(places, vehicles, height) {
  const [columns, rows] = [0, 1].map((axis) => ranks(places.map(({ at }) => at[axis])));
  const across = Math.max(columns.length, FEWEST_ACROSS);
  const left = (column) => MARGIN + column * (BOX_WIDTH + AISLE);
  const top = (row) => MARGIN + row * (height + LANE);
  const laneY = (row) => top(row) + height + LANE / 2;
  const aisleX = (column) => left(column + 1) - AISLE / 2;
  const cells = new Map(places.map(({ name, at }) => [name, [columns.indexOf(at[0]), rows.indexOf(at[1])]]));
  const dock = (name) => [left(cells.get(name)[0]) + BOX_WIDTH / 2, laneY(cells.get(name)[1])];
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
    places: [...cells].map(([name, [column, row]]) => ({ name, x: left(column), y: top(row), width: BOX_WIDTH, height })),
    vehicles: vehicles.map((name, index) => {
      return { name, x: left(index % across), y: vehicleTop(index), width: BOX_WIDTH, height: VEHICLE_HEIGHT };
    }),
    dock,
    route,
  };
}
