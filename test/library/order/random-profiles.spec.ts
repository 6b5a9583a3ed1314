import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { ConditionalError, Profile } from 'nestjs-conditional';
import { boot, classNamed, has } from '../setup.js';
import { seeded, tally } from './seeded.js';

const NAMES = ['dev', 'eu-west', 'v1.2'];

/** A truth table is eight bits, one for each set of active profiles. */
const ROWS = [0, 1, 2, 3, 4, 5, 6, 7];
const TABLES = { dev: 0b10101010, 'eu-west': 0b11001100, 'v1.2': 0b11110000 };

const space = fc.constantFrom('', ' ', '  ', '\t');
const { expression } = fc.letrec<any>((tie) => ({
  operand: fc.oneof(
    { maxDepth: 4, depthSize: 'medium' },
    fc.constantFrom(...NAMES).map((name) => ({ text: name, table: TABLES[name] })),
    fc.tuple(space, tie('operand')).map(([gap, { text, table }]) => ({ text: `!${gap}${text}`, table: ~table & 0xff })),
    fc.tuple(space, tie('expression')).map(([gap, { text, table }]) => ({ text: `(${gap}${text})`, table })),
  ),
  expression: fc
    .tuple(fc.constantFrom('&', '&&', '|', '||'), space, fc.array(tie('operand'), { minLength: 1, maxLength: 3 }))
    .map(([operator, gap, operands]) => ({
      text: operands.map(({ text }) => text).join(`${gap}${operator}${gap}`) + gap,
      table: operands.map(({ table }) => table).reduce((a, b) => (operator.startsWith('&') ? a & b : a | b)),
    })),
}));

/** Rewrites whatever is well formed to `x`, from the inside out. */
function isWellFormed(tokens) {
  let text = tokens.map((token) => (NAMES.includes(token) ? 'x' : token[0])).join('');
  for (let before; before !== text;) {
    before = text;
    text = text.replace(/!x|\(x((&x)*|(\|x)*)\)/, 'x');
  }
  return /^x((&x)*|(\|x)*)$/.test(text);
}

describe('a random profile expression', () => {
  it('holds exactly where its truth table says', async () => {
    const declarations = fc.array(fc.array<any>(expression, { minLength: 1, maxLength: 2 }), {
      minLength: 1,
      maxLength: 60,
      size: 'max',
    });
    const property = fc.asyncProperty(declarations, async (lists) => {
      const providers = lists.map((list) => classNamed('Subject', Profile(...list.map(({ text }) => text))));
      for (const row of ROWS) {
        const active = ['other', ...NAMES.filter((_, bit) => row & (1 << bit))];
        const app = await boot({ options: { profiles: { active } }, providers });

        expect(providers.map((type) => has(app, type))).toEqual(
          lists.map((list) => list.some(({ table }) => (table >> row) & 1)),
        );
      }
    });
    await fc.assert(property, seeded(4));
  }, 600_000);

  it('is refused exactly when it is malformed', () => {
    const { count, kinds } = tally();
    const token = fc.constantFrom(...NAMES, '!', '&', '|', '&&', '||', '(', ')', ',');
    const damaged = fc
      .tuple(expression, fc.nat(), fc.nat(1), fc.array(token, { maxLength: 1 }))
      .map(([{ text }, at, removed, added]) => {
        const tokens = text.match(/[\w.-]+|&+|\|+|\S/g);
        return tokens.toSpliced(at % tokens.length, removed, ...added);
      });
    const property = fc.property(fc.oneof(damaged, fc.array(token, { maxLength: 6 })), (tokens) => {
      const declare = () => classNamed('Subject', Profile(tokens.join(' ')));
      count(isWellFormed(tokens) ? 'well formed' : 'malformed');

      if (isWellFormed(tokens)) expect(declare).not.toThrow();
      else expect(declare).toThrow(ConditionalError);
    });
    fc.assert(property, seeded(500));

    expect(kinds()).toEqual(['malformed', 'well formed']);
  });
});
