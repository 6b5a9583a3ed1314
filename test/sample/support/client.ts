import { expect } from '@jest/globals';
import { until } from './until.js';

export const product = (id, priceCents = 100) => ({ id, name: `Product ${id}`, priceCents });
export const products = (count, prefix = 'p') => Array.from({ length: count }, (_, n) => product(`${prefix}${n}`));

/** The sample as its users see it. */
export class Client {
  url = '';

  async get(path) {
    return read(await fetch(this.url + path));
  }

  async post(body) {
    const headers = { 'content-type': 'application/json' };
    return read(await fetch(`${this.url}/products`, { method: 'POST', headers, body: JSON.stringify(body) }));
  }

  async save(...bodies) {
    for (const body of bodies) expect(await this.post(body)).toEqual({ status: 201, body });
  }

  async mirroring() {
    return (await this.get('/mirroring')).body;
  }

  untilMirroring(expected) {
    return until(async () => expect(await this.mirroring()).toMatchObject(expected));
  }

  untilMirrored() {
    return this.untilMirroring({ pending: 0, state: 'connected' });
  }
}

async function read(response) {
  return { status: response.status, body: await response.json() };
}
