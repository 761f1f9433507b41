// Looks at what ends up in each bundle, which catches an import however indirect it is.
import { build } from "esbuild";
import { expect, test } from "vitest";
import { root } from "../../scripts/shell.mjs";

async function borrowedBy(folder: string, entry: string): Promise<string[]> {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [`${folder}/${entry}`],
    bundle: true,
    packages: "external",
    platform: "node",
    metafile: true,
    write: false,
    outdir: "dist",
  });
  return Object.keys(metafile.inputs)
    .filter((file) => !file.startsWith(`${folder}/`))
    .sort();
}

test.for(["main.tsx", "output.ts", "renderer.tsx"])(
  "%s takes from the engine only what draws and words results",
  async (entry) => {
    const allowed =
      /^extension\/engine\/(charts\/|views\/|format|models\/rules\/conditions|protocol\/body|questions\/(values|bands)|stats\/(moments|student))/;
    const borrowed = await borrowedBy("webview", entry);
    expect(borrowed).toContain("extension/engine/format.ts");
    expect(borrowed.filter((file) => !allowed.test(file))).toEqual([]);
  },
);

test("the host takes the engine's client, and nothing that reads or computes", async () => {
  const allowed =
    /^extension\/engine\/(errors|format|questions\/options|protocol\/(about|body|client|framing|messages|panel|parts|sources|\w+-requests))\.ts$/;
  const borrowed = await borrowedBy("extension/host", "extension.ts");
  expect(borrowed).toContain("extension/engine/protocol/client.ts");
  expect(borrowed.filter((file) => !allowed.test(file))).toEqual([]);
});
