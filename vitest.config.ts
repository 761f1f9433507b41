import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/{unit,oracle,e2e}/**/*.test.ts"],
    // Oracles train real models and the editor tests start VS Code.
    testTimeout: 120_000,
    hookTimeout: 600_000,
  },
});
