// The grammar, through the tokeniser that VS Code uses; and what `make vsix` packs.
'use strict';
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const oniguruma = require('vscode-oniguruma');
const textmate = require('vscode-textmate');

const root = path.join(__dirname, '../../..');
const build = process.env.BUILD ?? path.join(root, 'build');
const file = path.join(build, 'editors/vscode/syntaxes/sap.tmLanguage.json');
const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm'))).then(() => oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(file, 'utf8'), file),
}).loadGrammar('source.sap');

/**
 * @param {string} text
 * @returns {Promise<string[][]>} for each line, each token that has a scope of its own, as "text=scope"
 */
async function scopes(text) {
  const loaded = await grammar;
  assert(loaded);
  let state = textmate.INITIAL;
  return text.split('\n').map((line) => {
    const { tokens, ruleStack } = loaded.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.filter((token) => token.scopes.length > 1).map((token) =>
      `${line.slice(token.startIndex, token.endIndex)}=${token.scopes.at(-1)?.split('.').slice(0, 2).join('.')}`);
  });
}

test('each kind of word has its scope, and only in its place', async () => {
  assert.deepEqual(await scopes([
    'data d = read(x) { seen: date; by: date2 } # data "x',
    'derive d.mean = if x2 is missing then mean(value) else 1.5e3 days',
    'analysis a { by: date; model: cox() }',
  ].join('\n')), [
    ['data=storage.type', 'd=entity.name', '==keyword.operator', 'seen=variable.other', 'date=support.type',
      'by=variable.other', '# data "x=comment.line'],
    ['derive=storage.type', 'd.mean=entity.name', '==keyword.operator', 'if=keyword.control', 'is=keyword.control',
      'missing=constant.language', 'then=keyword.control', 'mean=support.function', 'else=keyword.control',
      '1.5e3 days=constant.numeric'],
    ['analysis=storage.type', 'a=entity.name', 'by=variable.other', 'model=variable.other', 'cox=support.function'],
  ]);
});

test('a text holds # and escaped quotes, and ends with its line', async () => {
  assert.deepEqual(await scopes('"a # \\" if\nyes'), [
    ['"=string.quoted', 'a # =string.quoted', '\\"=constant.character', ' if=string.quoted'],
    ['yes=constant.language'],
  ]);
});

test('every declaration of the examples is known', async () => {
  const examples = path.join(root, 'examples');
  const plans = fs.readdirSync(examples).flatMap((folder) =>
    fs.readdirSync(path.join(examples, folder)).filter((name) => name.endsWith('.sap')).map((name) => path.join(examples, folder, name)));
  assert(plans.length > 20);
  for (const plan of plans) {
    const text = fs.readFileSync(plan, 'utf8');
    const found = await scopes(text);
    text.split('\n').forEach((line, i) => {
      if (/^[a-z]/.test(line)) assert.equal(found[i][0], `${line.split(' ')[0]}=storage.type`, `${plan}:${i + 1}`);
    });
  }
});

test('the package has all that its manifest names, and the version of sapc', () => {
  const manifest = require('../package.json');
  const packed = execFileSync('unzip', ['-Z1', path.join(build, 'sapc.vsix')], { encoding: 'utf8' }).split('\n');
  const { languages, grammars } = manifest.contributes;
  for (const name of [manifest.main, languages[0].configuration, grammars[0].path, 'node_modules/vscode-languageclient/node.js'])
    assert(packed.includes(`extension/${name}`), name);
  assert.equal(execFileSync(path.join(build, 'sapc'), ['--version'], { encoding: 'utf8' }), `sapc ${manifest.version}\n`);
});
