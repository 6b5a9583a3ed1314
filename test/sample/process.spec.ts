import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, jest } from '@jest/globals';
import { product } from './support/client.js';
import { sqliteFile, temporaryFolder } from './support/files.js';
import { inRepository, SampleProcess, start } from './support/sample-process.js';
import { tcpServer } from './support/tcp-server.js';
import { until } from './support/until.js';

// Real processes take several times longer on a busy machine.
jest.setTimeout(120_000);

const tellsWhetherPgIsLoaded = [
  '--require',
  inRepository('test/sample/support/report-pg.cjs'),
  inRepository('sample-app/dist/main.js'),
];

async function hasLoadedPg(sample) {
  sample.child.stdin.write('\n');
  await until(() => expect(sample.log).toContain('pg loaded: '));
  return sample.log.includes('pg loaded: true');
}

const hangUp = (socket) => socket.destroy();

describe('the built sample', () => {
  it('stores in products.sqlite by default, mirrors by a variable, and does not load pg', async () => {
    const mirror = sqliteFile();
    const sample = await start({ MIRRORING_STORAGE_URL: mirror.url }, tellsWhetherPgIsLoaded);
    await sample.save(product('a'));
    await sample.untilMirrored();
    expect(sqliteFile(join(sample.folder, 'products.sqlite')).products()).toEqual([product('a')]);
    expect(mirror.products()).toEqual([product('a')]);
    expect(await hasLoadedPg(sample)).toBe(false);
  });

  it('loads pg for a PostgreSQL mirror, and shows neither of its passwords when it fails', async () => {
    const env = {
      MIRRORING_STORAGE_URL: `postgres://shop:hunter2@127.0.0.1:${await tcpServer(hangUp)}/shop`,
      MIRRORING_STORAGE_PASSWORD: 'hunter3',
      PROFILES_ACTIVE: 'development',
    };
    const sample = await start(env, tellsWhetherPgIsLoaded);
    await sample.untilMirroring({ state: 'failing' });
    const conditions = await sample.get('/conditions');

    expect(await hasLoadedPg(sample)).toBe(true);
    expect(conditions.status).toBe(200);
    expect(sample.log).toContain('Mirroring failed');
    expect(JSON.stringify([sample.log, conditions, await sample.mirroring()])).not.toContain('hunter');
  });

  it.each([
    ['mysql://shop:hunter2@127.0.0.1:PORT/shop', 'must start with file: or postgres://'],
    ['postgres://shop:hunter2#@127.0.0.1:PORT/shop', 'Percent-encode'],
    ['postgres://127.0.0.1:PORT/hunter2@127.0.0.1/shop', 'Percent-encode'],
  ])('refuses to start on %s without showing the password', async (url, reason) => {
    const sample = new SampleProcess({ STORAGE_URL: url.replace('PORT', String(await tcpServer(hangUp))) });
    expect(await sample.exited).toBe(1);
    expect(sample.log).toContain(reason);
    expect(sample.log).not.toContain('hunter');
  });

  it('has a demo that shows both wirings and exits', async () => {
    const demo = new SampleProcess({}, [inRepository('sample-app/dist/demo.js')]);
    expect(await demo.exited).toBe(0);
    const [, without, withMirror] = demo.log.split(/^=== .*/m);
    expect(without).toMatch(/is a SqlStorageAccess.*-> 201.*mirroring -> 404.*regular.sqlite holds.*Kettle/s);
    expect(withMirror).toMatch(/is a SaveMirroringStorageAccess.*mirror.sqlite holds.*Kettle.*Teapot.*regular.sqlite/s);
  });

  it('compiles and works without the mirroring code and its imports', async () => {
    const root = temporaryFolder();
    const copy = join(root, 'copy');
    mkdirSync(join(copy, 'node_modules'), { recursive: true });
    symlinkSync(inRepository('node_modules'), join(root, 'node_modules'));
    symlinkSync(inRepository(''), join(copy, 'node_modules/nestjs-conditional'));
    writeFileSync(join(copy, 'package.json'), '{ "type": "module" }');
    for (const name of ['src', 'tsconfig.json'])
      cpSync(inRepository(`sample-app/${name}`), join(copy, name), { recursive: true });

    rmSync(join(copy, 'src/replication'), { recursive: true });
    for (const name of readdirSync(join(copy, 'src/storage')))
      if (name !== 'storage-access.ts') rmSync(join(copy, 'src/storage', name));
    const appModule = join(copy, 'src/app.module.ts');
    writeFileSync(
      appModule,
      readFileSync(appModule, 'utf8').replace(
        /^.*(MirroringModule|provideReplication).*\n|provideMirrorStorage,/gm,
        '',
      ),
    );
    await promisify(execFile)(process.execPath, [inRepository('node_modules/typescript/bin/tsc'), '-p', copy]);

    const sample = await start({ MIRRORING_STORAGE_URL: sqliteFile().url }, [join(copy, 'dist/main.js')]);
    await sample.save(product('a'));
    expect((await sample.get('/products/a')).body).toEqual(product('a'));
    expect((await sample.get('/mirroring')).status).toBe(404);
  });
});
