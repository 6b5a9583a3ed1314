import { describe, expect, it, jest } from '@jest/globals';
import { product, products } from '../sample/support/client.js';
import { byId, sqliteFile } from '../sample/support/files.js';
import { start } from '../sample/support/sample-process.js';
import { until } from '../sample/support/until.js';
import { startLoad } from './mirroring-load.js';
import { proxyTo } from './mirroring-proxy.js';
import { postgresCluster } from './postgres-cluster.js';

// Real processes take several times longer on a busy machine.
jest.setTimeout(120_000);

const cluster = postgresCluster();
const databases = { SQLite: async () => sqliteFile(), PostgreSQL: () => cluster.createDatabase() };
const startWith = (regular, mirror) => start({ STORAGE_URL: regular.url, MIRRORING_STORAGE_URL: mirror.url });

async function expectConverged(regular, mirror, ...loads) {
  const mirrored = await mirror.products();
  for (const load of loads) expect(load.lostFrom(mirrored)).toEqual([]);
  expect(mirrored).toEqual(await regular.products());
}

describe('when the application ends', () => {
  it.each([
    ['SQLite', 'SQLite'],
    ['SQLite', 'PostgreSQL'],
    ['PostgreSQL', 'PostgreSQL'],
  ])('loses no acknowledged save to kill -9 under load, from %s to %s', async (from, to) => {
    const [regular, mirror] = [await databases[from](), await databases[to]()];
    const loads = [];
    for (const round of ['a', 'b']) {
      const sample = await startWith(regular, mirror);
      const load = startLoad(sample, round);
      await load.untilSavedAnother(700);
      await sample.kill('SIGKILL');
      await load.stop();
      loads.push(load);
    }

    await (await startWith(regular, mirror)).untilMirrored();
    await expectConverged(regular, mirror, ...loads);
  });

  it('finishes the waiting work on SIGTERM', async () => {
    const mirror = sqliteFile();
    const sample = await startWith(sqliteFile(), mirror);
    await sample.untilMirrored();
    const unlock = mirror.lock();
    await sample.save(...products(300));
    expect(await sample.mirroring()).toMatchObject({ pending: 300 });

    const exited = sample.kill('SIGTERM');
    await until(async () => expect((await fetch(`${sample.url}/mirroring`)).status).toBe(503));
    unlock();
    await exited;
    expect(mirror.products()).toEqual(byId(products(300)));
  });

  it('exits on SIGTERM although the mirror stays locked, and delivers at the next start', async () => {
    const [regular, mirror] = [sqliteFile(), sqliteFile()];
    const sample = await startWith(regular, mirror);
    await sample.untilMirrored();
    const unlock = mirror.lock();
    await sample.save(product('a'));
    expect([0, 'SIGTERM']).toContain(await sample.kill('SIGTERM'));
    unlock();
    expect(mirror.products()).toEqual([]);

    await (await startWith(regular, mirror)).untilMirrored();
    expect(mirror.products()).toEqual([product('a')]);
  });

  it('exits on SIGTERM under load, and loses nothing', async () => {
    const [regular, mirror] = [await cluster.createDatabase(), await cluster.createDatabase()];
    const sample = await startWith(regular, mirror);
    const load = startLoad(sample);
    await load.untilSavedAnother(300);
    expect([0, 'SIGTERM']).toContain(await sample.kill('SIGTERM'));
    await load.stop();
    expect(load.failures).not.toContain(500);

    await (await startWith(regular, mirror)).untilMirrored();
    await expectConverged(regular, mirror, load);
  });
});

describe('when a PostgreSQL mirror fails', () => {
  it.each(['fast', 'immediate'])('fails no save through a stop (%s) mid-stream, and converges', async (mode) => {
    const [regular, mirror] = [sqliteFile(), await cluster.createDatabase()];
    const sample = await startWith(regular, mirror);
    await sample.untilMirrored();
    const load = startLoad(sample);
    await load.untilSavedAnother(300);

    await cluster.stop(mode);
    await sample.untilMirroring({ state: 'failing' });
    await load.untilSavedAnother(700);
    expect((await sample.mirroring()).pending).toBeGreaterThan(0);

    await cluster.start();
    await sample.untilMirroring({ state: 'connected' });
    await load.stop();
    await sample.untilMirrored();
    expect(load.failures).toEqual([]);
    await expectConverged(regular, mirror, load);
    expect(sample.log.match(/Mirroring failed/g)).toHaveLength(1);
    expect(sample.log).not.toContain('hunter');
  });

  it('starts while the mirror is down, and migrates it when it comes up', async () => {
    const mirror = await cluster.createDatabase();
    await cluster.stop();
    const sample = await startWith(sqliteFile(), mirror);
    await sample.save(product('a'));
    await sample.untilMirroring({ pending: 1, state: 'failing' });

    await cluster.start();
    await sample.untilMirrored();
    expect(await mirror.products()).toEqual([product('a')]);
  });

  it('gives up a connection that has gone silent', async () => {
    const [mirror, proxy] = [await cluster.createDatabase(), await proxyTo(cluster.port)];
    const sample = await startWith(sqliteFile(), { url: mirror.urlVia(proxy.port) });
    await sample.untilMirrored();
    proxy.swallowing = true;
    await sample.save(product('a'));
    await sample.untilMirroring({ pending: 1, state: 'failing' });

    proxy.swallowing = false;
    await sample.untilMirrored();
    expect(await mirror.products()).toEqual([product('a')]);
  });

  it('refills a mirror that was dropped and created again', async () => {
    const mirror = await cluster.createDatabase();
    const sample = await startWith(sqliteFile(), mirror);
    await sample.save(product('a'));
    await sample.untilMirrored();

    await cluster.query('postgres', `drop database ${mirror.name} with (force)`);
    await sample.untilMirroring({ state: 'failing' });
    await cluster.query('postgres', `create database ${mirror.name}`);
    await sample.untilMirrored();
    expect(await mirror.products()).toEqual([product('a')]);
  });
});

describe('with several instances on one PostgreSQL', () => {
  it('converges when they write the same products and one of them is killed', async () => {
    const [regular, mirror] = [await cluster.createDatabase(), await cluster.createDatabase()];
    const samples = await Promise.all([1, 2, 3].map(() => startWith(regular, mirror)));
    const [doomed, ...survivors] = samples;
    const own = startLoad(doomed, 'own');
    const shared = survivors.map((sample) => startLoad(sample, 'shared'));

    await own.untilSavedAnother(200);
    await doomed.kill('SIGKILL');
    for (const load of shared) await load.untilSavedAnother(100);
    for (const load of [own, ...shared]) await load.stop();

    await survivors[0].untilMirrored();
    await expectConverged(regular, mirror, own);
    expect(shared.flatMap((load) => load.failures)).toEqual([]);
  });

  it('mirrors the saves of an instance that has no mirror', async () => {
    const [regular, mirror] = [await cluster.createDatabase(), sqliteFile()];
    const [mirroring, plain] = await Promise.all([startWith(regular, mirror), start({ STORAGE_URL: regular.url })]);
    await mirroring.untilMirrored();
    await plain.save(product('a'));
    await mirroring.untilMirrored();
    expect(mirror.products()).toEqual([product('a')]);
  });
});
