// What the cases share. Each case is a process that prints one line of JSON.
export function heapUsed() {
  for (let pass = 0; pass < 3; pass++) globalThis.gc();
  return process.memoryUsage().heapUsed;
}

export async function timed(work) {
  const began = performance.now();
  const result = await work();
  return [performance.now() - began, result];
}

export function report(figures) {
  console.log(JSON.stringify(figures));
}
