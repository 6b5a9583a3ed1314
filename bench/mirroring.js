// What a mirror costs the sample: latency when it is slow, and memory when it is gone.
import { mkdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { CLIENTS, withSample } from './mirroring-client.js';

const WARM_UP = 3_000;
const TURNS = 80;
const SAVES_PER_TURN = 250;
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
const isMirrored = (name) => 'MIRRORING_STORAGE_URL' in variants[name];
const rounded = (value) => Number(value.toFixed(2));
const verdict = (ratio, target) => `${ratio.toFixed(2)}x, target ${target}x: ${ratio <= target ? 'met' : 'MISSED'}`;

/** Calls back with a warm, paused sample for each of the names. */
function withVariants([name, ...others], use, samples = []) {
  if (!name) return use(samples);
  return withSample(variants[name], async (sample) => {
    if (isMirrored(name)) await sample.until(({ state }) => state === 'connected');
    await sample.save(WARM_UP);
    sample.pause();
    return withVariants(others, use, [...samples, { name, sample, latencies: [] }]);
  });
}

/** Short turns expose all variants to the same noise. Pausing keeps a mirror from working outside its own turn. */
async function measureLatency(runs) {
  for (let turn = 0; turn < TURNS; turn++) {
    for (const { sample, latencies } of turn % 2 ? runs.toReversed() : runs) {
      sample.resume();
      latencies.push(...(await sample.save(SAVES_PER_TURN)));
      sample.pause();
    }
  }

  const p99 = (name) => percentile(runs.find((run) => run.name === name).latencies, 0.99);
  const table = {};
  for (const { name, sample, latencies } of runs) {
    sample.resume();
    table[name] = {
      'p50 ms': rounded(percentile(latencies, 0.5)),
      'p99 ms': rounded(p99(name)),
      'p99 ratio': rounded(p99(name) / p99(BASELINE)),
      ...(isMirrored(name) && (await sample.status())),
    };
  }
  console.log(`\n${TURNS} turns of ${SAVES_PER_TURN} saves by ${CLIENTS} clients`);
  console.table(table);
  console.log(`p99 with a ${DELAYED}: ${verdict(p99(DELAYED) / p99(BASELINE), LATENCY_TARGET)}`);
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
await withVariants(Object.keys(variants), measureLatency);
await measureOutage();
