import { jest } from '@jest/globals';

/** The classes of Nest whose methods the library wraps or calls. */
async function nestClasses(): Promise<Record<string, any>> {
  return {
    ...(await import('@nestjs/core')),
    ...(await import('@nestjs/core/injector/injector.js')),
    ...(await import('@nestjs/core/injector/instance-links-host.js')),
    ...(await import('@nestjs/core/injector/instance-loader.js')),
    ...(await import('@nestjs/core/injector/module.js')),
    ...(await import('@nestjs/core/scanner.js')),
  };
}

/** Loads Nest anew, as a new process would. `library()` then loads the library on top of it. */
export async function freshNest() {
  jest.resetModules();
  const { Module } = await import('@nestjs/common');
  const classes = await nestClasses();
  return {
    classes,
    library: () => import('nestjs-conditional'),
    rootOf: (metadata) => {
      class Root {}
      Module(metadata)(Root);
      return Root;
    },
    start: (root) => classes.NestFactory.createApplicationContext(root, { logger: false, abortOnError: false }),
  };
}
