// Compiles and runs the examples of the README and docs/ against the built package, and checks their links.
// Usage: node scripts/check-docs.js [--write] [page.md …]. The conventions are in docs/contributing.md.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

const tool = createRequire(import.meta.url).resolve;
/** Inside this package, so that the examples can import it by its name. */
const WORK = resolve('dist/docs');
const COMMAND = resolve('dist/esm/cli/main.js');
const FENCE = /^( *)```(.*)\n([^]*?)^ *```$/gm;

const { values: flags, positionals: named } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
const rewrites = [];

function fail(site, message) {
  console.error(`${site}: ${message}\n`);
  process.exitCode = 1;
}

/** The shell's variables are left out, since conditions would read them. */
function node(args, { cwd = WORK, timeout = 60_000 } = {}) {
  return new Promise((done) => {
    execFile(process.execPath, args, { cwd, timeout, env: { NO_COLOR: '1' } }, (error, stdout, stderr) => {
      const output = stdout + stderr + (error?.killed ? '\nIt did not end by itself.' : '');
      done({ code: error ? error.code : 0, stdout, output });
    });
  });
}

const read = (page) => readFileSync(page, 'utf8').replaceAll('\r\n', '\n');
const proseOf = (page) => read(page).replace(FENCE, '');
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');
const anchorsOf = (page) => [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => anchorOf(heading));

function checkLinks(page) {
  for (const [, link] of proseOf(page)
    .replace(/`[^`\n]*`/g, '')
    .matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)) {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(target)) fail(page, `the link ${link} leads to no file.`);
    else if (anchor && target.endsWith('.md') && !anchorsOf(target).includes(anchor))
      fail(page, `the link ${link} leads to no heading.`);
  }
}

function blocksOf(page) {
  const text = read(page);
  const folder = join(WORK, basename(page, '.md'));
  const blocks = [...text.matchAll(FENCE)].map(({ 1: indent, 2: kind, 3: body, index }) => {
    const line = text.slice(0, index).split('\n').length;
    const code = body.replace(new RegExp(`^${indent}`, 'gm'), '');
    const name = /^\/\/ ([\w./-]+)\.ts\n/.exec(code)?.[1] ?? `line-${line}`;
    const [source, built] = [join(folder, `${name}.ts`), join(folder, 'dist', `${name}.js`)];
    return { site: `${page}:${line}`, page, kind: kind.trim(), line, code, folder, source, built };
  });
  return blocks.map((block, index) => {
    const next = blocks[index + 1];
    return { ...block, shown: next?.kind === 'text output' ? next : undefined };
  });
}

async function compile(examples) {
  for (const { site, kind, source, line, code } of examples) {
    if (!['ts', 'ts test'].includes(kind)) fail(site, `mark the block "ts" or "ts test", not "${kind}".`);
    if (existsSync(source)) fail(site, `the page has two blocks named ${basename(source)}.`);
    mkdirSync(dirname(source), { recursive: true });
    // The padding makes the line numbers in errors those of the page.
    writeFileSync(source, '\n'.repeat(line) + code);
  }
  const compilerOptions = {
    rootDir: '.',
    noEmit: false,
    declaration: false,
    noUnusedLocals: false,
    noUnusedParameters: false,
    noImplicitOverride: false,
  };
  const files = examples.map(({ source }) => source);
  writeFileSync(
    join(WORK, 'tsconfig.json'),
    JSON.stringify({ extends: resolve('tsconfig.json'), compilerOptions, files, include: [] }),
  );
  const { code, output } = await node([tool('typescript/bin/tsc')], { timeout: 0 });
  if (code !== 0) fail('tsc', `the examples do not compile. The line numbers are those of the pages.\n${output}`);

  // Each page becomes a small application, with its built files in dist/.
  for (const { source, built } of examples) {
    mkdirSync(dirname(built), { recursive: true });
    writeFileSync(built, readFileSync(source.replace(/\.ts$/, '.js')));
  }
}

function compare(block, actual) {
  if (block.code.trim() === actual.trim()) return;
  if (flags.write) rewrites.push({ ...block, actual });
  else fail(block.site, `the page shows other output than this, which --write puts in:\n${actual}`);
}

function rewrite({ page, line, code, actual }) {
  const lines = read(page).split('\n');
  writeFileSync(page, lines.toSpliced(line, code.split('\n').length - 1, actual.trim()).join('\n'));
}

async function runExample({ site, folder, built, shown }) {
  const { code, stdout, output } = await node([built], { cwd: folder });
  if (code !== 0) fail(site, `the example failed.\n${output}`);
  else if (shown) compare(shown, stdout);
}

async function runCommand(block) {
  const [prompt, args] = /^\$ npx nestjs-conditional (.*)\n/.exec(block.code) ?? [];
  if (args) compare(block, prompt + (await node([COMMAND, ...args.split(' ')], { cwd: block.folder })).output);
}

async function runTests(tests) {
  const config = {
    rootDir: WORK,
    roots: [...new Set(tests.map(({ folder }) => folder))],
    transform: {},
    testMatch: tests.map(({ built }) => built),
    testTimeout: 30_000,
  };
  const jest = [tool('jest/bin/jest'), '--runInBand', '--config', JSON.stringify(config)];
  const { code, output } = await node(['--experimental-vm-modules', ...jest], { timeout: 300_000 });
  if (code !== 0) fail('jest', `the test examples failed.\n${output}`);
}

if (!existsSync(COMMAND)) throw new Error('The package is not built. Run "npm run build" first.');
const pages =
  named.length > 0
    ? named
    : [
        'README.md',
        ...readdirSync('docs')
          .filter((name) => name.endsWith('.md'))
          .map((name) => `docs/${name}`),
      ];
pages.forEach(checkLinks);

const blocks = pages.flatMap(blocksOf);
const ofKind = (wanted) => blocks.filter(({ kind }) => kind === wanted);
const examples = blocks.filter(({ kind }) => /^(ts|typescript)\b/.test(kind));
rmSync(WORK, { recursive: true, force: true });
try {
  if (examples.length > 0) await compile(examples);
  const tests = ofKind('ts test');
  const jobs = [
    ...(tests.length > 0 ? [() => runTests(tests)] : []),
    ...ofKind('ts').map((block) => () => runExample(block)),
    ...ofKind('console').map((block) => () => runCommand(block)),
  ];
  const work = async () => {
    while (jobs.length > 0) await jobs.shift()();
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  rewrites.sort((a, b) => b.line - a.line).forEach(rewrite);
} finally {
  rmSync(WORK, { recursive: true, force: true });
}
if (!process.exitCode) console.log(`${examples.length} examples and the links of ${pages.length} pages are in order.`);
