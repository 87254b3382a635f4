// Runs the SQL in its arguments. Debian has no driver that suits every Node.js, so SQLite's shell stands in for one.
const { execFileSync } = require("node:child_process");
const { load } = require("sqlite-ballpark");

const commands = [];
load({ loadExtension: (path) => commands.push(`.load ${JSON.stringify(path)}`) });
execFileSync("sqlite3", ["-init", "/dev/null", ":memory:", ...commands, ...process.argv.slice(2)], { stdio: "inherit" });
