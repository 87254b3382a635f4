// Fails unless the ES module and the CommonJS one are the same, and load() refuses what is no database.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import whole, { getLoadablePath, load } from "sqlite-ballpark";

const required = createRequire(import.meta.url)("sqlite-ballpark");
assert.deepEqual(required, { getLoadablePath, load });
assert.equal(whole, required);
for (const wrong of [undefined, null, "app.db", {}]) {
  assert.throws(() => load(wrong), { name: "TypeError", message: /takes a SQLite database/ });
}
