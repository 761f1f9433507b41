// Turns the file of `npm run bench -- --json` into Markdown tables and a chart.
import { readFileSync, writeFileSync } from "node:fs";
import { Command } from "commander";
import { chartOf } from "./chart.js";
import { markdownOf } from "./markdown.js";
import type { Results } from "./results.js";

new Command("npx tsx test/bench/publish.ts")
  .description("Prints the results as Markdown.")
  .argument("<results>", "the benchmark's JSON file")
  .option("--chart <file>", "also write an SVG chart")
  .action((file: string, { chart }: { chart?: string }) => {
    const results: Results = JSON.parse(readFileSync(file, "utf8"));
    if (chart) writeFileSync(chart, chartOf(results));
    process.stdout.write(markdownOf(results));
  })
  .parse();
