import { isTypo } from '../../properties/names/typos.js';
import { jsonListOf } from '../../properties/values/conversion.js';
import { scalarsIn } from '../../properties/values/tree.js';
import { booleanOf, textOf } from '../../properties/values/values.js';

// This file finds the text that a template, a shell or an editor has accidentally left in a value.

/** A suspicion about a value: the text that follows the property's name in the warning, and the suggested fix. */
export type Doubt = readonly [doubt: string, fix: string];

/**
 * The placeholders that make up a whole value: `${X}`, `{{ x }}`, `$X`, `$(X)`, `%X%`, `#{X}#`, `__X__`, `@x.y@` and
 * `<your-key>`.
 */
const WHOLE_PLACEHOLDER =
  /^(\$?\{\{(?:(?!\}\}.*\{\{).)+\}\}|[$#%]\{.+\}#?|\$[A-Z][A-Z\d_]{2,}|\$\([\w.]+\)|%[a-z_][\w.():]{2,}%|%\(\w+\)s|__[A-Z][\w.]*__|@\w+\.[\w.]+@|<%=.+%>|<[a-z][\w. -]+>|\{[A-Z][A-Z\d_]+\})$/i;

/**
 * A placeholder within other text. It counts only if it names a variable, since `Hello {{name}}` and `app-%DATE%.log`
 * are intended.
 */
const INNER_PLACEHOLDER =
  /\$\{[A-Z][A-Z\d_]*[}:-]|^\S*\$\{[\w.-]+(:[^}]*)?\}\S*$|\$\([A-Z][A-Z\d_]+\)|\{\{[ -]*(\.Values|\.Env|env\b|secrets\.|[A-Z][A-Z\d_]+ *\}\})|\$[A-Z]+_[A-Z\d_]+\b|%[A-Z]+_[A-Z\d_]+%|#\{[\w.]+\}#/;

/**
 * A placeholder between the delimiters of an address, a path or a header, such as `https://$HOST/` or
 * `user:<password>@`. It is seldom intended, except for `$SYS/`, which MQTT uses.
 */
const PLACEHOLDER_AS_PART =
  /(^|[/:@]|^Bearer )\$(?!SYS\/)[A-Z]{3,}\d*([/:@]|$)|^[\w+]+:\/\/([^/\s]*[:@])?(%[A-Z]{3,}%|\{\{ ?\w+ ?\}\}|<[a-z][\w-]+>)([/:@]|$)|^\$[a-z]+(_[a-z]+)+$/;

/** A trailing comment. The pattern does not match the channel name `#general` or the text `Order #1`. */
const COMMENT = /(^|\s)#\s|\S\s{2,}#|^[^\s#]*[\d.:/][^\s#]*\s#[A-Za-z]|^#[a-z]+ [a-z]|^#(TODO|FIXME)/;

/** A value in quotes. The pattern spares the keywords of a Content-Security-Policy, which are quoted on purpose. */
const QUOTED = /^(?:"[^"]*"|'(?!(?:self|none|unsafe-\w+|strict-dynamic)')[^']*'|`[^`]*`|[“„‘][^“”]*[”“’])$/;

const NOTHING = /^(null|nil|undefined|<nil>|<no value>|\[object Object\])$|^\S*\bundefined\b\S*$/i;

/**
 * The length above which a value is not inspected. Longer text is a certificate, a template or a script, in which any
 * of these patterns may be intended.
 */
const MAX_LENGTH = 2000;

function isPlaceholder(text: string): boolean {
  if (PLACEHOLDER_AS_PART.test(text)) return true;
  // A password may begin with a dollar sign, so only a name in capitals is taken for a variable.
  return /^[${]\w+\}?$/.test(text) && /[a-z]/.test(text)
    ? false
    : WHOLE_PLACEHOLDER.test(text) || INNER_PLACEHOLDER.test(text);
}

function isNearBoolean(text: string): boolean {
  const word = text.toLowerCase().replace(/^[=:"'\s]+|\s+(\/\/|;).*|[;,.!"'\s]+$|\p{Cf}/gu, '');
  if (booleanOf(text) !== undefined || !/^[a-z]+$/.test(word) || /^(en|dis)abled?$/i.test(text)) return false;
  const undoubled = word.replace(/(.)\1$/, '$1');
  if ([word, undoubled].some((each) => booleanOf(each) !== undefined) || word === 'tru' || text === 'of') return true;
  return ['true', 'false', 'enabled', 'disabled'].some((boolean) => isTypo(word, boolean));
}

/**
 * Whether a number has lost digits. A round number such as 1e18 was written that way, but any other number beyond the
 * safe integers has been rounded.
 */
const hasLostDigits = (number: number): boolean =>
  Number.isInteger(number) &&
  !Number.isSafeInteger(number) &&
  Math.abs(number) !== Number.MAX_VALUE &&
  Number(number.toPrecision(6)) !== number;

function doubtAboutList(text: string): Doubt | undefined {
  return /^\[\s*(['"].*['"],?|[\w.:/-]+(, ?[\w.:/-]+)+)\s*\]$/.test(text) && !jsonListOf(text)
    ? ['has the brackets of a list, but is not JSON', 'Put each item in double quotes, or leave out the brackets']
    : undefined;
}

/** What the author of a value has shown about their intent. */
export interface Intent {
  /** The author has escaped a `${`, so it is no placeholder. */
  readonly isEscaped: boolean;
  /** The author has put the value in quotes, so only what can be nothing but a mistake is doubted. */
  readonly isQuoted: boolean;
}

/** Quotes are usual around the placeholders of Helm, Ansible and the shell, so they do not show that one is meant. */
const isPlaceholderInQuotes = (text: string): boolean =>
  INNER_PLACEHOLDER.test(text) || /^<(your|insert|replace|change)\b.*>$|^\$?\{\{[^{}]*[._|][^{}]*\}\}$/i.test(text);

function doubtAboutText(text: string, { isEscaped, isQuoted }: Intent): Doubt | undefined {
  if (text.length > MAX_LENGTH || text.includes('\n')) return undefined;
  if (isQuoted ? /^(<nil>|<no value>|\[object Object\]|undefined)$/.test(text) : NOTHING.test(text))
    return ['has a word that a program writes for a missing value', 'Give it a value, or leave it out or blank'];
  if (!isEscaped && (isQuoted ? isPlaceholderInQuotes(text) : isPlaceholder(text)))
    return ['has a placeholder that nothing has filled', 'Have it filled before it is read, or write the value itself'];
  if (!isQuoted && COMMENT.test(text))
    return ['seems to have a comment in its value', 'Move the comment to a line of its own'];
  if (!isQuoted && (text.split(',').every((item) => QUOTED.test(item.trim())) || QUOTED.test(text)))
    return ['has quotes that are part of its value', 'Remove them: not every tool that sets variables does'];
  return isNearBoolean(text) ? ['is nearly a boolean word', 'Write true or false'] : doubtAboutList(text);
}

/** Returns the suspicion about a value, if there is one. */
export function doubtAbout(value: unknown, intent: Intent): Doubt | undefined {
  if (typeof value === 'string') return doubtAboutText(value.trim(), intent);
  if (typeof value === 'number' && hasLostDigits(value))
    return ['is a number that is too long to have kept its last digits', 'Put it in quotes where it is written'];
  const items = Array.isArray(value) ? scalarsIn(value) : [];
  // A config loader may have split the text of a list at its commas.
  return doubtAboutList(items.map(textOf).join()) ?? items.map((item) => doubtAbout(item, intent)).find(Boolean);
}
