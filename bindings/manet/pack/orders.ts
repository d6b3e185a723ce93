// The orders in which addresses are tried. Heads and Tails want like addresses side by side, and TLVs want like
// attributes side by side, so each order weighs the two differently. Rows that tie in every key are identical.

import { Max } from "../fields.js";
import type { Cell, Table } from "./table.js";

type Compare = (one: number, other: number) => number;

/** Sets of columns in Gray-code order: neighbours differ little, so each column breaks into few runs. */
function compareColumns(one: readonly Cell[], other: readonly Cell[]): number {
  let at = 0;
  while (at < one.length && at < other.length && one[at].column === other[at].column) at++;
  if (at === one.length && at === other.length) return 0;
  const oneHasIt = at === other.length || (at < one.length && one[at].column.rank < other[at].column.rank);
  return oneHasIt === (at % 2 === 0) ? 1 : -1;
}

/** Values, for two rows with the same columns. The column with the fewest values decides: it makes the longest runs. */
function compareValues(one: readonly Cell[], other: readonly Cell[]): number {
  let difference = 0;
  let fewest = Number.POSITIVE_INFINITY;
  for (let at = 0; at < one.length; at++) {
    const { column, attribute } = one[at];
    if (attribute === other[at].attribute || column.variety >= fewest) continue;
    fewest = column.variety;
    difference = attribute.rank - other[at].attribute.rank;
  }
  return difference;
}

/** For each row, a number that rises along `sorted` wherever `differ` says so. */
function ranksAlong(sorted: readonly number[], differ: (one: number, other: number) => boolean): number[] {
  const ranks = sorted.map(() => 0);
  for (let at = 1; at < sorted.length; at++) {
    ranks[sorted[at]] = ranks[sorted[at - 1]] + Number(differ(sorted[at - 1], sorted[at]));
  }
  return ranks;
}

export class Orders {
  /** All rows, by address. */
  readonly byAddress: number[];
  /** For each row, the rank of its set of columns, and of those with their values. */
  readonly columns: number[];
  readonly values: number[];
  private readonly addresses: number[];

  constructor(private readonly table: Table) {
    const { rows, cells } = table;
    const { octets, prefixLengths, length } = rows;
    const all = cells.map((_, row) => row);
    all.sort((one, other) => compareColumns(cells[one], cells[other]) || compareValues(cells[one], cells[other]));
    this.columns = ranksAlong(all, (one, other) => compareColumns(cells[one], cells[other]) !== 0);
    this.values = ranksAlong(
      all,
      (one, other) => this.columns[one] !== this.columns[other] || compareValues(cells[one], cells[other]) !== 0,
    );
    this.byAddress = all.sort((one, other) => {
      const at = rows.commonHead(one, other, length - 1);
      const difference = octets[one * Max.AddressLength + at] - octets[other * Max.AddressLength + at];
      return difference || prefixLengths[one] - prefixLengths[other];
    });
    this.addresses = ranksAlong(this.byAddress, () => true);
  }

  /** A copy of `rows`, sorted by `major`, then by `minor`, and last by address. */
  sort(rows: readonly number[], major: readonly number[], minor = major): number[] {
    const { addresses } = this;
    return [...rows].sort(
      (one, other) => major[one] - major[other] || minor[one] - minor[other] || addresses[one] - addresses[other],
    );
  }

  /** A key that is equal for rows whose first `octets` are. */
  head(octets: number): number[] {
    return ranksAlong(this.byAddress, (one, other) => this.table.rows.commonHead(one, other, octets) < octets);
  }

  /** A key that brings rows with a common Tail together. */
  tail(): number[] {
    const { rows } = this.table;
    const compare: Compare = (one, other) => {
      const at = rows.length - 1 - rows.commonTail(one, other, rows.length - 1);
      return rows.octets[one * Max.AddressLength + at] - rows.octets[other * Max.AddressLength + at];
    };
    return ranksAlong([...this.byAddress].sort(compare), (one, other) => compare(one, other) !== 0);
  }

  /** The lengths of Head at which the addresses fall into more groups than with one octet less. */
  branchings(): number[] {
    const { byAddress, table } = this;
    const lengths = new Set<number>();
    for (let at = 1; at < byAddress.length; at++) {
      lengths.add(table.rows.commonHead(byAddress[at - 1], byAddress[at], table.rows.length) + 1);
    }
    return [...lengths].filter((octets) => octets < table.rows.length).sort((one, other) => one - other);
  }
}
