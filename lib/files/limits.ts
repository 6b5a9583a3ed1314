// Far above any real configuration, and low enough that a file which is past one is refused at once.

export const MAX_FILE_BYTES = 2 ** 20;
/** Of sections and lists in a file, and of placeholders that lead to others. */
export const MAX_DEPTH = 64;
/** Of a key, with those of the sections around it. */
export const MAX_PATH_LENGTH = 1000;
/** In one file, with each alias counted as what it stands for, and long text as a value for each 100 characters. */
export const MAX_VALUES = 100_000;
/** Of all the text that placeholders are replaced with. */
export const MAX_FILLED_CHARACTERS = 2 ** 22;
