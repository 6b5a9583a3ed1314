import { copyFileSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, jest } from '@jest/globals';
import { product, products } from './support/client.js';
import { byId, sqliteFile, temporaryFolder } from './support/files.js';
import { run, startOn } from './support/histories.js';
import { SampleProcess } from './support/sample-process.js';
import { until } from './support/until.js';

// Real processes take several times longer on a busy machine.
jest.setTimeout(120_000);

describe('a stopped SQLite database', () => {
  it('is one file that holds everything', async () => {
    const files = [sqliteFile(), sqliteFile()];
    await run(files[0], files[1], products(30));
    for (const file of files) {
      expect(readdirSync(dirname(file.path))).toEqual(['products.sqlite']);
      expect(file.copy().products()).toEqual(byId(products(30)));
    }
  });

  it.each([
    ['SIGTERM', []],
    ['SIGKILL', ['-wal', '-shm']],
  ])('is restored from a copy after %s', async (signal, toRemove) => {
    const regular = sqliteFile();
    await run(regular, undefined, [product('a', 1)]);
    const backup = regular.copy();
    const later = await startOn(regular);
    await later.save(product('a', 2), product('b'));
    await later.kill(signal);

    for (const suffix of toRemove) rmSync(regular.path + suffix);
    copyFileSync(backup.path, regular.path);
    const restored = await startOn(regular);
    expect((await restored.get('/products/a')).body).toEqual(product('a', 1));
    expect((await restored.get('/products/b')).status).toBe(404);
  });
});

describe('the regular storage', () => {
  it.each(['file:', 'file::memory:', 'file:a?mode=memory'])('is refused as %s, which would forget', async (url) => {
    const sample = new SampleProcess({ STORAGE_URL: url });
    expect(await sample.exited).toBe(1);
    expect(sample.log).toContain('must name a file');
  });

  it('answers reads while saves wait for a lock, and lets those give up together', async () => {
    const regular = sqliteFile();
    const sample = await startOn(regular);
    await sample.save(product('a'));
    const unlock = regular.lock();
    const answers = [];
    const saves = products(6).map(async (body) => answers.push((await sample.post(body)).status));
    answers.push((await sample.get('/products/a')).status);

    // Saves that each waited their turn would get the lock now. The timer lets those that began a moment later expire.
    await Promise.race(saves);
    await new Promise((resolve) => setTimeout(resolve, 2_500));
    unlock();
    await Promise.all(saves);
    expect(answers).toEqual([200, 500, 500, 500, 500, 500, 500]);
    await sample.save(product('b'));
  });
});

describe('the log of mirroring', () => {
  it('names each new cause once, and promises nothing', async () => {
    const mirror = sqliteFile(join(temporaryFolder(), 'later/mirror.sqlite'));
    const sample = await startOn(sqliteFile(), mirror);
    await until(() => expect(sample.log).toContain('Mirroring failed. The mirror cannot be used'));
    // The folder and its file appear at once.
    const prepared = `${dirname(mirror.path)}.new`;
    mkdirSync(prepared);
    writeFileSync(join(prepared, 'mirror.sqlite'), 'This is some other file. '.repeat(100));
    renameSync(prepared, dirname(mirror.path));
    await until(() => expect(sample.log).toMatch(/Mirroring still fails.*not a database/));

    await sample.kill('SIGTERM');
    expect(sample.log.match(/Mirroring (failed|still fails)/g)).toHaveLength(2);
    expect(sample.log).not.toMatch(/retr/i);
  });
});

describe('a body that cannot be stored faithfully', () => {
  it('is refused when it is not UTF-8', async () => {
    const regular = sqliteFile();
    const sample = await startOn(regular);
    const body = Buffer.from(JSON.stringify(product('caf\xe9')), 'latin1');
    const response = await fetch(`${sample.url}/products`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    expect([response.status, (await response.json()).message]).toEqual([400, 'The body must be valid UTF-8']);
    await sample.save(product('caf\ufffd'));
    expect(regular.products()).toEqual([product('caf\ufffd')]);
  });

  it('is refused when it is not valid in another charset that it declares', async () => {
    const sample = await startOn(sqliteFile());
    const response = await fetch(`${sample.url}/products`, {
      method: 'POST',
      headers: { 'content-type': 'application/json; charset=utf-7' },
      body: JSON.stringify(product('caf\xe9')),
    });
    expect(response.status).toBe(400);
  });

  it('is refused when no URL can name its id', async () => {
    const sample = await startOn(sqliteFile());
    for (const id of ['.', '..']) expect((await sample.post(product(id))).status).toBe(400);
    await sample.save(product('...'));
    expect((await sample.get('/products/...')).body).toEqual(product('...'));
  });
});
