import { readFileSync } from 'node:fs';
import { describe, expect, it, jest } from '@jest/globals';
import { product, products } from '../sample/support/client.js';
import { sqliteFile } from '../sample/support/files.js';
import { expectUselessMirror, itKeepsHistoriesApart, run, startOn } from '../sample/support/histories.js';
import { SampleProcess } from '../sample/support/sample-process.js';
import { until } from '../sample/support/until.js';
import { postgresCluster } from './postgres-cluster.js';

// Real processes take several times longer on a busy machine.
jest.setTimeout(120_000);

const cluster = postgresCluster();

async function ofFirstRelease(name = 'regular') {
  const database = await cluster.createDatabase();
  const dump = new URL(`../sample/support/first-release/${name}.postgres.sql`, import.meta.url);
  await cluster.query(database.name, readFileSync(dump, 'utf8'));
  return database;
}

/** The database as a role sees it that may read and write its tables, and create none. */
async function restricted({ name }) {
  await cluster.query(
    name,
    `create role ${name} login password 'plain'; revoke create on schema public from public;
     grant select, insert, update, delete on all tables in schema public to ${name}`,
  );
  return { url: `postgres://${name}:plain@127.0.0.1:${cluster.port}/${name}` };
}

describe('PostgreSQL databases with a past', () => {
  itKeepsHistoriesApart(() => cluster.createDatabase());

  it('opens one of the first release, and mirrors it', async () => {
    const [regular, mirror] = [await ofFirstRelease(), await cluster.createDatabase()];
    await run(regular, mirror, [product('a')]);
    expect(await mirror.products()).toEqual([product('a'), ...products(5)]);
  });

  it('delivers what the first release owed its mirror', async () => {
    const [regular, mirror] = [await ofFirstRelease(), await ofFirstRelease('mirror')];
    await run(regular, mirror, [product('p0', 2)]);
    const all = [product('p0', 2), ...products(5).slice(1)];
    expect([await regular.products(), await mirror.products()]).toEqual([all, all]);
  });

  it('fails over to a mirror of the first release', async () => {
    const [regular, mirror] = [await ofFirstRelease(), await ofFirstRelease('mirror')];
    await run(mirror, regular, [product('p0', 2)]);
    expect(await regular.products()).toEqual([product('p0', 2), ...products(5).slice(1)]);
  });

  it('tells of a mirror that is the regular database under another spelling', async () => {
    const regular = await cluster.createDatabase();
    await expectUselessMirror(regular, regular.url.replace('postgres:', 'postgresql:'), 'the regular database itself');
  });
});

describe('a role that may not create tables', () => {
  it('runs on databases that are migrated', async () => {
    const [regular, mirror] = [await cluster.createDatabase(), await cluster.createDatabase()];
    await run(regular, mirror, []);
    await run(await restricted(regular), await restricted(mirror), [product('a')]);
    expect(await mirror.products()).toEqual([product('a')]);
  });

  it('is told of a migration that it cannot make', async () => {
    const sample = new SampleProcess({ STORAGE_URL: (await restricted(await ofFirstRelease())).url });
    expect(await sample.exited).toBe(1);
    expect(sample.log).toContain('Start once with a role that may create tables');
  });
});

describe('the log of mirroring', () => {
  it('does not blame the mirror when the regular database is down', async () => {
    const sample = await startOn(await cluster.createDatabase(), sqliteFile());
    await sample.untilMirrored();
    await cluster.stop();
    await until(() => expect(sample.log).toContain('Mirroring failed. The regular storage cannot be read'));
    expect(sample.log).not.toContain('The mirror cannot be used');
  });
});
