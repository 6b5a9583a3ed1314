import { expect, it } from '@jest/globals';
import { Injectable, Scope, SetMetadata } from '@nestjs/common';
import { MetadataScanner } from '@nestjs/core';
import fc from 'fast-check';
import { Configured } from 'nestjs-conditional';
import { seeded } from '../order/seeded.js';
import { boot, withMethod } from '../setup.js';

// Each random class is declared twice: once with some of its decorators behind @Configured, and once with all by hand.

const holderOf = (target, descriptor) => descriptor?.value ?? target;
const rewriting = (key, next) => (target, _key?, descriptor?) => {
  const holder = holderOf(target, descriptor);
  Reflect.defineMetadata(key, next(Reflect.getMetadata(key, holder)), holder);
};

/** One decorator for each way in which packages write metadata. */
const KINDS = {
  replaces: (id) => SetMetadata('scalar', id),
  'replaces a list': (id) => SetMetadata('roles', ['user', id]),
  appends: (id) => rewriting('list', (list = []) => [...list, id]),
  merges: (id) => rewriting('record', (record) => ({ ...record, last: id, [id]: true })),
  wraps: (id) => (target, key?, descriptor?) => {
    if (!descriptor)
      return class extends target {
        built = [...((this as any).built ?? []), id];
      };
    const inner = descriptor.value;
    descriptor.value = function () {
      return `${id}(${inner.call(this)})`;
    };
    for (const each of Reflect.getMetadataKeys(inner))
      Reflect.defineMetadata(each, Reflect.getMetadata(each, inner), descriptor.value);
  },
};
const KEYS = ['scalar', 'roles', 'list', 'record'];

const stack = fc.array(fc.record({ kind: fc.constantFrom(...Object.keys(KINDS)), isConfigured: fc.boolean() }), {
  maxLength: 4,
});
const level = fc.record({ onClass: stack, onMethod: stack, overrides: fc.boolean() });

function declare(levels, scope, withLibrary) {
  let count = 0;
  const decoratorsOf = (written) =>
    written.map(({ kind, isConfigured }) => {
      const decorator = KINDS[kind](`d${count++}`);
      return withLibrary && isConfigured ? Configured(() => decorator) : decorator;
    });
  return levels.reduce(
    (Parent, { onClass, onMethod, overrides }, depth) => {
      const type = class extends Parent {};
      const run = function () {
        return depth === 0 ? 'run' : `sub(${Parent.prototype.run.call(this)})`;
      };
      if (depth === 0 || overrides) withMethod('run', run, ...decoratorsOf(onMethod))(type);
      return Reflect.decorate([Injectable({ scope }), ...decoratorsOf(onClass).toReversed()], type);
    },
    class {},
  );
}

const metadataOf = (target) => KEYS.map((key) => Reflect.getMetadata(key, target));

async function observe(type) {
  const instance = await (await boot({ providers: [{ provide: 'it', useClass: type }] })).resolve('it');
  return {
    isInstance: instance instanceof type,
    names: new MetadataScanner().getAllMethodNames(Object.getPrototypeOf(instance)),
    ofClass: metadataOf(instance.constructor),
    ofMethod: metadataOf(instance.run),
    result: instance.run(),
    // A class that a configured decorator returns extends the finished class, so its constructor runs last.
    built: instance.built?.toSorted(),
  };
}

it('gives the result of writing the decorators by hand, in any order, scope and subclass', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(level, { minLength: 1, maxLength: 3 }),
      fc.constantFrom(Scope.DEFAULT, Scope.REQUEST, Scope.TRANSIENT),
      async (levels, scope) => {
        const type = declare(levels, scope, true);
        const snapshot = () => structuredClone([metadataOf(type), metadataOf(type.prototype.run), new type().run()]);
        const before = snapshot();
        expect(await observe(type)).toEqual(await observe(declare(levels, scope, false)));
        expect(snapshot()).toEqual(before);
      },
    ),
    seeded(300),
  ));
