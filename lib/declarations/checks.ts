import { DeclarationError } from '../errors.js';
import { isToken, nameOf, requestOf, type Token } from './tokens.js';

export type Check = [valid: (value: unknown) => boolean, expected: string];

export const isFlag: Check = [(value) => typeof value === 'boolean', 'true or false'];
export const isList: Check = [Array.isArray, 'an array'];
export const isName: Check = [(value) => typeof value === 'string' && value.trim() !== '', 'a name'];
export const isNumber: Check = [Number.isFinite, 'a number'];
export const isFunction: Check = [(value) => typeof value === 'function', 'a function'];
export const isClassList: Check = [
  (value) => Array.isArray(value) && value.every((item) => typeof item === 'function'),
  'a list of classes. If one is undefined, a circular import is the usual cause',
];
export const isAnything: Check = [() => true, ''];

/** Refuses an unknown option or a wrong type, either of which would otherwise be ignored. */
export function checkOptions(options: unknown, checks: Record<string, Check>): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new DeclarationError('the options must be an object.');
  }
  for (const [key, value] of Object.entries(options)) {
    const check = Object.hasOwn(checks, key) ? checks[key] : undefined;
    if (!check) throw new DeclarationError(`there is no option "${key}". Use ${Object.keys(checks).join(', ')}.`);
    if (value !== undefined && !check[0](value)) throw new DeclarationError(`"${key}" must be ${check[1]}.`);
  }
}

/** Runs `declare`, and adds the location of the declaration to any error that it throws. */
export function at<T>(site: string | (() => string), declare: () => T): T {
  try {
    return declare();
  } catch (error) {
    if (!(error instanceof DeclarationError)) throw error;
    throw new DeclarationError(`${typeof site === 'string' ? site : site()}: ${error.message}`);
  }
}

export function checkToken(token: unknown): Token {
  if (isToken(token)) return token;
  throw new DeclarationError(
    token === undefined
      ? 'the token is undefined. A circular import is the usual cause: move the token to a file of its own.'
      : 'the token must be a class, a string or a symbol.',
  );
}

/** Checks that a token can have candidates of its own. A qualified token and a list token cannot. */
export function checkBareToken(token: unknown): Token {
  if (requestOf(token))
    throw new DeclarationError(`${nameOf(token)} has no candidates of its own. Give the bare token.`);
  return checkToken(token);
}
