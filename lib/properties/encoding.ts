/**
 * Detects text in UTF-16, which PowerShell writes, and returns its byte order. Without a byte-order mark, the zero
 * bytes of ASCII characters show the order.
 */
export function utf16Of(bytes: Uint8Array): 'le' | 'be' | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'be' : undefined;
}
