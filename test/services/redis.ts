import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const host = '127.0.0.1';

async function freePort() {
  const probe = createServer().listen(0, host);
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

function whenReady(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    server.stdout.on('data', (chunk) => {
      log += chunk;
      if (log.includes('Ready to accept connections')) resolve(undefined);
    });
    server.on('error', (cause) => reject(new Error('These tests need redis-server on the PATH.', { cause })));
    server.on('close', () => reject(new Error(`redis-server stopped:\n${log}`)));
  });
}

/** Starts a private Redis on loopback, which keeps nothing. */
export async function startRedis() {
  const port = await freePort();
  const directory = await mkdtemp(join(tmpdir(), 'redis-'));
  const removeDirectory = () => rm(directory, { recursive: true });
  const server = spawn('redis-server', ['--bind', host, '--port', `${port}`, '--dir', directory, '--save', '']);
  await whenReady(server).catch(async (error) => {
    await removeDirectory();
    throw error;
  });
  return {
    connection: { host, port },
    async stop() {
      server.kill();
      await once(server, 'close');
      await removeDirectory();
    },
  };
}
