import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, test, vi } from "vitest";
import { explain, loadModel, loadTable } from "../../extension/engine/index.js";
import { EXAMPLE_MODEL } from "../support/cli.js";
import { expectRefusal, lightgbmText, modelFrom } from "../support/model-files.js";
import { pastLimits } from "../support/past-limits/sample.js";

const scratch = mkdtempSync(join(tmpdir(), "shaplens-limits-"));
afterAll(() => rmSync(scratch, { recursive: true }));

test.each(await pastLimits())("$name is refused as too large", async ({ role, make }) => {
  const path = join(scratch, role);
  writeFileSync(path, make());
  const use = async () =>
    role === "model"
      ? loadModel(path)
      : explain(await loadModel(EXAMPLE_MODEL), await loadTable(path));
  await expectRefusal(use, "too-large", path);
});

test("a file that memory cannot hold is refused, and not taken for our own fault", async () => {
  const packed = gzipSync(lightgbmText() + "\n".repeat(2 ** 20));
  const starved = vi.spyOn(Buffer, "concat").mockImplementationOnce(() => {
    throw new RangeError("Array buffer allocation failed");
  });
  await expectRefusal(() => modelFrom(packed), "too-large", "my-model does not fit in the memory");
  starved.mockRestore();
});
