/** A storage that cannot serve as it is configured. The message says why, and has no part of a URL. */
export class StorageError extends Error {}
