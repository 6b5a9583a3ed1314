// This file generates text that matches a regular expression, so that verification can try a condition with `matching`.

const MAX_SAMPLES = 16;
const MAX_CUT = 12;

const PRINTABLE = `a1A_-./:${String.fromCharCode(...Array.from({ length: 95 }, (_, index) => 126 - index))}`;

const TOKEN =
  /\((?:\?(?:[:=!]|<[=!]|<\w+>))?|\[(?:\\.|[^\]\\])*\]|\\(?:[pP]\{[^}]+\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|.)|(?:[*+?]|\{\d+(?:,\d*)?\})\??|./gsu;

/**
 * Returns texts that may match the patterns of two samples at once. Each text joins the samples, and drops more and
 * more characters of either one at the joint.
 */
export function splicesOf(first: string, second: string): string[] {
  const cuts = Array.from({ length: first === second ? 0 : MAX_CUT }, (_, index) => index + 1);
  return [first + second, ...cuts.flatMap((cut) => [first + second.slice(cut), first.slice(0, -cut) + second])];
}

/**
 * Generates samples by taking each alternative, and repeating each part as few times as allowed. The samples are tested
 * against the pattern afterwards, so they need not be exact.
 */
export function samplesOf(pattern: RegExp): string[] {
  const tokens = pattern.source.match(TOKEN) ?? [];
  let position = 0;

  function atom(token: string): string[] {
    if (token.startsWith('(')) {
      const inner = alternatives();
      position++;
      return /^\(\?<?[=!]/.test(token) ? [''] : inner;
    }
    if (/^([$^]|\\[bB])$/.test(token)) return [''];
    if (!/^[.[\\]/.test(token)) return [token];
    const one = new RegExp(`^${token}$`, pattern.flags);
    return [PRINTABLE.split('').find((character) => one.test(character)) ?? ''];
  }

  function alternatives(): string[] {
    const found: string[] = [];
    let texts = [''];
    for (let token = tokens[position]; token !== undefined && token !== ')'; token = tokens[position]) {
      position++;
      if (token === '|') {
        found.push(...texts);
        texts = [''];
        continue;
      }
      const parts = atom(token);
      const [quantifier, least] = /^(?:[*+?]|\{(\d+)[,}].*)/.exec(tokens[position] ?? '') ?? [];
      if (quantifier) position++;
      const times = quantifier === '*' || quantifier === '?' ? [0, 1] : [Math.min(Number(least ?? 1), 1000)];
      texts = texts
        .flatMap((text) => times.flatMap((count) => parts.map((part) => text + part.repeat(count))))
        .slice(0, MAX_SAMPLES);
    }
    return [...found, ...texts];
  }

  try {
    return [...new Set(alternatives())]
      .filter((text) => text.trim() !== '' && pattern.test(text.trim()))
      .slice(0, MAX_SAMPLES);
  } catch {
    // A part may be valid only within the whole pattern, as a reference to a group is.
    return [];
  }
}
