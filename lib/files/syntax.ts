import { Composer, CST, Lexer, LineCounter, Parser, type Document, type ErrorCode } from 'yaml';
import { MAX_DEPTH, MAX_VALUES } from './limits.js';
import { fileError } from './nodes.js';

/** Messages for the parser's error codes. The parser's own messages quote the file, and so might show a secret. */
const PROBLEMS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab is used to indent. Use spaces.',
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed.',
  MISSING_CHAR: 'a quote, bracket, comma, colon or space is missing.',
  BLOCK_AS_IMPLICIT_KEY: 'the indentation is wrong, or a value has ": " in it. Put such a value in quotes.',
  MULTILINE_IMPLICIT_KEY: 'a key has no ": " after it, or the indentation is wrong.',
  BAD_DQ_ESCAPE: 'a backslash in double quotes begins no escape. Use single quotes.',
  BAD_SCALAR_START: 'a value begins with a reserved character. Put it in quotes.',
  TAG_RESOLVE_FAILED: 'a value begins with "!", which makes it a tag. Put it in quotes.',
};

export interface ParsedFile {
  /** The documents of the file that are not empty. */
  readonly documents: readonly Document.Parsed[];
  /** Returns `file:line` for a position in the text. */
  readonly placeAt: (offset: number) => string;
}

/**
 * Checks the limits while the parser reads the text. The parser is iterative, but the composer that runs after it is
 * recursive and could overflow the stack.
 */
function* tokensOf(text: string, parser: Parser, placeAt: ParsedFile['placeAt']): Generator<CST.Token> {
  let scalars = 0;
  for (const lexeme of new Lexer().lex(text)) {
    // Keys are scalars too.
    if (lexeme === CST.SCALAR && ++scalars > 2 * MAX_VALUES) throw tooMany(placeAt(parser.offset));
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(placeAt(parser.offset - 1));
  }
  yield* parser.end();
}

export const tooMany = (place: string): Error =>
  fileError(
    place,
    `the file has more than the limit of ${MAX_VALUES.toLocaleString('en')} values, with its aliases written out.`,
  );

export const tooDeep = (place: string): Error =>
  fileError(place, `this is nested deeper than the limit of ${MAX_DEPTH} levels.`);

/**
 * Refuses a JSON file that is not valid JSON. The YAML parser accepts more than JSON does, and would turn a comment
 * into a key.
 */
function refuseBrokenJson(text: string, placeAt: ParsedFile['placeAt']): void {
  const tokens =
    /\s+|"(?:[^"\\\n]|\\.)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|,(?!\s*[\]}])|[:[\]{}]/y;
  try {
    if (text.trim() !== '') JSON.parse(text);
  } catch (error) {
    // Not every message of JSON.parse has a position.
    let offset = 0;
    while (tokens.test(text)) offset = tokens.lastIndex;
    const position = Number(/at position (\d+)/.exec((error as Error).message)?.[1] ?? offset);
    throw fileError(
      placeAt(Math.min(offset, position)),
      'this is not valid JSON, which has double quotes, no comments and no comma after a last item.',
    );
  }
}

/** Parses a YAML or JSON file, or throws an error that says where the file is broken. */
export function parseSyntax(text: string, file: string): ParsedFile {
  const lines = new LineCounter();
  for (const { index } of text.matchAll(/^/gm)) lines.addNewLine(index);
  const placeAt = (offset: number): string => `${file}:${lines.linePos(offset).line}`;
  if (/\.json$/i.test(file)) refuseBrokenJson(text, placeAt);
  // The parser's own check for repeated keys takes quadratic time.
  const composer = new Composer({ intAsBigInt: true, uniqueKeys: false });
  const documents = [...composer.compose(tokensOf(text, new Parser(), placeAt), true, text.length)];
  const isTag = ({ code }: { code: ErrorCode }): boolean => code === 'TAG_RESOLVE_FAILED';
  const [fault] = documents.flatMap(({ errors, warnings }) => [...errors, ...warnings.filter(isTag)]);
  if (fault)
    throw fileError(
      placeAt(fault.pos[0]),
      PROBLEMS[fault.code] ?? 'this is not valid YAML. Put a value that has signs in quotes.',
    );
  const withContent = documents.filter(({ contents }) => contents && contents.range[1] > contents.range[0]);
  return { documents: withContent, placeAt };
}
