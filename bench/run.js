// Runs each case in processes of its own, the variants in turn, and prints ratios of the medians.
// Usage: node bench/run.js [rounds]. The cold start needs "npm ci --prefix test/installs/ecosystem".
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const ROUNDS = Number(process.argv[2] ?? 11);
const SIZES = [1000, 10_000];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** For each variant, the median of each figure that the case reports. */
function compare(name, variants, { size = '', rounds = ROUNDS } = {}) {
  const file = fileURLToPath(new URL(`cases/${name}.js`, import.meta.url));
  const runs = variants.map(() => []);
  for (let round = 0; round < rounds; round++) {
    variants.forEach((variant, index) => {
      runs[index].push(
        JSON.parse(execFileSync(process.execPath, ['--expose-gc', file, variant, String(size)], { encoding: 'utf8' })),
      );
    });
  }
  return runs.map((all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(all.map((run) => run[key]))])),
  );
}

const ms = (time) => `${time.toFixed(time < 10 ? 2 : 0)} ms`;
const mb = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;

const kb = (bytes) => `${(bytes / 2 ** 10).toFixed(0)} kB`;

function row(measure, result, target, met) {
  console.log(`| ${measure} | ${result} | ${target} | ${met ? 'met' : 'missed'} |`);
}

function ratio(measure, ours, theirs, format, most) {
  const result = `${(ours / theirs).toFixed(2)}x (${format(ours)} / ${format(theirs)})`;
  row(measure, result, most === 1 ? 'below 1x' : `${most.toFixed(2)}x`, ours / theirs <= most);
}

console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}, medians of ${ROUNDS} rounds\n`);
console.log('| Measure | Result | Target | Verdict |\n| --- | --- | --- | --- |');

// The difference is a few milliseconds, so this one takes more rounds.
const [byHand, realistic] = compare('realistic', ['hand', 'library'], { rounds: ROUNDS * 3 });
ratio('Whole process, realistic application, against by hand', realistic.time, byHand.time, ms, 1.07);

for (const size of SIZES) {
  const variants = ['hand', 'registerWhen', 'library', 'handByProvider', 'libraryByProvider'];
  const [hand, stock, library, handByProvider, byProvider] = compare('boot', variants, { size });
  const providers = `${size.toLocaleString('en')} providers`;
  const isLarge = size === SIZES.at(-1);
  const most = isLarge ? 1.2 : 1.35;
  ratio(`Boot, ${providers}, against by hand`, library.time, hand.time, ms, most);
  ratio(`Boot, ${providers} with a condition each, against by hand`, byProvider.time, handByProvider.time, ms, most);
  if (!isLarge) continue;
  ratio(`Boot, ${providers}, against \`registerWhen\``, library.time, stock.time, ms, 1);
  ratio(`Heap, ${providers}, against by hand`, library.heap, hand.heap, mb, 1.1);
  ratio(`Heap, ${providers} with a condition each, against by hand`, byProvider.heap, handByProvider.heap, mb, 1.1);
}

const [small, large] = SIZES.map((size) => compare('own-work', ['library', 'chain'], { size }));
ratio('Own time, from 1,000 to 10,000', large[0].time, small[0].time, ms, 12);
ratio('Own memory, from 1,000 to 10,000', large[0].heap, small[0].heap, mb, 12);
ratio('Own time for a chain listed backwards, from 1,000 to 10,000', large[1].time, small[1].time, ms, 12);

for (const [quantity, few] of Object.entries({ variables: 500, entries: 100, conditions: 100 })) {
  const [[small], [large]] = [few, few * 10].map((size) => compare('growth', [quantity], { size }));
  const range = `from ${few} to ${(few * 10).toLocaleString('en')} ${quantity}`;
  ratio(`Time of a boot, ${range}`, large.time, small.time, ms, 12);
  ratio(`Memory of a boot, ${range}`, large.heap, small.heap, kb, 12);
}

const [imports] = compare('import', ['']);
ratio('Importing the package, against importing Nest', imports.library, imports.nest, ms, 0.1);

const [{ same }] = compare('request', ['']);
row('A request through a primary', same ? 'the instance itself' : 'another object', 'no cost', same);

const [bare, runner] = compare('runner', ['hand', 'runner']);
ratio('One runner context, against a testing module wired by hand', runner.time, bare.time, ms, 2);
ratio('Heap after 1,000 more runner contexts, against before', runner.after, runner.before, mb, 1.05);

for (const kind of ['flags', 'factories']) {
  const [{ time, checked }] = compare('verify', [kind]);
  row(`Verifying 200 independent ${kind}`, `${ms(time)} for ${checked} combinations`, '2,000 ms', time < 2000);
}

for (const [kind, name] of Object.entries({
  switches: 'a factory with 35 switches',
  entries: 'a `bindEach` of 50 entries',
})) {
  const [{ time, peak }] = compare('many-keys', [kind]);
  row(`Verifying ${name}`, `${ms(time)} and ${mb(peak)}`, '5,000 ms, 300 MB', time < 5000 && peak < 300 * 2 ** 20);
}

const [loaded, skipped] = compare('cold-start', ['registerWhen', 'importWhen']);
ratio('Cold start with TypeORM off, against `registerWhen`', skipped.time, loaded.time, ms, 1);
