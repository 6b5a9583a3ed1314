import { expect, it } from '@jest/globals';
import { product, products } from './client.js';
import { byId } from './files.js';
import { inRepository, start } from './sample-process.js';

const fastClock = [
  '--require',
  inRepository('test/sample/support/fast-clock.cjs'),
  inRepository('sample-app/dist/main.js'),
];

export const startOn = (regular, mirror?, args?) =>
  start({ STORAGE_URL: regular.url, ...(mirror && { MIRRORING_STORAGE_URL: mirror.url }) }, args);

/** One run of the sample, which saves, lets its mirror catch up and is stopped. */
export async function run(regular, mirror, saves, args?) {
  const sample = await startOn(regular, mirror, args);
  await sample.save(...saves);
  if (mirror) await sample.untilMirrored();
  await sample.kill('SIGTERM');
}

/** Tests of backups, failovers and mistaken mirrors, on whatever kind of database `create` makes. */
export function itKeepsHistoriesApart(create) {
  it('delivers what is owed after an older copy has run against the mirror', async () => {
    const [regular, mirror] = [await create(), await create()];
    await run(regular, mirror, [product('a')]);
    const older = await regular.copy();
    await run(regular, undefined, products(5));
    await run(older, mirror, [product('b')]);

    await run(regular, mirror, []);
    expect(await mirror.products()).toEqual([product('a'), product('b'), ...products(5)]);
  });

  it('mirrors new saves after one from a fast clock and a restore', async () => {
    const [regular, mirror] = [await create(), await create()];
    await run(regular, mirror, [product('a', 1)]);
    const backup = await regular.copy();
    await run(regular, mirror, [product('a', 2)], fastClock);

    await run(backup, mirror, [product('a', 3), product('b')]);
    expect(await mirror.products()).toEqual([product('a', 3), product('b')]);
  });

  it('takes a copy of the regular database as its mirror', async () => {
    const regular = await create();
    await run(regular, undefined, [product('a', 1)]);
    const mirror = await regular.copy();
    await run(regular, mirror, [product('a', 2), product('b')]);
    expect(await mirror.products()).toEqual([product('a', 2), product('b')]);
  });

  it("neither overwrites another storage's products nor drops its own in silence", async () => {
    const [ours, theirs, mirror] = [await create(), await create(), await create()];
    await run(ours, undefined, [product('a', 1)]);
    await run(theirs, mirror, [product('a', 2), product('b', 2)]);

    const sample = await startOn(ours, mirror);
    await sample.save(product('b', 1));
    await sample.untilMirroring({
      pending: 2,
      state: 'failing',
      problem: expect.stringContaining("another storage's"),
    });
    expect(await mirror.products()).toEqual([product('a', 2), product('b', 2)]);
    expect(sample.log).toContain('Give it an empty database');
  });

  it('passes on to its own mirror what reaches a former mirror late', async () => {
    const [first, second, third] = [await create(), await create(), await create()];
    await run(first, second, [product('a', 1)]);
    await run(first, undefined, [product('a', 2), product('owed')]);
    await run(second, third, [product('b')]);
    await run(first, second, []);

    await run(second, third, []);
    expect(await third.products()).toEqual([product('a', 2), product('b'), product('owed')]);
  });

  it('keeps what was saved later on the mirror, also after an older copy has run against it', async () => {
    const [regular, mirror] = [await create(), await create()];
    await run(regular, mirror, [product('a', 1)]);
    const older = await regular.copy();
    await run(regular, undefined, [product('a', 2)]);
    await run(mirror, undefined, [product('a', 3)]);
    await run(older, mirror, [product('b')]);

    await run(regular, mirror, []);
    expect(await mirror.products()).toEqual([product('a', 3), product('b')]);
  });

  it('fails over to the mirror and back', async () => {
    const [first, second] = [await create(), await create()];
    await run(first, second, products(3));
    await run(second, undefined, [product('p0', 2), product('a')]);
    await run(second, first, [product('p1', 3)]);
    await run(first, second, [product('p1', 4), product('b')]);

    const all = byId([product('p0', 2), product('p1', 4), product('p2'), product('a'), product('b')]);
    expect([await first.products(), await second.products()]).toEqual([all, all]);
  });
}

/** Saves carry on, and both the route and the log say what is wrong with the mirror. */
export async function expectUselessMirror(regular, url, problem) {
  const sample = await startOn(regular, { url });
  await sample.save(product('a'));
  await sample.untilMirroring({ pending: 1, state: 'failing', problem: expect.stringContaining(problem) });
  await sample.kill('SIGTERM');
  expect(sample.log).toContain(problem);
  expect(await regular.products()).toEqual([product('a')]);
}
