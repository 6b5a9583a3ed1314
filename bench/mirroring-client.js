// Starts the sample in a process of its own and drives it over HTTP.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const CLIENTS = 8;

/** Calls back with a fresh sample in an empty folder, and removes both afterwards. */
export async function withSample(env, use) {
  const folder = mkdtempSync(join(tmpdir(), 'mirroring-bench-'));
  const child = fork(new URL('mirroring-server.js', import.meta.url), { cwd: folder, env, execArgv: ['--expose-gc'] });
  const exited = once(child, 'exit');
  const reply = async () => {
    const died = exited.then(() => Promise.reject(new Error('The sample has exited')));
    return (await Promise.race([once(child, 'message'), died]))[0];
  };
  const agent = new Agent({ keepAlive: true });
  let saved = 0;

  try {
    const url = await reply();
    const status = async () => (await fetch(`${url}/mirroring`)).json();
    return await use({
      folder,
      status,
      pause: () => child.kill('SIGSTOP'),
      resume: () => child.kill('SIGCONT'),
      memory() {
        child.send('memory');
        return reply();
      },
      async until(holds) {
        while (!holds(await status())) await sleep(100);
      },
      /** Saves that many new products, and resolves to the milliseconds that each took. */
      async save(count) {
        const end = saved + count;
        const latencies = [];
        const client = async () => {
          while (saved < end) {
            const started = performance.now();
            await post(url, agent, { id: `product-${saved++}`, name: 'Teapot', priceCents: 2450 });
            latencies.push(performance.now() - started);
          }
        };
        await Promise.all(Array.from({ length: CLIENTS }, client));
        return latencies;
      },
    });
  } finally {
    agent.destroy();
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true });
  }
}

async function post(url, agent, product) {
  const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
  const [response] = await once(request(`${url}/products`, options).end(JSON.stringify(product)), 'response');
  await once(response.resume(), 'end');
  if (response.statusCode !== 201) throw new Error(`A save was answered with ${response.statusCode}`);
}
