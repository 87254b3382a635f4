// As much of the sqlite3 shell as the SQL tests use, over better-sqlite3. No package has the real one for Windows.
'use strict';

const fs = require('node:fs');
const Database = require('better-sqlite3');

const args = process.argv.slice(2);
const valuesOf = (option) => args.filter((_, i) => args[i - 1] === option);
const [[nullText], [separator], [newline]] = ['-nullvalue', '-separator', '-newline'].map(valuesOf);

const db = new Database(args.at(-1)).defaultSafeIntegers().unsafeMode();
db.pragma('foreign_keys = off');
db.table('generate_series', {
  columns: ['value'],
  parameters: ['start', 'stop', 'step'],
  * rows(start, stop, step) {
    for (let value = start; value <= stop; value += step ?? 1n) yield [value];
  },
});
const spellReal = db.prepare("SELECT printf('%!.15g', ?)").pluck();

const print = (text) => fs.writeFileSync(1, text);
const commands = {
  '.load': (path) => db.loadExtension(path.slice(1, -1)),
  '.print': (text) => print(`${text}\n`),
  '.timeout': (milliseconds) => db.pragma(`busy_timeout = ${milliseconds}`),
};

// A dot command ends with its line, a trigger with END, and any other statement at a semicolon.
function* statementsOf(script) {
  let text = '';
  for (const [token] of script.matchAll(/^\.[a-z].*|--.*|\/\*[^]*?\*\/|'[^']*'|"[^"]*"|\w+|[^]/gm)) {
    if (text === '' && /^(\s|--|\/\*)/.test(token)) continue;
    text += token;
    const inTrigger = () => /^CREATE\s+(TEMP\w*\s+)?TRIGGER/i.test(text) && !/;\s*END\s*;$/i.test(text);
    if (text.startsWith('.') || (token === ';' && !inTrigger())) {
      yield text;
      text = '';
    }
  }
  if (text !== '') yield text;
}

function spell(value) {
  return typeof value === 'number' ? spellReal.get(value) : String(value ?? nullText);
}

function run(text) {
  if (text.startsWith('.')) {
    const [name, ...words] = text.split(' ');
    commands[name](words.join(' '));
    return;
  }
  const statement = db.prepare(text);
  if (statement.reader) {
    print(statement.raw().all().map((row) => row.map(spell).join(separator) + newline).join(''));
  } else {
    statement.run();
  }
}

for (const text of statementsOf([...valuesOf('-cmd'), fs.readFileSync(0, 'utf8')].join('\n'))) {
  try {
    run(text);
  } catch (error) {
    fs.writeFileSync(2, `Error: ${error.message}\n`);
    process.exitCode = 1;
    if (args.includes('-bail')) break;
  }
}
db.close();
