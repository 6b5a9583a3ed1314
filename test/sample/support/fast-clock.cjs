// Preloaded into the sample: a host whose clock is an hour fast.
const { now } = Date;
Date.now = () => now() + 3_600_000;
