// Put my edits of a list on top of someone else's. Both began from `base`.

// Whatever the order of an object's keys.
const spelt = (value) => JSON.stringify(value, (_, each) => (each?.constructor === Object ? Object.fromEntries(Object.entries(each).sort()) : each));

export const same = (one, other) => spelt(one) === spelt(other);

// For each row, the place of the one in `base` that it stands for, or -1. The first of the `likenesses` counts most.
function origins(base, rows, likenesses) {
  const found = rows.map(() => -1);
  for (const isLike of likenesses) {
    for (const [place, row] of rows.entries()) {
      if (found[place] < 0) found[place] = base.findIndex((old, at) => isLike(old, row, at === place) && !found.includes(at));
    }
  }
  return found;
}

function mergeRow(base, mine, theirs) {
  const keys = Object.keys({ ...theirs, ...mine });
  const cells = keys.map((key) => [key, same(mine[key], base[key]) ? theirs[key] : mine[key]]);
  return Object.fromEntries(cells.filter(([, value]) => value !== undefined));
}

function mergeRows(base, mine, theirs, likenesses) {
  const identified = (rows) => new Map(origins(base, rows, likenesses).map((origin, place, all) => {
    const row = rows[place], copies = rows.slice(0, place).filter((each, at) => all[at] < 0 && each.name === row.name && (row.name || same(each, row)));
    return [origin < 0 ? `${copies.length} ${spelt(row.name ?? row)}` : origin, row];
  }));
  const [my, their] = [mine, theirs].map(identified);
  const kept = [...my.keys()].filter(Number.isInteger), reordered = kept.some((origin, place) => origin < kept[place - 1]);
  const [order, others] = (reordered ? [my, their] : [their, my]).map((rows) => [...rows.keys()]);
  let before = order.length; // a row stays above the one that it was put above, which may take all that is left
  for (const id of others.reverse()) order.includes(id) ? (before = order.indexOf(id)) : order.splice(before, 0, id);
  return order.flatMap((id) => {
    if (my.has(id) && their.has(id)) return [mergeRow(base[id] ?? {}, my.get(id), their.get(id))];
    const row = my.get(id) ?? their.get(id);
    return same(row, base[id]) ? [] : [row]; // a row that one removed stays if the other edited it
  });
}

// A bin is known by its name, or if renamed by its place. A rule that is edited is another rule.
export const MERGES = {
  bins: (...versions) => mergeRows(...versions, [(old, row) => old.name === row.name, (_, __, samePlace) => samePlace]),
  rules: (...versions) => mergeRows(...versions, [same]),
};
