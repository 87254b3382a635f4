// The package's types fit the drivers' own. tsc checks this file, and nothing runs it.
import Database from "better-sqlite3";
import { DatabaseSync } from "node:sqlite";
import ballpark, { getLoadablePath, load } from "../../packaging/npm/index.mjs";

load(new Database(":memory:"));
ballpark.load(new DatabaseSync(":memory:", { allowExtension: true }));
new Database(":memory:").loadExtension(getLoadablePath());
// @ts-expect-error A file's name is no database.
load("app.db");
