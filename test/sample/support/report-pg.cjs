// Preloaded into the sample: says on request whether pg is among the loaded modules.
process.on('SIGUSR2', () => console.log(`pg loaded: ${require.resolve('pg') in require.cache}`));
