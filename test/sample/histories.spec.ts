import { linkSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it, jest } from '@jest/globals';
import { product, products } from './support/client.js';
import { sqliteFile } from './support/files.js';
import { expectUselessMirror, itKeepsHistoriesApart, run, startOn } from './support/histories.js';

// Real processes take several times longer on a busy machine.
jest.setTimeout(120_000);

describe('SQLite databases with a past', () => {
  itKeepsHistoriesApart(sqliteFile);

  // Commit caa741e wrote these files and was stopped by SIGTERM, with five products saved and three mirrored.
  function ofFirstRelease(name) {
    const file = sqliteFile();
    for (const suffix of ['', '-wal', '-shm']) {
      const packed = readFileSync(new URL(`support/first-release/${name}.db${suffix}.gz`, import.meta.url));
      writeFileSync(file.path + suffix, gunzipSync(packed));
    }
    return file;
  }

  it('opens the files of the first release, and delivers what it owed', async () => {
    const [regular, mirror] = [ofFirstRelease('regular'), ofFirstRelease('mirror')];
    await run(regular, mirror, [product('p0', 2)]);
    const all = [product('p0', 2), ...products(5).slice(1)];
    expect([regular.copy().products(), mirror.copy().products()]).toEqual([all, all]);
  });

  it('mirrors what the first release saves after the migration', async () => {
    const [regular, mirror] = [sqliteFile(), sqliteFile()];
    await run(regular, mirror, [product('a')]);
    regular.exec(`update storage set version = version + 1;
      insert into products (id, name, price_cents, version) select 'b', 'Product b', 100, version from storage`);
    await run(regular, mirror, []);
    expect(mirror.products()).toEqual([product('a'), product('b')]);
  });

  it('fails over to a mirror of the first release', async () => {
    const [regular, mirror] = [ofFirstRelease('regular'), ofFirstRelease('mirror')];
    await run(mirror, regular, [product('p0', 2)]);
    expect(regular.products()).toEqual([product('p0', 2), ...products(5).slice(1)]);
  });
});

describe('a SQLite file that is deleted while it is open', () => {
  it('fails mirroring, and is filled again at the next start', async () => {
    const [regular, mirror] = [sqliteFile(), sqliteFile()];
    const sample = await startOn(regular, mirror);
    await sample.untilMirrored();
    for (const suffix of ['', '-wal', '-shm']) rmSync(mirror.path + suffix);
    await sample.save(product('a'));
    await sample.untilMirroring({
      pending: 1,
      state: 'failing',
      problem: expect.stringContaining('deleted or replaced'),
    });
    await sample.kill('SIGTERM');
    await run(regular, mirror, []);
    expect(mirror.products()).toEqual([product('a')]);
  });

  it('takes no more saves as the regular storage', async () => {
    const regular = sqliteFile();
    const sample = await startOn(regular);
    rmSync(regular.path);
    expect((await sample.post(product('a'))).status).toBe(500);
  });
});

describe('a SQLite mirror that is no second copy', () => {
  const linked = (link) => (path) => (link(path, `${path}.link`), `file:${path}.link`);

  it.each([
    ['the same URL', (path) => `file://${path}`],
    ['another spelling', (path) => `file:${path.replace('/products', '/./products')}`],
    ['a symbolic link', linked(symlinkSync)],
    ['a hard link', linked(linkSync)],
  ])('is told when it is the regular database by %s', async (_, urlOf) => {
    const regular = sqliteFile();
    await run(regular, undefined, []);
    await expectUselessMirror(regular, urlOf(regular.path), 'the regular database itself');
  });

  it.each(['file:', 'file::memory:'])('is told when it is %s', (url) =>
    expectUselessMirror(sqliteFile(), url, 'must name a file'),
  );
});
