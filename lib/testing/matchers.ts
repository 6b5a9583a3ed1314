import { nameOf, type Token } from '../declarations/tokens.js';
import { DeclarationError, messageOf } from '../errors.js';
import type { StartedContext } from './application-context.js';

/** The matchers for a runner's context, to declare on your test framework's `expect`. */
export interface ConditionalMatchers<R = void> {
  /** Passes if at least one provider or controller answers to the token. */
  toHaveProvider(token: Token): R;
  /** Passes if exactly one provider or controller answers to the token. */
  toHaveSingleProvider(token: Token): R;
  /** Passes if the start failed. If a text or a pattern is given, the error message must contain or match it. */
  toHaveFailedToStart(message?: string | RegExp): R;
}

interface MatcherResult {
  pass: boolean;
  message: () => string;
}

function contextOf(received: unknown): StartedContext {
  if (typeof (received as Partial<StartedContext> | null | undefined)?.count === 'function')
    return received as StartedContext;
  throw new DeclarationError(
    'This matcher takes the context that ApplicationContextRunner.run() gives: expect(context).',
  );
}

/**
 * Creates a matcher that counts providers. After a failed start `count` throws, so that `.not` cannot pass by accident.
 */
function counting(received: unknown, token: Token, wanted: string, test: (count: number) => boolean): MatcherResult {
  const context = contextOf(received);
  const count = context.count(token);
  const pass = test(count);
  const expected = `Expected the context ${pass ? 'not ' : ''}to have ${wanted} of ${nameOf(token)}, and it has ${count || 'none'}.`;
  return { pass, message: () => `${expected}\n\n${context.report.explain(token)}` };
}

/**
 * For `expect.extend`, in Jest or Vitest.
 *
 * @example
 * expect.extend(conditionalMatchers);
 */
export const conditionalMatchers = {
  toHaveProvider: (received: unknown, token: Token): MatcherResult =>
    counting(received, token, 'a provider', (count) => count > 0),

  toHaveSingleProvider: (received: unknown, token: Token): MatcherResult =>
    counting(received, token, 'exactly one provider', (count) => count === 1),

  toHaveFailedToStart: (received: unknown, message?: string | RegExp): MatcherResult => {
    const context = contextOf(received);
    const failure = context.startupFailure;
    if (!failure)
      return {
        pass: false,
        message: () => `Expected the context to fail to start, but it started.\n\n${context.report.toString()}`,
      };
    const text = messageOf(failure);
    const pass =
      message === undefined || (typeof message === 'string' ? text.includes(message) : text.search(message) >= 0);
    const how =
      message === undefined ? '' : ` with ${typeof message === 'string' ? JSON.stringify(message) : String(message)}`;
    return {
      pass,
      message: () => `Expected the context ${pass ? 'not ' : ''}to fail to start${how}. It failed with:\n\n${text}`,
    };
  },
};

declare global {
  namespace jest {
    // The parameters must be those of @types/jest for the declarations to merge.
    interface Matchers<R, T = {}> extends ConditionalMatchers<R> {}
  }
}

// For `import { expect } from '@jest/globals'`. Before version 5, Vitest takes its matchers from the namespace above.
// @ts-expect-error Only a user's project has this module; in a declaration file, its absence is no error.
declare module 'expect' {
  interface Matchers<R extends void | Promise<void>, T = unknown> extends ConditionalMatchers<R> {}
}

// @ts-expect-error As above.
declare module 'vitest' {
  interface Matchers<
    R extends void | Promise<void> = void | Promise<void>,
    T = unknown,
  > extends ConditionalMatchers<R> {}
}
