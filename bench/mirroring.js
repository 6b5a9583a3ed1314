// What a mirror costs the sample: latency when it is slow, and memory when it is gone.
import { mkdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { CLIENTS, withSample } from './mirroring-client.js';

const ROUNDS = 7;
const WARM_UP = 3_000;
const SAVES = 8_000;
const OUTAGE_SAVES = 100_000;
const LATENCY_TARGET = 1.2;
const MEMORY_TARGET = 1.1;

const BASELINE = 'no mirror';
const DELAYED = 'mirror delayed by 200 ms';
const variants = {
  [BASELINE]: {},
  [DELAYED]: { MIRRORING_STORAGE_URL: 'file:mirror.sqlite', MIRROR_DELAY_MS: '200' },
  'mirror at full speed': { MIRRORING_STORAGE_URL: 'file:mirror.sqlite' },
  'no mirror again (noise)': {},
};

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
const median = (values) => percentile(values, 0.5);
const rounded = (value) => Number(value.toFixed(2));
const verdict = (ratio, target) => `${ratio.toFixed(2)}x, target ${target}x: ${ratio <= target ? 'met' : 'MISSED'}`;

function timeSaves(env) {
  return withSample(env, async (sample) => {
    if (env.MIRRORING_STORAGE_URL) await sample.until(({ state }) => state === 'connected');
    await sample.save(WARM_UP);
    const latencies = await sample.save(SAVES);
    if (env.MIRRORING_STORAGE_URL && (await sample.status()).state !== 'connected')
      throw new Error('The mirror failed');
    return { p50: median(latencies), p99: percentile(latencies, 0.99) };
  });
}

async function measureLatency() {
  const names = Object.keys(variants);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const results = {};
    // Each round begins with another variant, so that none always follows the same one.
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      results[name] = await timeSaves(variants[name]);
    }
    rounds.push(results);
  }

  const ratios = (name) => rounds.map((round) => round[name].p99 / round[BASELINE].p99);
  const summary = (name) => ({
    'p50 ms': rounded(median(rounds.map((round) => round[name].p50))),
    'p99 ms': rounded(median(rounds.map((round) => round[name].p99))),
    'p99 ratio': rounded(median(ratios(name))),
    lowest: rounded(Math.min(...ratios(name))),
    highest: rounded(Math.max(...ratios(name))),
  });
  console.log(`\nMedians of ${ROUNDS} rounds of ${SAVES} saves by ${CLIENTS} clients`);
  console.table(Object.fromEntries(names.map((name) => [name, summary(name)])));
  console.log(`p99 with a ${DELAYED}: ${verdict(median(ratios(DELAYED)), LATENCY_TARGET)}`);
}

function measureOutage() {
  return withSample({ MIRRORING_STORAGE_URL: 'file:absent/mirror.sqlite' }, async (sample) => {
    const readings = [];
    const read = async () => {
      const { heapUsed, rss } = await sample.memory();
      readings.push({
        ...(await sample.status()),
        heapMiB: rounded(heapUsed / 2 ** 20),
        rssMiB: rounded(rss / 2 ** 20),
      });
    };
    for (let step = 0; step < 10; step++) {
      await sample.save(OUTAGE_SAVES / 10);
      await read();
    }

    mkdirSync(join(sample.folder, 'absent'));
    const recovered = performance.now();
    await sample.until(({ pending }) => pending === 0);
    const seconds = (performance.now() - recovered) / 1_000;
    await read();

    console.log(`\nAn outage of ${OUTAGE_SAVES} saves; the mirror then caught up in ${seconds.toFixed(1)} s`);
    console.table(readings);
    for (const measure of ['heapMiB', 'rssMiB']) {
      const growth = readings.at(-2)[measure] / readings[0][measure];
      console.log(
        `${measure} at the end of the outage over that at its first tenth: ${verdict(growth, MEMORY_TARGET)}`,
      );
    }
  });
}

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`);
await measureLatency();
await measureOutage();
