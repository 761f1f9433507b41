import { expect, onTestFinished, test, vi } from "vitest";
import { tell } from "../../extension/cli/messages.js";

test("the engine's options are named as flags, wherever they stand", () => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  tell("note", 'The option "firstIndex" is 2. Set the option "absent", or the option "sheet".');
  expect(write.mock.calls).toEqual([["note: --first-index is 2. Set --absent, or --sheet.\n"]]);
});
