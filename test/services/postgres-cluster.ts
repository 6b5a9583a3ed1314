import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import pg from 'pg';
import { byId, SELECT_PRODUCTS } from '../sample/support/files.js';

/** Needs escaping in a URL. Tests look for its first word in logs. */
export const PASSWORD = 'hunter2 /#?@%+&=ü';

const DEBIAN_INSTALLS = '/usr/lib/postgresql';
const exec = promisify(execFile);
export const isRoot = process.getuid?.() === 0;

function binary(name) {
  const versions = existsSync(DEBIAN_INSTALLS) ? readdirSync(DEBIAN_INSTALLS) : [];
  return versions.map((version) => join(DEBIAN_INSTALLS, version, 'bin', name)).findLast(existsSync) ?? name;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

class Cluster {
  folder = '';
  port = 0;
  running = false;
  databases = 0;

  async create() {
    this.folder = mkdtempSync(join(tmpdir(), 'postgres-'));
    this.port = await freePort();
    writeFileSync(join(this.folder, 'password'), PASSWORD);
    if (isRoot) await exec('chown', ['-R', 'postgres', this.folder]);
    await this.run(
      'initdb',
      '-U',
      'shop',
      '--pwfile=password',
      '--auth=scram-sha-256',
      '-E',
      'UTF8',
      '--no-locale',
      '--no-sync',
    );
  }

  async start() {
    if (this.running) return;
    const settings = `-p ${this.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=${this.folder}`;
    await this.run('pg_ctl', 'start', '--wait', '--log=log', '-o', settings);
    this.running = true;
  }

  /** The mode `immediate` is a crash: the next start recovers from the write-ahead log. */
  async stop(mode = 'fast') {
    if (!this.running) return;
    await this.run('pg_ctl', 'stop', '--wait', '--mode', mode);
    this.running = false;
  }

  async createDatabase(template = 'template1') {
    const name = `shop${++this.databases}`;
    await this.query('postgres', `create database ${name} template ${template}`);
    const urlVia = (port) => `postgres://shop:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${name}`;
    return {
      name,
      url: urlVia(this.port),
      urlVia,
      copy: () => this.createDatabase(name),
      urlWithoutPassword: `postgresql://shop@127.0.0.1:${this.port}/${name}`,
      products: async () =>
        byId(await this.query(name, SELECT_PRODUCTS)).map((row) => ({ ...row, priceCents: Number(row.priceCents) })),
    };
  }

  async query(database, sql) {
    const client = new pg.Client({ host: '127.0.0.1', port: this.port, user: 'shop', password: PASSWORD, database });
    await client.connect();
    try {
      return (await client.query(sql)).rows;
    } finally {
      await client.end();
    }
  }

  /** PostgreSQL refuses to run as root. */
  private run(program, ...args) {
    const [command, ...rest] = [
      ...(isRoot ? ['runuser', '-u', 'postgres', '--'] : []),
      binary(program),
      '-D',
      'data',
      ...args,
    ];
    return exec(command, rest, { cwd: this.folder });
  }
}

/** A private PostgreSQL on loopback for the tests of one file. It is running when each of them begins. */
export function postgresCluster() {
  const cluster = new Cluster();
  beforeAll(() => cluster.create());
  beforeEach(() => cluster.start());
  afterAll(async () => {
    await cluster.stop('immediate');
    rmSync(cluster.folder, { recursive: true, force: true });
  });
  return cluster;
}
