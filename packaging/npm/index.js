"use strict";

const fs = require("node:fs");
const path = require("node:path");

const libraries = path.join(__dirname, "lib");

/** @type {string | undefined} */
let loadablePath;

/** @returns {boolean} */
function hasGlibc() {
  const reports = /** @type {NodeJS.ProcessReport & {excludeNetwork?: boolean}} */ (process.report);
  const { excludeNetwork } = reports;
  // Or the report would look up the name of every open socket's peer.
  reports.excludeNetwork = true;
  const report = /** @type {{header: {glibcVersionRuntime?: string}}} */ (reports.getReport());
  reports.excludeNetwork = excludeNetwork;
  return report.header.glibcVersionRuntime !== undefined;
}

/** @returns {string} */
function findLibrary() {
  const [system, suffix] = process.platform === "win32" ? ["windows", "dll"] : [process.platform, "so"];
  const platform = `${system}-${process.arch}${system === "linux" && !hasGlibc() ? "-musl" : ""}`;
  const library = path.join(libraries, platform, `ballpark.${suffix}`);
  if (fs.existsSync(library)) return library;
  if (!fs.existsSync(libraries)) {
    throw new Error(`sqlite-ballpark finds no libraries in ${libraries}. A bundler must leave the package external.`);
  }
  throw new Error(
    `sqlite-ballpark has no library for ${platform}, only for ${fs.readdirSync(libraries).join(", ")}. ` +
      "Build the SQLite extension from ballpark's source, and give its path to loadExtension().",
  );
}

/** @type {typeof import("./index.js").getLoadablePath} */
function getLoadablePath() {
  loadablePath ??= findLibrary();
  return loadablePath;
}

/** @type {typeof import("./index.js").load} */
function load(db) {
  if (typeof db?.loadExtension !== "function") {
    throw new TypeError("load() takes a SQLite database that has loadExtension(), such as better-sqlite3's.");
  }
  // SQLite tries the name and then the name with ".so", and reports only why the second failed.
  db.loadExtension(getLoadablePath().replace(/\.so$/, ""));
}

module.exports = { getLoadablePath, load };
