import { expect } from '@jest/globals';
import { cleanUp } from '../sample/support/clean-up.js';
import { product } from '../sample/support/client.js';
import { until } from '../sample/support/until.js';

const WRITERS = 4;

/** Saves without pause. Each writer has ids of its own, and revisits them with ever higher prices. */
export function startLoad(sample, prefix = '') {
  const acknowledged = new Map();
  const failures = [];
  let saves = 0;
  let stopped = false;

  async function write(writer) {
    for (let price = 0; !stopped; price++) {
      const body = product(`${prefix}${writer}-${price % 150}`, price);
      const { status } = await sample.post(body).catch(() => ({ status: 'no answer' }));
      if (status === 201) {
        acknowledged.set(body.id, price);
        saves++;
      } else {
        failures.push(status);
        if (status === 'no answer') return;
      }
    }
  }

  const writers = Array.from({ length: WRITERS }, (_, writer) => write(writer));
  const stop = () => {
    stopped = true;
    return Promise.all(writers);
  };
  cleanUp(stop);

  return {
    failures,
    stop,
    untilSavedAnother(count) {
      const target = saves + count;
      return until(() => expect(saves).toBeGreaterThanOrEqual(target));
    },
    /** The acknowledged saves that these products do not reflect. */
    lostFrom(products) {
      const prices = new Map<string, number>(products.map(({ id, priceCents }) => [id, priceCents]));
      return [...acknowledged].filter(([id, price]) => (prices.get(id) ?? -1) < price);
    },
  };
}
