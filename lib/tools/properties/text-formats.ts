import { groupBy } from '../../collections.js';
import { printable } from '../../diagnostics/report/text.js';
import { textOf } from '../../properties/values/values.js';
import { defaultsText, readersOf, summaryOf, type ListedProperty } from './listed-property.js';

const paragraphs = (blocks: readonly (readonly string[])[]): string =>
  blocks.map((lines) => lines.map(printable).join('\n')).join('\n\n');

export function plainText(properties: readonly ListedProperty[]): string {
  if (properties.length === 0) return 'No property was found.';
  return paragraphs(
    properties.map((property) => [
      `${property.name} (${property.variable ?? 'no variable'})`,
      `  ${summaryOf(property)}`,
      ...readersOf(property).map((by) => `  read by ${by}`),
    ]),
  );
}

/** Formats a default for a `.env` file. Returns `undefined` if parsers would disagree about its quoting. */
function envValueOf(value: unknown): string {
  const isPlainList =
    Array.isArray(value) && value.length > 0 && value.every((item) => /^[^,[]+$/.test(textOf(item) ?? ''));
  const text = isPlainList ? value.join() : typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
  if (/^[\w./:@,+-]*$/.test(text)) return text;
  return /['$\p{Cc}]/u.test(text) ? '' : `'${text}'`;
}

/**
 * Creates the text of a `.env.example`. Every line is a comment, because even a blank variable, or one that repeats a
 * default, changes what some reader gets.
 */
export function envExample(properties: readonly ListedProperty[]): string {
  const blocks = [...groupBy(properties, ({ variable, name }) => variable ?? name).values()].map((same) => {
    const { variable, default: value } = same[0] as ListedProperty;
    const required = same.some((property) => property.required);
    const lines = [
      ...same.flatMap((property) => [
        `# ${property.name}: ${summaryOf(property)}`,
        ...readersOf(property).map((by) => `#   read by ${by}`),
      ]),
      variable
        ? `# ${variable}=${required ? '' : envValueOf(value)}`
        : '# No variable sets it: config.get() reads it from a config loader.',
    ];
    return { required, lines };
  });
  const section = (title: string, required: boolean): string[][] => {
    const own = blocks.filter((block) => block.required === required).map(({ lines }) => lines);
    return own.length > 0 ? [[`# --- ${title} ---`], ...own] : [];
  };
  return paragraphs([
    ['# To set a variable, remove the "# " before it.'],
    ...section('REQUIRED, where what reads them is on', true),
    ...section('Optional', false),
  ]);
}

function code(text: string): string {
  const fence = '`'.repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return text && (fence.length > 1 ? `${fence} ${text} ${fence}` : `\`${text}\``);
}

export function markdownTable(properties: readonly ListedProperty[]): string {
  const rows = properties.map((property) => [
    code(property.name),
    code(property.variable ?? ''),
    property.type + (property.values.length > 0 ? `: ${property.values.map(code).join(', ')}` : ''),
    code(defaultsText(property)),
    property.required ? 'yes' : 'no',
    readersOf(property).map(code).join('<br>'),
  ]);
  const head = ['Property', 'Variable', 'Type', 'Default', 'Required', 'Read by'];
  // Parsers disagree on whether a backslash before an escaped bar undoes the escape, so that backslash is spelt out.
  const escaped = (cell: string): string => cell.replace(/\\(?=\|)/g, '\\u005c').replaceAll('|', '\\|');
  const lineOf = (cells: readonly string[]): string => `| ${cells.map((cell) => escaped(cell)).join(' | ')} |`;
  return paragraphs([[head, head.map(() => '---'), ...rows].map(lineOf)]);
}
