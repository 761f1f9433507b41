// `npm run study`: seeded simulations that hold bands, ranks and p-values against the truth.
import { Argument, Command } from "commander";
import { parseCount } from "../../extension/cli/options.js";
import { coverage } from "./coverage.js";
import { driftCoverage, driftTest } from "./drift.js";
import { ranks, saddlepoint, spvimTest } from "./errors.js";
import { papers } from "./papers.js";
import { ruleshap, sirus } from "./rules.js";
import { estimators, leadingRanks } from "./sampling.js";
import { asClasses, draw, sobolPaper } from "./simulations.js";
import { train } from "./training.js";

/** The outcome has heavy tails, which is where bands fail first. */
async function subjects() {
  const subject = async (population: typeof sobolPaper, objective: string) => ({
    model: await train(draw(population, 3000, 1), { rounds: 40, max_depth: 4, objective }),
    population: draw(population, 8000, 2),
  });
  return {
    regression: await subject(sobolPaper, "reg:squarederror"),
    classes: await subject(asClasses(sobolPaper), "binary:logistic"),
  };
}

const STUDIES = {
  coverage: coverage(subjects),
  ranks,
  "spvim-test": spvimTest,
  saddlepoint,
  papers,
  estimators,
  "top-k": leadingRanks,
  sirus,
  ruleshap,
  "drift-coverage": driftCoverage,
  "drift-test": driftTest,
};
const printRow = (cells: readonly string[]) => console.log(`| ${cells.join(" | ")} |`);

await new Command("npm run study --")
  .description("Prints each study as a Markdown table, and fails if a line misses its limit.")
  .addArgument(new Argument("[studies...]", "default: all").choices(Object.keys(STUDIES)))
  .option("--repetitions <count>", "of each simulation", parseCount, 300)
  .action(async (names: (keyof typeof STUDIES)[], { repetitions }) => {
    for (const study of names.length > 0
      ? names.map((name) => STUDIES[name])
      : Object.values(STUDIES)) {
      console.log(`\n${study.title}\n`);
      printRow(study.header);
      printRow(study.header.map(() => "---"));
      for await (const { cells, holds } of study.run(repetitions)) {
        printRow(holds ? cells : [...cells, "FAILS"]);
        if (!holds) process.exitCode = 1;
      }
    }
  })
  .parseAsync();
