/** A setting that may not mean what its author intended. */
export interface Warning {
  /** Identifies the doubt. Of several warnings with one id, only the first is given. */
  readonly id: string;
  /** The properties, variables, files or classes that the doubt is about. Each of them can be used to ignore it. */
  readonly keys: readonly string[];
  /** Names the key, the doubt, the decision and the fix. It never has a value. */
  readonly message: string;
  /** Whether `ignoreWarnings` names one of its keys. Such a warning is only listed in the report. */
  readonly isIgnored?: boolean;
}

/** Formats a key that somebody typed, and makes its spaces and invisible characters visible. */
export const visible = (key: string): string =>
  key.replace(/[\p{C}\p{Z}]/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const quoted = (key: string): string => `"${visible(key)}"`;
