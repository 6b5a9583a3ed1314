// Preloaded into the sample: answers a line of input with whether pg is among the loaded modules.
process.stdin.on('data', () => console.log(`pg loaded: ${require.resolve('pg') in require.cache}`));
