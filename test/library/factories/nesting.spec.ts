import { describe, expect, it } from '@jest/globals';
import { ConditionalModule, ConditionalOnProperty, importWhen, onProperty, onProvider, when } from 'nestjs-conditional';
import { boot, has, moduleNamed } from '../setup.js';
import { needing, value, verify } from '../verify/applications.js';

const feature = (factory) => ConditionalModule.forFeature({ factories: [factory] });

/** Each gives an import that leads to `inner` exactly when the property `key` is on. */
const WAYS = {
  'when()': (key, inner) => when(onProperty(key), inner),
  'a decorator': (key, inner) => moduleNamed('Decorated', { imports: [inner] }, ConditionalOnProperty(key)),
  'importWhen()': (key, inner) => importWhen(onProperty(key), () => moduleNamed('Loaded', { imports: [inner] })),
  'a factory that reads the key': (key, inner) => feature((config) => !!config.get(key) && { imports: [inner] }),
  'a factory behind when()': (key, inner) => feature(when(onProperty(key), () => ({ imports: [inner] }))),
  'a factory that gives when()': (key, inner) => feature(() => ({ imports: [when(onProperty(key), inner)] })),
  'a condition on a provider that a factory gives': (key, inner) =>
    moduleNamed('Host', {
      imports: [
        feature((config) => !!config.get(key) && value(key)),
        when(onProvider(key), moduleNamed('Between', { imports: [inner] })),
      ],
    }),
};

describe.each(Object.keys(WAYS))('behind %s, a module that is brought by', (outer) => {
  const around = (inner, providers) => ({
    imports: [WAYS[outer]('a', WAYS[inner]('b', moduleNamed('Inner', { providers })))],
  });

  it.each(Object.keys(WAYS))('%s is on only if both are', async (inner) => {
    const isOn = async (config) => has(await boot({ config, ...around(inner, [value('inner')]) }), 'inner');
    const results = [];
    for (const config of [{}, { a: true }, { b: true }, { a: true, b: true }]) results.push(await isOn(config));
    expect(results).toEqual([false, false, false, true]);
  });

  it.each(Object.keys(WAYS))('%s is verified', async (inner) => {
    const { problems, notVaried } = await verify(around(inner, [needing('absent')]));
    expect([problems.map(({ properties }) => properties), notVaried]).toEqual([[{ a: 'true', b: 'true' }], []]);
  });
});
