/** A database of better-sqlite3, node:sqlite or node-sqlite3. */
export interface Database {
  loadExtension(path: string): unknown;
}

/** Adds ballpark's SQL functions to the database. Throws on a platform that the package has no library for. */
export function load(db: Database): void;

/** The extension's file, for whatever loads SQLite extensions. Throws on a platform that has none. */
export function getLoadablePath(): string;
