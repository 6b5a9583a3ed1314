import { describe, expect, it } from '@jest/globals';
import { Async } from 'nestjs-conditional';
import { appModule, start } from '../setup.js';

describe('@Async() on a useValue that two applications share', () => {
  it.each([
    ['earlier', 0, 1],
    ['later', 1, 0],
  ])('still runs after the %s one has closed', async (_, closed, open) => {
    class Thumbnails {
      @Async()
      async render(width: number) {
        return `${width}px`;
      }
    }
    const root = appModule({ providers: [{ provide: Thumbnails, useValue: new Thumbnails() }] });
    const apps = [await start(root), await start(root)];
    await apps[closed].close();

    expect(await apps[open].get(Thumbnails).render(64)).toBe('64px');
  });
});
