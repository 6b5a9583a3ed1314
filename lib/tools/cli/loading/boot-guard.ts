import { NestFactory } from '@nestjs/core';
import { UsageError } from '../arguments.js';

/**
 * Keeps the loaded code from starting an application. The refusal is thrown outside the caller's stack, because the
 * caller could catch it. Every start is refused until `allowContextsBeside` names the root module. After that, a config
 * loader may create an application context of its own.
 */
export function guardAgainstBoot(file: string): { allowContextsBeside(root: object): void } {
  let root: object | undefined;
  const refuse = (): Promise<never> => {
    queueMicrotask(() => {
      throw new UsageError(
        `Loading ${file} starts the application, which was stopped. Give a file that exports the root module and does not import the main file.`,
      );
    });
    return new Promise(() => undefined);
  };
  const createContext = NestFactory.createApplicationContext.bind(NestFactory);
  NestFactory.create = refuse;
  NestFactory.createMicroservice = refuse;
  NestFactory.createApplicationContext = (module, options) =>
    root === undefined || module === root ? refuse() : createContext(module, options);
  return { allowContextsBeside: (given) => void (root = given) };
}
