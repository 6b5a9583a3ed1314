import { existsSync, readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Locate, LocatedProblem } from '../problem-classes.js';
import { servedSourceOf } from './loading/serve-sources.js';

// Finds the file and line at which a class is declared. V8's inspector is asked only once there is a problem to report, so
// nothing has to be recorded when a class is declared.

interface Position {
  readonly file: string;
  /** The line and the column count from 0. */
  readonly line: number;
  readonly column: number;
}

const PROBE = 'nestjsConditionalProbe';
const LIBRARY = dirname(dirname(dirname(fileURLToPath(import.meta.url)))) + sep;

type PositionOf = (type: object) => Position | undefined;

async function connect(): Promise<PositionOf> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  const urls = new Map<string, string>();
  // A session in the same thread answers before post() returns.
  const ask = <T>(method: string, parameters?: object): T | undefined => {
    let answer: T | undefined;
    session.post(method, parameters, (_, result) => (answer = result as T));
    return answer;
  };
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url));
  return (type) => {
    Reflect.set(globalThis, PROBE, type);
    const objectId = ask<{ result: { objectId: string } }>('Runtime.evaluate', { expression: PROBE })?.result.objectId;
    Reflect.deleteProperty(globalThis, PROBE);
    type Internal = {
      name: string;
      value?: { value?: { scriptId: string; lineNumber: number; columnNumber: number } };
    };
    const internals = ask<{ internalProperties?: Internal[] }>('Runtime.getProperties', {
      objectId,
      ownProperties: true,
    });
    const location = internals?.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]')?.value?.value;
    if (!location) return undefined;
    // Enabling the debugger announces every script that is loaded.
    if (!urls.has(location.scriptId)) for (const method of ['Debugger.enable', 'Debugger.disable']) ask(method);
    const url = urls.get(location.scriptId) ?? '';
    const file = url.startsWith('file:') ? fileURLToPath(url) : url;
    return isAbsolute(file) ? { file, line: location.lineNumber, column: location.columnNumber } : undefined;
  };
}

/** Reads the source map of a built file, and returns it with the folder that its paths start from. */
function mapOfBuild(file: string): { text: string; folder: string } | undefined {
  const url = [...readFileSync(file, 'utf8').matchAll(/^\/\/# sourceMappingURL=(.+?)\s*$/gm)].at(-1)?.[1];
  if (url === undefined) return undefined;
  if (url.startsWith('data:'))
    return { text: Buffer.from(url.replace(/^.*?,/, ''), 'base64').toString(), folder: dirname(file) };
  const path = fileURLToPath(new URL(url, pathToFileURL(file)));
  return existsSync(path) ? { text: readFileSync(path, 'utf8'), folder: dirname(path) } : undefined;
}

/** Follows a source map, if the file has one. */
function inSource(position: Position): Position {
  const ofSource = servedSourceOf(position.file)?.map;
  const map = ofSource === undefined ? mapOfBuild(position.file) : { text: ofSource, folder: '' };
  if (!map) return position;
  const payload = JSON.parse(map.text) as SourceMapPayload;
  // Code that the compiler has made up, such as the head of a class, may have no mapping before the end of its line.
  const entry = new SourceMap(payload).findEntry(position.line, Number.MAX_SAFE_INTEGER);
  if (!('originalSource' in entry)) return position;
  const path = entry.originalSource.startsWith('file:') ? fileURLToPath(entry.originalSource) : entry.originalSource;
  const file = ofSource === undefined ? resolve(map.folder, payload.sourceRoot ?? '', path) : position.file;
  return { file, line: entry.originalLine, column: entry.originalColumn };
}

/** V8 gives the position of a class's constructor, if it has one. This finds the nearest line that has the class's name. */
function lineOfDeclaration({ file, line }: Position, name: string): number {
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n') : [];
  const declares = (text: string): boolean =>
    !/^\s*(\/\/|\/?\*)/.test(text) &&
    [...text.matchAll(/\bclass\s+([\p{L}\p{N}_$]+)/gu)].some(([, each]) => each === name);
  const found = lines.flatMap((text, index) => (declares(text) ? index : []));
  return found.findLast((index) => index <= line) ?? found[0] ?? line;
}

let connection: Promise<PositionOf> | undefined;

/** Returns `file:line` of the first of these classes that is the application's own, with a path from the working directory. */
export const locate: Locate = async (types) => {
  try {
    const positionOf = await (connection ??= connect());
    for (const type of types) {
      const built = positionOf(type);
      if (!built || built.file.startsWith(LIBRARY) || built.file.includes(`${sep}node_modules${sep}`)) continue;
      const position = inSource(built);
      return `${relative('.', position.file)}:${lineOfDeclaration(position, type.name) + 1}`;
    }
  } catch {
    // A problem is worth reporting without its location, if the runtime has no inspector or a source map is broken.
  }
  return undefined;
};

/** Formats a problem for people, with its location on a line of its own. */
export const withLocation = ({ message, location }: LocatedProblem): string =>
  location === undefined ? message : `${message}\nat ${location}`;
