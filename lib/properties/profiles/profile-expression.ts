import { DeclarationError } from '../../errors.js';

const MAX_LENGTH = 4096;
const MAX_NESTING = 64;

type Test = (active: ReadonlySet<string>) => boolean;

export interface ProfileExpression {
  readonly names: readonly string[];
  readonly holds: Test;
}

export const isProfileName = (text: string): boolean => /^[^\s!&|(),"'`]+$/.test(text);

/** Parses names joined by `!`, `&`, `|` and parentheses. */
export function parseProfileExpression(text: unknown): ProfileExpression {
  if (typeof text !== 'string') throw new DeclarationError(`a profile expression must be text, not ${typeof text}`);
  if (text.length > MAX_LENGTH) {
    throw new DeclarationError(`a profile expression may have at most ${MAX_LENGTH} characters; use profile groups`);
  }
  const tokens = text.match(/&&?|\|\|?|[!(),]|[^\s!&|(),]+/g) ?? [];
  const names = new Set<string>();
  let position = 0;

  const fail = (problem: string): never => {
    const shown = text.length > 120 ? `${text.slice(0, 120)}…` : text;
    throw new DeclarationError(`malformed profile expression "${shown}": ${problem}`);
  };
  const unexpected = (wanted: string): never => {
    const token = tokens[position];
    if (token === ',') fail('write "a | b" for either, or pass several expressions');
    return fail(`expected ${wanted} ${token === undefined ? 'at its end' : `before "${token}"`}`);
  };

  function operand(depth: number): Test {
    if (depth > MAX_NESTING) fail(`it may nest at most ${MAX_NESTING} levels deep`);
    const token = tokens[position] ?? '';
    if (token !== '!' && token !== '(' && !isProfileName(token)) unexpected('a profile name');
    position++;
    if (token === '!') {
      const negated = operand(depth + 1);
      return (active) => !negated(active);
    }
    if (token === '(') {
      const inner = expression(depth + 1);
      if (tokens[position] !== ')') unexpected('")"');
      position++;
      return inner;
    }
    names.add(token);
    return (active) => active.has(token);
  }

  function expression(depth: number): Test {
    const operands = [operand(depth)];
    const operator = tokens[position]?.[0];
    while (/^[&|]/.test(tokens[position] ?? '')) {
      if (tokens[position++]?.[0] !== operator) fail('use parentheses to mix "&" and "|"');
      operands.push(operand(depth));
    }
    return (active) => operands[operator === '&' ? 'every' : 'some']((test) => test(active));
  }

  const holds = expression(0);
  if (position < tokens.length) unexpected('"&" or "|"');
  return { names: [...names], holds };
}
