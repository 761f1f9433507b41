// Prints the table of Linear TreeSHAP's error by path length that docs/algorithms.md shows.
import { linearError } from "../support/linear-error.js";

const lengths = [4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 32];
console.log(
  `| distinct features | ${lengths.join(" | ")} |\n|${"---|".repeat(lengths.length + 1)}`,
);
for (const precision of ["double", "single"] as const) {
  const errors = [];
  for (const length of lengths)
    errors.push((await linearError(length, precision)).toExponential(0));
  console.log(`| ${precision} | ${errors.join(" | ")} |`);
}
