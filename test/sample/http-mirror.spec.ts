import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { qualified } from 'nestjs-conditional';
import { StorageAccess } from '../../sample-app/src/storage/storage-access.js';
import { boot } from './support/application.js';
import { cleanUp } from './support/clean-up.js';
import { product } from './support/client.js';
import { sqliteFile } from './support/files.js';
import { start } from './support/sample-process.js';
import { until } from './support/until.js';

const bootWith = (mirrorUrl?) => boot({ 'storage.url': sqliteFile().url, 'mirroring.storage.url': mirrorUrl });

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  cleanUp(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** A URL that can be given to an application before the application that it leads to has started. */
async function proxy() {
  const state = { target: '', requests: 0, url: '' };
  state.url = await serve((request, response) => {
    state.requests++;
    const { method, headers } = request;
    request.pipe(
      forward(state.target + request.url, { method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode)),
      ),
    );
  });
  return state;
}

describe('a mirror over HTTP', () => {
  it('feeds another instance of the service', async () => {
    const staging = await bootWith();
    const production = await bootWith(`${staging.url}/`);
    await production.save(product('a/b', 1), product('a/b', 2));
    await production.untilMirrored();
    expect((await staging.get('/products/a%2Fb')).body).toEqual(product('a/b', 2));

    const mirror = production.app.get(qualified(StorageAccess, 'mirror'));
    expect([await mirror.find('a/b'), await mirror.find('c')]).toEqual([product('a/b', 2), undefined]);
  });

  it('keeps the order of one product, and lets other products pass it', async () => {
    let release;
    const latch = new Promise((resolve) => (release = resolve));
    const arrived = [];
    const sample = await bootWith(
      await serve(async (request, response) => {
        const { id, priceCents } = await json(request);
        if (priceCents === 1) await latch;
        arrived.push(id + priceCents);
        response.writeHead(201).end();
      }),
    );
    await sample.save(product('a', 1), product('a', 2), product('a', 3), product('b', 4));
    await sample.untilMirroring({ pending: 3 });
    release();
    await sample.untilMirrored();
    expect(arrived).toEqual(['b4', 'a1', 'a2', 'a3']);
  });

  it.each([200, 302, 500])('keeps reporting a save that got a %i, after later ones have succeeded', async (status) => {
    const statuses = [status, 201];
    const url = await serve((_, response) => response.writeHead(statuses.shift(), { location: '/login' }).end());
    const sample = await bootWith(url);
    await sample.save(product('a'), product('b'));
    await until(() => expect(statuses).toEqual([]));
    await sample.untilMirroring({ pending: 1, state: 'failing', problem: expect.stringContaining('not mirrored') });
  });

  it('gives up on a silent mirror, sends the credentials as a header and never logs them', async () => {
    const seen = [];
    const url = await serve((request) => seen.push([request.url, request.headers.authorization]));
    const sample = await start({ MIRRORING_STORAGE_URL: `${url.replace('//', '//shop:hunter%2F2@')}/api` });
    await sample.save(product('a'));
    await sleep(4_000);
    await sample.untilMirroring({ pending: 1, state: 'failing' });
    expect(seen).toEqual([['/api/products', `Basic ${btoa('shop:hunter/2')}`]]);
    await until(() => expect(sample.log).toMatch(/"a" was not mirrored.*did not answer within 5 seconds/));
    expect(sample.log).not.toContain('hunter');
  }, 30_000);

  it('starts and saves with a malformed URL', async () => {
    const sample = await bootWith('http://');
    await sample.save(product('a'));
    await sample.untilMirroring({ pending: 1, state: 'failing' });
  });

  it.each(['itself', 'a replica of itself'])('does not loop when the URL leads to %s', async (target) => {
    const balancer = await proxy();
    const sample = await bootWith(balancer.url);
    balancer.target = (target === 'itself' ? sample : await bootWith(balancer.url)).url;
    await sample.save(product('a'));
    await sample.untilMirroring({ pending: 1, state: 'failing' });
    expect(balancer.requests).toBe(1);
  });

  it('lets two instances mirror each other', async () => {
    const back = await proxy();
    const second = await bootWith(back.url);
    const first = await bootWith(second.url);
    back.target = first.url;
    await first.save(product('a', 1), product('a', 2));
    await first.untilMirrored();
    await second.untilMirrored();
    expect(back.requests).toBe(2);
    for (const each of [first, second]) expect((await each.get('/products/a')).body).toEqual(product('a', 2));
  });
});
