// The limits in this file are far above any real configuration, and low enough that a file which exceeds one is refused
// quickly.

export const MAX_FILE_BYTES = 2 ** 20;
/** The deepest nesting of sections and lists in a file, and of placeholders that refer to other placeholders. */
export const MAX_DEPTH = 64;
/** The greatest length of a key, including the keys of the sections around it. */
export const MAX_PATH_LENGTH = 1000;
/**
 * The greatest number of values in one file. An alias counts as the values that it stands for, and long text counts as
 * one value for each 100 characters.
 */
export const MAX_VALUES = 100_000;
/** The greatest total length of the text that replaces placeholders. */
export const MAX_FILLED_CHARACTERS = 2 ** 22;

/** The greatest size of a secret. Linux starts no child process if a single variable has more than 128 KiB. */
export const MAX_SECRET_BYTES = 100 * 2 ** 10;
