// The Java that Spark's tests and benchmark run on.
import { join } from "node:path";
import { capture, installSystemPackages, StepFailed } from "./shell.mjs";

const OLDEST = 17;

/** @returns {boolean} Whether the Java that Spark would pick is new enough. */
function hasJava() {
  const home = process.env.JAVA_HOME;
  const printed = capture(home ? join(home, "bin", "java") : "java", ["--version"]);
  return Number(printed?.match(/\d+/)?.[0]) >= OLDEST;
}

export function ensureJava() {
  if (hasJava()) return;
  if (!process.env.JAVA_HOME) {
    installSystemPackages(["default-jre-headless"], `Spark, which needs Java ${OLDEST} or later`);
  }
  if (hasJava()) return;
  throw new StepFailed(`Spark needs Java ${OLDEST} or later. Name its folder in JAVA_HOME.`);
}
