// Runs the script in its first argument, and prints the answer to the query in its second.
import Database from "better-sqlite3";
import { load } from "sqlite-ballpark";

const [script, query] = process.argv.slice(2);
const db = new Database(":memory:");
load(db);
console.log(db.exec(script).prepare(query).pluck().get());
